"""One page of a selection in the order asked for, found without counting or sorting a million rows."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any
from uuid import UUID

from django.db.models import F, QuerySet

from patients.text_folding import fold
from screening.examinations.models import Examination
from screening.query_parts import in_parts
from screening.table.column import Column, Kind
from screening.table.columns import CHUNK, rows_by_id

ROWS_A_PAGE = 50
MAX_COUNTED = 1000
"""The size above which a selection is not counted."""
MAX_SLOWLY_COUNTED = 100
"""The same for a selection that is found by testing one examination after another."""
MAX_SORTED = 10_000
"""The largest selection that is sorted by a column with no index. Each row's result is unpacked for that."""
LATEST_FIRST = ("-recorded_at", "-created_at", "-id")
DATE = "recorded_at"
INDEXED = {"strain": "listed_strain", "reserve": "listed_reserve"}
"""The columns besides the date by which any selection is sorted, and their fields."""


@dataclass(frozen=True)
class Order:
    column: Column
    is_descending: bool


@dataclass(frozen=True)
class ListPage:
    ids: Sequence[UUID]
    number: int
    has_next: bool
    count: int | None
    """The size of the selection, or None if it is too large to count and its end was not reached."""
    is_sorted: bool
    """False if the selection is too large for the order asked for, and so runs from the latest."""

    @property
    def pages(self) -> int | None:
        return None if self.count is None else _pages(self.count)


def find_page(examinations: QuerySet[Examination], order: Order | None, number: int, max_counted: int) -> ListPage:
    """Return the page of this number, or the last one. Missing values come last, and equal ones latest first."""
    key, is_sorted = order.column.key if order else DATE, True
    wanted = max(number * ROWS_A_PAGE, max_counted if key in (DATE, *INDEXED) else MAX_SORTED)
    by_date = examinations.order_by(*LATEST_FIRST)
    ids = _first_ids(by_date.reverse() if order and key == DATE and not order.is_descending else by_date, wanted + 1)
    count = len(ids) if len(ids) <= wanted else None
    if order and key != DATE:
        if count is not None and count <= MAX_SORTED:
            ids = sorted_ids(ids, order)
        elif key in INDEXED:
            ids = _by_index(by_date, INDEXED[key], order.is_descending, number * ROWS_A_PAGE + 1)
        else:
            is_sorted = False
    number = min(number, _pages(len(ids)))
    end = number * ROWS_A_PAGE
    return ListPage(ids[end - ROWS_A_PAGE : end], number, len(ids) > end, count, is_sorted)


def _pages(count: int) -> int:
    return max(1, -(-count // ROWS_A_PAGE))


def _first_ids(examinations: QuerySet[Examination], limit: int) -> list[UUID]:
    return list(examinations.values_list("id", flat=True)[:limit])


def _by_index(by_date: QuerySet[Examination], field: str, is_descending: bool, limit: int) -> list[UUID]:
    """Return the first ids by a field. Those with no value are asked for apart, so one index serves both ways."""
    first = F(field).desc() if is_descending else F(field).asc()
    ids = _first_ids(by_date.filter(**{f"{field}__isnull": False}).order_by(first, *LATEST_FIRST), limit)
    return ids + _first_ids(by_date.filter(**{field: None}), limit - len(ids))


def sorted_ids(ids: list[UUID], order: Order) -> list[UUID]:
    """Sort the ids by a column's values: text regardless of case, and categories in the order of their labels.

    The codes that have no label, such as an open field's typed words, follow as text.
    """
    column, keys = order.column, dict[UUID, Any]()
    ranks = {code: rank for rank, code in enumerate(column.labels)}
    for part in in_parts(ids, CHUNK):
        for id, (value,) in rows_by_id(part, [column], as_listed=True).items():
            if value is not None and column.kind in (Kind.TEXT, Kind.CATEGORY):
                keys[id] = (ranks[value], "") if value in ranks else (len(ranks), fold(str(value)))
            elif value is not None:
                keys[id] = value
    return sorted(keys, key=keys.__getitem__, reverse=order.is_descending) + [id for id in ids if id not in keys]
