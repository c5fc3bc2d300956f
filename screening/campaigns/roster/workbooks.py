"""What a workbook shows beyond its cells' values: merged cells, and numbers padded with zeros."""

import io
import re
from collections import defaultdict
from collections.abc import Iterator

from analysis.readers.sheets.workbook import workbook_format
from analysis.readers.zips import extract, open_zip
from screening.campaigns.roster.staff_list import MAX_ROWS

MAX_COLUMNS = 256
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_Range = tuple[tuple[int, int], tuple[int, int]]


def shown_widths(workbook: bytes, sheet: str, column: int) -> dict[int, int]:
    """Return, by row, how many digits an xlsx cell shows: 42 under the format 0000 is 0042 to its sender."""
    try:
        # Most workbooks have no such format, and openpyxl takes seconds over a long sheet.
        if not re.search(rb'formatCode="00+"', _member(workbook, "xl/styles.xml")):
            return {}
        import openpyxl

        rows = openpyxl.load_workbook(io.BytesIO(workbook), read_only=True)[sheet].iter_rows(1, None, column, column)
        formats = {number: getattr(row[0], "number_format", None) or "" for number, row in enumerate(rows, 1) if row}
    except Exception:
        # The values are read already, by a more forgiving library. Styles that openpyxl refuses cost only the zeros.
        return {}
    return {number: len(shown) for number, shown in formats.items() if set(shown) == {"0"}}


def merged_cells(workbook: bytes, sheet: str) -> dict[int, dict[int, int]]:
    """Return, by column, the lower rows of each merged cell with its top row. Both count from 1."""
    ranges: list[_Range] = []
    kind = workbook_format(workbook)
    if kind == "ods":
        ranges = list(_ods_ranges(_member(workbook, "content.xml"), sheet))
    elif kind:
        from python_calamine import CalamineWorkbook

        opened = CalamineWorkbook.from_filelike(io.BytesIO(workbook))
        ranges = opened.get_sheet_by_name(sheet).merged_cell_ranges or []
    tops: dict[int, dict[int, int]] = defaultdict(dict)
    for (top, left), (bottom, right) in ranges:
        for column in range(left + 1, min(right + 1, MAX_COLUMNS) + 1):
            tops[column] |= dict.fromkeys(range(top + 2, min(bottom, top + MAX_ROWS) + 2), top + 1)
    return tops


def _member(workbook: bytes, name: str) -> bytes:
    archive = open_zip(workbook)
    return extract(archive, archive.getinfo(name))


def _ods_ranges(content: bytes, sheet: str) -> Iterator[_Range]:
    """Yield the first and last cell, from 0, of each range that spans rows. calamine gives none for this format."""
    from defusedxml.ElementTree import iterparse

    if not re.search(rb'number-rows-spanned="(?!1")', content):
        return
    name, row = "", 0
    for event, element in iterparse(io.BytesIO(content), ("start", "end")):
        if event == "start" and element.tag == f"{_TABLE}table":
            name, row = element.get(f"{_TABLE}name"), 0
        elif event == "end" and element.tag == f"{_TABLE}table-row":
            column = 0
            for cell in element if name == sheet else ():
                high, wide = (int(cell.get(f"{_TABLE}number-{side}-spanned", 1)) for side in ("rows", "columns"))
                if high > 1:
                    yield (row, column), (row + high - 1, column + wide - 1)
                column += int(cell.get(f"{_TABLE}number-columns-repeated", 1))
            row += int(element.get(f"{_TABLE}number-rows-repeated", 1))
            element.clear()
