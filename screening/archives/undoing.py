"""Undoing a whole import. What nobody has used is removed; what somebody has relied on stays, or is annulled."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any
from uuid import UUID

from django.db import transaction
from django.db.models import Model, Q, QuerySet, Sum
from django.utils import timezone, translation
from django.utils.crypto import salted_hmac
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django_stubs_ext import StrOrPromise

from patients.audit import audit, audit_each
from patients.models import Action, AuditEvent, CardValue, Department, Identifier, Patient, Staff
from screening.archives.batches import FILES_PER_BATCH
from screening.archives.details import take_back
from screening.archives.filing import audited_actor
from screening.archives.models import (
    AddedDetails,
    ArchiveBatch,
    ArchiveFile,
    ArchiveImport,
    ArchiveRow,
    BatchKind,
    FileState,
    ImportedCard,
)
from screening.archives.staging import ImportClosedError
from screening.campaigns.importing import PlanChangedError
from screening.conclusions.models import Conclusion
from screening.examinations.models import Analysis, Cause, Examination, ExaminationValue, Recording
from screening.examinations.standing_rules import update_unusable_standings
from screening.history.models import ReportedVisit
from screening.personal_data.personal_rows import links_to
from screening.query_parts import in_parts
from screening.review.annulment_and_review import annul
from screening.tags.models import ExaminationTag, PersonTag, Tag

USES = {
    "annulled": gettext_lazy("Annulled already"),
    "signed": gettext_lazy("Has a signed conclusion"),
    "reported": gettext_lazy("Is in a report on a course"),
    "compared": gettext_lazy("A signed conclusion is compared with it"),
    "moved": gettext_lazy("Moved to another patient"),
    "edited": gettext_lazy("Edited, reviewed or sent to the queue"),
    "used": gettext_lazy("Has a draft, a follow-up or a place in released totals"),
}
"""The reasons for which an examination stays, the weightiest first."""
_NOT_BY_A_USER = (Cause.RECORDED, Cause.UPGRADED, Cause.DETAILS)
"""A corrected card causes `DETAILS` too. An edit of the details shows in the examination's revision."""


@dataclass(frozen=True)
class UndoSummary:
    """What undoing an import would do."""

    removed: int
    staying: dict[UUID, str]
    """The examinations that stay, each with its key in `USES`."""
    new_cards: int
    waiting: int
    completed_cards: int = 0
    """The cards that existed, and got identifiers, contacts or values."""

    @classmethod
    def of(cls, archive: ArchiveImport) -> "UndoSummary":
        filed = archive.files.filter(state=FileState.FILED)
        staying = uses_of(Examination.objects.filter(id__in=filed.values("examination")))
        completed = archive.added_details.filter(revisions=1).values("patient").distinct().count()
        return cls(filed.count() - len(staying), staying, archive.cards.count(), archive.rows.count(), completed)

    @property
    def counted_uses(self) -> list[tuple[StrOrPromise, int]]:
        counts = Counter(self.staying.values())
        return [(label, counts[use]) for use, label in USES.items() if counts[use]]

    @property
    def in_force(self) -> list[UUID]:
        return [id for id, use in self.staying.items() if use != "annulled"]

    @property
    def revision_token(self) -> str:
        """The token for the form, so that nothing is annulled that the physician was not told about."""
        return salted_hmac("undo", repr(sorted(self.staying.items())), algorithm="sha256").hexdigest()


def uses_of(examinations: QuerySet[Examination]) -> dict[UUID, str]:
    """Return those of the examinations that somebody has relied on or changed, each with its key in `USES`."""
    examinations = examinations.order_by()
    edits = Analysis.objects.filter(examination__in=examinations).exclude(cause__in=_NOT_BY_A_USER)
    signed = Conclusion.objects.main().filter(examination__in=examinations).exclude(signed_at=None)
    conditions = {
        "annulled": Q(annulled_at__isnull=False),
        "signed": Q(id__in=signed.values("examination")),
        "reported": Q(id__in=ReportedVisit.objects.filter(examination__in=examinations).values("examination")),
        "compared": Q(id__in=_compared(examinations)),
        "moved": Q(moves__isnull=False),
        "edited": Q(revision__gt=0) | Q(reviewed_number__gt=0) | Q(id__in=edits.values("examination")),
    }
    uses = dict.fromkeys(
        _referred_to(examinations, ignoring=(Analysis, ExaminationTag, ExaminationValue, ArchiveFile)), "used"
    )
    for use, condition in reversed(conditions.items()):
        uses |= dict.fromkeys(examinations.filter(condition).values_list("id", flat=True), use)
    return uses


def _compared(examinations: QuerySet[Examination]) -> list[UUID]:
    """Return the examinations from the day that a signed conclusion of their person is compared with."""
    signed = Conclusion.objects.filter(examination__patient__in=examinations.values("patient")).exclude(signed_at=None)
    days = set(signed.values_list("examination__patient", "particulars_json__earlier__day"))
    theirs = examinations.filter(patient__in=signed.values("examination__patient"))
    rows = theirs.values_list("id", "patient", "recorded_at")
    return [id for id, patient, at in rows if (patient, timezone.localdate(at).isoformat()) in days]


