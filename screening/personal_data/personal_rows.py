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
from django.dispatch import Signal

from patients.models import Patient
from screening.query_parts import in_parts

Rows: TypeAlias = Mapping[type[Model], set[Any]]
"""Primary keys by model."""
Link: TypeAlias = "ForeignKey[Any, Any]"

rows_erased = Signal()
"""Signal sent with `patient` and the erased `rows` inside the transaction of an erasure."""


def links_from(model: type[Model]) -> list[Link]:
    """Return the model's own foreign keys."""
    return [field for field in model._meta.local_concrete_fields if isinstance(field, ForeignKey)]


@cache
def links_to(target: type[Model]) -> tuple[Link, ...]:
    """Return every foreign key to a model, hidden ones and those of many-to-many tables included."""
    tables = (model for model in apps.get_models(include_auto_created=True) if not model._meta.proxy)
    return tuple(link for model in tables for link in links_from(model) if link.related_model is target)


def owning_links_to(target: type[Model]) -> list[Link]:
    """Return the foreign keys by which rows belong to the target.

    A row that outlives its target only mentions it, as a moved examination mentions whom it was taken from.
    """
    return [link for link in links_to(target) if link.remote_field.on_delete is not SET_NULL or link.name == "patient"]


def personal_models() -> set[type[Model]]:
    """Return the models whose rows can be a person's."""
    found: set[type[Model]] = set()
    new: set[type[Model]] = {Patient}
    while new:
        found |= new
        new = {link.model for model in new for link in owning_links_to(model)} - found
    return found


def in_batches(model: type[Model], field: str, keys: Collection[Any]) -> Iterator[QuerySet[Any]]:
    """Yield queries for the rows whose field is one of the keys, as many as a database's limit on parameters needs."""
    for part in in_parts(sorted(keys)):
        yield model._base_manager.filter(**{f"{field}__in": part}).order_by()


def rows_of(patient: Patient, roots: Rows | None = None) -> dict[type[Model], set[Any]]:
    """Return the primary keys, by model, of the roots and of all rows that belong to them.

    The root is by default the patient's card. A row filed under someone else is theirs, and is left out.
    """
    found: dict[type[Model], set[Any]] = defaultdict(set)
    card: Rows = {Patient: {patient.pk}}
    waiting = list((roots or card).items())
    while waiting:
        model, keys = waiting.pop()
        if new := keys - found[model]:
            found[model] |= new
            waiting += [(link.model, _keys_pointing_at(link, new, patient)) for link in owning_links_to(model)]
    return {model: keys for model, keys in found.items() if keys}


def _keys_pointing_at(link: Link, keys: Collection[Any], patient: Patient) -> set[Any]:
    """Return the primary keys of the rows whose link points at one of `keys`, except another patient's rows."""
    has_patient = any(other.name == "patient" and other.related_model is Patient for other in links_from(link.model))
    found: set[Any] = set()
    for part in in_batches(link.model, link.name, keys):
        if has_patient:
            found.update(key for key, owner in part.values_list("pk", "patient") if owner in (None, patient.pk))
        else:
            found.update(part.values_list("pk", flat=True))
    return found
