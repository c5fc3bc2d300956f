"""Tables in HTML or in Excel 2003's XML, which accounting programs save under the name .xls."""

import html
import re
from collections.abc import Iterator
from functools import partial

from analysis.readers.limits import check_count
from analysis.readers.sheets.sheet import Sheet

_MAX_COLUMNS = 256
_START = re.compile(r"\s*<.*?<(?:\w+:)?(?:table|worksheet)\b", re.IGNORECASE | re.DOTALL)
_TAG = re.compile(r"<(/?)(?:\w+:)?(\w+)\b([^<>]*)>")
_NAME = re.compile(r'\bName="([^"]*)"')
_INDEX = re.compile(r'\bIndex="(\d{1,3})"')
_ROW_SPAN = re.compile(r"""\browspan=["']?(\d{1,5})""", re.IGNORECASE)
_SPAN = re.compile(r"""\b(colspan|MergeAcross)=["']?(\d{1,3})""", re.IGNORECASE)


def is_markup_table(text: str) -> bool:
    return bool(_START.match(text[:200_000]))


def markup_sheets(text: str) -> list[Sheet]:
    """Return each table as a sheet. Tags are only matched, never parsed as XML, so no entity can expand."""
    check_count(text.count("<") // 4)
    tables = [(name, rows) for name, rows in _tables(text) if rows]
    return [Sheet(name or str(n), "markup", partial(iter, rows)) for n, (name, rows) in enumerate(tables, 1)]


def _tables(text: str) -> Iterator[tuple[str, list[list[str]]]]:
    name = ""
    rows: list[list[str]] = []
    cell: re.Match[str] | None = None
    # The last row that a merged cell covers in each column. HTML leaves such cells out of the lower rows.
    spanned: dict[int, int] = {}
    for tag in _TAG.finditer(text):
        closing, kind = tag[1], tag[2].lower()
        if cell and kind in ("td", "th", "cell", "comment", "tr", "row", "table"):
            row = rows[-1]
            while spanned.get(len(row), 0) >= len(rows):
                row.append("")
            start = len(row)
            _add_cell(row, cell[3], text[cell.end() : tag.start()])
            if span := _ROW_SPAN.search(cell[3]):
                spanned |= dict.fromkeys(range(start, min(len(row), _MAX_COLUMNS)), len(rows) + int(span[1]) - 1)
            cell = None
        if kind == "worksheet" and (named := _NAME.search(tag[3])):
            name = html.unescape(named[1])
        elif kind == "table" and closing:
            yield name, rows
            name, rows, spanned = "", [], {}
        elif kind in ("tr", "row") and not closing:
            rows.append([])
        elif kind in ("td", "th", "cell") and not closing and rows:
            cell = tag
    yield name, rows


def _add_cell(row: list[str], attributes: str, content: str) -> None:
    if index := _INDEX.search(attributes):
        row += [""] * (min(int(index[1]), _MAX_COLUMNS) - 1 - len(row))
    plain = _TAG.sub(lambda tag: " " if tag[2].lower() in ("br", "p") else "", content)
    row.append(" ".join(html.unescape(plain).split()))
    if span := _SPAN.search(attributes):
        row += [""] * min(int(span[2]) - (span[1].lower() == "colspan"), _MAX_COLUMNS - len(row))
