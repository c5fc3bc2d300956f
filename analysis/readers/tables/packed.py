"""Rewriting a table that has several intervals in a row as one with a single interval in each."""

import dataclasses
import itertools
import math
import re
from collections.abc import Iterator
from functools import partial

import numpy as np

from analysis.readers.sheets.sheet import Cells, trimmed
from analysis.readers.tables.cells import Kind, kind_of, number, numbers
from analysis.readers.tables.clocks import is_clock, is_named_clock
from analysis.readers.tables.layout import SAMPLE_ROWS, WIDEST, Column, TableLayout, find_table
from analysis.readers.tables.names import ColumnRole
from analysis.readers.units import MS_IN, POSSIBLE_MS, evident_unit

_MAX_TRIED = 10
_VALUE = r"\d{3,4}(?:\.\d+)?"
_NUMBERING = re.compile(r"[\W\d_]+")
_LIST = re.compile(rf"[\[(]\s*(?:{_VALUE}[\s,;]*)*[\])]|{_VALUE}(?:(?:, |[ ;|/] ?){_VALUE})+;?")


def unpacked(table: TableLayout) -> TableLayout:
    """Return the table with one interval in each row.

    A strap sends all the beats of the last second together, and loggers put them into one cell or one row.
    """
    named = table.with_role(ColumnRole.INTERVAL)
    span = None if table.turned else _ragged_columns(table)
    if span is None and len(named) == 1 and any(map(is_named_clock, table.columns)):
        has_lists = any(isinstance(cell, str) and _LIST.fullmatch(cell) for cell in named[0].cells)
        span = slice(named[0].position, named[0].position + 1) if has_lists else None
    if span is None:
        return table
    found = find_table(dataclasses.replace(table.sheet, raw_rows=partial(_one_in_a_row, table, span)))
    columns = found.columns[span.start : span.start + 1]
    return found.with_columns(*(dataclasses.replace(column, found_role=ColumnRole.INTERVAL) for column in columns))


def unwrapped_series(table: TableLayout) -> TableLayout:
    """All the columns as one, in the order of the file."""
    return find_table(dataclasses.replace(table.sheet, raw_rows=partial(_one_column, table), space_separated=False))


def _ragged_columns(table: TableLayout) -> slice | None:
    """Return the adjacent columns that each row fills from the left with as many intervals as it has.

    Recordings side by side differ too in how many rows they fill, but the shorter one ends once.
    """
    candidates: list[Column] = table.with_role(ColumnRole.INTERVAL)[:1] or table.with_role(None)[:_MAX_TRIED]
    for first in candidates:
        unit = evident_unit(first.sample[first.sample > 0])
        if not unit or first.runs_forward or first.kind is not Kind.NUMBER:
            continue
        stem = _NUMBERING.sub("", first.name)
        others = (c for c in table.columns[first.position + 1 :] if c.name and _NUMBERING.sub("", c.name) != stem)
        span = slice(first.position, next((column.position for column in others), WIDEST))
        rows = itertools.islice(table.sheet.rows(), len(table.titles), SAMPLE_ROWS)
        cells = [row.cells[span] for row in rows]
        if max(map(len, cells), default=0) < 2:
            continue
        values_ms = np.array([numbers(column) for column in itertools.zip_longest(*cells, fillvalue="")]) * MS_IN[unit]
        filled = values_ms > 0
        beyond = values_ms[1:][filled[1:]]
        if not beyond.size or np.mean((beyond >= POSSIBLE_MS[0]) & (beyond <= POSSIBLE_MS[1])) < 0.9:
            continue
        changes = np.count_nonzero(np.diff(filled[1:].sum(axis=0)))
        has_clock = any(is_clock(column) and column.runs_forward for column in table.columns)
        if changes >= (2 if has_clock else 8) and np.sum(filled[1:] & ~filled[:-1]) <= 0.02 * beyond.size:
            return span
    return None


def _one_in_a_row(table: TableLayout, span: slice) -> Iterator[Cells]:
    """Yield a row for each interval. A row without one is a second without a beat, and no loss."""
    for line, cells in enumerate(table.sheet.raw_rows(), 1):
        values = list(cells[span])
        if line < table.first_row:
            values = values[:1] or [""]
        elif len(values) == 1 and isinstance(values[0], str) and _LIST.fullmatch(values[0].strip()):
            values = re.findall(_VALUE, values[0])
        else:
            values = [cell for cell in trimmed(values) if number(cell) > 0 or kind_of(cell) is Kind.WORD]
        yield from ([*cells[: span.start], value, *cells[span.stop :]] for value in values) if values else [[]]


def _one_column(table: TableLayout) -> Iterator[Cells]:
    if table.turned:
        for column in table.columns:
            yield from ([row.cell(column.position)] for row in table.sheet.rows() if row.number >= table.first_row)
        return
    for row in table.sheet.rows():
        is_title = row.number < table.first_row or math.isnan(number(row.cells[0]))
        yield from [[f"# {row.cells[0]}"]] if is_title else ([cell] for cell in row.cells)
