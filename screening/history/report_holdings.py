"""What a person's reports on a course mean for erasing and exporting their data.

A report's document hangs on one visit and holds the data of all of them, so foreign keys alone would misplace it.
"""

from collections.abc import Collection
from datetime import datetime
from typing import Any
from uuid import UUID

from django.db.models import Model, Q, QuerySet

from patients.models import Patient
from screening.conclusions.kinds import Kind
from screening.conclusions.models import Conclusion
from screening.history.models import CourseReport, LifeEvent, ReportedVisit
from screening.history.reports import facts_of


def signings_of_visits(patient: Patient) -> list[tuple[UUID, datetime]]:
    """Return each of the person's reported visits, with each time its report or a translation was signed."""
    visits = _visits_of(patient).exclude(examination=None)
    rows = visits.values_list("examination", "report__document__signed_at", "report__document__translations__signed_at")
    return [(id, at) for id, *times in rows for at in times if at]


def reports_to_erase(patient: Patient, staying: Collection[UUID]) -> list[CourseReport]:
    """Return the person's unsigned reports, and anyone's report that holds a visit of theirs which does not stay."""
    going = _visits_of(patient).exclude(examination__in=staying)
    doomed = Q(id__in=going.values("report")) | Q(patient=patient, document__signed_at=None)
    return list(CourseReport.objects.filter(doomed, document__kind=Kind.COURSE).select_related("document"))


def keep_superseded(erased: Collection[CourseReport]) -> None:
    """Mark what these reports correct, which would otherwise count as valid again once they are gone."""
    for report in erased:
        if report.corrects_id and report.document.signed_at:
            CourseReport.objects.filter(id=report.corrects_id).update(erased_correction_at=report.document.signed_at)


def rows_to_keep(patient: Patient, erased: Collection[CourseReport]) -> dict[type[Model], set[Any]]:
    """Return the person's reports that are not among those erased, and the events that they print."""
    reports = [report for report in patient.course_reports.filter(document__kind=Kind.COURSE) if report not in erased]
    printed = {(event.kind, event.text, event.first_day) for report in reports for event in facts_of(report).events}
    events = (event for event in patient.life_events.all() if (event.kind, event.text, event.first_day) in printed)
    return {CourseReport: {report.id for report in reports}, LifeEvent: {event.id for event in events}}


def is_in_strangers_report(patient: Patient) -> bool:
    """Return whether a report that names someone else holds one of the person's visits."""
    return _visits_of(patient).exclude(report__patient=patient).exists()


def documents_with_strangers_visit(patient: Patient) -> set[UUID]:
    """Return the person's reports and their translations whose PDF holds a record that proved to be another's."""
    mixed = [report.document_id for report in patient.course_reports.all() if report.has_strangers_visit]
    documents = Conclusion.objects.filter(Q(id__in=mixed) | Q(translates__in=mixed), kind=Kind.COURSE)
    return set(documents.values_list("id", flat=True))


def _visits_of(patient: Patient) -> QuerySet[ReportedVisit]:
    """Return the person's reported visits. A moved one counts for its true owner and for whom the report names."""
    return ReportedVisit.objects.filter(Q(report__patient=patient) | Q(examination__patient=patient))
