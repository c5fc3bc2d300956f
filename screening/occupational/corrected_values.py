"""Keeping an unusual value of a shift check in sight after someone has corrected it."""

from collections.abc import Iterator
from contextlib import contextmanager

from patients.extra_values import values_of
from patients.models import Staff
from patients.value_history import FIELD_FACT
from screening.examinations.models import Examination
from screening.examinations.snapshots import changed_values, snapshot_of
from screening.occupational.models import CorrectedValue
from screening.report.field_values import Snapshot


@contextmanager
def keeping_corrected_values(examination: Examination, staff: Staff) -> Iterator[None]:
    """Store each unusual value that the block changes or empties, if the examination is in the journal."""
    unusual = snapshot_of(row for row in values_of(examination) if row.is_unusual)
    yield
    if unusual.values and (examination.is_shift_check or examination.decisions.exists()):
        changed = changed_values(examination, unusual)
        CorrectedValue.objects.bulk_create(
            CorrectedValue(
                person_id=examination.patient_id,
                examination=examination,
                value_json=Snapshot((value,)).to_json(),
                corrected_by=staff,
            )
            for value in unusual.values
            if FIELD_FACT + value.key in changed
        )
