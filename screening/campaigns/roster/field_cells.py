"""Reading the cells of extra fields and identifiers as people write them and as spreadsheets alter them."""

import datetime as dt
import re
from collections.abc import Collection

from analysis.readers.sheets import Cell
from analysis.text import Text
from patients.text_folding import fold, one_line
from screening.campaigns.roster.cells import ERRORS
from screening.campaigns.roster.dates import month_in
from screening.campaigns.roster.staff_list import CellError
from screening.campaigns.roster.titles import MONTHS, YEARS, all_words

KEPT_DIGITS = 15
"""The significant digits that a spreadsheet keeps of a number."""
_NONE = re.compile(
    r"(нет|не (имеет(ся)?|указан[оаы]?|выявлен[оаы]?|известн[оаы])|нет данных"
    r"|н/д|б/н|отсутству[ею]т|none|no|n/a|null)\.?"
)
_AMOUNT = r"(\d+(?:[.,]\d+)?)"
_DURATION = re.compile(
    rf"(?:{_AMOUNT} ?(?:{YEARS})\.?)?[, и]*(?:{_AMOUNT} ?(?:{MONTHS})\.?)?[, и]*(?:(\d+) ?(?:дн\w*|день|д|days?|d)\.?)?"
)
_UNDER_A_YEAR = re.compile(r"(менее|меньше|до|<|less than|under) ?((1(-?го)?|одного|an?|one) ?)?(года?|г|year)?\.?")
_CLAUSE = r"\d{1,2}(?:\.\d{1,3})*"
_CLAUSE_WORD = r"(?:п\.? ?п|п|пункты?)\.? ?"
_NUMBERED = (
    re.compile(
        rf"(?:{_CLAUSE_WORD})?(?P<clause>\d\d?(?:\.\d{{1,3}})+)\.?[ :–—-]+(?P<words>[^\W\d]{{3}}.*)", re.IGNORECASE
    ),
    re.compile(
        rf"(?P<words>[^\W\d]{{3}}.*?) ?\((?:{_CLAUSE_WORD})?(?P<clause>\d\d?(?:\.\d{{1,3}})+)\.?\)", re.IGNORECASE
    ),
)
_CLAUSE_WITH_A_COMMA = re.compile(r"(?<![\d,])(\d+),(\d+)(?![\d-]|,\d)")
_KEPT_WHOLE = re.compile(r"\([^()]*\)|\d(,\d)+-(?=[^\W\d])")
"""Brackets, and the numbers that begin a chemical's name."""
_CONTINUATION = re.compile(
    r"\s*(в том числе|в т\. ?ч|включая|кроме|а также|котор\w+|где|при|including"
    r"|\w+(ащ|ящ|ющ|нн|ем)(ие|ые|ая|ий|ый|ое|их|ых) )"
)

ROUNDED = Text(
    "A spreadsheet has rounded this number. Format its column as text and type it again.",
    "Таблица округлила это число. Задайте столбцу текстовый формат и введите его заново.",
)
MADE_A_DATE = Text(
    "A spreadsheet has turned the value into a date. Format its column as text and type it again.",
    "Таблица превратила значение в дату. Задайте столбцу текстовый формат и введите его заново.",
)


def is_blank(cell: Cell) -> bool:
    """Return whether the cell is empty, a dash, or what a failed formula leaves."""
    text = one_line(cell)
    return not text.strip("-–—‒−_. ") or text.casefold() in ERRORS


def says_none(cell: Cell) -> bool:
    return bool(_NONE.fullmatch(fold(str(cell))))


def shown(cell: Cell) -> str:
    """Return the cell as text, with a date as people write it."""
    if isinstance(cell, dt.datetime) and cell.time() != dt.time():
        return f"{cell:%d.%m.%Y %H:%M}"
    return f"{cell:%d.%m.%Y}" if isinstance(cell, dt.date) else one_line(cell)


def long_number(cell: Cell) -> str:
    """Return the text of an identifier or a telephone, which a spreadsheet may have taken for a number.

    Raises `CellError` if digits are lost. A number that was cut to 15 digits ends in 0.
    """
    if isinstance(cell, dt.date | dt.time | dt.timedelta):
        raise CellError(MADE_A_DATE)
    if isinstance(cell, int | float) and abs(cell) >= 10**KEPT_DIGITS and (abs(cell) >= 2**53 or cell % 10 == 0):
        raise CellError(ROUNDED)
    text = re.sub(r"""^(?:="(.*)"|'(.*)|(\d+)[.,]0+)$""", r"\1\2\3", one_line(cell))
    if re.fullmatch(r"[1-9]\d{0,2}((,\d{3}){2,}|( \d{3}){3,})", text):
        return re.sub(r"\D", "", text)
    if exponent := re.fullmatch(r"(\d)(?:[.,](\d+))?[eе]\+(\d{1,3})", fold(text)):
        digits = exponent[1] + (exponent[2] or "")
        if len(digits) != int(exponent[3]) + 1 or len(digits) > KEPT_DIGITS:
            raise CellError(ROUNDED)
        return digits
    return text


