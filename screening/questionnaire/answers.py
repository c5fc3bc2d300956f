"""Keeping a questionnaire's answers, and giving them to the examination that they were given for."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import timedelta
from uuid import UUID

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.utils import timezone

from patients.audit import audit
from patients.extra_values import as_json, fields_of, parse, values_of
from patients.models import Action, Patient, Staff
from patients.models.extra_fields import ExtraField, Place, Value
from screening.examinations.correcting import change_values
from screening.examinations.models import Examination
from screening.questionnaire.models import Questionnaire

VALID_FOR = timedelta(hours=1)
"""The longest time between the answers and their recording (ours). Later, "since a meal" is no longer true."""
KEPT_FOR = timedelta(days=7)
"""How long answers wait for a file that was recorded in time and is uploaded later."""


class ClosedError(Exception):
    """Raised when the questionnaire's examination has been annulled, or moved to another person."""


def questions_for(patient: Patient, purpose: str) -> list[ExtraField]:
    fields = fields_of(patient.organization_id, Place.EXAMINATION)
    return [field for field in fields if field.in_questionnaire and field.is_asked(purpose, patient.employer_id)]


def recent_questionnaires(patient: Patient, purpose: str) -> QuerySet[Questionnaire]:
    """Return the person's questionnaires of the last `VALID_FOR`, oldest first."""
    since = timezone.now() - VALID_FOR
    return patient.questionnaires.filter(purpose=purpose, changed_at__gt=since).order_by("changed_at")


def answers_of(questionnaire: Questionnaire, fields: Sequence[ExtraField]) -> dict[ExtraField, Value]:
    """Return what has been answered to these fields."""
    if examination := questionnaire.examination:
        rows = values_of(examination) if examination.patient_id == questionnaire.patient_id else []
        return {row.field: row.value for row in rows if row.field in fields}
    answers = {}
    for field in fields:
        given = questionnaire.answers.get(str(field.id))
        with suppress(ValidationError):  # The field's limits have been narrowed since.
            if (value := parse(field, given, had=tuple(given) if isinstance(given, list) else given)) is not None:
                answers[field] = value
    return answers


def save_answers(questionnaire: Questionnaire, answers: Mapping[ExtraField, Value | None], staff: Staff) -> None:
    """Write these answers and leave the others. The caller holds the questionnaire's row locked."""
    if questionnaire.examination_id:
        examination = Examination.objects.select_for_update().get(id=questionnaire.examination_id)
        if examination.annulled_at or examination.patient_id != questionnaire.patient_id:
            raise ClosedError
        change_values(examination, answers, staff)
    elif answers:
        given = questionnaire.answers | {str(field.id): as_json(value) for field, value in answers.items()}
        questionnaire.answers = {id: value for id, value in given.items() if value is not None}
        questionnaire.changed_at = timezone.now()
        audit(staff, Action.CHANGED, questionnaire)
    questionnaire.save()


def take_answers(examinations: Sequence[Examination], **_signal: object) -> None:
    """Give each new examination the answers that wait for it. What was typed with the recording stands."""
    waiting = Questionnaire.objects.filter(examination=None, patient__in={each.patient_id for each in examinations})
    by_person: dict[UUID, list[Questionnaire]] = {}
    for questionnaire in waiting.select_for_update().order_by("-changed_at"):
        by_person.setdefault(questionnaire.patient_id, []).append(questionnaire)
    for examination in examinations:
        theirs = by_person.get(examination.patient_id, [])
        if found := next((one for one in theirs if not one.examination_id and _is_for(one, examination)), None):
            typed = {field: value for field, value in examination.typed_values.items() if value is not None}
            answers = answers_of(found, fields_of(examination.organization_id, Place.EXAMINATION))
            examination.typed_values = answers | typed
            found.examination, found.answers = examination, {}
            found.save()


def _is_for(questionnaire: Questionnaire, examination: Examination) -> bool:
    """Return whether the recording was made within `VALID_FOR` of the answers, or on their day if it has no time."""
    if questionnaire.purpose != examination.purpose:
        return False
    if examination.time_is_known:
        return abs(examination.recorded_at - questionnaire.changed_at) <= VALID_FOR
    return timezone.localdate(examination.recorded_at) == timezone.localdate(questionnaire.changed_at)


def expired_questionnaires() -> QuerySet[Questionnaire]:
    return Questionnaire.objects.filter(changed_at__lt=timezone.now() - KEPT_FOR)
