"""Erasing one person, as far as the retention of signed conclusions allows.

The `Retention` table is in `screening.history.models`.
"""

import contextlib
from dataclasses import dataclass
from datetime import date
from typing import Any
from uuid import UUID

from django.apps import apps
from django.db import OperationalError, connection, transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from patients.audit import audit
from patients.concurrency import lock_row, revision_token
from patients.models import Action, Patient, Staff
from patients.models.patient import CONDITIONS
from patients.value_history import FIELD_FACT, is_same
from screening.conclusions.issuing import discard
from screening.conclusions.models import Conclusion
from screening.examinations.models import Examination, Recording
from screening.examinations.snapshots import corrected_card_values
from screening.examinations.standing_rules import update_standing
from screening.history import report_holdings
from screening.history.models import Consent, CourseReport, MergedCard, Retention
from screening.personal_data.personal_rows import Rows, in_batches, links_to, rows_erased, rows_of

_RETAINED_FACTS = ("name", "employment", *CONDITIONS)
"""The facts whose earlier values stay on a card that is erased in part: its retained records are judged by them."""


class ErasureError(Exception):
    """Raised when the person's records have just changed, or one that must stay depends on them.

    The message is for the administrator. Nothing has been erased.
    """


@dataclass(frozen=True)
class ErasureSummary:
    """What is held about a person, in counts and ids that tell no finding."""

    examinations: int
    """The person's own, and those that were moved away from a signed report in their name."""
    expired: frozenset[UUID]
    """Examinations whose signed conclusions have all outlived the retention period."""
    retained: frozenset[UUID]
    """Examinations with a signed conclusion that has not outlived the retention period."""
    retained_until: date | None
    """The day from which all retained examinations may be erased. None when there is none, or no period is set."""
    journal_lines: int = 0
    """The person's lines in signed journals of shift checks, whose files an erasure deletes."""

    @classmethod
    def of(cls, patient: Patient) -> "ErasureSummary":
        signed = Conclusion.objects.filter(examination__patient=patient, signed_at__isnull=False)
        signings = [*signed.values_list("examination", "signed_at"), *report_holdings.signings_of_visits(patient)]
        # A correction or a report renews the period for its examinations: the later row overwrites the earlier.
        last_signed = {id: at for at, id in sorted((at, id) for id, at in signings if at)}
        retention = Retention.of(patient.organization_id)
        ends = {id: retention.ends(at) for id, at in last_signed.items() if retention}
        expired = frozenset(id for id, end in ends.items() if end <= timezone.localdate())
        retained = frozenset(last_signed) - expired
        count = len({*patient.examinations.values_list("id", flat=True), *last_signed})
        return cls(
            count, expired, retained, max(ends.values()) if retained and ends else None, patient.signed_lines.count()
        )

    @property
    def unsigned(self) -> int:
        return self.examinations - len(self.expired) - len(self.retained)

    @property
    def revision_token(self) -> str:
        """The token for the form, so that nothing is erased that the administrator was not told about."""
        return revision_token(self.unsigned, len(self.expired), len(self.retained), *filter(None, [self.journal_lines]))


def erase(patient: Patient, staff: Staff, seen: str, *, with_conclusions: bool) -> bool:
    """Erase a person's data, and return whether the person is wholly gone.

    Retained examinations stay. So do expired ones, unless `with_conclusions` is set. `seen` is the `revision_token` of
    the summary that the administrator looked at.
    """
    _enable_secure_delete()
    with transaction.atomic():
        present = lock_row(Patient, patient.id)
        # Signing locks its examination, so no conclusion can be signed between the count and the deletion.
        list(patient.examinations.select_for_update().values_list("id"))
        summary = ErasureSummary.of(patient)
        if not present or summary.revision_token != seen:
            raise ErasureError(_("This person's records have just changed. Nothing was erased: review them again."))
        staying = summary.retained if with_conclusions else summary.retained | summary.expired
        rows, reports = rows_of(patient), report_holdings.reports_to_erase(patient, staying)
        for model, kept in _rows_to_keep(patient, staying, reports).items():
            if model in rows:
                rows[model] -= kept
        roots: Rows = {CourseReport: {one.id for one in reports}, Conclusion: {one.document_id for one in reports}}
        rows |= {model: rows.get(model, set()) | keys for model, keys in rows_of(patient, roots).items()}
        report_holdings.keep_superseded(reports)
        doomed = {model: keys for model, keys in rows.items() if keys}
        _note_in_audit_trail(staff, patient, doomed)
        for report in reports:
            if report.patient_id != patient.id:
                audit(staff, Action.ERASED, report)
        for model in apps.get_models():
            if forget := getattr(model, "forget_person", None):
                forget(patient)
        mistaken = _mistaken_values(patient, staying)
        _delete(doomed)
        rows_erased.send(Patient, patient=patient, rows=doomed)
        if Patient not in doomed:
            _strip_card(patient, mistaken)
        transaction.on_commit(_empty_write_ahead_log)
    return not staying


