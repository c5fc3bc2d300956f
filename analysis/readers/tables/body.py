"""Reading some of a table's columns from top to bottom, a batch of rows at a time."""

import itertools
import math
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from analysis.arrays import Floats, Integers, Mask
from analysis.reader_types import ReadError
from analysis.readers.limits import MAX_SKIPPED_LINES, TOO_MUCH_TEXT, check_count
from analysis.readers.sheets.sheet import Cell, Cells, trimmed
from analysis.readers.tables.cells import Kind, clocks_s, kind_of, numbers, unwrapped
from analysis.readers.tables.layout import WIDEST, Column, TableLayout, is_comment
from analysis.readers.tables.names import ColumnRole

SHOWN_LINES = 20
_BATCH_ROWS = 5000
_FOOTER_ROWS = 30
_TOTAL = re.compile(
    r"\W*(total|sum|mean|average|avg|median|count|min|max|sd|std|stdev|rmssd|sdnn|pnn50|summary|statistics|results?"
    r"|итог|всего|сумм|сред|медиан|колич|кол-во|мин|макс|ско|статист|результат)",
    re.IGNORECASE,
)
_TRUE_WORDS = frozenset(("true", "yes", "да", "истина", "1", "1.0"))


class RowState(IntEnum):
    DATA = 0
    TEXT = 1
    """A comment, an event, a repeated header or a total."""
    DAMAGED = 2
    """A row whose value cannot be read."""
    EMPTY = 3
    """A row of data without this value."""
    BLANK = 4


@dataclass(frozen=True, eq=False)
class Body:
    """The values of a table's columns, with one entry for each row that is not blank."""

    lines: NDArray[np.int32]
    states: NDArray[np.uint8]
    columns: tuple[Floats, ...]
    """Each column's values: numbers; seconds for a clock; 0 or 1 for a flag; a code for each distinct word."""
    words: tuple[str, ...] = ()

    def where(self, kept: Mask | Integers | slice) -> "Body":
        return Body(self.lines[kept], self.states[kept], tuple(values[kept] for values in self.columns), self.words)

    def skipped(self, table: TableLayout) -> tuple[int, tuple[int, ...]]:
        """How many lines gave no value, and the numbers of the first few."""
        lines = self.lines[self.states != RowState.DATA]
        shown = [row.number for row in table.titles] + ([] if table.turned else lines[:SHOWN_LINES].tolist())
        return len(table.titles) + len(lines), tuple(sorted(shown)[:SHOWN_LINES])


def read_body(table: TableLayout, columns: Sequence[Column], check: Callable[[int], None] = check_count) -> Body:
    """Read these columns from every row.

    The first of them decides which rows are data. `check` refuses too many rows before all are read.
    """
    codes: dict[str, int] = {}
    parts, totals, count, unread = [], [], 0, 0
    for lines, rows in _batches(table):
        values = [_values(column, rows, codes) for column in columns]
        states = np.zeros(len(rows), dtype=np.uint8)
        for at in np.flatnonzero(_irregular_rows(table, columns[0], rows, values[0])).tolist():
            cells = trimmed(rows[at])
            states[at] = _state(table, columns[0], cells, math.isnan(values[0][at]))
            if cells and _is_total(cells, columns[0].position):
                totals.append(int(lines[at]))
        parts.append(Body(lines, states, tuple(values)).where(states != RowState.BLANK))
        count += len(parts[-1].lines)
        check(count)
        unread += int(np.count_nonzero((states == RowState.TEXT) | (states == RowState.DAMAGED)))
        if unread > MAX_SKIPPED_LINES + count // 2:
            raise ReadError(TOO_MUCH_TEXT)
    joined = (np.concatenate([part.columns[at] for part in parts]) for at in range(len(columns)))
    body = Body(
        np.concatenate([part.lines for part in parts]),
        np.concatenate([part.states for part in parts]),
        tuple(unwrapped(v) if column.kind is Kind.CLOCK else v for column, v in zip(columns, joined, strict=True)),
        tuple(codes),
    )
    _drop_footer(body, totals)
    return body


