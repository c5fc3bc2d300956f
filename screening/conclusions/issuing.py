"""Preparing, rendering and signing a conclusion, or a document of another kind.

The physician prepares it, a worker renders it, and the physician's own request signs it.
"""

import hashlib
from dataclasses import asdict, replace

from django.conf import settings
from django.db import transaction
from django.db.models import QuerySet
from django.urls import reverse
from django.utils import timezone, translation
from django.utils.translation import gettext as _

from patients.audit import audit
from patients.concurrency import lock_row
from patients.extra_values import fields_of
from patients.models import Action, Staff
from screening.conclusions.certificates import Identity
from screening.conclusions.document import render_pdf
from screening.conclusions.kinds import Kind, KindRules
from screening.conclusions.models import Conclusion, ConclusionFile, DiscardedDraft, SigningKey
from screening.conclusions.pades import sign_pdf
from screening.conclusions.particulars import Particulars, Signature
from screening.examinations.analyses import provenance
from screening.examinations.changed_facts import is_outdated
from screening.examinations.models import Analysis, Examination
from screening.examinations.previous import last_comparable
from screening.examinations.snapshots import printed_card_values, printed_values
from screening.examinations.standing_rules import update_standing
from screening.jobs.base_model import PENDING
from screening.stationery.advice import own_advice
from screening.stationery.letterheads import letterhead_of, logo_of


class NotSignableError(Exception):
    """Raised when a draft cannot be signed, as when it is out of date. The message is for the physician."""


class KeyWithdrawnError(NotSignableError):
    """Raised when the key may sign nothing more: it was revoked, replaced or has expired, or the account changed."""


def latest_signed_conclusion(examination: Examination) -> Conclusion | None:
    """Return the examination's signed conclusion that nothing supersedes."""
    return examination.conclusions.not_superseded().first()


def valid_conclusion(examination: Examination) -> Conclusion | None:
    """Return the standing conclusion, unless it is withdrawn."""
    standing = latest_signed_conclusion(examination)
    return None if standing and standing.is_withdrawn else standing


def own_draft(examination: Examination, physician: Staff) -> Conclusion | None:
    return examination.conclusions.main().filter(physician=physician, signed_at=None).first()


class ConclusionRules(KindRules):
    """The rules of an examination's own conclusion."""

    preview_template = "conclusions/preview.html"

    def render(self, document: Conclusion) -> bytes:
        return _pdf(document.analysis, document.particulars)

    def obstacle(self, draft: Conclusion) -> str:
        examination = draft.examination
        if draft.supersedes != latest_signed_conclusion(examination):
            return _("Another conclusion was signed after you prepared this one. Read it first.")
        if draft.analysis_id != examination.current_id:
            return _("The examination was analysed again after you prepared this conclusion. Review the new result.")
        if examination.analyses.filter(status__in=PENDING).exists():
            return _("An analysis of this examination is still running. Wait for it, then look again.")
        then, now = draft.particulars, _conclusion_particulars(draft)
        if (then.letterhead, then.advice) != (now.letterhead, now.advice):
            return _("The clinic's letterhead or advice has changed since you prepared this. Prepare it again.")
        if is_outdated(examination) or then != now:
            return _("The date or the details have changed since you prepared this conclusion. Prepare it again.")
        return ""

    def changes(self, document: Conclusion) -> tuple[str, ...]:
        return document.examination.standing.changed_since_signing

    def page_url(self, document: Conclusion) -> str:
        return document.examination.get_absolute_url()

    def edit_url(self, draft: Conclusion) -> str:
        return reverse("conclusion-write", args=[draft.examination_id])


