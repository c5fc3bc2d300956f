"""Changing the values in the extra fields of an examination that is already stored."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from django.dispatch import Signal

from patients.audit import audit
from patients.extra_values import store_values, values_of
from patients.models import Action, Staff
from patients.models.extra_fields import ExtraField, Value
from patients.value_history import FIELD_FACT
from screening.examinations.models import Examination
from screening.examinations.snapshots import changed_values, snapshot_of
from screening.examinations.standing_rules import update_standing

unusual_values_corrected = Signal()
"""Signal sent with `examination`, `staff` and the former `values`, inside the transaction that changed them."""


@contextmanager
def noting_corrected_values(examination: Examination, staff: Staff) -> Iterator[None]:
    """Send `unusual_values_corrected` if the block changes or empties an unusual value."""
    unusual = snapshot_of(row for row in values_of(examination) if row.is_unusual)
    yield
    changed = changed_values(examination, unusual) if unusual.values else ()
    if values := [value for value in unusual.values if FIELD_FACT + value.key in changed]:
        unusual_values_corrected.send(Examination, examination=examination, staff=staff, values=values)


def change_values(examination: Examination, values: Mapping[ExtraField, Value | None], staff: Staff) -> None:
    """Store these values on a locked examination, and leave its others. The same values again change nothing."""
    examination.typed_values = values
    with noting_corrected_values(examination, staff):
        changes = store_values([examination])
    if changes:
        examination.revision += 1
        examination.save(update_fields=["revision"])
        audit(staff, Action.CHANGED, examination)
        update_standing(examination)
