"""Moving an examination that was filed under the wrong person."""

from django.db import transaction

from patients.audit import audit
from patients.models import Action, Patient, Staff
from screening.examinations.analyses import request_analysis
from screening.examinations.models import Cause, Examination, Recording
from screening.review.models import FollowUp, Move


@transaction.atomic
def move(examination: Examination, patient: Patient, staff: Staff, reason: str, seen: str) -> None:
    """It is analysed again for the new age and sex. A signed conclusion stays frozen, and counts as withdrawn."""
    Move.objects.create(examination=examination, taken_from=examination.patient, reason=reason, moved_by=staff)
    examination.patient = patient
    request_analysis(examination, Cause.MOVED, staff, seen=seen, reason=reason)
    examination.save(update_fields=["patient"])
    Recording.objects.filter(id=examination.recording_id).update(patient=patient)
    # What was done about it was done for the other person. The next signature starts afresh.
    FollowUp.objects.filter(examination=examination).delete()
    # Where the record came from, a live recording or a bulk upload, names the person too.
    for relation in Examination._meta.related_objects:
        model = relation.related_model
        if any(field.name == "patient" for field in model._meta.fields):
            model._default_manager.filter(**{relation.field.name: examination}).update(patient=patient)
    audit(staff, Action.MOVED, examination)
