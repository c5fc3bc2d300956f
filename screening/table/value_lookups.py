"""Finding the examinations that have a recorded value, by the plan that is quickest for a page of the list.

PostgreSQL takes a value's field and its content to be independent, and so misjudges how many rows match by ten times
or more. Nor does it see that a hashed set keeps the list's order. So a sample counts the matches, and that chooses
among three forms of one condition. All give the same examinations.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple
from uuid import UUID

from django.db import connection
from django.db.models import BooleanField, Exists, F, Func, OuterRef, Q, QuerySet, Subquery
from django.db.models.expressions import Combinable
from django.db.models.lookups import IsNull

from patients.models import ExtraField
from patients.models.extra_fields import FieldKind, Place
from screening.table.extra_columns import CHOICE_KINDS, rows_of_field

MAX_COMBINATIONS = 1000
_DISTINCT_VALUES = """
    WITH RECURSIVE found (folded) AS (
        SELECT ''::text
        UNION ALL
        SELECT (SELECT min(folded) FROM examinations_examinationvalue WHERE field_id = %s AND folded > found.folded)
        FROM found WHERE folded IS NOT NULL
    )
    SELECT folded FROM found WHERE folded > '' LIMIT %s
"""


class _Holder(NamedTuple):
    of_value: str
    of_examination: str
    """The lookups that give the card's or the examination's id."""
    sampled_one_in: int
    few: int
    """Matches below which each is fetched, and all are sorted."""
    many: int
    """Matches above which the examinations are tested one by one, since a page soon fills."""


_HOLDERS = {
    Place.CARD: _Holder("patient", "patient", 64, 500, 200_000),
    Place.EXAMINATION: _Holder("examination", "id", 512, 5000, 200_000),
}


class _AnyOf(Subquery):
    """The ids as an array, which PostgreSQL reads first and then looks up one by one."""

    template = "ANY(ARRAY(%(subquery)s))"


def has_value(field: ExtraField, rows: QuerySet[Any], *, for_page: bool) -> Q:
    """Return a filter for the examinations that have one of these values, themselves or on their card."""
    holder = _HOLDERS[Place(field.place)]
    own = _own(holder, rows)
    if not _is_planned(for_page):
        return Q(Exists(own))
    matches = _estimate(holder, rows)
    if matches < holder.few:
        ids = _AnyOf(rows.values(holder.of_value))
        return Q(Func(F(holder.of_examination), ids, function="", arg_joiner=" = ", output_field=BooleanField()))
    # Hashing the texts that match would first read them all.
    if matches < holder.many and not (field.kind == FieldKind.TEXT and _is_very_large(field)):
        return Q(_hashed(Exists(own)))
    # Unlike EXISTS, a subquery's value is never turned into a join.
    return Q(IsNull(Subquery(own.values("field")[:1]), False))


def are_examinations_many() -> bool:
    """Return whether PostgreSQL's statistics give the installation more examinations than a page can test."""
    if not _is_planned(for_page=True):
        return False
    with connection.cursor() as cursor:
        cursor.execute("SELECT reltuples FROM pg_class WHERE oid = 'examinations_examination'::regclass")
        return bool(cursor.fetchone()[0] >= _HOLDERS[Place.EXAMINATION].many)


def _is_very_large(field: ExtraField) -> bool:
    """Return whether the field has too many values for a page to read them all."""
    holder = _HOLDERS[Place(field.place)]
    return _estimate(holder, rows_of_field(field)) >= holder.many


def _estimate(holder: _Holder, rows: QuerySet[Any]) -> int:
    """Return about how many rows there are, up to `many`. Ids are random, so the lowest are a fair sample."""
    sample = rows.filter(**{f"{holder.of_value}__lt": UUID(int=2**128 // holder.sampled_one_in)})
    return sample[: holder.many // holder.sampled_one_in + 1].count() * holder.sampled_one_in


def lacks_value(field: ExtraField, rows: QuerySet[Any], *, for_page: bool) -> Q:
    """Return a filter for the examinations that have none of these values."""
    lacks = ~Exists(_own(_HOLDERS[Place(field.place)], rows))
    return Q(_hashed(lacks) if _is_planned(for_page) and field.place == Place.CARD else lacks)


def containing(field: ExtraField, fragments: Sequence[str], *, for_page: bool) -> Q:
    """Return a filter for the values whose folded text contains any of the fragments.

    That reads every value of the field. But choices come in few combinations, which the index finds one by one.
    """
    is_worth_it = field.place == Place.EXAMINATION and field.kind in CHOICE_KINDS
    if is_worth_it and _is_planned(for_page) and len(combinations := _combinations(field)) < MAX_COMBINATIONS:
        return Q(folded__in=[one for one in combinations if any(fragment in one for fragment in fragments)])
    return Q(*(("folded__contains", fragment) for fragment in fragments), _connector=Q.OR)


def _combinations(field: ExtraField) -> list[str]:
    with connection.cursor() as cursor:
        cursor.execute(_DISTINCT_VALUES, [field.id, MAX_COMBINATIONS])
        return [folded for (folded,) in cursor.fetchall()]


def _is_planned(for_page: bool) -> bool:
    """Return whether to choose the plan. SQLite holds a laptop's examinations, where any is quick."""
    return for_page and connection.vendor == "postgresql"


def _own(holder: _Holder, rows: QuerySet[Any]) -> QuerySet[Any]:
    return rows.filter(**{holder.of_value: OuterRef(holder.of_examination)})


def _hashed(condition: Combinable) -> Func:
    """Return the condition in a form that PostgreSQL does not turn into a join. It hashes the matches if they fit."""
    return Func(condition, template="((%(expressions)s) IS TRUE)", output_field=BooleanField())
