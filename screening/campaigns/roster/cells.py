"""Reading a staff list's cells as text, a sex or a personnel number."""

import re
import unicodedata

from analysis.readers.sheets import Cell, Row
from analysis.text import Text
from patients.text_folding import fold
from screening.campaigns.roster.staff_list import CellError
from screening.campaigns.roster.workbooks import merged_cells

SEXES = dict.fromkeys(("м", "муж", "мужск", "мужской", "мужчина", "m", "male", "man"), "M")
SEXES |= dict.fromkeys(("ж", "жен", "женск", "женский", "женщина", "f", "w", "female", "woman"), "F")
_NOTHING = {"-", "—", "–", "нет", "n/a", "null", "б/н"}
ERRORS = {"#n/a", "#ref!", "#value!", "#name?", "#div/0!", "#н/д", "#ссылка!", "#знач!", "#имя?", "#дел/0!"}
"""What a failed formula becomes in a text table."""
_NOTHING |= ERRORS
_UNKNOWN_SEX = Text(
    "The sex “{value}” is not understood. Write M or F.", "Пол «{value}» не распознан. Укажите м или ж."
)
_ROUNDED = Text(
    "The spreadsheet has turned the personnel number into {value}. Format the column as text and type it again.",
    "Таблица превратила табельный номер в {value}. Задайте столбцу текстовый формат и введите номер заново.",
)


def as_text(cell: Cell) -> str:
    """Return the cell as single-spaced text without invisible characters. A dash or the like is empty."""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    spaced = " ".join(unicodedata.normalize("NFC", str(cell)).split())
    text = spaced if spaced.isprintable() else "".join(filter(str.isprintable, spaced)).strip()
    return "" if text.casefold() in _NOTHING else text


def texts_of(row: Row) -> list[str]:
    return [text for cell in row.cells if (text := as_text(cell))]


def sex(cell: Cell) -> str:
    text = as_text(cell)
    if text and fold(text).strip(".") not in SEXES:
        raise CellError(_UNKNOWN_SEX.format(value=text))
    return SEXES.get(fold(text).strip("."), "")


def personnel_number(cell: Cell, width: int = 0) -> str:
    """Return the cell as a personnel number, padded with zeros to `width` if it is all digits.

    `="0042"` and `'0042` are how people keep a spreadsheet from dropping the zeros.
    """
    text = unicodedata.normalize("NFKC", as_text(cell)) if as_text(cell).isdecimal() else as_text(cell)
    if is_grouped(cell):
        text = re.sub(r"\D", "", text)
    text = re.sub(r"""^(?:="(.*)"|'(.*)|(\d+)[.,]0+)$""", r"\1\2\3", text)
    if exponent := re.fullmatch(r"(\d)[.,](\d+)[Ee]\+(\d{1,3})", text):
        if len(exponent[2]) != int(exponent[3]):
            raise CellError(_ROUNDED.format(value=text))
        text = exponent[1] + exponent[2]
    return text.zfill(width) if text.isdecimal() else text


def is_grouped(cell: Cell) -> bool:
    """Return whether a number is written with separators of thousands, as in `12 000` or `1,042`."""
    return bool(re.fullmatch(r"[1-9]\d{0,2}([ ,.])\d{3}(\1\d{3})*", as_text(cell)))


def merged_rows(workbook: bytes, sheet: str, column: int) -> set[int]:
    """Return the rows whose cell in this column is a lower part of a merged one, and so reads as empty."""
    return set(merged_cells(workbook, sheet).get(column, ()))


def number_key(number: str) -> str:
    """Return a key that is the same for a personnel number with and without its leading zeros."""
    return fold(number).lstrip("0") or number
