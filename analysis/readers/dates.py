"""Parsing the date and time of a recording. A date that could be read in two ways is not taken."""

import datetime as dt
import re

_YEARS = range(1975, 2100)
_YEAR_FIRST = re.compile(
    r"(?<!\d)(\d{4})[-./_]?(\d\d)[-./_]?(\d\d)[T _-]+(\d\d?)[-:._]?(\d\d)[-:._]?(\d\d)(?!\d)(?:[.,]\d+)?"
    r"(?: ?(Z|[+-]\d\d:?\d\d)(?![\d-]))?"
)
_DAY_FIRST = re.compile(r"(?<!\d)(\d\d?)\.(\d\d?)\.(\d{4})[\s,;]+(\d\d?):(\d\d)(?:[:.](\d\d))?(?!\d)")
_HALF_OF_DAY = re.compile(r"\s*[ap]\.?m\b", re.IGNORECASE)


def find_moment(text: str) -> dt.datetime | None:
    """The first date with a time of day. It is naive unless the text gives an offset."""
    if match := _YEAR_FIRST.search(text):
        year, month, day, hour, minute, second, zone = match.groups("")
    elif match := _DAY_FIRST.search(text):
        (day, month, year, hour, minute, second), zone = match.groups("0"), ""
    else:
        return None
    if _HALF_OF_DAY.match(text, match.end()):
        return None
    try:
        moment = dt.datetime.fromisoformat(f"{year}-{month:0>2}-{day:0>2}T{hour:0>2}:{minute}:{second:0>2}{zone}")
    except ValueError:
        return None
    return plausible(moment)


def from_unix(seconds: float) -> dt.datetime | None:
    """Convert Unix time, from 2001 on. A smaller number is more likely the time since a device was switched on."""
    return dt.datetime.fromtimestamp(int(seconds), dt.UTC) if 1e9 <= seconds < 4e9 else None


def plausible(moment: dt.datetime) -> dt.datetime | None:
    return moment.replace(microsecond=0) if moment.year in _YEARS else None
