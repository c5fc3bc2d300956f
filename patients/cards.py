"""Saving a change to a patient's card, with a note of whether it corrects a mistake."""

from collections.abc import Mapping, Sequence
from typing import Any

from django.db import transaction
from django.dispatch import Signal
from django.utils import timezone

from patients.extra_values import store_values, values_of
from patients.models import Patient, Staff
from patients.value_history import history_of, is_same, noted_value

card_changed = Signal()
"""Signal sent with `patient` and `staff` inside the transaction, so that the person's examinations are updated."""


@transaction.atomic(savepoint=False)
def save_card(
    patient: Patient, staff: Staff | None, *, corrects: bool | None = None, as_noted: Sequence[Mapping[str, Any]] = ()
) -> None:
    """Save an existing card, and note what it said before.

    A correction reaches back to earlier examinations; a later event in a life, such as a married name, does not.
    If nobody says which it is, a new place of work or value of an extra field is an event, and anything
    else is a correction.
    `as_noted` are the entries of `Patient.changes` for a change that was made on a field laptop. They keep their time.
    """
    stored = Patient.objects.select_for_update(no_key=True).get(id=patient.id)
    if stored.phone and stored.phone != patient.phone:
        stored.changes.append(noted_change("phone", stored.phone, corrects=False))
    before, after = stored.facts, patient.facts
    changes: list[dict[str, Any]] = []
    for fact, was in before.items():
        if was != after[fact]:
            is_correction = (fact != "employment") if corrects is None else corrects
            changes += _as_noted(noted_change(fact, was, corrects=is_correction), as_noted)
    earlier = {row.field: row for row in values_of(stored)} if patient.typed_values else {}
    changed_fields = [change.field for change in store_values([patient])]
    of_values = [
        entry
        for field in changed_fields
        for entry in _as_noted(noted_value(field, earlier.get(field), corrects=bool(corrects)), as_noted)
    ]
    patient.changes = stored.changes + changes + of_values
    patient.save()
    # An event, too, can bring back a value that was corrected, and with it a signature.
    is_corrected = any(entry["corrects"] for field in changed_fields for entry in history_of(patient, field.key))
    is_only_a_transfer = all(not change["corrects"] and change["fact"] == "employment" for change in changes)
    if is_corrected or not is_only_a_transfer or (stored.birth_date, stored.sex) != (patient.birth_date, patient.sex):
        card_changed.send(Patient, patient=patient, staff=staff)


def _as_noted(entry: dict[str, Any], as_noted: Sequence[Mapping[str, Any]]) -> list[dict[str, Any]]:
    """Return a field laptop's entries for the same fact in place of this one, and this one too if its value differs."""
    if not (noted := [dict(change) for change in as_noted if change["fact"] == entry["fact"]]):
        return [entry]
    is_known = is_same(noted[0]["was"], entry["was"])
    return noted if is_known else [*noted, entry | {name: noted[-1][name] for name in ("at", "corrects")}]


def noted_change(fact: str, was: object, *, corrects: bool) -> dict[str, object]:
    """Return an entry of `Patient.changes`, dated now."""
    return {"fact": fact, "was": was, "at": timezone.now().isoformat(), "corrects": corrects}
