"""Limits on a file's size and a recording's length. All the figures are ours."""

import dataclasses

from analysis.reader_types import AmbiguousFileError, ReadError
from analysis.record import Record
from analysis.text import Text

MEGABYTE = 1024 * 1024
MAX_FILE_BYTES = 200 * MEGABYTE
MAX_EXPANDED_BYTES = 200 * MEGABYTE
"""The largest unpacked size of a file in an archive, and of the XML inside a workbook."""
MAX_HOURS = 150
MAX_INTERVALS = MAX_HOURS * 3600 * 4
"""The intervals in the longest recording at 240 beats a minute. It lets a reader refuse before it parses."""
MAX_SAMPLES = 100_000_000
"""The most samples in one channel, gaps included: as many two-byte samples as the largest file holds."""
MAX_LINES = 25_000_000
MAX_SKIPPED_LINES = 100_000
MAX_MEMBERS = 10_000
MAX_WORKBOOK_CELLS = 10_000_000
SHORTEST_S = 30
SHORTEST_ECG_S = 8
"""An ECG strip gives its heart rate and its waves."""

TOO_LONG = Text(
    "The recording is longer than {hours} hours. Split it, or export a shorter period.",
    "Запись длиннее {hours} часов. Разделите её или выгрузите более короткий период.",
).format(hours=MAX_HOURS)
_TOO_LARGE = Text(
    "The file is larger than {limit} MB. Export a shorter period, or the intervals alone.",
    "Файл больше {limit} МБ. Выгрузите более короткий период или только интервалы.",
).format(limit=MAX_FILE_BYTES // MEGABYTE)
_EXPANDS_TOO_FAR = Text(
    "The file unpacks to more than {limit} MB. Export a shorter period, or the intervals alone.",
    "После распаковки файл больше {limit} МБ. Выгрузите более короткий период или только интервалы.",
).format(limit=MAX_EXPANDED_BYTES // MEGABYTE)
_TOO_MANY_SAMPLES = Text(
    "The waveform spans more than {limit} million samples. Export a shorter period, or the intervals alone.",
    "В сигнале больше {limit} млн отсчётов. Выгрузите более короткий период или только интервалы.",
).format(limit=MAX_SAMPLES // 1_000_000)
TOO_MANY_LINES = Text(
    "The file has over {limit} million lines, or is mostly blank. Export a shorter period, or the intervals alone.",
    "В файле больше {limit} млн строк либо он почти весь пуст. Выгрузите более короткий период или только интервалы.",
).format(limit=MAX_LINES // 1_000_000)
TOO_MUCH_TEXT = Text(
    "More than {limit} lines of the file are not numbers. Export the intervals alone.",
    "В файле больше {limit} строк, которые не являются числами. Выгрузите только интервалы.",
).format(limit=MAX_SKIPPED_LINES)
_TOO_SHORT = Text(
    "The recording is too short: it holds {seconds} s of intervals, and at least {needed} s are needed. "
    "Record five minutes for a full assessment.",
    "Запись слишком короткая: в ней {seconds} с интервалов, а нужно не менее {needed} с. "
    "Для полной оценки запишите пять минут.",
)


def check_file_size(size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise ReadError(_TOO_LARGE)


def check_expanded_size(size: int) -> None:
    if size > MAX_EXPANDED_BYTES:
        raise ReadError(_EXPANDS_TOO_FAR)


def check_count(intervals: int) -> None:
    if intervals > MAX_INTERVALS:
        raise ReadError(TOO_LONG)


def check_samples(samples: float) -> None:
    if not samples <= MAX_SAMPLES:
        raise ReadError(_TOO_MANY_SAMPLES)


def check_duration(seconds: float) -> None:
    if not seconds <= MAX_HOURS * 3600:
        raise ReadError(TOO_LONG)


def require_length(record: Record) -> None:
    """Refuse a record that is too short for any index. If its file holds other recordings, offer those."""
    seconds = float(record.intervals.sum()) / 1000
    needed = SHORTEST_ECG_S if record.source == "ecg" else SHORTEST_S
    if seconds >= needed:
        return
    refusal = _TOO_SHORT.format(seconds=int(seconds), needed=needed)
    for question in record.reading.questions if record.reading else ():
        if question.field in ("member", "sheet", "channel", "reading"):
            raise AmbiguousFileError(dataclasses.replace(question, text=refusal, answer=None))
    raise ReadError(refusal)
