"""The dates written in a file's name or title, each with every day that it can mean."""

import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import date

_MONTHS = (
    *("январ[ья]|янв|january|jan", "феврал[ья]|февр?|february|feb", "марта?|мар|march|mar", "апрел[ья]|апр|april|apr"),
    *("ма[йя]|may", "июн[ья]?|june?", "июл[ья]?|july?", "августа?|авг|august|aug"),
    *("сентябр[ья]|сент?|september|sept?", "октябр[ья]|окт|october|oct", "ноябр[ья]|нояб?|november|nov"),
    "декабр[ья]|дек|december|dec",
)
_YEAR, _GAP = r"(?P<year>(?:19|20)\d\d)", r"[-_., ]{0,2}"
_MONTH = rf"(?<![^\W\d_])(?P<month>{'|'.join(_MONTHS)})(?![^\W\d_])"
_TIME = r"(?:[-_ t]+[0-2]\d[-._:][0-5]\d(?:[-._:][0-5]\d)?(?!\d|[-.]\d{4}))?"
IN_WORDS = tuple(
    re.compile(rf"(?<!\d){pattern}(?!\d)(?: ?г(?:ода)?(?![^\W\d_]))?", re.IGNORECASE)
    for pattern in (
        rf"(?P<day>\d\d?){_GAP}{_MONTH}{_GAP}{_YEAR}",
        rf"{_MONTH}{_GAP}(?P<day>\d\d?)[-_., ]{{1,2}}{_YEAR}",
        rf"{_YEAR}{_GAP}{_MONTH}{_GAP}(?P<day>\d\d?)",
    )
)
_IN_DIGITS = re.compile(
    r"(?<!\d)(?:"
    r"(?P<a>(?:19|20)\d\d)(?P<mark>[-./_ ])(?P<b>\d\d?)(?P=mark)(?P<c>\d\d?)"
    r"|(?P<d>\d\d?)(?P<sign>[-./_ ])(?P<e>\d\d?)(?P=sign)(?P<f>(?:19|20)\d\d)"
    rf"|(?P<run>\d{{8}})(?:\d{{4}}|\d{{6}})?)(?!\d){_TIME}",
    re.IGNORECASE,
)
_SHORT = re.compile(rf"(?<!\d)(\d\d?)([-./])(\d\d)\2(\d\d)(?!\d){_TIME}", re.IGNORECASE)


@dataclass(frozen=True)
class WrittenDate:
    text: str
    start: int
    days: frozenset[date]
    has_century: bool
    is_plain: bool
    """Whether it can only be a date. `20170315`, `3 4 2017` and `15.03.17` may as well be numbers or a time."""


def dates_in(text: str) -> list[WrittenDate]:
    """Return the dates in the text, in order. With dots the day comes first; with other marks, day or month may."""
    found = []
    for pattern in (*IN_WORDS, _IN_DIGITS, _SHORT):
        for match in pattern.finditer(text):
            if days := _valid_days(_readings(match)):
                if pattern is _IN_DIGITS:
                    separator = match["mark"] or match["sign"] or ""
                    is_plain = bool(separator.strip())
                else:
                    is_plain = pattern in IN_WORDS
                found.append(WrittenDate(match[0], match.start(), days, pattern is not _SHORT, is_plain))
                text = text[: match.start()] + "\0" * len(match[0]) + text[match.end() :]
    return sorted(found, key=lambda written: written.start)


def _readings(match: re.Match[str]) -> list[tuple[str, str, str]]:
    """Return each way to take the match as a year, a month and a day."""
    if match.re is _SHORT:
        one, mark, two, three = match.groups()
        month_first = [] if mark == "." else [(f"20{three}", one, two)]
        return [(f"20{three}", two, one), (f"20{one}", two, three), *month_first]
    if match.re in IN_WORDS:
        month = next(n for n, names in enumerate(_MONTHS, 1) if re.fullmatch(names, match["month"], re.IGNORECASE))
        return [(match["year"], str(month), match["day"])]
    if run := match["run"]:
        return [(run[:4], run[4:6], run[6:]), (run[4:], run[2:4], run[:2]), (run[4:], run[:2], run[2:4])]
    if match["a"]:
        return [(match["a"], match["b"], match["c"])]
    year, one, two = match["f"], match["d"], match["e"]
    return [(year, two, one)] if match["sign"] == "." and int(two) <= 12 else [(year, two, one), (year, one, two)]


def _valid_days(readings: list[tuple[str, str, str]]) -> frozenset[date]:
    days = set()
    for reading in readings:
        with suppress(ValueError):
            days.add(date(*map(int, reading)))
    return frozenset(day for day in days if 1900 <= day.year < 2100)