def years_in(cell: Cell, title: str) -> tuple[Cell, bool]:
    """Return a length of time as years, and whether that is a guess. What is no such thing is returned as it is.

    “Under a year” is 0, as in full years. A bare number is months if the title says so.
    """
    text = fold(one_line(cell))
    if re.fullmatch(_AMOUNT, text):
        units = all_words(title).split()
        in_months = any(re.fullmatch(MONTHS, word) for word in units) and not any(re.fullmatch(YEARS, w) for w in units)
        return (round(float(text.replace(",", ".")) / 12, 2) if in_months else cell), False
    if _UNDER_A_YEAR.fullmatch(text) and re.search(r"1|год|year", text):
        return 0, True
    text = {"год": "1 г", "полгода": "6 мес", "полтора года": "1.5 г", "месяц": "1 мес"}.get(text, text)
    if (match := _DURATION.fullmatch(text)) and any(match.groups()):
        years, months, days = (float((part or "0").replace(",", ".")) for part in match.groups())
        return round(years + months / 12 + days / 365, 2), False
    return cell, False


def several_in(cell: Cell, known: Collection[str], today: dt.date) -> tuple[list[str], bool]:
    """Return the items of a cell that lists several, and whether they are a guess. `known` are the folded choices.

    Semicolons, line breaks and commas part them, unless a comma is in brackets, in a choice or before a participle.
    """
    if clause := _clause_from_date(cell, today):
        return [clause], True
    text = str(cell).removeprefix("'") if isinstance(cell, str) else one_line(cell)
    # A spreadsheet takes 4.1 and 4.10 for one number, and a Russian one writes either with a comma.
    is_a_guess = isinstance(cell, float) and bool(re.fullmatch(r"\d+\.[1-5]", text))
    if not re.search(r"\d\.\d", text) and _CLAUSE_WITH_A_COMMA.search(text):
        text, is_a_guess = _CLAUSE_WITH_A_COMMA.sub(r"\1.\2", text), True
    items: list[str] = []
    for part in _split(text, ";\n\r"):
        for item in [part] if fold(part) in known else _split(part, ","):
            item = one_line(item).strip("•·*–—- ")
            is_clauses = re.fullmatch(rf"(?:(?:{_CLAUSE_WORD})?{_CLAUSE}\.?(?: |$))+", fold(item))
            if is_clauses:
                items += re.findall(_CLAUSE, item)
            else:
                items.append(item if fold(item) in known else " ".join(clause_and_words(_unstopped(item))).strip())
    return [item for item in items if item], is_a_guess


def clause_and_words(item: str) -> tuple[str, str]:
    """Split “п. 4.4 - шум” or “Шум (п. 4.4)” into the clause's number and its words. Other items have no number."""
    match = next(filter(None, (pattern.fullmatch(item) for pattern in _NUMBERED)), None)
    return (match["clause"], match["words"]) if match else ("", item)


def _unstopped(item: str) -> str:
    """Return the item without a full stop after a whole word."""
    return re.sub(r"(?<=[^\W\d]{3})\.$", "", item)


def _split(text: str, signs: str) -> list[str]:
    """Split the text at these signs. Brackets that are closed, and a phrase that goes on after a comma, stay whole."""
    masked = _KEPT_WHOLE.sub(lambda whole: "_" * len(whole[0]), text)
    cuts = [
        at
        for at, sign in enumerate(masked)
        if sign in signs and not (sign == "," and _CONTINUATION.match(masked, at + 1))
    ]
    return [text[start + 1 : end] for start, end in zip([-1, *cuts], [*cuts, len(text)], strict=True)]


def _clause_from_date(cell: Cell, today: dt.date) -> str:
    """Return the clause's number that a spreadsheet made this date of, or an empty string for any other cell.

    4.4 becomes 4 April of the year of typing, 4.3.1 becomes 4 March 2001, and 1.36 becomes 1 January 1936.
    Raises `CellError` for a date that either of two numbers gives.
    """
    if isinstance(cell, dt.date):
        day, month, year = cell.day, cell.month, cell.year
    elif match := re.fullmatch(r"(\d\d)\.(\d\d)\.(\d{4})|(\d{4})-(\d\d)-(\d\d)(?: 00:00:00)?", str(cell)):
        day, month, year = map(int, match.group(1, 2, 3) if match[1] else match.group(6, 5, 4))
    elif match := re.fullmatch(r"(\d\d?)[.-]([^\W\d]{3})|([^\W\d]{3})[.-](\d\d)", fold(str(cell))):
        if not (month := month_in(match[2] or match[3])):
            return ""
        return f"{int(match[1])}.{month}" if match[1] else f"{month}.{match[4]}"
    else:
        return ""
    if 2001 <= year <= 2012:
        return f"{day}.{month}.{year - 2000}"
    is_recent = 2013 <= year <= today.year
    if is_recent == (day == 1):
        raise CellError(MADE_A_DATE)
    return f"{day}.{month}" if is_recent else f"{month}.{year % 100}"