def _referred_to(rows: QuerySet[Any], ignoring: Collection[type[Model]] = ()) -> set[UUID]:
    """Return the ids of the rows that any other row points at. A new model that does is thus respected unasked."""
    found: set[UUID] = set()
    model: type[Model] = rows.model
    for link in links_to(model):
        if link.model not in ignoring:
            pointing = link.model._base_manager.filter(**{f"{link.name}__in": rows.values("id")})
            found.update(pointing.order_by().values_list(link.name, flat=True))
    return found


@transaction.atomic
def undo(archive: ArchiveImport, author: Staff, seen: str, *, annuls: bool = False) -> None:
    """Stop the import, and queue its removal. With `annuls`, the examinations that stay are annulled.

    `seen` is the `revision_token` of the summary. Raises `PlanChangedError` or `ImportClosedError`.
    """
    if not archive.lock():
        raise ImportClosedError
    summary = UndoSummary.of(archive)
    if seen != summary.revision_token:
        raise PlanChangedError
    archive.rows.all().delete()
    archive.batches.all().delete()
    archive.undone_at, archive.undone_by = timezone.now(), author
    archive.manifest, archive.manifest_name, archive.reading_json = b"", "", None
    archive.save_change("undone_at", "undone_by", "manifest", "manifest_name", "reading_json")
    items = [str(id) for id in summary.in_force if annuls]
    ArchiveBatch.objects.create(archive=archive, kind=BatchKind.UNDO, author=author, items=items).send()
    audit(audited_actor(author), Action.REVOKED, archive)


def undo_batch(batch: ArchiveBatch) -> None:
    """Remove what an undone import brought, in short transactions, so that a second run goes on where one stopped."""
    archive = batch.archive
    others = archive.files.exclude(state__in=(FileState.FILED, FileState.KEPT, FileState.ANNULLED))
    for part in in_parts(list(others.values_list("id", flat=True))):
        ArchiveFile.objects.filter(id__in=part).delete()
    while ids := list(
        archive.files.filter(state=FileState.FILED).values_list("examination", flat=True)[:FILES_PER_BATCH]
    ):
        _remove_examinations(batch, ids)
    staying = archive.files.filter(state=FileState.KEPT).values("patient")
    own = sorted(set(archive.made) - archive.made_by_others())
    for made in in_parts(own):
        PersonTag.objects.filter(id__in=made).exclude(patient__in=staying).delete()
    for part in in_parts(list(archive.cards.values_list("patient", flat=True))):
        _remove_cards(batch, part)
    added = archive.added_details.exclude(patient__in=staying).filter(revisions=1)
    for id in list(added.values_list("id", flat=True)):
        take_back(id, audited_actor(batch.author))
    for model in (Tag, Department):
        for made in in_parts(own):
            with transaction.atomic():
                rows = model.objects.filter(id__in=made)
                rows.exclude(id__in=_referred_to(rows)).delete()


@transaction.atomic
def _remove_examinations(batch: ArchiveBatch, ids: Sequence[Any]) -> None:
    examinations = Examination.objects.filter(id__in=ids)
    locked = list(examinations.select_for_update().order_by("id"))
    staying = uses_of(examinations)
    files = batch.archive.files.filter(state=FileState.FILED)
    for examination in (each for each in locked if each.id in staying):
        is_annulled = str(examination.id) in batch.items and not examination.annulled_at
        if is_annulled:
            with translation.override(batch.archive.organization.language):
                reason = _("The import of its archive was undone.")
            annul(examination, batch.author, reason, examination.revision_token)
        files.filter(examination=examination).update(state=FileState.ANNULLED if is_annulled else FileState.KEPT)
    doomed = [each for each in locked if each.id not in staying]
    audit_each(audited_actor(batch.author), Action.ERASED, doomed)
    examinations.exclude(id__in=staying).only("id").delete()
    Recording.objects.filter(id__in=[each.recording_id for each in doomed]).only("id").delete()
    update_unusable_standings({each.patient_id for each in doomed})


@transaction.atomic
def _remove_cards(batch: ArchiveBatch, ids: Sequence[UUID]) -> None:
    """Remove the import's cards that nobody has edited, that nothing belongs to, and that no field laptop has had."""
    by_imports = dict(AddedDetails.objects.filter(patient__in=ids).values_list("patient").annotate(Sum("revisions")))
    named = Patient.objects.filter(id__in=ids).select_for_update().order_by("id")
    locked = [card for card in named if card.revision == by_imports.get(card.id, 0)]
    cards = Patient.objects.filter(id__in=[card.id for card in locked])
    used = _referred_to(cards, ignoring=(ImportedCard, ArchiveRow, AddedDetails, CardValue, Identifier))
    sent = AuditEvent.objects.filter(subject="trip", patient_id__in=ids).values_list("patient_id", flat=True)
    used.update(filter(None, sent))
    audit_each(audited_actor(batch.author), Action.ERASED, [card for card in locked if card.id not in used])
    doomed = cards.exclude(id__in=used)
    # Another import's rows that were given this card ask again.
    ArchiveRow.objects.filter(patient__in=doomed).update(patient=None)
    doomed.delete()
