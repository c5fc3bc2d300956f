"""Empatica E4. `IBI.csv` leaves doubtful beats out; the other files are a start time, a rate and samples."""

import dataclasses
import datetime as dt
import re

import numpy as np

from analysis.reader_types import ReadError, Reading
from analysis.readers.channels import Channel, read_channels
from analysis.readers.dates import find_moment, from_unix
from analysis.readers.exports.series import damaged, device_record
from analysis.readers.limits import check_samples
from analysis.readers.sheets.delimited import text_sheet
from analysis.readers.source import Format, SourceFile
from analysis.readers.tables.body import RowState, read_body
from analysis.readers.tables.cells import number
from analysis.readers.tables.layout import find_table
from analysis.readers.timing import SMALLEST_GAP_MS
from analysis.readers.units import SECONDS
from analysis.record import Record
from analysis.text import Text

_NAME = "Empatica E4"
_PULSE_RATE_HZ = 64
_START = r"\"?(\d{10}(?:[.,]\d+)?|\d{4}-\d\d-\d\d[ T]\d\d:\d\d:\d\d(?:\.\d+)?)(?:Z| UTC|\+00:?00)?\"?"
_INTERVALS = re.compile(rf"{_START}[,;\t ]+\"? ?IBI\"?[,;\t ]*\n", re.IGNORECASE)
_SAMPLES = re.compile(rf'{_START}(?:, ?\1)*[,;]?\s*\n"?(1|4|32|64)(?:[.,]0+)?"?(?:, ?\2(?:\.0+)?)*[,;]?\s*\n')

_NO_BEATS = Text(
    "The wristband found no reliable beats in this session. Try its BVP.csv, or record again at rest.",
    "Браслет не нашёл в этой записи надёжных сокращений. Попробуйте файл BVP.csv или повторите запись в покое.",
)
_OTHER_SENSOR = Text(
    "This Empatica file holds heart rate or another sensor's data, not beat-to-beat intervals. Use IBI.csv or BVP.csv.",
    "В этом файле Empatica частота пульса или данные другого датчика, а не интервалы между сокращениями. "
    "Возьмите файл IBI.csv или BVP.csv.",
)
_OMITS = Text(
    "The wristband leaves doubtful beats out; their time is kept as gaps ({count} of them).",
    "Браслет пропускает сомнительные сокращения; их время учтено как пропуски записи (всего {count}).",
)


def _read(source: SourceFile) -> Record:
    text = source.text.lstrip()
    if header := _INTERVALS.match(text):
        return _read_intervals(text[header.end() :], header[1])
    header = _SAMPLES.match(text)
    if not header or int(header[2]) != _PULSE_RATE_HZ:
        raise ReadError(_OTHER_SENSOR)
    table = find_table(text_sheet(text[header.end() :]))
    samples = read_body(table, table.columns[:1], check_samples).columns[0]
    channel = Channel("BVP", _PULSE_RATE_HZ, lambda: samples)
    record = read_channels([channel], source.choices, "empatica", Text(_NAME, _NAME))
    return dataclasses.replace(record, recorded_at=_session_start(header[1]))


def _session_start(start: str) -> dt.datetime | None:
    return find_moment(f"{start}Z") if "-" in start else from_unix(number(start))


def _read_intervals(rows: str, start: str) -> Record:
    if not rows.strip():
        raise ReadError(_NO_BEATS)
    table = find_table(text_sheet(rows))
    if len(table.columns) < 2:
        raise damaged(_NAME)
    body = read_body(table, table.columns[1::-1])
    intervals_ms, ends_ms = (1000 * values[body.states == RowState.DATA] for values in body.columns)
    excess_ms = np.append(0, np.diff(ends_ms) - intervals_ms[1:])
    if not (excess_ms >= -SMALLEST_GAP_MS).all():
        raise damaged(_NAME)
    gaps_ms = np.where(excess_ms > SMALLEST_GAP_MS, excess_ms, 0)
    record = device_record(intervals_ms, "empatica", _NAME, None, gaps_ms)
    session = _session_start(start)
    gaps = np.count_nonzero(gaps_ms)
    return dataclasses.replace(
        record,
        source="ppg",
        recorded_at=session and from_unix(session.timestamp() + (ends_ms[0] - intervals_ms[0]) / 1000),
        notes=(_OMITS.format(count=gaps),) if gaps else (),
        reading=Reading(Text(_NAME, _NAME), "IBI", SECONDS, 1 + body.skipped(table)[0], (1,)),
    )


FORMAT = Format(lambda source: bool(_INTERVALS.match(source.head) or _SAMPLES.match(source.head)), _read)
