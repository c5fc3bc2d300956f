"""Finding a person's rows in every app, by following Django's relations back from the patient.

A row is a person's when it points at their card, or at a row that is theirs. So a new model that points at a patient,
an examination or a recording is merged, exported and erased with no change here.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from functools import cache
from typing import Any, TypeAlias

from django.apps import apps
from django.db.models import SET_NULL, ForeignKey, Model, QuerySet

from patients.models import Patient

Rows: TypeAlias = Mapping[type[Model], set[Any]]
"""Primary keys by model."""
Link: TypeAlias = "ForeignKey[Any, Any]"

_KEYS_A_QUERY = 500


def links_from(model: type[Model]) -> list[Link]:
    return [field for field in model._meta.local_concrete_fields if isinstance(field, ForeignKey)]


@cache
def links_to(target: type[Model]) -> tuple[Link, ...]:
    """Every foreign key to a model, hidden ones and those of many-to-many tables included."""
    tables = (model for model in apps.get_models(include_auto_created=True) if not model._meta.proxy)
    return tuple(link for model in tables for link in links_from(model) if link.related_model is target)


def owning_links_to(target: type[Model]) -> list[Link]:
    """A row that outlives its target only mentions it, as a moved examination mentions whom it was taken from."""
    return [link for link in links_to(target) if link.remote_field.on_delete is not SET_NULL or link.name == "patient"]


def personal_models() -> set[type[Model]]:
    """The models whose rows can be a person's."""
    found: set[type[Model]] = set()
    new: set[type[Model]] = {Patient}
    while new:
        found |= new
        new = {link.model for model in new for link in owning_links_to(model)} - found
    return found


def in_batches(model: type[Model], field: str, keys: Collection[Any]) -> Iterator[QuerySet[Any]]:
    """The rows whose field is one of the keys, in as many queries as a database's limit on parameters needs."""
    ordered = sorted(keys)
    for start in range(0, len(ordered), _KEYS_A_QUERY):
        yield model._base_manager.filter(**{f"{field}__in": ordered[start : start + _KEYS_A_QUERY]}).order_by()


def rows_of(patient: Patient, roots: Rows | None = None) -> dict[type[Model], set[Any]]:
    """The roots, by default the card, with all that hangs on them. A row filed under someone else is theirs."""
    found: dict[type[Model], set[Any]] = defaultdict(set)
    card: Rows = {Patient: {patient.pk}}
    waiting = list((roots or card).items())
    while waiting:
        model, keys = waiting.pop()
        if new := keys - found[model]:
            found[model] |= new
            waiting += [(link.model, _pointing(link, new, patient)) for link in owning_links_to(model)]
    return {model: keys for model, keys in found.items() if keys}


def _pointing(link: Link, keys: Collection[Any], patient: Patient) -> set[Any]:
    holders = [other.name for other in links_from(link.model) if other.related_model is Patient]
    columns = ["pk", "patient"] if "patient" in holders else ["pk"]
    rows = (row for part in in_batches(link.model, link.name, keys) for row in part.values_list(*columns))
    return {key for key, *holder in rows if holder in ([], [None], [patient.pk])}
