"""Taking the rows of one event from a log that has a row for each: intervals, heart rate, battery and so on."""

import dataclasses
import itertools
from collections.abc import Iterator
from functools import partial

import numpy as np

from analysis.reader_types import Question
from analysis.readers.questions import choose, plain_options
from analysis.readers.sheets.sheet import Cells
from analysis.readers.tables.cells import Kind, numbers
from analysis.readers.tables.labels import find_label_column
from analysis.readers.tables.layout import Column, TableLayout, find_table
from analysis.readers.tables.names import ColumnRole, role_of
from analysis.readers.units import evident_unit
from analysis.text import Text

_MAX_EVENTS = 50
_MAX_TRIED = 5
_FEWEST_ROWS = 3

_WHICH_EVENT = Text(
    "The table is a log of several kinds of event. Which one gives the intervals?",
    "Таблица представляет собой журнал событий нескольких видов. В каком из них записаны интервалы?",
)
ONE_EVENT = Text(
    "The table is a log of several kinds of event. Only the rows of “{name}” were read.",
    "Таблица представляет собой журнал событий нескольких видов. Прочитаны только строки «{name}».",
)


def one_event(table: TableLayout, answer: str | None) -> tuple[TableLayout, Question | None]:
    """Return the table of the event that holds the beats, and the settled question. Any other table stays as it is."""
    keys = [column for column in table.columns if column.kind is Kind.WORD and column.role is not ColumnRole.PART]
    values = [
        column
        for column in table.columns
        if column.kind is Kind.NUMBER and column.role in (None, ColumnRole.INTERVAL) and not column.runs_forward
    ]
    if table.turned or not keys or not values or table.with_role(ColumnRole.WAVE):
        return table, None
    labels = find_label_column(table)
    pairs = itertools.product(keys[:_MAX_TRIED], ([column for column in values if column.role] or values)[:_MAX_TRIED])
    for key, value in pairs:
        if key is not labels and (found := _events(key, value)):
            break
    else:
        return table, None
    names, default = found
    at, question = choose("channel", _WHICH_EVENT, plain_options(names), answer, default)
    events = find_table(dataclasses.replace(table.sheet, raw_rows=partial(_rows_of, table, key.position, names[at])))
    role = ColumnRole.WAVE if role_of(names[at]) is ColumnRole.WAVE else ColumnRole.INTERVAL
    changes = {key.position: ("", None), value.position: (names[at], role)}
    renamed = (
        dataclasses.replace(column, name=change[0], found_role=change[1])
        for column in events.columns
        if (change := changes.get(column.position))
    )
    return events.with_columns(*renamed), question


def _events(key: Column, value: Column) -> tuple[list[str], int | None] | None:
    """Return the events that can hold the beats and the default among them, or `None` if the key names no events.

    Stages, postures or people differ in name too, but all of them have intervals.
    """
    words, found = np.array([str(cell).strip()[:100] for cell in key.cells]), numbers(value.cells)
    names = [name for name in dict.fromkeys(words.tolist()) if name]
    if not 2 <= len(names) <= _MAX_EVENTS:
        return None
    groups = {name: found[(words == name) & ~np.isnan(found)] for name in names}
    possible = [name for name, group in groups.items() if len(group) >= _FEWEST_ROWS and evident_unit(group)]
    named = [name for name in possible if role_of(name) is ColumnRole.INTERVAL]
    waves = [name for name in names if role_of(name) is ColumnRole.WAVE and len(groups[name]) > len(words) / 4]
    if named or (waves := [name for name in waves if name not in possible]):
        return [*named, *waves], 0 if len(named or waves) == 1 else None
    has_others = any(len(group) >= _FEWEST_ROWS and name not in possible for name, group in groups.items())
    possible = [name for name in possible if role_of(name) is not ColumnRole.SUMMARY]
    return (possible, None) if possible and has_others and value.role is None else None


def _rows_of(table: TableLayout, position: int, name: str) -> Iterator[Cells]:
    """The other events' rows become blank, so that the lines keep their numbers."""
    for line, cells in enumerate(table.sheet.raw_rows(), 1):
        yield (
            cells if line < table.first_row or (position < len(cells) and str(cells[position]).strip() == name) else []
        )
