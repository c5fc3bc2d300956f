"""Choosing one recording from a table that holds several, one below another. They are never joined."""

import itertools
from collections.abc import Sequence

import numpy as np

from analysis.arrays import Floats, Integers
from analysis.reader_types import Option, Question, ReadError
from analysis.readers.questions import choose
from analysis.readers.refusals import SUMMARY
from analysis.readers.tables.body import Body, RowState
from analysis.readers.tables.clocks import is_clock
from analysis.readers.tables.layout import Column
from analysis.readers.tables.names import ColumnRole
from analysis.text import Text

_MIN_ROWS = 10
_MAX_PARTS = 5000
_RESET_STEPS = 20
"""How many of its steps a clock must go back, and stay back, to count as started again."""

_WHICH = Text(
    "The table holds several recordings, one below another. Which one should be read?",
    "В таблице несколько записей, одна под другой. Какую из них прочитать?",
)
_PART = Text("{name}lines {first}-{last}", "{name}строки {first}–{last}")


def choose_part(body: Body, columns: Sequence[Column], answer: str | None) -> tuple[Body, Question | None]:
    owners = next((v for column, v in zip(columns, body.columns, strict=True) if column.role is ColumnRole.PART), None)
    data = np.flatnonzero(body.states == RowState.DATA)
    if owners is not None:
        parts = _parts_by_name(body, owners, data)
    else:
        pairs = zip(columns, body.columns, strict=True)
        clocks = (times for column, times in pairs if is_clock(column) and _mostly_rises(times[data]))
        starts = next((found for times in clocks if (found := _clock_resets(times, data)).size), data[:0])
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
