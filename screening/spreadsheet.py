"""Writing CSV and XLSX files, in which whatever a user typed stays text. Needs no Django.

Both writers take one row at a time, so a table of any length needs the same memory. The workbook's XML is written
here because openpyxl and XlsxWriter are too slow for a clinic's whole table: see docs/exports.md.
"""

import csv
import io
import re
import zipfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from enum import IntEnum
from functools import lru_cache
from html import escape
from itertools import chain, islice, product
from math import isfinite
from numbers import Integral, Real
from string import ascii_uppercase
from typing import IO, TypeAlias

from orjson import dumps  # Gives a float's shortest exact digits several times faster than `repr`.

Rows: TypeAlias = Iterable[Iterable[object]]
Value: TypeAlias = str | float | date | time | None

MAX_XLSX_ROWS, MAX_XLSX_COLUMNS = 1_048_576, 16_384
MAX_SHEET_BYTES = 2_000_000_000
"""A longer sheet would need Zip64, which not every spreadsheet program opens."""

# What XML cannot hold: control characters but the tab and line ends, halves of surrogate pairs, and two non-characters.
_UNWRITABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
# The second four are the full-width forms, which some editions of Excel take for the first four.
_FORMULA = re.compile(r"[\t\r\n]|\s*[=+\-@＝＋－＠]")
_CHARACTER_ESCAPE = re.compile("_(?=x[0-9A-Fa-f]{4}_)")  # Excel reads "_x0041_" as "A".
_NOT_IN_A_TITLE = re.compile(r"[\\/*?:\[\]\t\r\n]")
_LONGEST_TITLE, _LONGEST_CELL = 31, 32_767  # Excel's limits.
_WIDTHS = (9, 50)
_MEASURED_ROWS, _MEASURED_CELLS = 200, 50_000
_CACHED_TEXTS = 4096
_DAY_ZERO = datetime(1899, 12, 30)  # noqa: DTZ001
_FIRST_SOUND_DAY = date(1900, 3, 1)  # Excel counts a 29 February 1900, and has no day before that year.


class SheetTooLargeError(Exception):
    """Raised when a sheet has more rows, columns or bytes than a workbook can hold."""


def _cell_value(value: object) -> Value:
    """Return the value as a number, a date or writable text. A time keeps its wall clock: a cell has no time zone."""
    if value is None or isinstance(value, bool):
        return value
    if isinstance(value, Integral):
        return int(value)
    if isinstance(value, Real | Decimal):
        return float(value) if isfinite(value) else None
    if isinstance(value, datetime | time):
        return value.replace(tzinfo=None, microsecond=0)
    if isinstance(value, date):
        return value
    return writable(str(value))


def writable(text: str) -> str:
    """Return the text with a replacement character for each one that XML cannot hold."""
    return _UNWRITABLE.sub("\ufffd", text)


def write_csv(rows: Rows, *, decimal_comma: bool = False) -> bytes:
    """Return the rows as CSV, as `stream_csv` writes them."""
    file = io.BytesIO()
    stream_csv(rows, file, decimal_comma=decimal_comma)
    return file.getvalue()


def stream_csv(rows: Rows, file: IO[bytes], *, decimal_comma: bool = False, byte_order_mark: bool = True) -> None:
    """Write the rows as CSV in UTF-8. Text that begins like a formula gets a leading apostrophe.

    `decimal_comma` writes `1,5;2`, as Excel expects under Russian and most European regional settings. Excel needs the
    `byte_order_mark`, which a program's CSV reader may take for a part of the first heading.
    """
    # Excel splits at the regional separator whichever the file uses, so a formula must not follow either one.
    separator, other_separator = ";," if decimal_comma else ",;"
    before_formula = re.compile(rf"(?<=[{other_separator}\t\r\n])(?=[ \"]*[=+\-@＝＋－＠])")

    @lru_cache(_CACHED_TEXTS)
    def guarded(text: str) -> str:
        text = _UNWRITABLE.sub("\ufffd", text)
        return before_formula.sub("'", "'" + text if _FORMULA.match(text) else text)

    def cell(value: object) -> object:
        value = value if type(value) in (str, int) else _cell_value(value)
        if isinstance(value, str):
            return guarded(value)
        return dumps(value).decode().replace(".", point) if isinstance(value, float) else value

    point = "," if decimal_comma else "."
    text_file = io.TextIOWrapper(file, "utf-8-sig" if byte_order_mark else "utf-8", newline="")
    writer = csv.writer(text_file, delimiter=separator)
    try:
        text_file.write("")  # An empty table gets the mark too.
        for row in rows:
            # Nearly every cell of a large table is a float or empty, so those two take no call.
            writer.writerow(
                [
                    dumps(value).decode().replace(".", point)
                    if type(value) is float and isfinite(value)
                    else ("" if value is None else cell(value))
                    for value in row
                ]
            )
    finally:
        text_file.detach()


