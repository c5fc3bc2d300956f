"""Keeping an unusual value of a shift check in sight after someone has corrected it."""

from collections.abc import Sequence

from patients.models import Staff
from screening.examinations.models import Examination
from screening.occupational.models import CorrectedValue
from screening.report.field_values import FieldValue, Snapshot


def keep_corrected_values(
    examination: Examination, staff: Staff, values: Sequence[FieldValue], **_signal: object
) -> None:
    """Store the former values, if the examination is in the journal."""
    if examination.is_shift_check or examination.decisions.exists():
        CorrectedValue.objects.bulk_create(
            CorrectedValue(
                person_id=examination.patient_id,
                examination=examination,
                value_json=Snapshot((value,)).to_json(),
                corrected_by=staff,
            )
            for value in values
        )