def _batches(table: TableLayout) -> Iterator[tuple[NDArray[np.int32], list[Cells]]]:
    rows = itertools.islice(table.sheet.raw_rows(), table.first_row - 1, None)
    line = table.first_row
    while batch := list(itertools.islice(rows, _BATCH_ROWS)):
        filled = np.flatnonzero(np.fromiter(map(len, batch), np.int32, len(batch)))
        if filled.size:
            yield (filled + line).astype(np.int32), list(filter(None, batch))
        line += len(batch)


def _cells(rows: list[Cells], position: int) -> list[Cell]:
    try:
        return [row[position] for row in rows]
    except IndexError:
        return [row[position] if position < len(row) else "" for row in rows]


def _values(column: Column, rows: list[Cells], codes: dict[str, int]) -> Floats:
    cells = _cells(rows, column.position)
    if column.role is ColumnRole.LOST:
        return np.array([str(cell).strip().casefold() in _TRUE_WORDS for cell in cells], dtype=np.float64)
    if column.role in (ColumnRole.PART, ColumnRole.LABEL):
        words = (str(cell).strip().removesuffix(".0") for cell in cells)
        return np.array([codes.setdefault(word, len(codes)) if word else np.nan for word in words], dtype=np.float64)
    return clocks_s(cells) if column.kind is Kind.CLOCK else numbers(cells)


def _irregular_rows(table: TableLayout, main: Column, rows: list[Cells], values: Floats) -> Mask:
    """Return a mask of the few rows that may not be plain data, and so are judged one by one."""
    irregular = np.isnan(values)
    irregular[-_FOOTER_ROWS:] = True
    lengths = np.fromiter(map(len, rows), np.int32, len(rows))
    irregular |= lengths != np.bincount(lengths).argmax()
    first = table.columns[0]
    if main is not first and first.kind is Kind.NUMBER:
        irregular |= np.isnan(numbers(_cells(rows, 0)))
    elif main is not first and first.kind is Kind.CLOCK:
        irregular |= np.array([isinstance(row[0], str) and not row[0][:1].isdigit() for row in rows])
    return irregular


def _state(table: TableLayout, main: Column, cells: Cells, unread: bool) -> RowState:
    if not cells:
        return RowState.BLANK
    before = zip(table.columns[: main.position], cells, strict=False)
    labels = [cell for column, cell in before if column.kind is not Kind.WORD and kind_of(cell) is Kind.WORD]
    if is_comment(cells) or any(not _is_mistyped(label) for label in labels):
        return RowState.TEXT
    if not unread:
        return RowState.DATA
    cell = cells[main.position] if main.position < len(cells) else ""
    kind = kind_of(cell)
    if kind is Kind.EMPTY:
        return (
            RowState.EMPTY if any(kind_of(other) in (Kind.NUMBER, Kind.CLOCK) for other in cells[:5]) else RowState.TEXT
        )
    among_values = any(kind_of(other) in (Kind.NUMBER, Kind.CLOCK) for other in cells[: main.position])
    return RowState.DAMAGED if kind is not Kind.WORD or among_values or _is_mistyped(cell) else RowState.TEXT


def _is_mistyped(cell: Cell) -> bool:
    text = str(cell)[:100]
    return sum(map(str.isdigit, text)) > sum(map(str.isalpha, text))


def _is_total(cells: Cells, position: int) -> bool:
    beside = cells[: min(position + 2, WIDEST)]
    return any(isinstance(cell, str) and _TOTAL.match(cell) for cell in beside)


def _drop_footer(body: Body, total_lines: list[int]) -> None:
    """Mark as text every row from the first total near the end of the table."""
    earliest = body.lines[max(len(body.lines) - _FOOTER_ROWS, len(body.lines) // 2)] if len(body.lines) else 0
    if late := [line for line in total_lines if line >= earliest]:
        body.states[body.lines >= late[0]] = RowState.TEXT
