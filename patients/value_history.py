"""The earlier values of a card's extra fields, which `Patient.changes` keeps, and comparing two stored values."""

from collections.abc import Mapping
from datetime import date, datetime
from typing import Any, TypeAlias

from django.utils import timezone, translation

from patients.models.extra_fields import SEPARATOR, ExtraField, RecordedValue
from patients.models.patient import Patient

Stored: TypeAlias = str | float | None
"""A value as JSON keeps it: the row's number or its text, or None for an empty field."""

FIELD_FACT = "field:"
"""What stands before a field's key in the name of a fact."""


def stored_of(row: RecordedValue | None) -> Stored:
    return None if row is None else row.text if row.number is None else row.number


def is_same(one: object, other: object) -> bool:
    """Return whether two stored values are equal. The order of several choices does not count."""
    if isinstance(one, str) and isinstance(other, str):
        return set(one.split(SEPARATOR)) == set(other.split(SEPARATOR))
    return one == other


def words_by_language(row: RecordedValue) -> dict[str, str]:
    words = {}
    for language in ("en", "ru"):
        with translation.override(language):
            words[language] = row.words
    return words


def noted_value(field: ExtraField, was: RecordedValue | None, *, corrects: bool) -> dict[str, Any]:
    """Return the entry of `Patient.changes` for a value that ends now. It stays readable whatever befalls the field."""
    shown = {"words": words_by_language(was), "is_unusual": was.is_unusual} if was else {}
    noted = {"fact": FIELD_FACT + field.key, "was": stored_of(was), "at": timezone.now().isoformat()}
    return noted | {"corrects": corrects, "name": {"en": field.name_en, "ru": field.name_ru}, **shown}


def history_of(patient: Patient, key: str) -> list[Mapping[str, Any]]:
    return [change for change in patient.changes if change["fact"] == FIELD_FACT + key]


def was_mistaken(patient: Patient, key: str, value: Stored, present: Stored) -> bool:
    """Return whether the card once had this value, or this blank, and was corrected."""
    ended = [change for change in history_of(patient, key) if is_same(change["was"], value)]
    return bool(ended) and ended[-1]["corrects"] and not is_same(present, value)


def value_ended_since(patient: Patient, key: str, day: date, present: Stored) -> Mapping[str, Any] | None:
    """Return the entry of `Patient.changes` with the field's value at the end of that day, or None for the present one.

    A field's first value counts for all the time before it, since it was only not known. A merge ends no value.
    """
    had_value = False
    for change in history_of(patient, key):
        if change["corrects"] or change.get("merged"):
            continue
        if timezone.localdate(datetime.fromisoformat(change["at"])) <= day:
            had_value = had_value or change["was"] is not None
        elif had_value or change["was"] is not None:
            return None if was_mistaken(patient, key, change["was"], present) else change
    return None