def write_xlsx(sheets: Mapping[str, Rows]) -> bytes:
    """Return the sheets as an XLSX workbook, as `stream_xlsx` writes them."""
    file = io.BytesIO()
    stream_xlsx(sheets, file)
    return file.getvalue()


def stream_xlsx(sheets: Mapping[str, Rows], file: IO[bytes]) -> None:
    """Write the sheets as an XLSX workbook. The first row of each is its header, and stays in view.

    Raises `SheetTooLargeError`.
    """
    sheets = sheets or {"": []}
    titles: list[str] = []
    for name in sheets:
        titles.append(_sheet_title(name, titles))
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, xml in _workbook_parts(titles).items():
            archive.writestr(name, _DECLARATION + xml)
        for number, rows in enumerate(sheets.values(), 1):
            with archive.open(f"xl/worksheets/sheet{number}.xml", "w") as part:
                size = 0
                for xml in _sheet_xml(rows):
                    if (size := size + len(data := xml.encode())) > MAX_SHEET_BYTES:
                        raise SheetTooLargeError(f"A sheet holds {MAX_SHEET_BYTES} bytes at most.")
                    part.write(data)


def _sheet_title(name: str, taken: Iterable[str]) -> str:
    base = _NOT_IN_A_TITLE.sub(" ", str(_cell_value(name)))[:_LONGEST_TITLE].strip(" '") or "Sheet"
    folded = {title.casefold() for title in taken}
    title, number = base, 1
    while title.casefold() in folded:
        number += 1
        title = f"{base[: _LONGEST_TITLE - len(str(number)) - 1]} {number}"
    return title


class _Style(IntEnum):
    """A cell's format, as its position in `_STYLES`."""

    PLAIN = 0
    HEADING = 1
    QUOTED = 2
    QUOTED_HEADING = 3
    DATE = 4
    MOMENT = 5
    TIME = 6


_DECLARATION = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
_SCHEMAS = "http://schemas.openxmlformats.org"
_MAIN = f'xmlns="{_SCHEMAS}/spreadsheetml/2006/main"'
_RELATIONS = f"{_SCHEMAS}/officeDocument/2006/relationships"
_STYLES = f"""<styleSheet {_MAIN}>
<numFmts count="3"><numFmt numFmtId="164" formatCode="yyyy-mm-dd"/>
<numFmt numFmtId="165" formatCode="yyyy-mm-dd h:mm:ss"/><numFmt numFmtId="166" formatCode="hh:mm:ss"/></numFmts>
<fonts count="2"><font><sz val="11"/><name val="Calibri"/></font>
<font><b/><sz val="11"/><name val="Calibri"/></font></fonts>
<fills count="2"><fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill></fills>
<borders count="1"><border><left/><right/><top/><bottom/><diagonal/></border></borders>
<cellStyleXfs count="1"><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs>
<cellXfs count="7">
<xf numFmtId="0" fontId="0" fillId="0" borderId="0" xfId="0"/>
<xf numFmtId="0" fontId="1" fillId="0" borderId="0" xfId="0" applyFont="1"/>
<xf numFmtId="0" fontId="0" fillId="0" borderId="0" xfId="0" quotePrefix="1"/>
<xf numFmtId="0" fontId="1" fillId="0" borderId="0" xfId="0" quotePrefix="1" applyFont="1"/>
<xf numFmtId="164" fontId="0" fillId="0" borderId="0" xfId="0" applyNumberFormat="1"/>
<xf numFmtId="165" fontId="0" fillId="0" borderId="0" xfId="0" applyNumberFormat="1"/>
<xf numFmtId="166" fontId="0" fillId="0" borderId="0" xfId="0" applyNumberFormat="1"/>
</cellXfs>
<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles>
</styleSheet>"""


