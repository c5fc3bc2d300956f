"""Open a text table or a workbook as sheets of rows of cells. The kind of file is recognized by its content."""

from analysis.readers.decoding import decode
from analysis.readers.limits import check_file_size
from analysis.readers.sheets.delimited import text_sheet
from analysis.readers.sheets.markup import is_markup_table, markup_sheets
from analysis.readers.sheets.sheet import Cell, Row, Sheet
from analysis.readers.sheets.workbook import workbook_format, workbook_sheets

__all__ = ["Cell", "Row", "Sheet", "open_sheets"]


def open_sheets(data: bytes) -> list[Sheet]:
    """The sheets of a CSV, xlsx, xls or ods file; a text file has one. Raises `ReadError`."""
    check_file_size(len(data))
    if kind := workbook_format(data):
        return workbook_sheets(data, kind)
    text = decode(data)
    return markup_sheets(text) if is_markup_table(text) else [text_sheet(text)]
