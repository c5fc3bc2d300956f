"""The journal as a PDF and as a spreadsheet."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date

from django.template.loader import render_to_string
from django.utils import timezone
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from patients.models import ExtraField, Organization
from screening.conclusions.document import render_in_frame
from screening.conclusions.particulars import Particulars, Signature
from screening.examinations.models import Examination, Purpose
from screening.formatting import index_title
from screening.occupational.columns import fields_in
from screening.occupational.journal import JournalEntry
from screening.occupational.models import Decision
from screening.occupational.period import JournalDay, is_for_trips
from screening.spreadsheet import write_xlsx
from screening.stationery.letterheads import letterhead_of, logo_of
from screening.typesetting import typeset

MAX_PDF_CHECKS = 500
"""The most checks in one PDF of several days, limited by a request's time and memory."""
MAX_DAY_CHECKS = 1000
"""The most checks in a PDF of one day, which cannot be divided, and at one signing."""
MAX_LISTED_CHECKS = 10_000
"""The most checks on the page for printing, and in a spreadsheet."""


def days_html(days: Sequence[JournalDay], organization: Organization) -> str:
    """Return the tables of these days in the active language. The page and the PDF both hold them."""
    return render_to_string("occupational/journal_days.html", {"days": days, "for_trips": is_for_trips(organization)})


def paper(
    template: str,
    organization: Organization,
    context: Mapping[str, object],
    signature: Signature | None = None,
    attachments: Mapping[str, bytes] | None = None,
) -> bytes:
    """Render a template that extends `pdf/frame.html`, under the clinic's letterhead and in the active language."""
    letterhead = letterhead_of(organization.id)
    about = Particulars(
        get_language() or organization.language, organization.name, letterhead=letterhead, signature=signature
    )
    whole = {**context, "for_trips": is_for_trips(organization)}
    return typeset(render_in_frame(template, about, logo_of(letterhead), lambda: whole), attachments)


def journal_xlsx(days: Sequence[JournalDay], fields: Sequence[ExtraField]) -> bytes:
    """Return a workbook with a row for each check, and for each decision whose record was another person's."""
    shown = fields_in([entry for day in days for entry in day.entries], fields)
    return write_xlsx({_("Journal"): _rows(days, shown)})


def _rows(days: Sequence[JournalDay], fields: Sequence[ExtraField]) -> Iterator[Sequence[object]]:
    yield (
        *("№", _("Date"), _("Time"), _("Purpose"), _("Employer"), _("Department"), _("Full name")),
        *(_("Date of birth"), _("Personnel number"), index_title("hr")),
        *(_("Systolic pressure, mmHg"), _("Diastolic pressure, mmHg"), *(field.label for field in fields)),
        *(_("Complaints"), _("Against their baseline"), _("Decision"), _("Note"), _("Clinician")),
        *(_("Time of the decision"), _("Remarks")),
    )
    for day in days:
        for entry in day.entries:
            yield _row(day.day, entry, fields, list(_remarks(entry)))
        for decision in day.withdrawn:
            stand_in = JournalEntry(Examination(patient=decision.patient), [decision])
            yield _row(day.day, stand_in, fields, [_("The record proved to be another person's")], is_void=True)


def _row(
    day: date, entry: JournalEntry, fields: Sequence[ExtraField], remarks: list[str], *, is_void: bool = False
) -> Sequence[object]:
    check, patient, decision = entry.examination, entry.examination.patient, entry.decision
    values = [cell.value if (cell := entry.cells.get(field.key)) else None for field in fields]
    outcome = decision.get_outcome_display() if decision else _("Awaiting a decision")
    return (
        *(
            entry.number,
            day,
            timezone.localtime(check.recorded_at).time().replace(microsecond=0) if check.time_is_known else None,
        ),
        *(str(Purpose(entry.purpose).label), str(entry.employer or ""), str(entry.department or "")),
        *(patient.full_name, patient.birth_date, patient.personnel_number),
        round(decision.hr) if decision and decision.hr else None,
        *(entry.facts.systolic_mmhg, entry.facts.diastolic_mmhg),
        *(value and (value.shown if isinstance(value.stored, str) else value.stored) for value in values),
        *(entry.facts.complaints, decision and decision.get_finding_display()),
        _("Void") if is_void or check.annulled_at else outcome,
        *(decision and decision.note, decision and str(decision.decided_by)),
        *(decision and timezone.localtime(decision.decided_at).replace(microsecond=0), "; ".join(remarks)),
    )


def _remarks(entry: JournalEntry) -> Iterator[str]:
    """Yield in words what the printed journal shows by marks and by striking out."""
    check = entry.examination
    if check.simulated:
        yield _("Simulated")
    if check.annulled_at:
        yield _("Annulled: %(reason)s") % {"reason": check.annulled_because}
    for cell in entry.cells.values():
        if cell.value and cell.value.is_unusual:
            yield _("Not usual: %(value)s") % {"value": cell.value}
        yield from (_("Earlier: %(what)s") % {"what": value} for value in cell.earlier)
    for decision in entry.decisions if check.annulled_at else entry.replaced:
        yield _("Earlier: %(what)s") % {"what": _in_words(decision)}
    if entry.is_overtaken:
        yield f"{_('Changed after the decision')}: {check.standing.decision_changes}"


def _in_words(decision: Decision) -> str:
    return ", ".join(filter(None, (decision.get_outcome_display(), str(decision.decided_by), decision.note)))
