"""How large a file may be, and how long or short a recording. All the figures are ours."""

from analysis.reading import ReadError
from analysis.record import Record
from analysis.text import Text

MEGABYTE = 1024 * 1024
MAX_FILE_BYTES = 200 * MEGABYTE
MAX_EXPANDED_BYTES = 200 * MEGABYTE
"""For a file taken out of an archive, and for the XML inside a workbook."""
MAX_HOURS = 150
MAX_INTERVALS = MAX_HOURS * 3600 * 4
"""The longest recording at 240 beats a minute. It lets a reader refuse before it parses."""
SHORTEST_S = 30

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


def check_duration(seconds: float) -> None:
    if not seconds <= MAX_HOURS * 3600:
        raise ReadError(TOO_LONG)


def require_length(record: Record) -> None:
    """Refuse a record that is too short for any index."""
    seconds = float(record.intervals.sum()) / 1000
    if seconds < SHORTEST_S:
        raise ReadError(_TOO_SHORT.format(seconds=int(seconds), needed=SHORTEST_S))
