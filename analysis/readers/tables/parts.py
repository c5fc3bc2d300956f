"""Choosing one recording from a table that holds several, one below another or interleaved. They are never joined."""

import dataclasses
import itertools
import re
from collections.abc import Sequence

import numpy as np

from analysis.arrays import Floats, Integers, Mask
from analysis.reader_types import Option, Question, ReadError
from analysis.readers.questions import choose
from analysis.readers.refusals import SUMMARY
from analysis.readers.tables.body import Body, RowState
from analysis.readers.tables.cells import Kind, clocks_s, numbers
from analysis.readers.tables.clocks import is_clock
from analysis.readers.tables.layout import Column, TableLayout
from analysis.readers.tables.names import ColumnRole
from analysis.text import Text

_MIN_ROWS = 10
_MAX_PARTS = 5000
_MAX_DEVICES = 30
_DEVICE = re.compile(
    r"(device|sensor|strap|belt|mac|address|serial|source|user|athlete|player|ger[aä]t|устройств|датчик|прибор)[ао]?"
    r"[\W_]*(id|name|no|number|addr|address|mac|serial)?",
    re.IGNORECASE,
)
_STATE = re.compile(r"(no )?contact|ok|good|weak|poor|bad|on|off|(dis)?connected|(нет )?контакта?", re.IGNORECASE)
"""What a column named for the sensor holds when it tells the sensor's state, not which one it is."""
_RESET_STEPS = 20
"""How many of its steps a clock must go back, and stay back, to count as started again."""

_WHICH = Text(
    "The table holds several recordings, of different people, devices or sessions. Which one should be read?",
    "В таблице несколько записей: разных людей, устройств или сеансов. Какую из них прочитать?",
)
_PART = Text("{name}lines {first}-{last}", "{name}строки {first}–{last}")


def find_device_column(table: TableLayout) -> Column | None:
    """Return the column whose name says that it tells devices, people or sessions apart."""
    for column in table.columns:
        if column.role is ColumnRole.PART and not (column.counts_rows and "rec" in column.name.lower()):
            return column
        names = set(column.cells) if _DEVICE.fullmatch(column.name) else set()
        if 0 < len(names) <= _MAX_DEVICES and not any(_STATE.fullmatch(str(name).strip()) for name in names):
            return dataclasses.replace(column, found_role=ColumnRole.PART)
    return None


def find_owner_column(table: TableLayout, main: Column) -> Column | None:
    """Return the column that says whose recording each interval belongs to, by its name or by the clock."""
    if (named := find_device_column(table)) and named.position != main.position:
        return named
    clock = next((column for column in table.columns if is_clock(column) and column.runs_forward), None)
    for column in table.columns:
        is_free = column is not main and column is not clock and column.role in (None, ColumnRole.SAMPLE)
        if clock and is_free and 1 < len(distinct := set(column.cells) - {""}) <= _MAX_DEVICES:
            groups = [np.array([cell == name for cell in column.cells]) for name in distinct]
            if _run_side_by_side(main, clock, groups):
                return dataclasses.replace(column, found_role=ColumnRole.PART)
    return None


def _run_side_by_side(main: Column, clock: Column, groups: list[Mask]) -> bool:
    """Whether the groups overlap in time, and yet each one's intervals follow the clock without a break."""
    times = clocks_s(clock.cells) if clock.kind is Kind.CLOCK else numbers(clock.cells)
    values = numbers(main.cells)
    spans, paces = [], []
    for group in groups:
        rows = np.flatnonzero(group & np.isfinite(times) & (values > 0))
        if len(rows) < _MIN_ROWS or times[rows[-1]] <= times[rows[0]]:
            return False
        spans.append(times[rows[-1]] - times[rows[0]])
        paces.append(values[rows[1:]].sum() / spans[-1])
    # In any units of the two columns, a pace of one is a power of a thousand.
    keep_pace = np.abs((np.log10(paces) + 1.5) % 3 - 1.5) < 0.07
    return bool(keep_pace.all() and sum(spans) > 1.1 * (np.nanmax(times) - np.nanmin(times)))


def choose_part(body: Body, columns: Sequence[Column], answer: str | None) -> tuple[Body, Question | None]:
    owners = next((v for column, v in zip(columns, body.columns, strict=True) if column.role is ColumnRole.PART), None)
    data = np.flatnonzero(body.states == RowState.DATA)
    if owners is not None:
        parts = _parts_by_name(body, owners, data)
    else:
        pairs = zip(columns, body.columns, strict=True)
        clocks = (times for column, times in pairs if is_clock(column) and _mostly_rises(times[data]))
        resets = (_restarts(times, body.columns[0], data) for times in clocks)
        starts = next((found for found in resets if found.size), data[:0])
        parts = [("", data[(data >= a) & (data < b)]) for a, b in itertools.pairwise([0, *starts, len(body.lines)])]
    if len(parts) < 2:
        return body, None
    options = [
        Option(str(number), _PART.format(name=name, first=body.lines[rows[0]], last=body.lines[rows[-1]]))
        for number, (name, rows) in enumerate(parts, 1)
    ]
    at, question = choose("reading", _WHICH, options, answer)
    rows = parts[at][1]
    kept = body.states != RowState.DATA
    kept[: rows[0]], kept[rows[-1] :], kept[rows] = False, False, True
    return body.where(kept), question


def _parts_by_name(body: Body, owners: Floats, data: Integers) -> list[tuple[str, Integers]]:
    """Group the data rows by the recording's name, which may stand on each of its rows or on the first alone."""
    named = ~np.isnan(owners[data])
    codes = owners[data][np.maximum.accumulate(np.where(named, np.arange(len(data)), named.argmax()))]
    distinct = np.unique(codes[~np.isnan(codes)])
    if len(distinct) > max(1, len(data) / 2) or len(distinct) > _MAX_PARTS:
        raise ReadError(SUMMARY)
    return [(f"{body.words[int(code)]}: ", data[codes == code]) for code in distinct]


def _mostly_rises(times: Floats) -> bool:
    steps = np.diff(times)
    return bool(np.count_nonzero(steps < 0) <= 0.05 * np.count_nonzero(steps > 0))


def _restarts(times: Floats, values: Floats, data: Integers) -> Integers:
    """Return the rows where the clock starts again. A stretch that is only written twice is no new recording."""
    if not _clock_resets(times, data).size:
        return data[:0]
    firsts = np.unique(np.column_stack((times[data], values[data])), axis=0, return_index=True)[1]
    return _clock_resets(times, data[np.sort(firsts)])


def _clock_resets(times: Floats, data: Integers) -> Integers:
    rows = data[np.isfinite(times[data])]
    values = times[rows]
    steps = np.diff(values)
    if not (steps > 0).any():
        return rows[:0]
    back = _RESET_STEPS * np.median(steps[steps > 0])
    drops = np.flatnonzero(steps < -back)[:1000] + 1
    inside = drops[(drops >= _MIN_ROWS) & (drops <= len(values) - _MIN_ROWS)]
    return rows[inside[values[inside + 2] < values[inside - 3] - back / 2]]
