"""Preparing a report on a course of treatment, and what becomes of it when the facts that it prints change."""

from collections import Counter
from collections.abc import Sequence

from django.db import connection, transaction
from django.db.models import Q, QuerySet
from django.urls import reverse
from django.utils.translation import gettext as _

from patients.concurrency import lock_row
from patients.models import Patient, Staff
from screening.conclusions import issuing
from screening.conclusions.attachments import attachments
from screening.conclusions.document import render_in_frame
from screening.conclusions.kinds import Kind, KindRules
from screening.conclusions.models import Conclusion
from screening.conclusions.particulars import Particulars
from screening.examinations.changed_facts import is_outdated
from screening.examinations.models import Analysis, Examination, Purpose
from screening.examinations.standing import in_order
from screening.history.models import CourseReport, ReportedVisit
from screening.history.report_content import ReportContent
from screening.history.report_facts import ReportFacts, events_around
from screening.history.report_queue import last_signed
from screening.jobs.base_model import Status
from screening.stationery.letterheads import letterhead_of, logo_of
from screening.typesetting import typeset

MAX_VISITS = 8
"""Visits in one report, limited by the columns that fit across a page."""


def reportable_visits(patient: Patient) -> QuerySet[Examination]:
    """Return the person's examinations at rest that are in force and analysed, the latest first."""
    return patient.examinations.in_force().filter(purpose=Purpose.SCREENING, current__status=Status.DONE)


def own_draft(patient: Patient, physician: Staff) -> CourseReport | None:
    return _drafts(patient, physician).select_related("document").first()


@transaction.atomic
def prepare_report(
    patient: Patient,
    physician: Staff,
    before: Sequence[Examination],
    after: Sequence[Examination],
    *,
    language: str,
    text: str = "",
    corrects: CourseReport | None = None,
    reason: str = "",
) -> Conclusion:
    """Queue the rendering of a report, in place of this physician's earlier draft about this person."""
    lock_row(Patient, patient.id, no_key=True)
    issuing.discard(Conclusion.objects.filter(course_report__in=_drafts(patient, physician)))
    facts = ReportFacts.of(patient, [*before, *after], {examination.id for examination in after})
    latest = facts.visits[-1]
    document = Conclusion(
        kind=Kind.COURSE,
        examination_id=latest.id,
        analysis_id=latest.analysis_id,
        physician=physician,
        text=text,
        reason=reason if corrects else "",
    )
    issuing.prepare_document(document, _particulars(document, patient, language, corrects))
    report = CourseReport.objects.create(
        patient=patient, document=document, corrects=corrects, facts_json=facts.to_json()
    )
    ReportedVisit.objects.bulk_create(ReportedVisit(report=report, examination_id=visit.id) for visit in facts.visits)
    return document


def facts_of(report: CourseReport) -> ReportFacts:
    return ReportFacts.from_json(report.facts_json)


def content_of(document: Conclusion) -> ReportContent:
    return ReportContent(facts_of(document.original.course_report))


