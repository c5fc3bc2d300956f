"""Rewriting a table that has several intervals in a row as one with a single interval in each."""

import dataclasses
import itertools
import math
import re
from collections.abc import Iterator
from functools import partial

from analysis.readers.sheets.sheet import Cell, Cells, trimmed
from analysis.readers.tables.cells import number
from analysis.readers.tables.clocks import is_named_clock
from analysis.readers.tables.layout import SAMPLE_ROWS, Column, TableLayout, find_table
from analysis.readers.tables.names import ColumnRole
from analysis.readers.units import POSSIBLE_MS

_VALUE = r"\d{3,4}(?:\.\d+)?"
_LIST = re.compile(rf"[\[(]\s*(?:{_VALUE}[\s,;]*)*[\])]|{_VALUE}(?:(?:, |[ ;|/] ?){_VALUE})+;?")


def unpacked(table: TableLayout) -> TableLayout:
    """Return the table with one interval in each row.

    A strap sends all the beats of the last second together, and loggers put them into one cell or one row.
    """
    named = table.with_role(ColumnRole.INTERVAL)
    if len(named) != 1 or not any(map(is_named_clock, table.columns)):
        return table
    column = named[0]
    is_last = not any(other.name for other in table.columns[column.position + 1 :])
    first_rows = itertools.islice(table.sheet.rows(), len(table.titles), SAMPLE_ROWS)
    longer = sum(_are_intervals(row.cells[column.position + 1 :]) for row in first_rows)
    overflows = is_last and 0 < longer < 0.95 * len(column.sample)
    if not overflows and not any(isinstance(cell, str) and _LIST.fullmatch(cell) for cell in column.cells):
        return table
    return find_table(dataclasses.replace(table.sheet, raw_rows=partial(_one_in_a_row, table, column, overflows)))


def unwrapped_series(table: TableLayout) -> TableLayout:
    """All the columns as one, in the order of the file."""
    return find_table(dataclasses.replace(table.sheet, raw_rows=partial(_one_column, table), space_separated=False))


def _are_intervals(cells: Cells) -> bool:
    return bool(cells) and all(POSSIBLE_MS[0] <= number(cell) <= POSSIBLE_MS[1] for cell in cells)


def _one_in_a_row(table: TableLayout, column: Column, overflows: bool) -> Iterator[Cells]:
    at = column.position
    for line, cells in enumerate(table.sheet.raw_rows(), 1):
        if line < table.first_row or at >= len(cells):
            yield cells
            continue
        cell = cells[at]
        values: list[Cell] = [cell]
        if isinstance(cell, str) and _LIST.fullmatch(cell.strip()):
            values = re.findall(_VALUE, cell) or [""]
        elif overflows and _are_intervals(trimmed(cells[at:])):
            values = list(trimmed(cells[at:]))
        for value in values:
            yield [*cells[:at], value, *([] if overflows else cells[at + 1 :])]


def _one_column(table: TableLayout) -> Iterator[Cells]:
    if table.turned:
        for column in table.columns:
            yield from ([row.cell(column.position)] for row in table.sheet.rows() if row.number >= table.first_row)
        return
    for row in table.sheet.rows():
        is_title = row.number < table.first_row or math.isnan(number(row.cells[0]))
        yield from [[f"# {row.cells[0]}"]] if is_title else ([cell] for cell in row.cells)