@transaction.atomic
def prepare(
    examination: Examination,
    physician: Staff,
    text: str = "",
    reason: str = "",
    *,
    final_class: str = "",
    class_reason: str = "",
) -> Conclusion:
    """Queue the rendering of a conclusion, in place of this physician's earlier draft."""
    lock_row(Examination, examination.id)
    conclusion = Conclusion(
        examination=examination,
        analysis=examination.analysis,
        physician=physician,
        text=text,
        final_class=final_class,
        class_reason=class_reason if final_class else "",
        supersedes=latest_signed_conclusion(examination),
        reason=reason,
    )
    return prepare_document(conclusion, _conclusion_particulars(conclusion))


@transaction.atomic(savepoint=False)
def prepare_document(document: Conclusion, particulars: Particulars) -> Conclusion:
    """Save a new draft of any kind and queue its rendering, in place of its physician's earlier one of that kind."""
    lock_row(Examination, document.examination_id)
    alike = {name: getattr(document, name) for name in ("examination", "physician", "kind", "translates")}
    discard(Conclusion.objects.filter(**alike))
    document.particulars_json = particulars.to_json()
    document.save()
    document.send()
    audit(document.physician, Action.CREATED, document)
    return document


@transaction.atomic(savepoint=False)
def discard(conclusions: QuerySet[Conclusion]) -> None:
    """Delete the unsigned documents among these, with their translations, and keep their ids as `DiscardedDraft`."""
    for draft in conclusions.filter(signed_at=None).order_by("examination_id"):
        lock_row(Examination, draft.examination_id)
        unsigned = Conclusion.objects.filter(id=draft.id, signed_at=None)
        discard(Conclusion.objects.filter(translates__in=unsigned))
        if unsigned.delete()[0]:
            DiscardedDraft.objects.create(id=draft.id, examination=draft.examination)


def render(conclusion: Conclusion) -> list[ConclusionFile]:
    """Render the document's PDF, and return it as an unsaved row for the job to store."""
    return [ConclusionFile(conclusion=conclusion, content=conclusion.rules.render(conclusion))]


def draft_pdf(
    examination: Examination,
    physician: Staff,
    text: str | None = None,
    *,
    final_class: str = "",
    class_reason: str = "",
) -> bytes:
    """Render an unsigned copy with this text and class, or else with those of the physician's draft."""
    if text is None and (draft := own_draft(examination, physician)):
        text, final_class, class_reason = draft.text, draft.final_class, draft.class_reason
    particulars = _examination_particulars(examination, final_class)
    return _pdf(examination.analysis, replace(particulars, text=text or "", class_reason=class_reason))


def obstacle_to_signing(conclusion: Conclusion) -> str:
    """Return the reason why this draft is out of date and cannot be signed, or an empty string."""
    if conclusion.examination.annulled_at:
        return _("This examination is annulled, so it cannot be changed.")
    original = conclusion.original
    if not original.signed_at and (obstacle := original.rules.obstacle(original)):
        return obstacle
    if conclusion.needs_check:
        return _("The original has changed since you translated it. Check the translation, or drop it.")
    if not original.signed_at:
        return ""
    if not original.is_valid:
        return _("The original is no longer valid, so it cannot be translated.")
    if conclusion.supersedes != original.translation:
        return _("Another translation was signed after you prepared this one. Read it first.")
    if conclusion.particulars.signature != signature_of(conclusion):
        return _("The date or the details have changed since you prepared this conclusion. Prepare it again.")
    return ""


def sign(conclusion: Conclusion, key: SigningKey, identity: Identity) -> None:
    """Sign the rendered PDF and store it, which freezes the document. A repeated request changes nothing."""
    # Outside the transaction, because a time-stamp server may be slow. A rendered file never changes.
    unsigned = ConclusionFile.objects.filter(conclusion=conclusion, is_signed=False).first()
    name = conclusion.particulars_json["signature"]["physician"] if unsigned else ""
    pdf = sign_pdf(bytes(unsigned.content), identity, printed_name=name) if unsigned else b""
    _store_signed(conclusion, key, pdf)