class ReportRules(KindRules):
    """The rules of a report on a course."""

    preview_template = "history/report_preview.html"

    def render(self, document: Conclusion) -> bytes:
        content, about = content_of(document), document.particulars
        files: dict[str, bytes] = {}
        for number, visit in enumerate(content.visits, 1):
            analysis = Analysis.objects.get(id=visit.analysis_id)
            attached = attachments(analysis.examination.recording.record, analysis.recipe, analysis.whole_result())
            files |= {f"visit-{number}-{name}": file for name, file in attached.items()}
        html = render_in_frame(
            "history/report_pdf.html", about, logo_of(about.letterhead), lambda: {"content": content}
        )
        return typeset(html, files)

    def obstacle(self, draft: Conclusion) -> str:
        report = draft.course_report
        if self.is_withdrawn(draft):
            return _("One of the visits has been annulled or moved to another person. Choose the visits again.")
        if report.corrects:
            if connection.in_atomic_block:
                # Two corrections may hang on different visits, whose locks would not hold each other off.
                lock_row(CourseReport, report.corrects.id, no_key=True)
            if correction_of(report.corrects):
                return _("Another correction was signed after you prepared this one. Read it first.")
        patient, printed = report.patient, facts_of(report)
        visits = list(reportable_visits(patient).filter(id__in=[visit.id for visit in printed.visits]))
        after = {visit.id for visit in printed.visits if visit.is_after}
        if (
            len(visits) < len(printed.visits)
            or draft.examination_id != printed.visits[-1].id
            or any(map(is_outdated, visits))
            or ReportFacts.of(patient, visits, after) != printed
            or _particulars(draft, patient, draft.language, report.corrects) != draft.particulars
        ):
            return _("The date, a visit, an event or the card has changed since you prepared this. Prepare it again.")
        return ""

    def changes(self, document: Conclusion) -> tuple[str, ...]:
        report = document.course_report
        about, printed = document.particulars, facts_of(report)
        theirs = report.patient.examinations.select_related("current").defer("current__packed_marks")
        examinations = theirs.in_bulk([visit.id for visit in printed.visits])
        if len(examinations) < len(printed.visits):
            return ("person",)
        person = {"name": about.patient, "birth_date": about.birth_date}
        changed = {fact for visit in printed.visits for fact in visit.changes(examinations[visit.id], person)}
        if Counter(events_around(report.patient, printed.visits)) != Counter(printed.events):
            changed.add("events")
        return in_order(changed)

    def is_withdrawn(self, document: Conclusion) -> bool:
        report = document.course_report
        return report.has_strangers_visit or report.visits.exclude(examination__annulled_at=None).exists()

    def successor(self, document: Conclusion) -> Conclusion | None:
        return correction_of(document.course_report)

    def page_url(self, document: Conclusion) -> str:
        return f"{document.course_report.patient.get_absolute_url()}#reports"

    def edit_url(self, draft: Conclusion) -> str:
        report = draft.course_report
        query = {"corrects": report.corrects_id} if report.corrects_id else None
        return reverse("course-report", args=[report.patient_id], query=query)


def correction_of(report: CourseReport) -> Conclusion | None:
    """Return the signed document that supersedes the report. Of an erased one, only the time of signing is left."""
    if report.erased_correction_at:
        return Conclusion(kind=Kind.COURSE, signed_at=report.erased_correction_at)
    return Conclusion.objects.filter(course_report__corrects=report).exclude(signed_at=None).first()


def signed_kinds(examination: Examination) -> set[Kind]:
    """Return the kinds of signed document that rest on the examination, and that a move or an annulment withdraws."""
    found = {
        Kind.CONCLUSION: examination.conclusions.not_superseded().exists(),
        Kind.COURSE: last_signed().filter(visits__examination=examination).exists(),
    }
    return {kind for kind, exists in found.items() if exists}


def keep_drafts_behind(examination: Examination) -> None:
    """Hang the unsigned reports of a record that is about to move on another of its person's examinations.

    The text stays with the person, and cannot be signed until the visits are chosen again.
    """
    others = examination.patient.examinations.exclude(id=examination.id).exclude(current=None)
    for draft in examination.conclusions.filter(kind=Kind.COURSE, signed_at=None, translates=None):
        # After a merge a physician may have two drafts on one card.
        taken = Conclusion.objects.filter(kind=Kind.COURSE, physician=draft.physician_id, signed_at=None)
        if other := others.exclude(conclusions__in=taken.filter(translates=None)).first():
            with_translation = Conclusion.objects.filter(Q(id=draft.id) | Q(translates=draft))
            with_translation.update(examination=other, analysis=other.current_id)


def _drafts(patient: Patient, physician: Staff) -> QuerySet[CourseReport]:
    return patient.course_reports.filter(document__physician=physician, document__signed_at=None)


def _particulars(document: Conclusion, patient: Patient, language: str, corrects: CourseReport | None) -> Particulars:
    return Particulars(
        language=language,
        organization=patient.organization.name,
        letterhead=letterhead_of(patient.organization_id),
        patient=patient.full_name,
        birth_date=patient.birth_date,
        text=document.text,
        superseded_code=corrects.document.printed_code if corrects else "",
        superseded_because=document.reason,
        signature=issuing.signature_of(document),
    )
