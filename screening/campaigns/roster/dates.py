"""Parsing dates of birth as people and spreadsheets write them."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime, timedelta

from analysis.readers.sheets import Cell
from analysis.text import Text
from patients.text_folding import fold
from screening.campaigns.roster.cells import as_text
from screening.campaigns.roster.staff_list import CellError

DAY_FIRST, MONTH_FIRST = "day-first", "month-first"
OLDEST_YEARS = 120
YEARS_AHEAD = 10
SERIAL_ZERO = date(1899, 12, 30)
_MONTHS = (
    *("янв|jan", "фев|feb", "мар|mar", "апр|apr", "ма[йя]|may", "июн|jun"),
    *("июл|jul", "авг|aug", "сен|sep", "окт|oct", "ноя|nov", "дек|dec"),
)
_TRIMMINGS = re.compile(r"^'|[t ]\d\d?:\d\d.*$|\s*(г\.? ?р|года рождения|года?|г)?\.?$")
_NUMERIC = re.compile(r"(\d\d?) ?([-./, ]) ?(\d\d?) ?[-./, ] ?(\d{4}|\d\d)")
_YEAR_FIRST = re.compile(r"(\d{4})[-./ ](\d\d?)[-./ ](\d\d?)|(19\d\d|20\d\d)(0\d|1[0-2])(\d\d)")

_MISSING = Text("The date of birth is missing.", "Не указана дата рождения.")
_ONLY_A_YEAR = Text("Only the year of birth is given: {value}.", "Указан только год рождения: {value}.")
NOT_A_DATE = Text("“{value}” is not a date.", "«{value}» — не дата.")
_IMPOSSIBLE = Text(
    "The date of birth {value} is in the future or too long ago.", "Дата рождения {value} в будущем или слишком давняя."
)


def _bare(cell: Cell) -> str:
    return _TRIMMINGS.sub("", fold(as_text(cell)))


def order_in(column: Iterable[Cell]) -> str | None:
    """Return `DAY_FIRST` or `MONTH_FIRST`, judged by the whole column.

    It is `None` when the column cannot tell, and empty when the order does not matter.
    """
    found = [match for cell in column if isinstance(cell, str) and (match := _NUMERIC.fullmatch(_bare(cell)))]
    pairs = [(int(match[1]), int(match[3])) for match in found]
    shown = {DAY_FIRST for first, second in pairs if second <= 12 < first <= 31}
    shown |= {MONTH_FIRST for first, second in pairs if first <= 12 < second <= 31}
    is_dotted = all(match[2] == "." for match in found)
    # With dots the day comes first, so one date the other way round is more likely a slip than a sign.
    if len(shown) == 1:
        return None if is_dotted and MONTH_FIRST in shown else shown.pop()
    if not shown and all(first == second for first, second in pairs):
        return ""
    return DAY_FIRST if is_dotted and not shown else None


def looks_like_a_date(cell: Cell) -> bool:
    text = _bare(cell)
    return isinstance(cell, date) or bool(_NUMERIC.fullmatch(text) or _YEAR_FIRST.fullmatch(text) or in_words(text))


def birth_date(cell: Cell, order: str, today: date) -> date:
    if isinstance(cell, date):
        born = cell.date() if isinstance(cell, datetime) else cell
    else:
        try:
            born = _parse_date(_bare(cell), order, today)
        except ValueError:
            raise CellError(NOT_A_DATE.format(value=as_text(cell))) from None
    if not today.year - OLDEST_YEARS < born.year or born > today:
        raise CellError(_IMPOSSIBLE.format(value=Text(born.isoformat(), f"{born:%d.%m.%Y}")))
    return born


def possible_days(cell: Cell, order: str | None, today: date) -> list[date]:
    """Return the days that any other date can mean: two if the column's `order` is unknown, and none for no date.

    A year of two digits is taken as no more than `YEARS_AHEAD` from now.
    """
    days = set()
    for each in (DAY_FIRST, MONTH_FIRST) if order is None else (order,):
        with suppress(ValueError, CellError):
            days.add(_parse_date(_bare(cell), each, date(today.year + YEARS_AHEAD + 1, 1, 1)))
    return sorted(days)


def _parse_date(text: str, order: str, today: date) -> date:
    if not text:
        raise CellError(_MISSING)
    if serial := re.fullmatch(r"(\d{4,5})([.,]0+)?", text):
        if int(serial[1]) <= today.year:
            raise CellError(_ONLY_A_YEAR.format(value=text))
        return SERIAL_ZERO + timedelta(days=int(serial[1]))
    if match := _YEAR_FIRST.fullmatch(text):
        return date(*(int(part) for part in match.groups() if part))
    if match := _NUMERIC.fullmatch(text):
        day, month = (match[3], match[1]) if order == MONTH_FIRST else (match[1], match[3])
        return _with_century(match[4], int(month), int(day), today)
    if parts := in_words(text):
        return _with_century(*parts, today)
    raise ValueError(text)


def month_in(word: str) -> int:
    """Return the number of the month that a folded word begins as, or 0."""
    return next((number for number, start in enumerate(_MONTHS, 1) if re.match(start, word)), 0)


def in_words(text: str) -> tuple[str, int, int] | None:
    months = [number for number, start in enumerate(_MONTHS, 1) if re.search(rf"(?<![^\W\d])({start})", text)]
    numbers = re.findall(r"\d+", text)
    if len(months) != 1 or len(numbers) != 2:
        return None
    day, year = reversed(numbers) if len(numbers[0]) == 4 else numbers
    return (year, months[0], int(day)) if len(day) <= 2 and len(year) in (2, 4) else None


def _with_century(year: str, month: int, day: int, today: date) -> date:
    """Return the date, taking a year of two digits as the latest such year that is past."""
    return date(int(year) if len(year) == 4 else today.year - 1 - (today.year - 1 - int(year)) % 100, month, day)