@transaction.atomic
def _store_signed(conclusion: Conclusion, key: SigningKey, pdf: bytes) -> None:
    lock_row(Examination, conclusion.examination_id)
    fresh = Conclusion.objects.filter(id=conclusion.id).first()
    if fresh and fresh.signed_at:
        return
    if not fresh or not pdf or (fresh.translates and not fresh.translates.signed_at):
        raise NotSignableError(_("The document is not ready. Prepare the conclusion again."))
    require_right_to_sign(key)
    if obstacle := obstacle_to_signing(fresh):
        raise NotSignableError(obstacle)
    ConclusionFile.objects.filter(conclusion=fresh).update(content=pdf, is_signed=True)
    Conclusion.objects.filter(id=fresh.id).update(
        key=key, signed_at=timezone.now(), sha256=hashlib.sha256(pdf).hexdigest()
    )
    if fresh.kind == Kind.CONCLUSION and not fresh.translates:
        Examination.objects.filter(id=fresh.examination_id).update(reviewed_number=fresh.analysis.number)
    update_standing(conclusion.examination)
    audit(fresh.physician, Action.SIGNED, fresh)


def require_right_to_sign(key: SigningKey) -> None:
    """Raise `KeyWithdrawnError` unless the key is in use and its owner is an active physician.

    It is asked for each conclusion, since a batch outlasts a revocation. The lock holds one off until the commit.
    """
    usable = SigningKey.objects.filter(id=key.id, retired_at=None, expires_at__gt=timezone.now())
    physician = Staff.objects.get(id=key.physician_id)
    if not (usable.select_for_update(no_key=True).exists() and physician.is_active and physician.is_physician):
        raise KeyWithdrawnError(_("Your key was revoked or replaced, or your account was changed. Signing stopped."))


def _pdf(analysis: Analysis, particulars: Particulars) -> bytes:
    record, logo = analysis.examination.recording.record, logo_of(particulars.letterhead)
    return render_pdf(particulars, record, analysis.recipe, analysis.whole_result(), logo)


def _examination_particulars(examination: Examination, final_class: str) -> Particulars:
    patient, fields = examination.patient, fields_of(examination.organization_id)
    return Particulars(
        language=patient.language,
        organization=examination.organization.name,
        patient=patient.full_name,
        birth_date=patient.birth_date,
        employment=patient.employment,
        recorded_at=timezone.make_naive(examination.recorded_at),
        time_is_known=examination.time_is_known,
        device=examination.device,
        complaints=examination.complaints,
        medication=examination.medication,
        card_values=printed_card_values(examination, fields),
        values=printed_values(examination, fields),
        earlier=last_comparable(examination),
        letterhead=letterhead_of(examination.organization_id),
        advice=own_advice(examination.organization_id, final_class or examination.analysis.zone),
        final_class=final_class,
        **asdict(provenance(examination.analysis)),
    )


def _conclusion_particulars(conclusion: Conclusion) -> Particulars:
    particulars = _examination_particulars(conclusion.examination, conclusion.final_class)
    return replace(
        particulars,
        text=conclusion.text,
        class_reason=conclusion.class_reason,
        superseded_code=conclusion.supersedes.printed_code if conclusion.supersedes else "",
        superseded_because=conclusion.reason or standard_reason(conclusion, particulars.language),
        signature=signature_of(conclusion),
    )


def standard_reason(correction: Conclusion, language: str) -> str:
    """Return the reason for a correction after a move, in words that name nobody, or else an empty string."""
    if not (correction.supersedes and correction.supersedes.is_in_wrong_name):
        return ""
    with translation.override(language):
        return _("The record had been filed under another person.")


def signature_of(document: Conclusion) -> Signature:
    """Return the signature block that the document would bear if it were signed today."""
    return signature_block(document.physician, document.printed_code)


def signature_block(physician: Staff, code: str) -> Signature:
    """Return the physician's signature block of today, for a document with this printed code."""
    url = settings.PUBLIC_URL and settings.PUBLIC_URL + reverse("verify", query={"code": code})
    return Signature(physician.full_name, physician.position, timezone.localdate(), code, url)
