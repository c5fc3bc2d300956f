"""Writing CSV and XLSX files, in which whatever a user typed stays text. Needs no Django."""

import csv
import io
import math
import re
from collections.abc import Iterable, Mapping
from datetime import date, datetime
from decimal import Decimal
from numbers import Integral, Real
from typing import TYPE_CHECKING, TypeAlias

if TYPE_CHECKING:
    from openpyxl.worksheet._write_only import WriteOnlyWorksheet

Rows: TypeAlias = Iterable[Iterable[object]]
Value: TypeAlias = str | float | date | None

# What XML cannot hold: control characters but the tab and line ends, halves of surrogate pairs, and two non-characters.
_UNWRITABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
# The second four are the full-width forms, which some editions of Excel take for the first four.
_FORMULA = re.compile(r"[\t\r\n]|\s*[=+\-@＝＋－＠]")
_NOT_IN_A_TITLE = re.compile(r"[\\/*?:\[\]\t\r\n]")
_LONGEST_TITLE, _LONGEST_CELL = 31, 32_767  # Excel's limits.
_WIDTHS = (9, 50)
_MEASURED_ROWS = 200


def _cell_value(value: object) -> Value:
    """Return the value as a number, a date or writable text. A time keeps its wall clock: a cell has no time zone."""
    if value is None or isinstance(value, bool):
        return value
    if isinstance(value, Integral):
        return int(value)
    if isinstance(value, Real | Decimal):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, datetime):
        return value.replace(tzinfo=None, microsecond=0)
    if isinstance(value, date):
        return value
    return _UNWRITABLE.sub("\ufffd", str(value))


def write_csv(rows: Rows, *, decimal_comma: bool = False) -> bytes:
    """Return the rows as CSV, in UTF-8 with the byte-order mark that Excel needs.

    Text that begins like a formula gets a leading apostrophe.

    `decimal_comma` writes `1,5;2`, as Excel expects under Russian and most European regional settings.
    """

    def cell(value: Value) -> Value:
        if isinstance(value, str) and _FORMULA.match(value):
            return "'" + value
        return str(value).replace(".", ",") if decimal_comma and isinstance(value, float) else value

    file = io.StringIO()
    writer = csv.writer(file, delimiter=";" if decimal_comma else ",")
    # Excel splits at the regional separator whichever the file uses, so a formula must not follow either one.
    other_separator = "," if decimal_comma else ";"
    before_formula = re.compile(rf"(?<=[{other_separator}\t\r\n])(?=[ \"]*[=+\-@＝＋－＠])")
    for row in rows:
        cells = (cell(_cell_value(value)) for value in row)
        writer.writerow(before_formula.sub("'", value) if isinstance(value, str) else value for value in cells)
    return file.getvalue().encode("utf-8-sig")


def write_xlsx(sheets: Mapping[str, Rows]) -> bytes:
    """Return the sheets as an XLSX workbook. The first row of each is its header, and stays in view."""
    from openpyxl import Workbook

    workbook = Workbook(write_only=True)
    for name, rows in (sheets or {"": []}).items():
        _fill_sheet(workbook.create_sheet(_sheet_title(name, workbook.sheetnames)), rows)
    file = io.BytesIO()
    workbook.save(file)
    return file.getvalue()


def _sheet_title(name: str, taken: Iterable[str]) -> str:
    base = _NOT_IN_A_TITLE.sub(" ", str(_cell_value(name)))[:_LONGEST_TITLE].strip(" '") or "Sheet"
    folded = {title.casefold() for title in taken}
    title, number = base, 1
    while title.casefold() in folded:
        number += 1
        title = f"{base[: _LONGEST_TITLE - len(str(number)) - 1]} {number}"
    return title


def _fill_sheet(sheet: "WriteOnlyWorksheet", rows: Rows) -> None:
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    table = [[_cell_value(value) for value in row] for row in rows]
    for column, width in _column_widths(table[:_MEASURED_ROWS]).items():
        sheet.column_dimensions[get_column_letter(column)].width = width  # type: ignore[attr-defined]
    sheet.freeze_panes = "A2"

    def cell(value: Value, *, heading: bool) -> object:
        if not isinstance(value, str):
            return value
        text = WriteOnlyCell(sheet, value[:_LONGEST_CELL])
        text.data_type = "s"  # openpyxl takes "=A1" for a formula and "#N/A" for an error.
        if _FORMULA.match(value):
            text.quotePrefix = True  # It stays text when someone edits the cell.
        if heading:
            text.font = Font(bold=True)
        return text

    for number, row in enumerate(table):
        sheet.append([cell(value, heading=number == 0) for value in row])


def _column_widths(table: list[list[Value]]) -> dict[int, int]:
    widths: dict[int, int] = {}
    for row in table:
        for column, value in enumerate(row, 1):
            needed = len(str(value)) + 2 if isinstance(value, str | date) else 0
            widths[column] = min(max(widths.get(column, _WIDTHS[0]), needed), _WIDTHS[1])
    return widths
