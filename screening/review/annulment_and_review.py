"""Actions besides signing: reviewing a finding, queueing an old record, and annulling or reinstating an examination."""

from collections.abc import Sequence
from datetime import datetime

from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from patients.audit import audit
from patients.models import Action, AuditEvent, Staff
from screening.examinations.analyses import StaleAnalysisError, request_analysis
from screening.examinations.changed_facts import is_outdated
from screening.examinations.models import Cause, Examination
from screening.examinations.standing_rules import update_standing
from screening.examinations.uploads import RepeatedRecordingError, require_new
from screening.jobs.base_model import PENDING


@transaction.atomic
def mark_reviewed(examination: Examination, physician: Staff, seen: str) -> None:
    """Record that a physician has seen the findings and accepts the edits. `seen` is its `revision_token`."""
    fresh = _lock_if_unchanged(examination, seen)
    if fresh.annulled_at or not fresh.analysis.is_done or fresh.analyses.filter(status__in=PENDING).exists():
        raise StaleAnalysisError
    fresh.reviewed_number = fresh.analysis.number
    fresh.save(update_fields=["reviewed_number"])
    audit(physician, Action.REVIEWED, fresh)
    update_standing(examination)


@transaction.atomic
def take_out_of_archive(examination: Examination, staff: Staff, seen: str) -> None:
    """Make an old record from an archive owe what any other does. Anyone may, since it lowers nothing."""
    fresh = _lock_if_unchanged(examination, seen)
    if fresh.annulled_at or not fresh.archived:
        raise StaleAnalysisError
    fresh.archived, fresh.revision = False, fresh.revision + 1
    fresh.save(update_fields=["archived", "revision"])
    audit(staff, Action.CHANGED, fresh)
    update_standing(examination)


@transaction.atomic
def annul(examination: Examination, physician: Staff, reason: str, seen: str) -> None:
    """Take an examination out of every count and queue. It stays in the lists, with the reason."""
    fresh = _lock_if_unchanged(examination, seen)
    if fresh.annulled_at:
        raise StaleAnalysisError
    fresh.annulled_at, fresh.annulled_by, fresh.annulled_because = timezone.now(), physician, reason
    _save_annulment(fresh)
    audit(physician, Action.ANNULLED, fresh)


@transaction.atomic
def reinstate(examination: Examination, physician: Staff, seen: str) -> None:
    """Undo an annulment. Raises `RepeatedRecordingError` if another examination has taken its place."""
    fresh = _lock_if_unchanged(examination, seen)
    if not fresh.annulled_at:
        raise StaleAnalysisError
    try:
        require_new(fresh.recording)
    except RepeatedRecordingError as error:
        if not _stood_beside(fresh, error.earlier, fresh.annulled_at):
            raise
    fresh.annulled_at, fresh.annulled_by, fresh.annulled_because = None, None, ""
    _save_annulment(fresh)
    if is_outdated(fresh):
        request_analysis(fresh, Cause.DETAILS, None)
    audit(physician, Action.REINSTATED, fresh)


def _stood_beside(examination: Examination, repeats: Sequence[Examination], annulled_at: datetime) -> bool:
    """Return whether it was in force beside these repeats when it was annulled, as after a confirmed second upload.

    Where a field laptop brought one of them into force, nobody has seen them together.
    """
    entered = AuditEvent.objects.filter(
        Q(at__gt=annulled_at) | Q(trip_id__isnull=False),
        subject_id__in=[one.id for one in (examination, *repeats)],
        action__in=(Action.CREATED, Action.REINSTATED),
    )
    return repeats[-1].created_at <= annulled_at and not entered.exists()


def _lock_if_unchanged(examination: Examination, seen: str) -> Examination:
    fresh = Examination.objects.select_for_update().get(id=examination.id)
    if seen != fresh.revision_token:
        raise StaleAnalysisError
    return fresh


def _save_annulment(examination: Examination) -> None:
    examination.revision += 1
    examination.save(update_fields=["annulled_at", "annulled_by", "annulled_because", "revision"])
    update_standing(examination, with_signed=True)
