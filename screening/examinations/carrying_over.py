"""The details that a new examination's form offers from the person's earlier ones: the height and the medication."""

from collections.abc import Mapping
from datetime import timedelta

from django.utils import timezone

from analysis.assessment.norms import ADULT_AGE
from patients.models import Patient
from screening.examinations.models import Examination, Purpose

CARRIED_FIELDS = ("height_cm", "medication")
CARRIED_FOR = timedelta(days=2 * 366)
"""The age beyond which a detail is asked afresh. It allows for one missed yearly examination (ours)."""


def sources_of_details(patient: Patient) -> Mapping[str, Examination]:
    """Return the examination that each of `CARRIED_FIELDS` can be taken from, for those that can.

    The medication is the last examination's, so a drug that was stopped does not come back. A child's height is
    measured each time. A record that was moved here may still bear the details of the person it was filed under.
    """
    recent = patient.examinations.in_force().filter(
        purpose=Purpose.SCREENING, recorded_at__gte=timezone.now() - CARRIED_FOR
    )
    last, measured = recent.first(), recent.filter(height_cm__isnull=False, moves=None).first()
    sources = {}
    if measured and measured.age >= ADULT_AGE:
        sources["height_cm"] = measured
    if last and last.medication and not last.moves.exists():
        sources["medication"] = last
    return sources
