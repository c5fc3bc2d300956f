"""Signing a day of the journal with a physician's key: one PDF for each employer.

A journal is about many people, so it is no `Conclusion`, which hangs on one examination. No unsigned copy is stored:
the physician's request renders the very tables that the signing page showed.
"""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property

from django.db import transaction
from django.utils import timezone
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from patients.audit import audit
from patients.models import Action, Employer, Organization, Patient, Staff
from screening.conclusions.attachments import JOURNAL
from screening.conclusions.certificates import Identity
from screening.conclusions.issuing import NotSignableError, require_right_to_sign, signature_block
from screening.conclusions.models import SigningKey, State
from screening.conclusions.pades import sign_pdf
from screening.occupational.journal_changes import SignedDay, latest_signed, lines_of
from screening.occupational.journal_files import MAX_DAY_CHECKS, days_html, paper
from screening.occupational.models import SignedJournal, SignedJournalFile, SignedLine
from screening.occupational.numbering import lock_journal
from screening.occupational.period import Journal, JournalDay
from screening.query_parts import in_parts


@dataclass(frozen=True)
class Sheet:
    """An employer's day that has no valid signature, with the signed journal that it would supersede."""

    organization: Organization
    day: JournalDay
    earlier: SignedDay | None

    @cached_property
    def html(self) -> str:
        return days_html([self.day], self.organization)


def unsigned_sheets(staff: Staff, day: date, employer: Employer | None) -> list[Sheet]:
    """Return what is left to sign of a day, for one employer or for all."""
    days = {one.employer: one for one in Journal.seen_by(staff, employer).on(day)}
    signed = latest_signed(staff).filter(day=day, **({"employer": employer} if employer else {}))
    earlier = {
        one.employer: SignedDay(one, days.setdefault(one.employer, JournalDay(day, one.employer))) for one in signed
    }
    return [
        Sheet(staff.organization, one, earlier.get(whose))
        for whose, one in days.items()
        if whose not in earlier or earlier[whose].state != State.VALID
    ]


def seen_token(sheets: Sequence[Sheet]) -> str:
    """Return a digest of all that the signing page shows of the sheets, in the active language."""
    shown = [(sheet.html, sheet.earlier and sheet.earlier.signed.code) for sheet in sheets]
    return hashlib.sha256(json.dumps([get_language(), shown]).encode()).hexdigest()


def obstacle_to_signing(sheets: Sequence[Sheet]) -> str:
    """Return the reason why the sheets cannot be signed yet, or an empty string."""
    checks = [entry.examination for sheet in sheets for entry in sheet.day.entries]
    if len(checks) > MAX_DAY_CHECKS:
        too_many = _(
            "At most %(most)d checks are signed at once. Choose one employer, or print the day and sign it by hand."
        )
        return too_many % {"most": MAX_DAY_CHECKS}
    if waiting := [str(check.patient) for check in checks if check.awaits_decision]:
        return _("Decide or annul these checks first: %(names)s.") % {"names": "; ".join(waiting)}
    if any(check.analysis.is_pending for check in checks):
        return _("A check of this day is still being analysed. Open this page again in a moment.")
    return ""


def require_as_seen(sheets: Sequence[Sheet], seen: str) -> None:
    """Raise `NotSignableError` unless the sheets are those of the page that gave the token, and can be signed."""
    if seen_token(sheets) != seen:
        raise NotSignableError(
            _("The journal has changed since you opened this page. Nothing was signed: read it again.")
        )
    if obstacle := obstacle_to_signing(sheets):
        raise NotSignableError(obstacle)


def sign(sheets: Sequence[Sheet], employer: Employer | None, key: SigningKey, identity: Identity) -> None:
    """Sign and store all the `unsigned_sheets` of a day and `employer`, or none. Raises `NotSignableError`."""
    physician, day = key.physician, sheets[0].day.day
    # Outside the transaction, because typesetting and a time-stamp server are slow.
    files = [_signed_file(sheet, key, identity) for sheet in sheets]
    with transaction.atomic():
        # An erasure locks its person, so it either finds these files or has changed the day before the comparison.
        people = {line.patient.id for sheet in sheets for line in lines_of(sheet.day).values()}
        for part in in_parts(sorted(people)):
            list(Patient.objects.filter(id__in=part).select_for_update(no_key=True).order_by("id").values_list("id"))
        for file in sorted(files, key=lambda file: str(file.journal.employer_id)):
            lock_journal(physician.organization_id, file.journal.employer_id)
        require_right_to_sign(key)
        fresh = unsigned_sheets(physician, day, employer)
        require_as_seen(fresh, seen_token(sheets))
        for sheet, file in zip(fresh, files, strict=True):
            file.journal.signed_at = timezone.now()
            file.journal.save(force_insert=True)
            file.save(force_insert=True)
            SignedLine.objects.bulk_create(
                SignedLine(journal=file.journal, patient=line.patient, entry_id=id, facts=line.facts)
                for id, line in lines_of(sheet.day).items()
            )
            audit(physician, Action.SIGNED, file.journal)


def _signed_file(sheet: Sheet, key: SigningKey, identity: Identity) -> SignedJournalFile:
    """Return the signed PDF and its `journal`, both unsaved."""
    day, physician = sheet.day, key.physician
    journal = SignedJournal(
        organization=sheet.organization,
        employer=day.employer,
        day=day.day,
        supersedes=sheet.earlier.signed if sheet.earlier else None,
        key=key,
        physician_name=physician.full_name,
        language=get_language() or sheet.organization.language,
    )
    context = {"first": day.day, "employer": day.employer, "tables": sheet.html, "supersedes": journal.supersedes}
    about = json.dumps({"day": day.day.isoformat(), "checks": len(day.entries), "code": journal.printed_code})
    signature = signature_block(physician, journal.printed_code)
    unsigned = paper("occupational/journal_pdf.html", sheet.organization, context, signature, {JOURNAL: about.encode()})
    pdf = sign_pdf(unsigned, identity, printed_name=physician.full_name)
    journal.sha256 = hashlib.sha256(pdf).hexdigest()
    return SignedJournalFile(journal=journal, content=pdf)
