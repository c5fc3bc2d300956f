"""What a person's reports on a course mean for erasing and exporting their data.

A report's document hangs on one visit and holds the data of all of them, so foreign keys alone would misplace it.
"""

from collections.abc import Collection
from datetime import datetime
from typing import Any
from uuid import UUID

from django.db.models import Model, Q

from patients.models import Patient
from screening.conclusions.kinds import Kind
from screening.conclusions.models import Conclusion
from screening.history.models import CourseReport, LifeEvent, ReportedVisit
from screening.history.reports import facts_of


def signings_of_visits(patient: Patient) -> list[tuple[UUID, datetime]]:
    """Return each of the person's examinations that a report covers, with each time it or a translation was signed."""
    visits = ReportedVisit.objects.filter(report__patient=patient, examination__patient=patient)
    rows = visits.values_list("examination", "report__document__signed_at", "report__document__translations__signed_at")
    return [(id, at) for id, *times in rows for at in times if at]


def documents_to_erase(patient: Patient, staying: Collection[UUID]) -> set[UUID]:
    """Return the reports' documents that hold a visit which is being erased, on whosever record they hang.

    What a signed one of them corrects goes too, or it would count as valid again.
    """
    going = patient.examinations.exclude(id__in=staying)
    found = list(patient.course_reports.filter(visits__examination__in=going))
    for report in found:
        if report.corrects and report.document and report.document.signed_at:
            found.append(report.corrects)
    return {report.document_id for report in found if report.document_id}


def rows_to_keep(patient: Patient, staying: Collection[UUID]) -> dict[type[Model], set[Any]]:
    """Return the signed reports that stay with these examinations, and the events that they print."""
    signed = patient.course_reports.filter(document__kind=Kind.COURSE, document__signed_at__isnull=False)
    reports = list(signed.exclude(document__in=documents_to_erase(patient, staying)))
    printed = {(event.kind, event.text, event.first_day) for report in reports for event in facts_of(report).events}
    events = (event for event in patient.life_events.all() if (event.kind, event.text, event.first_day) in printed)
    return {CourseReport: {report.id for report in reports}, LifeEvent: {event.id for event in events}}


def documents_with_strangers_visit(patient: Patient) -> set[UUID]:
    """Return the person's reports and their translations whose PDF holds a record that proved to be another's."""
    mixed = [report.document_id for report in patient.course_reports.all() if report.has_strangers_visit]
    documents = Conclusion.objects.filter(Q(id__in=mixed) | Q(translates__in=mixed), kind=Kind.COURSE)
    return set(documents.values_list("id", flat=True))
