"""Suunto's text format (.sdf, .ste), which Firstbeat also writes: intervals in ms under `[CUSTOM1]`."""

from analysis.reader_types import ReadError
from analysis.readers.dates import find_moment
from analysis.readers.exports.series import device_record, first_column, section, setting
from analysis.readers.source import Format, SourceFile
from analysis.record import Record
from analysis.text import Text

_NAME = "Suunto / Firstbeat SDF"
_NO_INTERVALS = Text(
    "This SDF file holds no beat-to-beat intervals. Export it again with R-R data switched on.",
    "В этом файле SDF нет интервалов между сокращениями. Выгрузите его заново, включив данные R-R.",
)


def _recognizes(source: SourceFile) -> bool:
    names = ("CUSTOM1",) if section(source.head, "HEADER") is None else ("CUSTOM1", "POINTS")
    return any(section(source.head, name) is not None for name in names)


def _read(source: SourceFile) -> Record:
    intervals_ms = first_column(section(source.text, "CUSTOM1") or "", _NAME)
    if not intervals_ms.size:
        raise ReadError(_NO_INTERVALS)
    return device_record(intervals_ms, "sdf", _NAME, find_moment(setting(source.head, "STARTTIME")))


FORMAT = Format(_recognizes, _read)