def _workbook_parts(titles: Sequence[str]) -> dict[str, str]:
    """Return the XML of every part of a workbook but its sheets, by path."""

    def relationships(targets: Mapping[str, str]) -> str:
        links = "".join(
            f'<Relationship Id="rId{number}" Type="{_RELATIONS}/{kind}" Target="{path}"/>'
            for number, (path, kind) in enumerate(targets.items(), 1)
        )
        return f'<Relationships xmlns="{_SCHEMAS}/package/2006/relationships">{links}</Relationships>'

    parts = {f"worksheets/sheet{number}.xml": "worksheet" for number in range(1, len(titles) + 1)}
    parts["styles.xml"] = "styles"
    types = "".join(
        f'<Override PartName="/xl/{path}" '
        f'ContentType="application/vnd.openxmlformats-officedocument.spreadsheetml.{kind}+xml"/>'
        for path, kind in {"workbook.xml": "sheet.main", **parts}.items()
    )
    sheets = "".join(
        f'<sheet name="{escape(title)}" sheetId="{number}" r:id="rId{number}"/>'
        for number, title in enumerate(titles, 1)
    )
    return {
        "[Content_Types].xml": f'<Types xmlns="{_SCHEMAS}/package/2006/content-types">'
        '<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
        f'<Default Extension="xml" ContentType="application/xml"/>{types}</Types>',
        "_rels/.rels": relationships({"xl/workbook.xml": "officeDocument"}),
        "xl/workbook.xml": f'<workbook {_MAIN} xmlns:r="{_RELATIONS}">'
        f"<bookViews><workbookView/></bookViews><sheets>{sheets}</sheets></workbook>",
        "xl/_rels/workbook.xml.rels": relationships(parts),
        "xl/styles.xml": _STYLES,
    }


def _sheet_xml(rows: Rows) -> Iterator[str]:
    """Yield a sheet's XML, a row at a time."""
    lists = map(list, rows)
    first = list(islice(lists, 1))
    first += islice(lists, min(_MEASURED_ROWS, _MEASURED_CELLS // (len(first[0]) + 1)) if first else 0)
    widths = "".join(
        f'<col min="{column}" max="{column}" width="{width}" customWidth="1"/>'
        for column, width in _column_widths(first).items()
    )
    yield (
        f'{_DECLARATION}<worksheet {_MAIN}><sheetViews><sheetView workbookViewId="0">'
        '<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/></sheetView></sheetViews>'
        f"{widths and f'<cols>{widths}</cols>'}<sheetData>"
    )
    all_names = ("".join(letters) for length in (1, 2, 3) for letters in product(ascii_uppercase, repeat=length))
    names: list[str] = []
    cached_xml = lru_cache(_CACHED_TEXTS)(_cell_xml)
    for number, row in enumerate(chain(first, lists), 1):
        if number > MAX_XLSX_ROWS or len(row) > MAX_XLSX_COLUMNS:
            raise SheetTooLargeError(f"A sheet holds {MAX_XLSX_ROWS} rows and {MAX_XLSX_COLUMNS} columns at most.")
        names += islice(all_names, max(len(row) - len(names), 0))
        line, heading = str(number), number == 1
        cells = [
            f'<c r="{name}{line}"><v>{dumps(value).decode()}</v></c>'
            if type(value) is float and isfinite(value)
            else f'<c r="{name}{line}"{(cached_xml if type(value) in (str, int) else _cell_xml)(value, heading)}</c>'
            for name, value in zip(names, row, strict=False)
            if value is not None
        ]
        yield f'<row r="{line}">{"".join(cells)}</row>'
    yield "</sheetData></worksheet>"


def _cell_xml(value: object, heading: bool) -> str:
    """Return a cell's XML between its address and its closing tag. No cell gets a formula's element."""
    match value := _cell_value(value):
        case None | "":
            return ">"
        case bool():
            return f' t="b"><v>{value:d}</v>'
        case int() | float():
            return f"><v>{value!r}</v>"
        case time():
            days = (datetime.combine(_DAY_ZERO, value) - _DAY_ZERO) / timedelta(days=1)
            return f' s="{_Style.TIME}"><v>{days!r}</v>'
        case datetime() if value.date() >= _FIRST_SOUND_DAY:
            return f' s="{_Style.MOMENT}"><v>{(value - _DAY_ZERO) / timedelta(days=1)!r}</v>'
        case date() if value.toordinal() >= _FIRST_SOUND_DAY.toordinal():
            return f' s="{_Style.DATE}"><v>{value.toordinal() - _DAY_ZERO.toordinal()}</v>'
    text = str(value)[:_LONGEST_CELL]
    # A quoted cell stays text when someone edits it.
    style = (_Style.HEADING if heading else _Style.PLAIN) + (_Style.QUOTED if _FORMULA.match(text) else 0)
    xml = _CHARACTER_ESCAPE.sub("_x005F_", escape(text, quote=False)).replace("\r", "&#13;")
    return f' s="{style}" t="inlineStr"><is><t xml:space="preserve">{xml}</t></is>'


def _column_widths(table: list[list[object]]) -> dict[int, int]:
    widths: dict[int, int] = {}
    for row in table:
        for column, value in enumerate(map(_cell_value, row), 1):
            needed = len(str(value)) + 2 if isinstance(value, str | date) else 0
            widths[column] = min(max(widths.get(column, _WIDTHS[0]), needed), _WIDTHS[1])
    return widths
