"""The physician's queue, and preparing and signing its green examinations as one batch."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import timedelta
from functools import partial
from typing import Self
from uuid import UUID

from django.db import transaction
from django.db.models import Exists, F, OuterRef, Q
from django.utils import timezone
from django.utils.translation import gettext as _

from patients.concurrency import lock_row
from patients.extra_values import values_of
from patients.models import Staff
from screening.conclusions import issuing, translations
from screening.conclusions.certificates import Identity
from screening.conclusions.models import Conclusion, SigningKey
from screening.config.field_laptop import departure
from screening.examinations.changed_facts import is_outdated, later_conditions
from screening.examinations.models import AWAITS_PHYSICIAN, Examination, Urgency
from screening.examinations.models.examination import ExaminationQuerySet
from screening.examinations.models.reference import withdrawn_reference
from screening.examinations.snapshots import snapshot_of
from screening.jobs.base_model import PENDING, Status
from screening.jobs.queues import in_bulk
from screening.review.models import Batch

LARGEST_BATCH = 100
BACKLOG_AFTER = timedelta(days=180)


def physician_queue(physician: Staff) -> ExaminationQuerySet:
    """Return the examinations that await a physician, the most urgent first.

    An examination with no finding so far joins the queue once its analysis has ended.
    """
    awaits_first_analysis = Q(current__status__in=PENDING, current__number=1, urgency__gt=Urgency.YELLOW)
    waiting = Examination.objects.visible_to(physician).filter(AWAITS_PHYSICIAN).exclude(awaits_first_analysis)
    if trip := departure():  # What waited when a field laptop left is the clinic's work.
        waiting = waiting.filter(Q(created_at__gte=trip.left_at) | Q(reopened_at__gte=trip.left_at))
    return waiting.order_by("urgency", "recorded_at", "id")


def is_backlog() -> Q:
    """Return the condition for old examinations that the queue lists apart.

    Old records, as an archive brings them, would bury today's. What is grave or newly reopened is not set aside.
    """
    long_ago = timezone.now() - BACKLOG_AFTER
    is_dormant = Q(reopened_at=None) | Q(reopened_at__lt=long_ago)
    return Q(is_dormant, recorded_at__lt=long_ago, urgency__gt=Urgency.RED)


def plain_greens(physician: Staff) -> ExaminationQuerySet:
    """Return the queue's examinations that a batch may sign: green, analysed and never signed.

    Any warning, or a functional test, takes a green out of `Urgency.GREEN`. A correction needs its own reason.
    """
    signed = Conclusion.objects.main().filter(examination=OuterRef("pk"), signed_at__isnull=False)
    green = Q(urgency=Urgency.GREEN, current__urgency=Urgency.GREEN, current__status=Status.DONE)
    return physician_queue(physician).filter(green, ~Exists(signed))


def unfinished_batch(physician: Staff) -> Batch | None:
    drafts = Conclusion.objects.filter(physician=physician, signed_at=None, examination__awaits_physician=True)
    return Batch.objects.filter(conclusions__in=drafts).order_by("-created_at").first()


@dataclass(frozen=True)
class BatchRow:
    """A green examination in the list for a batch, with what a physician needs to pass it without opening it."""

    examination: Examination
    figures: dict[str, float | None]
    notes: list[str]
    is_outdated: bool

    @classmethod
    def at(cls, examination: Examination) -> Self:
        result, outdated = examination.analysis.finished_result, is_outdated(examination)
        premature = result["quality"]["premature_beats"]
        body = examination.analysis.recipe.circumstances
        pressure = "/".join(f"{value:.0f}" for value in (body.systolic_mmhg, body.diastolic_mmhg) if value)
        recorded = (*values_of(examination), *values_of(examination.patient))
        unusual = snapshot_of(row for row in recorded if row.is_unusual)
        notes = (
            withdrawn_reference(examination) and _("The reference that judged this record has been withdrawn."),
            result.get("provisional") and pressure and _("A child's pressure is not judged") + f": {pressure}",
            outdated and _("The card has changed: analyse it again."),
            result["pars"] and result["pars"]["borderline"] and _("Borderline"),
            result["quality"]["overruled"] and _("Sinus rhythm confirmed by ECG"),
            result["quality"]["dismissed_pauses"] and _("A pause was marked as an artefact"),
            examination.analysis.recipe.corrections and _("The record was edited"),
            premature and f"{_('Premature beats')}: {premature}",
            *later_conditions(examination),
            *(f"{value} ({_('not usual')})" for value in unusual.listed),
            examination.complaints,
            examination.medication,
            unusual.caution,
        )
        figures = {key: result["indices"][key] for key in ("hr", "sdnn", "rmssd", "si")}
        return cls(examination, figures, [str(note) for note in notes if note], outdated)


def prepare(physician: Staff, reviewed: Mapping[UUID, int], text: str, *, in_both_languages: bool = False) -> Batch:
    """Prepare a batch in place of the physician's unfinished ones. What was written for one person alone is kept.

    `reviewed` holds the analyses that the physician saw, each with the revision of its examination's details.
    """
    drafts = Conclusion.objects.filter(physician=physician, signed_at=None)
    for earlier in Batch.objects.filter(conclusions__in=drafts).distinct():
        discard(earlier)
    batch = Batch.objects.create(physician=physician, text=text)
    chosen = plain_greens(physician).filter(current__in=list(reviewed))
    for id in chosen.values_list("id", flat=True)[:LARGEST_BATCH]:
        with transaction.atomic(), in_bulk():
            lock_row(Examination, id)
            examination = chosen.filter(id=id).select_related("patient", "current").first()
            if (
                examination
                and reviewed[examination.analysis.id] == examination.revision
                and not is_outdated(examination)
            ):
                _add(batch, examination, in_both_languages=in_both_languages)
    return batch


def _add(batch: Batch, examination: Examination, *, in_both_languages: bool) -> None:
    physician = batch.physician
    earlier = issuing.own_draft(examination, physician)
    own_class = {"final_class": earlier.final_class, "class_reason": earlier.class_reason} if earlier else {}
    text = (earlier and earlier.text) or batch.text
    draft = translations.keeping_translation(
        earlier, partial(issuing.prepare, examination, physician, text, **own_class)
    )
    translation = translations.draft_translation(draft, physician)
    if in_both_languages and not translation:
        translation = translations.prepare_translation(draft, physician)
    batch.conclusions.add(*filter(None, (draft, translation)))


@transaction.atomic
def discard(batch: Batch) -> None:
    """Discard the batch's unsigned drafts. What was written for one person alone stays as their draft."""
    translated = Conclusion.objects.filter(translates__batches=batch, physician=batch.physician, signed_at=None)
    typed = [one.original.id for one in translated if translations.own_words(one)]
    issuing.discard(batch.conclusions.main().filter(text=batch.text, final_class="").exclude(id__in=typed))
    issuing.discard(batch.conclusions.exclude(translates=None).exclude(translates__in=typed))
    batch.conclusions.remove(*batch.conclusions.filter(signed_at=None))


def obstacle_to_signing(conclusion: Conclusion) -> str:
    """Return the reason why this draft cannot be signed in its batch, or an empty string."""
    if obstacle := issuing.obstacle_to_signing(conclusion):
        return obstacle
    return "" if _is_plain(conclusion) else _("It is no longer a plain green. Sign it on its own page.")


def _is_plain(draft: Conclusion) -> bool:
    """Return whether a batch may still sign the draft. A translation follows its original."""
    return bool(draft.original.signed_at) or draft.examination.urgency == Urgency.GREEN


def sign(batch: Batch, key: SigningKey, identity: Identity) -> str:
    """Sign each conclusion that has not changed since it was prepared. Return why signing stopped, if it did."""
    ready = batch.conclusions.filter(signed_at=None, status=Status.DONE).select_related("examination")
    for conclusion in ready.order_by("examination", F("translates").asc(nulls_first=True)):
        try:
            if _is_plain(conclusion):
                issuing.sign(conclusion, key, identity)
        except issuing.KeyWithdrawnError as error:
            return str(error)
        except issuing.NotSignableError:
            continue  # The batch's page says why.
    return ""
