"""Parsing the date and time of a recording. A date that could be read in two ways is not taken."""

import datetime as dt
import re
from contextlib import suppress

from analysis.text import Text

DAY_IN_WORDS = r"(?:[^\W\d_]{2,10},? )?(?:\d\d?\.?[ -][^\W\d_]{3,10}\.?|[^\W\d_]{3,10}\.? \d\d?),?[ -]\d{4}"
"""The shape of a day whose month is a word, perhaps after the day of the week."""
_YEARS = range(1975, 2100)
_MONTHS = (
    *("jan|jän|ene|gen|янв", "f[eé][bv]|фев", "m[aä]r|mrz|мар", "a[pvb]r|апр", "ma[yig]|ма[йя]", "jun|juin|giu|июн"),
    *("jul|juil|lug|июл", "aug|ao[uû]|ago|авг", "se[pt]|сен", "o[ckut]t|окт", "nov|ноя", "d[eéi][cz]|дек"),
)
"""How each month's name begins in English, German, French, Spanish, Italian, Portuguese and Russian."""
_TIME = (
    r"(?: ?г\.?)?[\s,;T_-]+(?:(?:at|um|à|a las|в|(?:start )?time|uhrzeit|время(?: начала)?)[\s,;:=]+)?"
    r"(?P<hour>\d\d?):(?P<minute>\d\d)(?:[:.](?P<second>\d\d))?(?!\d)"
)
_END = r"(?:[.,]\d+)?(?:\s*(?P<half>[ap])\.?m\b\.?)?(?: ?(?P<zone>Z\b|[+-]\d\d:?\d\d)(?![\d-]))?"
_DAY, _YEAR, _NAME = r"(?P<day>\d\d?)", r"(?P<year>\d{4})", r"(?P<name>[^\W\d_]{3,10})\.?"
_COMPACT = r"(?P<year>\d{4})[-./_]?(?P<month>\d\d)[-./_]?(?P<day>\d\d)[T _-]+(?P<hour>\d\d?)[-:._]?(?P<minute>\d\d)"
_YEAR_FIRST, _YEAR_FIRST_TO_MINUTES, _WITH_DOTS, _EITHER_ORDER, *_IN_WORDS = (
    re.compile(rf"(?<!\d){pattern}{_END}", re.IGNORECASE)
    for pattern in (
        rf"{_COMPACT}[-:._]?(?P<second>\d\d)(?!\d)",
        rf"{_YEAR}[-./](?P<month>\d\d?)[-./]{_DAY}{_TIME}",
        rf"{_DAY}\.(?P<month>\d\d?)\.{_YEAR}{_TIME}",
        rf"{_DAY}[-/](?P<month>\d\d?)[-/]{_YEAR}{_TIME}",
        rf"{_DAY}(?:st|nd|rd|th|er|\.| de)?[ /-]?{_NAME}(?: de|,)?[ /-]?{_YEAR}{_TIME}",
        rf"\b{_NAME} {_DAY}(?:st|nd|rd|th)?,? +{_YEAR}{_TIME}",
    )
)

AMBIGUOUS_DATE = Text(
    "The date “{date}” can be read with the day or the month first, so it was not taken from the file.",
    "В дате «{date}» первым может быть и день, и месяц, поэтому она не взята из файла.",
)


def find_moment(text: str) -> dt.datetime | None:
    """The first date with a time of day. It is naive unless the text gives an offset."""
    for pattern in (_YEAR_FIRST, _YEAR_FIRST_TO_MINUTES, _WITH_DOTS, _EITHER_ORDER, *_IN_WORDS):
        if (match := pattern.search(text)) and len(moments := _readings(match)) == 1:
            return plausible(moments.pop())
    return None


def find_ambiguous_date(text: str) -> str | None:
    match = _EITHER_ORDER.search(text)
    return text[match.start() : match.end("year")] if match and len(_readings(match)) > 1 else None


def _readings(match: re.Match[str]) -> set[dt.datetime]:
    """Return every moment that the match can mean."""
    found = match.groupdict("")
    named = (str(n) for n, start in enumerate(_MONTHS, 1) if re.match(start, found.get("name", ""), re.IGNORECASE))
    month, day, hour = found.get("month") or next(named, "0"), found["day"], int(found["hour"])
    if found["half"] and hour <= 12:
        hour = hour % 12 + 12 * (found["half"].lower() == "p")
    time = f"{hour:02}:{found['minute']}:{found['second']:0>2}{found['zone']}"
    moments = set()
    for first, second in ((month, day), (day, month))[: 2 if match.re is _EITHER_ORDER else 1]:
        with suppress(ValueError):
            moments.add(dt.datetime.fromisoformat(f"{found['year']}-{first:0>2}-{second:0>2}T{time}"))
    return moments


def from_unix(seconds: float) -> dt.datetime | None:
    """Convert Unix time, from 2001 on. A smaller number is more likely the time since a device was switched on."""
    return dt.datetime.fromtimestamp(int(seconds), dt.UTC) if 1e9 <= seconds < 4e9 else None


def plausible(moment: dt.datetime) -> dt.datetime | None:
    return moment.replace(microsecond=0) if moment.year in _YEARS else None
