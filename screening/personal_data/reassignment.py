"""Moving an examination that was filed under the wrong person. The `Move` table is in `screening.review.models`."""

from typing import Any

from django.db import transaction
from django.db.models import F

from patients.audit import audit
from patients.concurrency import lock_row
from patients.extra_values import values_of
from patients.models import Action, Patient, Staff
from screening.conclusions.issuing import discard
from screening.conclusions.models import Conclusion
from screening.examinations.analyses import StaleAnalysisError, request_analysis
from screening.examinations.models import Cause, Examination, Recording
from screening.examinations.models.examination import ExaminationValue
from screening.examinations.snapshots import freeze, thaw
from screening.examinations.standing_rules import update_dependent_standings
from screening.history.reports import keep_drafts_behind, signed_kinds
from screening.report.field_values import FieldValue
from screening.review.follow_up import merge_follow_ups
from screening.review.models import FollowUp, Move

PERSONAL_DETAILS = ("complaints", "medication", "systolic_mmhg", "diastolic_mmhg", "height_cm", "weight_kg")


@transaction.atomic
def move_examination(
    examination: Examination, patient: Patient, staff: Staff, reason: str, seen: str, *, leave_details: bool = False
) -> None:
    """File the record under another person, and analyse it again for them.

    What was written about the first person stays with them: the follow-up, the decisions, the reason, an archive's
    conclusion and an unsigned report. Other drafts and a confirmation of the rhythm are dropped. A signed document
    stays frozen, and counts as withdrawn; only a physician may bring that about.
    """
    lock_row(Examination, examination.id)
    examination.refresh_from_db()
    if seen != str(examination.current_id) or examination.annulled_at or examination.patient == patient:
        raise StaleAnalysisError
    if not staff.is_physician and signed_kinds(examination):
        raise StaleAnalysisError
    former = examination.patient
    left = details_of(examination) if leave_details else {}
    if examination.old_conclusion:
        left["old_conclusion"] = examination.old_conclusion
    Move.objects.create(examination=examination, taken_from=former, reason=reason, left_behind=left, moved_by=staff)
    keep_drafts_behind(examination)
    discard(examination.conclusions.all())
    FollowUp.objects.filter(examination=examination).update(
        examination=None, former_examination=examination, revision=F("revision") + 1
    )
    examination.decisions.update(examination=None)
    if left.pop("values", None):
        examination.extra_values.all().delete()
    for name in left:
        setattr(examination, name, "" if isinstance(left[name], str) else None)
    examination.patient = patient
    examination.revision += 1
    examination.save(update_fields=["patient", "revision", *left])
    Recording.objects.filter(id=examination.recording_id).update(patient=patient)
    # Where the record came from, a live recording or a bulk upload, names the person too.
    for relation in Examination._meta.related_objects:
        model = relation.related_model
        if any(field.name == "patient" for field in model._meta.fields):
            model._default_manager.filter(**{relation.field.name: examination}).update(patient=patient)
    restore_left_behind(examination)
    request_analysis(examination, Cause.MOVED, staff, sinus_confirmed=False)
    for person in (former, patient):
        update_dependent_standings(person.id, changed_id=examination.id, with_signed=True)
    audit(staff, Action.MOVED, examination)


def restore_left_behind(examination: Examination) -> None:
    """Give a record back what stayed behind with its person, now that a move or a merge has made it theirs again."""
    person = examination.patient_id
    for entry in FollowUp.objects.filter(patient=person, former_examination=examination):
        if other := FollowUp.objects.filter(examination=examination).first():
            merge_follow_ups(entry, other)
        FollowUp.objects.filter(id=entry.id).update(examination=examination, former_examination=None)
    decisions = examination.patient.decisions.filter(analysis__examination=examination)
    decisions.update(examination=None)
    for number, id in enumerate(list(decisions.order_by("decided_at").values_list("id", flat=True)), 1):
        decisions.filter(id=id).update(examination=examination, number=number)
    for earlier in examination.moves.filter(taken_from=person).exclude(left_behind={}).reverse():
        values = earlier.left_behind.pop("values", [])
        restored = [name for name in earlier.left_behind if not getattr(examination, name)]
        for name in restored:
            setattr(examination, name, earlier.left_behind.pop(name))
        if staying := [value for value in values if not _restore_value(examination, FieldValue.from_json(value))]:
            earlier.left_behind["values"] = staying
        examination.revision += 1
        examination.save(update_fields=["revision", *restored])
        earlier.save(update_fields=["left_behind"])


def _restore_value(examination: Examination, value: FieldValue) -> bool:
    """Put back a value that was left behind. Return False if its field has been filled, deleted or given a new unit."""
    row = thaw(value, ExaminationValue)
    if not row or examination.extra_values.filter(field=row.field).exists():
        return False
    row.examination = examination
    row.save(force_insert=True)
    return True


def details_of(examination: Examination) -> dict[str, object]:
    """Return the details that describe a person and not a recording, where they are filled in."""
    details = {name: getattr(examination, name) for name in PERSONAL_DETAILS}
    details["values"] = [freeze(row).to_json() for row in values_of(examination)]
    return {name: value for name, value in details.items() if value}


def left_behind(patient: Patient) -> dict[str, Any]:
    """Return what stays with a person from records that were moved away, for their page."""
    moves = list(Move.objects.filter(taken_from=patient).select_related("examination", "moved_by"))
    signed = Conclusion.objects.filter(examination__in=[move.examination for move in moves]).exclude(signed_at=None)
    return {
        "moves": moves,
        "left_conclusions": [one for one in signed if one.is_in_wrong_name and one.analysis.card_id == patient.id],
        "left_follow_ups": patient.follow_ups.filter(examination=None),
    }
