"""Saving a change to a patient's card, with a note of whether it corrects a mistake."""

from collections.abc import Mapping, Sequence
from typing import Any

from django.db import transaction
from django.dispatch import Signal
from django.utils import timezone

from patients.extra_values import store_values
from patients.models import Patient, Staff

card_changed = Signal()
"""Signal sent with `patient` and `staff` inside the transaction, so that the person's examinations are updated."""


@transaction.atomic(savepoint=False)
def save_card(
    patient: Patient, staff: Staff | None, *, corrects: bool | None = None, as_noted: Sequence[Mapping[str, Any]] = ()
) -> None:
    """Save an existing card, and note what it said before.

    A correction reaches back to earlier examinations; a later event in a life, such as a married name, does not.
    If nobody says which it is, a new place of work is an event and anything else is a correction.
    `as_noted` are the entries of `Patient.changes` for a change that was made on a field laptop. They keep their time.
    """
    stored = Patient.objects.select_for_update(no_key=True).get(id=patient.id)
    if stored.phone and stored.phone != patient.phone:
        stored.changes.append(noted_change("phone", stored.phone, corrects=False))
    before, after = stored.facts, patient.facts
    changes: list[dict[str, Any]] = []
    for fact, was in before.items():
        if was == after[fact]:
            continue
        if noted := [dict(change) for change in as_noted if change["fact"] == fact]:
            changes += noted if noted[0]["was"] == was else [*noted, noted[-1] | {"was": was}]
        else:
            is_correction = (fact != "employment") if corrects is None else corrects
            changes.append(noted_change(fact, was, corrects=is_correction))
    patient.changes = stored.changes + changes
    patient.save()
    store_values([patient])
    is_only_a_transfer = all(not change["corrects"] and change["fact"] == "employment" for change in changes)
    if not is_only_a_transfer or (stored.birth_date, stored.sex) != (patient.birth_date, patient.sex):
        card_changed.send(Patient, patient=patient, staff=staff)


def noted_change(fact: str, was: object, *, corrects: bool) -> dict[str, object]:
    """Return an entry of `Patient.changes`, dated now."""
    return {"fact": fact, "was": was, "at": timezone.now().isoformat(), "corrects": corrects}
