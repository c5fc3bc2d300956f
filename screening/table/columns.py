"""The one catalogue of the table's columns, and the rows of a selection.

    columns = chosen(staff.organization, ["person_id", "recorded_at", "posture", "sdnn", "sdnn_percentile"])
    for row in rows(selection.examinations(), columns):      # a list of values, in the order of the columns
        ...

An index has its key in the analysis catalogue, and its percentile that key with `_percentile`. The other columns of a
result are in `result_columns.py`, those of the card and the examination in `record_columns.py`, and a clinic's own
fields in `extra_columns.py`.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache
from typing import Any
from uuid import UUID

import orjson
from django.db.models import F, QuerySet, TextField
from django.db.models.functions import Cast
from django.utils import translation
from django.utils.translation import gettext as _

from patients.models import Identifier, Organization
from patients.text_folding import fold
from screening.examinations.models import Examination
from screening.table.column import GROUPS, IDENTIFIERS, RESULT, VISITS, Stored
from screening.table.column import TAG_SEPARATOR as TAG_SEPARATOR
from screening.table.column import Column as Column
from screening.table.column import Kind as Kind
from screening.table.column import Value as Value
from screening.table.extra_columns import VALUE, extra_columns, fetch_values, table_fields
from screening.table.record_columns import record_columns
from screening.table.result_columns import result_columns
from screening.tags.models import ExaminationTag, PersonTag

CHUNK = 250
"""Examinations fetched at once. A result is about 15 kB, and a day's record many times that."""
MAX_SECTIONS = 4
"""Sections of a result above which it is fetched whole: the database unpacks it once for each section."""


class UnknownColumnError(ValueError):
    """Raised for a key that the catalogue lacks. The message names it."""


def catalogue(organization: Organization) -> Mapping[str, Column]:
    """Return the clinic's columns by key, section after section, in the active language."""
    of_record, of_result, titles = _built_in(translation.get_language(), _("Department"))
    own = extra_columns(table_fields(organization.id), titles)
    return {column.key: column for column in (*of_record, *own, *of_result)}


@cache
def _built_in(language: str, wording: str) -> tuple[Sequence[Column], Sequence[Column], frozenset[str]]:
    """Return the columns of the record, those of the result, and their folded titles and headings.

    The arguments keep a school's words and each language apart.
    """
    of_record, of_result = tuple(record_columns()), tuple(result_columns())
    names = (name for column in (*of_record, *of_result) for name in (column.title, column.heading))
    return of_record, of_result, frozenset(map(fold, names))


def chosen(organization: Organization, keys: Iterable[str]) -> list[Column]:
    """Return the columns with these keys, each once and in this order, or raise `UnknownColumnError`."""
    known, keys = catalogue(organization), list(dict.fromkeys(keys))
    if unknown := [key for key in keys if key not in known]:
        raise UnknownColumnError(_("There is no such column: %(keys)s.") % {"keys": ", ".join(unknown)})
    return [known[key] for key in keys]


def rows(examinations: QuerySet[Examination], columns: Sequence[Column]) -> Iterator[list[Value]]:
    """Yield the values of each examination, in the queryset's order.

    The ids are read first, at 16 bytes each, and then the rows a chunk at a time. So any order works, no cursor
    stays open, and an examination that is added meanwhile shifts nothing. One that is erased meanwhile is left out.
    """
    ids = bytearray()
    for id in examinations.values_list("id", flat=True).iterator(10_000):
        ids += id.bytes
    for start in range(0, len(ids), 16 * CHUNK):
        packed = bytes(ids[start : start + 16 * CHUNK])
        chunk = [UUID(bytes=packed[at : at + 16]) for at in range(0, len(packed), 16)]
        yield from rows_by_id(chunk, columns).values()


def rows_by_id(ids: Sequence[UUID], columns: Sequence[Column], *, as_listed: bool = False) -> dict[UUID, list[Value]]:
    """Return the values of up to a few hundred examinations, in the order of `ids`. The caller checks access.

    With `as_listed`, an annulled examination has no result.
    """
    needs = {need for column in columns for need in column.needs}
    sections = {need.removeprefix(RESULT) for need in needs if need.startswith(RESULT)}
    lookups = {need for need in needs if not need.startswith((RESULT, VALUE))} - {GROUPS, VISITS, IDENTIFIERS}
    # As text, because orjson parses it several times faster than the field would.
    paths = {f"json_{name}": f"current__result__{name}" for name in sections}
    if is_whole := len(sections) > MAX_SECTIONS:
        paths = {"json": "current__result"}
    texts = {alias: Cast(F(path), TextField()) for alias, path in paths.items()}
    fetched: list[Stored] = list(
        Examination.objects.filter(id__in=ids)
        .order_by()
        .values(*{"id", "patient_id", "annulled_at", *lookups}, **texts)
    )
    fetch_values(fetched, needs)
    cards = {one["patient_id"] for one in fetched}
    identifiers = _identifiers(cards) if IDENTIFIERS in needs else {}
    groups = _tag_names(PersonTag, "patient", cards) if GROUPS in needs else {}
    visits = _tag_names(ExaminationTag, "examination", ids) if VISITS in needs else {}
    readers, found = [column.read for column in columns], {}
    for stored in fetched:
        parsed = {alias.removeprefix("json_"): orjson.loads(stored.pop(alias) or "null") for alias in texts}
        stored["result"] = parsed["json"] if is_whole else parsed
        if as_listed and stored["annulled_at"]:
            stored |= dict.fromkeys(("result", "current__strain", "current__reserve"))
        stored[GROUPS], stored[VISITS] = groups.get(stored["patient_id"], ()), visits.get(stored["id"], ())
        stored[IDENTIFIERS] = identifiers.get(stored["patient_id"], ())
        found[stored["id"]] = [read(stored) for read in readers]
        del stored["result"]
    return {id: found[id] for id in ids if id in found}


def _identifiers(cards: Iterable[UUID]) -> dict[UUID, list[Identifier]]:
    found = defaultdict(list)
    for identifier in Identifier.objects.filter(patient__in=cards):
        found[identifier.patient_id].append(identifier)
    return found


def _tag_names(model: Any, owner: str, ids: Iterable[UUID]) -> dict[UUID, list[str]]:
    names = defaultdict(list)
    tagged = model.objects.filter(**{f"{owner}__in": ids}).order_by("tag__folded_name")
    for id, name in tagged.values_list(owner, "tag__name"):
        names[id].append(name)
    return names
