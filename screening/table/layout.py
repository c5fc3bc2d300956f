"""What the list shows of a selection: its columns and their order, as `columns` and `sort` ask, and its cells."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import partial
from typing import Self, cast
from uuid import UUID

from django.http import QueryDict
from django.utils.translation import gettext as _

from screening.examinations.models import Examination
from screening.formatting import NO_VALUE, figure, percentile
from screening.table.column import RESULT, Column, Kind, Stored
from screening.table.columns import rows_by_id
from screening.table.extra_columns import VALUE, need_of
from screening.table.paging import DATE, Order

ALWAYS_SHOWN = (DATE, "name")
"""These lead every row. The result follows them whatever is chosen, so that no choice hides an alert."""
USUAL = ("age", "strain", "reserve")
_HIGHEST_FIRST = ("strain",)


@dataclass(frozen=True)
class Title:
    column: Column
    direction: str
    """How the list is sorted by this column, as `aria-sort` says it, or empty."""
    next_sort: str | None
    """What a click asks for: one way, then the other, then the list's own order."""


@dataclass(frozen=True)
class Cell:
    column: Column
    shown: str | date
    is_missing: bool
    is_unusual: bool = False
    """Whether an extra field's value was out of the usual range when it was recorded."""


@dataclass(frozen=True)
class Row:
    examination: Examination
    leading: list[Cell]
    trailing: list[Cell]
    """The cells before the result, and those after it."""


@dataclass(frozen=True)
class Layout:
    catalogue: Mapping[str, Column]
    columns: list[Column]
    order: Order | None
    unknown: list[str]
    """The keys asked for that the catalogue lacks."""

    @classmethod
    def of(cls, query: QueryDict, catalogue: Mapping[str, Column]) -> Self:
        """Read the columns and the order. A `sort` that names no column is ignored, as in every list."""
        listed = (key.strip() for keys in query.getlist("columns") for key in keys.split(","))
        asked = [key for key in dict.fromkeys(listed) if key and key not in ALWAYS_SHOWN]
        sort = str(query.get("sort", ""))
        by = catalogue.get(sort.removeprefix("-"))
        return cls(
            catalogue,
            [catalogue[key] for key in [key for key in asked if key in catalogue] or USUAL],
            Order(by, sort.startswith("-")) if by else None,
            [key for key in asked if key not in catalogue],
        )

    @property
    def keys(self) -> list[str]:
        return [column.key for column in self.columns]

    @property
    def parameters(self) -> dict[str, list[str]]:
        """The parameters that give this layout, without those that say the usual."""
        found = {} if tuple(self.keys) == USUAL else {"columns": self.keys}
        return found | ({"sort": ["-" * self.order.is_descending + self.order.column.key]} if self.order else {})

    @property
    def leading(self) -> int:
        """How many of the columns stand before the result: those that describe the person or the visit.

        Extra fields follow it, since there may be enough of them to push an alert out of sight.
        """
        follow = (any(need.startswith((RESULT, "current__", VALUE)) for need in one.needs) for one in self.columns)
        return next((position for position, follows in enumerate(follow) if follows), len(self.columns))

    def led_by(self, *keys: str) -> Self:
        """Return the layout with these columns first."""
        return replace(self, columns=[self.catalogue[key] for key in dict.fromkeys((*keys, *self.keys))])

    def title(self, key: str) -> Title:
        column = self.catalogue[key]
        first, second = (f"-{key}", key) if key in _HIGHEST_FIRST else (key, f"-{key}")
        if not self.order or self.order.column.key != key:
            return Title(column, "", first)
        is_first = self.parameters["sort"] == [first] and key != DATE
        return Title(column, "descending" if self.order.is_descending else "ascending", second if is_first else None)

    def rows(self, ids: Sequence[UUID]) -> list[Row]:
        """Return the rows of these examinations, whose visibility the caller has checked."""
        examinations = Examination.objects.for_list().in_bulk(ids)
        found, leading = [], self.leading
        as_cells = [replace(column, read=partial(_read_cell, column)) for column in self.columns]  # type: ignore[arg-type]
        for id, values in rows_by_id(ids, as_cells, as_listed=True).items():
            if id in examinations:
                cells = cast(list[Cell], values)
                found.append(Row(examinations[id], cells[:leading], cells[leading:]))
        return found


def _read_cell(column: Column, stored: Stored) -> Cell:
    if (value := column.read(stored)) is None:
        return Cell(column, NO_VALUE, is_missing=True)
    if column.extra and isinstance(value, float):
        value = column.extra.words(value)
    elif column.kind == Kind.NUMBER and isinstance(value, int | float):
        value = percentile(value) if column.unit == _("percentile") else figure(value, column.precision)
    is_unusual = bool(column.extra and stored[need_of(column.extra)].is_unusual)
    shown = value if isinstance(value, date) else str(column.label(value))
    return Cell(column, shown, is_missing=False, is_unusual=is_unusual)
