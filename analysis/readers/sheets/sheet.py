"""A sheet of cells, whatever file it came from."""

import datetime as dt
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import TypeAlias

Cell: TypeAlias = str | int | float | bool | dt.datetime | dt.date | dt.time | dt.timedelta
"""The value of a cell. An empty cell is `""`. A text file's cells are all strings, so that `007` keeps its zeros."""
Cells: TypeAlias = Sequence[Cell]


@dataclass(frozen=True)
class Row:
    number: int
    """The row's number from 1, as an editor or a spreadsheet shows it."""
    cells: tuple[Cell, ...]

    def cell(self, position: int) -> Cell:
        return self.cells[position] if position < len(self.cells) else ""


@dataclass(frozen=True)
class Sheet:
    name: str
    """The sheet's name; empty for a text file."""
    format: str
    """`text`, `xlsx`, `xls`, `ods` or `markup` (an HTML or XML table, which some programs save as .xls)."""
    raw_rows: Callable[[], Iterable[Cells]]
    """Every row from the first, blank ones included, with cells untrimmed."""
    hidden: bool = False
    space_separated: bool = False

    def rows(self) -> Iterator[Row]:
        """The rows that hold something, with text trimmed and without empty cells at the end."""
        for number, raw in enumerate(self.raw_rows(), 1):
            if raw and (cells := trimmed(raw)):
                yield Row(number, cells)


def trimmed(raw: Cells) -> tuple[Cell, ...]:
    cells = [cell.strip() if isinstance(cell, str) else cell for cell in raw]
    while cells and cells[-1] == "":
        cells.pop()
    return tuple(cells)
