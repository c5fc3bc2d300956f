"""Finding the start of a sheet's table and its columns, from the first rows."""

import dataclasses
import itertools
import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from analysis.arrays import Floats
from analysis.reader_types import ReadError
from analysis.readers.limits import check_count
from analysis.readers.refusals import NO_NUMBERS
from analysis.readers.sheets.delimited import text_sheet
from analysis.readers.sheets.sheet import Cell, Cells, Row, Sheet
from analysis.readers.tables.cells import Kind, clocks_s, kind_of, numbers, unwrapped
from analysis.readers.tables.names import ColumnRole, is_unit, role_of, unit_in

SAMPLE_ROWS = 1000
WIDEST = 100
_JUDGED_ROWS = 300
_STEADY_ROWS = 8
_LONG_ROWS = 4
_VALUES = (Kind.NUMBER, Kind.CLOCK)
_SAMPLE = re.compile(r"sample|отсч[её]т", re.IGNORECASE)
_SEVERAL_VALUES = re.compile(r"\d[,;\t| ]+\d")


@dataclass(frozen=True, eq=False)
class Column:
    position: int
    name: str
    kind: Kind
    """The kind of most of its cells: `NUMBER`, `CLOCK` or `WORD`."""
    cells: Sequence[Cell]
    """The column's first cells."""
    found_role: ColumnRole | None = None
    """The role that the cells show, where the name does not."""

    @cached_property
    def sample(self) -> Floats:
        values = unwrapped(clocks_s(self.cells)) if self.kind is Kind.CLOCK else numbers(self.cells)
        return values[~np.isnan(values)]

    @cached_property
    def role(self) -> ColumnRole | None:
        role = self.found_role or role_of(self.name)
        # "Sample" may be a sample's value as well as its number.
        is_value = role is ColumnRole.SAMPLE and _SAMPLE.search(self.name) and self.sample.size > _STEADY_ROWS
        return None if is_value and not self.runs_forward and np.mean(np.diff(self.sample) == 1) < 0.5 else role

    @property
    def unit(self) -> str | None:
        return "s" if self.kind is Kind.CLOCK else unit_in(self.name)

    @property
    def label(self) -> str:
        return self.name or str(self.position + 1)

    @cached_property
    def counts_rows(self) -> bool:
        return self.kind is Kind.NUMBER and len(self.sample) > 1 and bool(np.mean(np.diff(self.sample) == 1) >= 0.9)

    @cached_property
    def rises(self) -> bool:
        """Whether the values rise as a clock's do: they may stand still, but hardly ever go back."""
        steps = np.diff(self.sample)
        up, down = int(np.sum(steps > 0)), int(np.sum(steps < 0))
        return len(steps) > 1 and up > 0 and down <= 0.05 * up

    @cached_property
    def runs_forward(self) -> bool:
        """Whether the values rise on the whole, as a clock's do even where rows are repeated or out of order."""
        reach = len(self.sample) // 8
        return self.rises or (reach >= 5 and bool(np.mean(self.sample[reach:] > self.sample[:-reach]) > 0.9))


@dataclass(frozen=True, eq=False)
class TableLayout:
    sheet: Sheet
    titles: tuple[Row, ...]
    """The rows above the data, header included."""
    first_row: int
    columns: tuple[Column, ...]
    turned: bool = False
    """Whether the table was transposed: the file had its values in rows, which are the columns here."""

    @property
    def title_lines(self) -> list[str]:
        return [" ".join(map(str, row.cells[:WIDEST])) for row in self.titles]

    def with_role(self, *roles: ColumnRole | None) -> list[Column]:
        return [column for column in self.columns if column.role in roles]

    def with_columns(self, *changed: Column) -> "TableLayout":
        """Return the table with these columns in place of those at their positions."""
        by_position = {column.position: column for column in (*self.columns, *changed)}
        return dataclasses.replace(self, columns=tuple(by_position.values()))


def find_table(sheet: Sheet) -> TableLayout:
    rows = _first_rows(sheet)
    if _is_pasted_text(rows):
        lines = "\n".join(str(cells[0]) if cells else "" for cells in sheet.raw_rows())
        sheet = dataclasses.replace(text_sheet(lines, sheet.name), format=sheet.format)
        rows = _first_rows(sheet)
    wide = (row for row in rows if len(row.cells) >= 3)
    long_rows = [row for row in wide if sum(kind_of(cell) in _VALUES for cell in row.cells[:5]) >= 3][: _LONG_ROWS + 1]
    if 0 < len(long_rows) <= _LONG_ROWS and _has_series_in_rows(rows, long_rows):
        return _table_from_rows(sheet, rows, long_rows)
    return _table_from_columns(sheet, rows)


