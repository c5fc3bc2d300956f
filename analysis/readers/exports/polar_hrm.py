"""Polar .hrm: `[Section]` blocks. Only with `Interval=238` are the rows of `[HRData]` intervals."""

from analysis.reader_types import ReadError
from analysis.readers.dates import find_moment
from analysis.readers.exports.series import damaged, device_record, first_column, section, setting
from analysis.readers.source import Format, SourceFile
from analysis.record import Record
from analysis.text import Text

_NAME = "Polar HRM"
_BEAT_TO_BEAT = "238"
_TREND = Text(
    "This Polar file holds heart rate every few seconds, not beat-to-beat intervals. "
    "Set the monitor's recording rate to R-R, and record again.",
    "В этом файле Polar частота пульса раз в несколько секунд, а не интервалы между сокращениями. "
    "Включите в мониторе режим записи R-R и повторите запись.",
)


def _read(source: SourceFile) -> Record:
    parameters, rows = section(source.text, "Params") or "", section(source.text, "HRData")
    interval = setting(parameters, "Interval")
    if rows is None or not interval:
        raise damaged(_NAME)
    if interval != _BEAT_TO_BEAT:
        raise ReadError(_TREND)
    recorded_at = find_moment(f"{setting(parameters, 'Date')} {setting(parameters, 'StartTime')}")
    return device_record(first_column(rows, _NAME), "polar_hrm", _NAME, recorded_at)


FORMAT = Format(lambda source: section(source.head, "Params") is not None, _read)
