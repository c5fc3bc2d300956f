"""Preparing, rendering and signing a conclusion.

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
from patients.models import Action, Staff
from screening.conclusions.certificates import Identity
from screening.conclusions.document import render_pdf
from screening.conclusions.models import Conclusion, ConclusionFile, DiscardedDraft, SigningKey
from screening.conclusions.pades import sign_pdf
from screening.conclusions.particulars import Particulars, Signature
from screening.examinations.analyses import provenance
from screening.examinations.changed_facts import is_outdated
from screening.examinations.models import Analysis, Examination
from screening.examinations.previous import last_comparable
from screening.examinations.standing_rules import update_standing
from screening.jobs.base_model import PENDING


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
    return examination.conclusions.filter(physician=physician, signed_at=None).first()


@transaction.atomic
def prepare(examination: Examination, physician: Staff, text: str = "", reason: str = "") -> Conclusion:
    """Queue the rendering of a conclusion, in place of this physician's earlier draft."""
    lock_row(Examination, examination.id)
    discard(examination.conclusions.filter(physician=physician))
    conclusion = Conclusion(
        examination=examination,
        analysis=examination.analysis,
        physician=physician,
        text=text,
        supersedes=latest_signed_conclusion(examination),
        reason=reason,
    )
    conclusion.particulars_json = _conclusion_particulars(conclusion).to_json()
    conclusion.save()
    conclusion.send()
    audit(physician, Action.CREATED, conclusion)
    return conclusion


@transaction.atomic(savepoint=False)
def discard(conclusions: QuerySet[Conclusion]) -> None:
    """Delete the unsigned conclusions among these, and keep their ids as `DiscardedDraft` rows."""
    for draft in conclusions.filter(signed_at=None).order_by("examination_id"):
        lock_row(Examination, draft.examination_id)
        if Conclusion.objects.filter(id=draft.id, signed_at=None).delete()[0]:
            DiscardedDraft.objects.create(id=draft.id, examination=draft.examination)


def render(conclusion: Conclusion) -> list[ConclusionFile]:
    """Render the conclusion's PDF, and return it as an unsaved row for the job to store."""
    pdf = _pdf(conclusion.analysis, conclusion.particulars)
    return [ConclusionFile(conclusion=conclusion, content=pdf)]


def draft_pdf(examination: Examination, physician: Staff, text: str | None = None) -> bytes:
    """Render an unsigned copy with this text, or else with that of the physician's draft."""
    if text is None:
        draft = own_draft(examination, physician)
        text = draft.text if draft else ""
    return _pdf(examination.analysis, replace(_examination_particulars(examination), text=text))


def obstacle_to_signing(conclusion: Conclusion) -> str:
    """Return the reason why this draft is out of date and cannot be signed, or an empty string."""
    examination = conclusion.examination
    if examination.annulled_at:
        return _("This examination is annulled, so it cannot be changed.")
    if conclusion.supersedes != latest_signed_conclusion(examination):
        return _("Another conclusion was signed after you prepared this one. Read it first.")
    if conclusion.analysis_id != examination.current_id:
        return _("The examination was analysed again after you prepared this conclusion. Review the new result.")
    if examination.analyses.filter(status__in=PENDING).exists():
        return _("An analysis of this examination is still running. Wait for it, then look again.")
    if is_outdated(examination) or conclusion.particulars != _conclusion_particulars(conclusion):
        return _("The date or the details have changed since you prepared this conclusion. Prepare it again.")
    return ""


def sign(conclusion: Conclusion, key: SigningKey, identity: Identity) -> None:
    """Sign the rendered PDF and store it, which freezes the conclusion. A repeated request changes nothing."""
    # Outside the transaction, because a time-stamp server may be slow. A rendered file never changes.
    unsigned = ConclusionFile.objects.filter(conclusion=conclusion, is_signed=False).first()
    pdf = sign_pdf(bytes(unsigned.content), identity) if unsigned else b""
    _store_signed(conclusion, key, pdf)


@transaction.atomic
def _store_signed(conclusion: Conclusion, key: SigningKey, pdf: bytes) -> None:
    lock_row(Examination, conclusion.examination_id)
    fresh = Conclusion.objects.filter(id=conclusion.id).first()
    if fresh and fresh.signed_at:
        return
    if not fresh or not pdf:
        raise NotSignableError(_("The document is not ready. Prepare the conclusion again."))
    _require_right_to_sign(key)
    if obstacle := obstacle_to_signing(fresh):
        raise NotSignableError(obstacle)
    ConclusionFile.objects.filter(conclusion=fresh).update(content=pdf, is_signed=True)
    Conclusion.objects.filter(id=fresh.id).update(
        key=key, signed_at=timezone.now(), sha256=hashlib.sha256(pdf).hexdigest()
    )
    Examination.objects.filter(id=fresh.examination_id).update(reviewed_number=fresh.analysis.number)
    update_standing(conclusion.examination)
    audit(fresh.physician, Action.SIGNED, fresh)


def _require_right_to_sign(key: SigningKey) -> None:
    """Raise `KeyWithdrawnError` unless the key is in use and its owner is an active physician.

    It is asked for each conclusion, since a batch outlasts a revocation. The lock holds one off until the commit.
    """
    usable = SigningKey.objects.filter(id=key.id, retired_at=None, expires_at__gt=timezone.now())
    physician = Staff.objects.get(id=key.physician_id)
    if not (usable.select_for_update(no_key=True).exists() and physician.is_active and physician.is_physician):
        raise KeyWithdrawnError(_("Your key was revoked or replaced, or your account was changed. Signing stopped."))


def _pdf(analysis: Analysis, particulars: Particulars) -> bytes:
    return render_pdf(particulars, analysis.examination.recording.record, analysis.recipe, analysis.whole_result())


def _examination_particulars(examination: Examination) -> Particulars:
    patient = examination.patient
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
        earlier=last_comparable(examination),
        **asdict(provenance(examination.analysis)),
    )


def _conclusion_particulars(conclusion: Conclusion) -> Particulars:
    physician, code = conclusion.physician, conclusion.printed_code
    url = settings.PUBLIC_URL and settings.PUBLIC_URL + reverse("verify", query={"code": code})
    reason = conclusion.reason
    if not reason and conclusion.supersedes and conclusion.supersedes.is_in_wrong_name:
        # After a move the reason is given in words that name nobody.
        with translation.override(conclusion.examination.patient.language):
            reason = _("The record had been filed under another person.")
    return replace(
        _examination_particulars(conclusion.examination),
        text=conclusion.text,
        superseded_code=conclusion.supersedes.printed_code if conclusion.supersedes else "",
        superseded_because=reason,
        signature=Signature(physician.full_name, physician.position, timezone.localdate(), code, url),
    )