def _rows_to_keep(patient: Patient, examinations: frozenset[UUID], erased_reports: list[CourseReport]) -> Rows:
    """Return the rows that stay with these examinations.

    A medical record is its examination whole, and the card that says whose it is.
    """
    if not examinations:
        return {}
    recordings = dict(patient.examinations.values_list("id", "recording"))
    roots: Rows = {
        Recording: {recordings[id] for id in examinations & recordings.keys()},
        Consent: set(patient.consents.values_list("id", flat=True)),
        MergedCard: set(patient.merged_cards.values_list("id", flat=True)),
        **report_holdings.rows_to_keep(patient, erased_reports),
    }
    return rows_of(patient, roots) | {Patient: {patient.id}}


def _mistaken_values(patient: Patient, examinations: frozenset[UUID]) -> list[dict[str, Any]]:
    """Return the corrections of the card's values that keep a retained conclusion out of date.

    Each holds only a value that the conclusion prints anyway.
    """
    card = Patient.objects.get(id=patient.id)
    printed: list[tuple[str, object]] = []
    for conclusion in Conclusion.objects.not_superseded().filter(examination__in=examinations):
        seen = conclusion.particulars.card_values
        wrong = corrected_card_values(card, seen)
        printed += [(FIELD_FACT + one.key, one.stored) for one in seen.values if FIELD_FACT + one.key in wrong]
    return [
        change
        for change in card.changes
        if change["corrects"] and any(fact == change["fact"] and is_same(was, change["was"]) for fact, was in printed)
    ]


def _strip_card(patient: Patient, mistaken: list[dict[str, Any]]) -> None:
    """Take the telephone, and what it said of erased values and identifiers, off a card that stays."""
    card = Patient.objects.get(id=patient.id)
    card.changes = [change for change in card.changes if change["fact"] in _RETAINED_FACTS or change in mistaken]
    card.phone = ""
    card.revision += 1
    card.save()
    drafts = Conclusion.objects.filter(examination__patient=card, signed_at=None, translates=None)
    discard(drafts.filter(id__in=[draft.id for draft in drafts if draft.particulars.card_values.values]))
    for id in card.examinations.values_list("id", flat=True):
        update_standing(id)


def _note_in_audit_trail(staff: Staff, patient: Patient, doomed: Rows) -> None:
    if Patient in doomed:
        audit(staff, Action.ERASED, patient)
        for id in doomed.get(MergedCard, ()):
            audit(staff, Action.MERGED_CARD_ERASED, Patient(id=id), patient=patient)
    else:
        audit(staff, Action.ERASED_IN_PART, patient)
        for id in doomed.get(Examination, ()):
            audit(staff, Action.ERASED, Examination(id=id), patient=patient)
    for part in in_batches(Conclusion, "pk", doomed.get(Conclusion, ())):
        for conclusion in part.exclude(signed_at=None).only("id"):
            audit(staff, Action.ERASED, conclusion, patient=patient)


def _delete(doomed: Rows) -> None:
    # Django's own deletion would stop at PROTECT, which guards these rows from everything but this.
    # The database checks its foreign keys at the commit, so the order does not matter.
    for model, keys in doomed.items():
        for part in in_batches(model, "pk", keys):
            part._raw_delete(part.db)
    for model, keys in doomed.items():
        for link in links_to(model):
            for survivors in in_batches(link.model, link.name, keys):
                if link.null:
                    survivors.update(**{link.name: None})
                elif survivors.exists():
                    raise ErasureError(_("A record that must stay depends on this person's. Nothing was erased."))


def _enable_secure_delete() -> None:
    """Make SQLite overwrite deleted rows. It may otherwise leave their bytes in the file."""
    if connection.vendor == "sqlite":
        with connection.cursor() as cursor:
            cursor.execute("PRAGMA secure_delete=ON")


def _empty_write_ahead_log() -> None:
    if connection.vendor == "sqlite":
        # A busy database keeps its log a little longer, and then writes over it.
        with contextlib.suppress(OperationalError), connection.cursor() as cursor:
            cursor.execute("PRAGMA wal_checkpoint(TRUNCATE)")