def is_comment(cells: Cells) -> bool:
    first = cells[0]
    return isinstance(first, str) and first.lstrip().startswith(("#", "//", "%")) and kind_of(first) is Kind.WORD


def _first_rows(sheet: Sheet) -> list[Row]:
    rows, cells = [], 0
    for row in itertools.islice(sheet.rows(), SAMPLE_ROWS):
        rows.append(row)
        cells += len(row.cells)
        check_count(cells // _LONG_ROWS)
    return rows


def _is_pasted_text(rows: list[Row]) -> bool:
    """Whether each whole line is in the first column, as in a CSV file that was opened with the wrong separator."""
    lines = [row.cells[0] for row in rows[:_JUDGED_ROWS] if len(row.cells) == 1]
    joined = sum(kind_of(line) is Kind.WORD for line in lines if _SEVERAL_VALUES.search(str(line)))
    return len(lines) == len(rows[:_JUDGED_ROWS]) and 2 * joined > len(lines) - 2 and joined > 0


def _has_series_in_rows(rows: list[Row], long_rows: list[Row]) -> bool:
    if len(long_rows) == 1 and all(kind_of(cell) is Kind.NUMBER for cell in long_rows[0].cells[:3]):
        above = [row for row in rows if row.number < long_rows[0].number]
        has_header = bool(above) and len(above[-1].cells) == len(long_rows[0].cells) and len(above[-1].cells) < 20
        if not has_header and not any(kind_of(row.cells[0]) in _VALUES for row in rows if row is not long_rows[0]):
            return True
    return min(len(row.cells) for row in long_rows) >= max(20, len(rows)) and not any(
        role_of(str(cell)) for row in rows for cell in row.cells[3:WIDEST] if kind_of(cell) is Kind.WORD
    )


def _table_from_rows(sheet: Sheet, rows: list[Row], long_rows: list[Row]) -> TableLayout:
    series = [_name_and_values(row.cells) for row in long_rows]
    transposed = partial(itertools.zip_longest, *series, fillvalue="")
    turned = dataclasses.replace(sheet, raw_rows=transposed, space_separated=False)
    titles = tuple(row for row in rows if row not in long_rows)
    return dataclasses.replace(_table_from_columns(turned, _first_rows(turned)), titles=titles, turned=True)


def _name_and_values(cells: Cells) -> list[Cell]:
    name = list(itertools.takewhile(lambda cell: kind_of(cell) not in _VALUES, cells))
    return [" ".join(map(str, name)), *cells[len(name) :]]


def _table_from_columns(sheet: Sheet, rows: list[Row]) -> TableLayout:
    # Titles may run long, and the rows that are judged must reach well past them.
    words = sum(1 for _ in itertools.takewhile(lambda row: _has_words(row.cells[:1]), rows))
    kinds = [[kind_of(cell) for cell in row.cells[:WIDEST]] for row in rows[: words + _JUDGED_ROWS]]
    judged = [[] if is_comment(row.cells) else of_row for row, of_row in zip(rows, kinds, strict=False)]
    core = _core_columns(judged)
    verdicts = {pattern: _is_data(list(pattern), core) for pattern in set(map(tuple, judged))}
    is_data = [verdicts[tuple(of_row)] for of_row in judged]
    if not any(is_data):
        raise ReadError(NO_NUMBERS)
    start = _start_of_data(rows, judged, is_data)
    data = [row for row, fits in itertools.zip_longest(rows[start:], is_data[start:], fillvalue=True) if fits]
    cells = [row.cells for row in data if isinstance(row, Row) and not is_comment(row.cells)]
    width = Counter(map(len, cells)).most_common(1)[0][0]
    names = _names(rows[:start], width, sheet.space_separated)
    widest_tenth = sorted(map(len, cells))[-math.ceil(0.1 * len(cells))]
    count = min(max(len(names), widest_tenth), WIDEST)
    columns = [_column(at, names[at] if at < len(names) else "", cells) for at in range(count)]
    if len(names) == count - 1 and columns[0].counts_rows and columns[0].role in (ColumnRole.INTERVAL, ColumnRole.TIME):
        # R writes no name above its row numbers.
        columns = [_column(at, name, cells) for at, name in enumerate(["", *names])]
    return TableLayout(sheet, tuple(rows[:start]), rows[start].number, tuple(columns))


def _core_columns(kinds: list[list[Kind]]) -> dict[int, Kind]:
    """The columns that nearly every row of data fills, each with its kind."""
    counts = Counter((at, kind) for row in kinds[len(kinds) // 3 :] for at, kind in enumerate(row) if kind in _VALUES)
    most = max(counts.values(), default=0)
    return {at: kind for (at, kind), count in reversed(counts.most_common()) if count >= 0.7 * most}


def _is_data(kinds: list[Kind], core: dict[int, Kind]) -> bool:
    found = [(kinds[at], kind) for at, kind in core.items() if at < len(kinds)]
    fitting = sum(cell is kind for cell, kind in found)
    words = sum(cell is Kind.WORD for cell, _ in found)
    starts_with_word = bool(core) and min(core) < len(kinds) and kinds[min(core)] is Kind.WORD
    return fitting > words and not starts_with_word


def _start_of_data(rows: list[Row], kinds: list[list[Kind]], is_data: list[bool]) -> int:
    """Return the first data row's position: after the last header or title before a steady run of data.

    A number above that is part of a title.
    """
    last = max(at for at, fits in enumerate(is_data) if fits)
    runs = (at for at in range(last + 2 - _STEADY_ROWS) if all(is_data[at : at + _STEADY_ROWS]))
    steady = next(runs, is_data.index(True))
    # A lone word with digits in it may be a mistyped value, and the values above it are data.
    above = [at for at in range(steady) if not is_data[at] and Kind.WORD in kinds[at] and _has_words(rows[at].cells)]
    headers = [at for at in above if any(role_of(str(cell)) for cell in rows[at].cells[:WIDEST])]
    after = headers[-1] if headers and sum(is_data[headers[-1] : steady]) > 1 else max(above, default=0)
    return is_data.index(True, after)


def _has_words(cells: Cells) -> bool:
    return any(re.search(r"[^\W\d_]{2}", str(cell)) and kind_of(cell) is Kind.WORD for cell in cells[:WIDEST])


def _names(titles: list[Row], width: int, space_separated: bool) -> list[str]:
    """Return the column names, with their row of units.

    They come from the last row above the data that names a known column, or else from the last row.
    """
    lines = [names for row in titles[-6:] if (names := _header_cells(row, width, space_separated))]
    known = [sum(role_of(name) is not None for name in names) for names in lines]
    if not any(known):
        return lines[-1] if lines else []
    at = max(at for at, count in enumerate(known) if count)
    if at and known[at - 1] and _are_units(lines[at]):
        at -= 1
    below = lines[at + 1] if at + 1 < len(lines) else []
    if not _are_units(below):
        return lines[at]
    pairs = itertools.zip_longest(lines[at], below, fillvalue="")
    return [f"{name} ({unit.strip('()[]')})" if unit else name for name, unit in pairs]


def _are_units(names: list[str]) -> bool:
    has_unit = any(unit_in(name) and is_unit(name) for name in names)
    return has_unit and not any(role_of(name) in (ColumnRole.INTERVAL, ColumnRole.WAVE) for name in names)


def _header_cells(row: Row, width: int, space_separated: bool) -> list[str]:
    cells = [" ".join(str(cell).split()).strip("'") for cell in row.cells[:WIDEST]]
    if is_comment(row.cells) and cells[0] != "#":
        cells[0] = cells[0].lstrip("#/% ")
        if len(cells) == 1 and role_of(cells[0]) not in (ColumnRole.INTERVAL, ColumnRole.WAVE):
            return []
    if not space_separated and len(cells) > width == len(_with_units_joined(cells)):
        return _with_units_joined(cells)
    if space_separated and len(cells) != width:
        cells = _with_units_joined(cells[1:] if cells[0] == "#" else cells)
        if len(cells) != width and not (len(cells) == width - 1 and role_of(cells[-1]) is ColumnRole.INTERVAL):
            return []
    is_title = width > 2 and sum(map(bool, cells)) == 1 and len(cells) == 1
    is_title |= width == 2 and len(cells) == 1 and not space_separated and " " in cells[0]
    return [] if is_title or not any(kind_of(cell) is Kind.WORD for cell in cells) else cells


def _with_units_joined(words: list[str]) -> list[str]:
    names: list[str] = []
    for word in words:
        if names and is_unit(word):
            names[-1] += f" {word}"
        else:
            names.append(word)
    return names or [""]


def _column(position: int, name: str, rows: list[tuple[Cell, ...]]) -> Column:
    cells = [row[position] if position < len(row) else "" for row in rows]
    filled = itertools.islice((cell for cell in cells if cell != ""), 60)
    kinds = Counter(kind for kind in map(kind_of, filled) if kind is not Kind.NO_VALUE)
    return Column(position, name, kinds.most_common(1)[0][0] if kinds else Kind.WORD, cells)
