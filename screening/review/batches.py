"""The physician's queue, and signing its greens together."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import timedelta
from typing import Self
from uuid import UUID

from django.db import transaction
from django.db.models import Exists, OuterRef, Q
from django.utils import timezone
from django.utils.translation import gettext as _

from patients.models import Staff
from screening.conclusions import issuing
from screening.conclusions.certificates import Identity
from screening.conclusions.models import Conclusion, SigningKey
from screening.examinations.analyses import is_outdated
from screening.examinations.models import AWAITING, Examination, Urgency
from screening.examinations.models.examination import ExaminationQuerySet
from screening.jobs.models import Status
from screening.jobs.queues import in_bulk
from screening.review.models import Batch

LARGEST_BATCH = 100
BACKLOG_AFTER = timedelta(days=180)


def awaiting(physician: Staff) -> ExaminationQuerySet:
    waiting = Examination.objects.visible_to(physician).filter(AWAITING, current__status=Status.DONE)
    return waiting.order_by("current__urgency", "recorded_at", "id")


def is_backlog() -> Q:
    """Old records, as an archive brings them, would bury today's. What is grave is never set aside."""
    return Q(recorded_at__lt=timezone.now() - BACKLOG_AFTER, current__urgency__gt=Urgency.RED)


def plain_greens(physician: Staff) -> ExaminationQuerySet:
    """Any warning, or a functional test, takes a green out of `Urgency.GREEN`. A correction needs its own reason."""
    signed = Conclusion.objects.filter(examination=OuterRef("pk"), signed_at__isnull=False)
    return awaiting(physician).filter(~Exists(signed), current__urgency=Urgency.GREEN)


@dataclass(frozen=True)
class Glance:
    """What a physician needs of a green to pass it without opening it."""

    examination: Examination
    figures: dict[str, float | None]
    notes: list[str]
    is_outdated: bool

    @classmethod
    def at(cls, examination: Examination) -> Self:
        result, outdated = examination.analysis.result or {}, is_outdated(examination)
        premature = result["quality"]["premature_beats"]
        notes = (
            outdated and _("The card has changed: analyse it again."),
            result["pars"]["borderline"] and _("Borderline"),
            result["quality"].get("overruled") and _("Sinus rhythm confirmed by ECG"),
            result["quality"].get("dismissed_pauses") and _("A pause was marked as an artefact"),
            premature and f"{_('Premature beats')}: {premature}",
            examination.complaints,
            examination.medication,
        )
        figures = {key: result["indices"][key] for key in ("hr", "sdnn", "rmssd", "si")}
        return cls(examination, figures, [str(note) for note in notes if note], outdated)


def prepare(physician: Staff, reviewed: Mapping[UUID, int], text: str) -> Batch:
    """`reviewed` holds the analyses that the physician saw, each with the revision of its examination's details."""
    batch = Batch.objects.create(physician=physician)
    chosen = plain_greens(physician).filter(current__in=list(reviewed)).select_related("patient", "current")
    for examination in chosen[:LARGEST_BATCH]:
        if reviewed[examination.analysis.id] == examination.revision and not is_outdated(examination):
            draft = issuing.own_draft(examination, physician)
            with transaction.atomic(), in_bulk():
                batch.conclusions.add(issuing.prepare(examination, physician, (draft and draft.text) or text))
    return batch


def sign(batch: Batch, key: SigningKey, identity: Identity) -> None:
    """One that has changed since it was prepared stays unsigned, and the batch's page says why."""
    for conclusion in batch.conclusions.filter(signed_at=None, status=Status.DONE).select_related("examination"):
        with suppress(issuing.NotSignableError):
            issuing.sign(conclusion, key, identity)
