"""Finding a patient by id. Open pages and programs keep ids, so a merged card's stands for the kept card."""

from uuid import UUID

from django.shortcuts import get_object_or_404

from patients.models import Patient, Staff
from screening.history.models import MergedCard


def present_id(staff: Staff, id: UUID | None) -> UUID | None:
    merged = MergedCard.objects.visible_to(staff).filter(id=id).first() if id else None
    return merged.patient_id if merged else id


def card_or_404(staff: Staff, id: UUID) -> Patient:
    """Return the patient with this id, or the one into whom that card was merged."""
    patients = Patient.objects.visible_to(staff)
    return patients.filter(id=id).first() or get_object_or_404(patients, id=present_id(staff, id))
