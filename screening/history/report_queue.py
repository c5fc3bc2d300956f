"""Which signed reports on a course need their author again, stored for the physician's queue."""

from collections.abc import Collection, Iterable
from uuid import UUID

from django.db import connection, transaction
from django.db.models import QuerySet

from patients.models import Staff
from screening.examinations.models import Examination
from screening.history.models import CourseReport, ReportedVisit


def last_signed() -> QuerySet[CourseReport]:
    """Return the reports that are signed and have no signed correction."""
    corrected = CourseReport.objects.filter(document__signed_at__isnull=False, corrects__isnull=False)
    signed = CourseReport.objects.filter(document__signed_at__isnull=False, erased_correction_at=None)
    return signed.exclude(id__in=corrected.values("corrects"))


def reports_awaiting(physician: Staff) -> list[CourseReport]:
    """Return the reports that are out of date or withdrawn, for their author's queue.

    Those of an author who can no longer sign wait for every physician of the clinic.
    """
    waiting = last_signed().filter(needs_author=True, dismissed=False, patient__organization=physician.organization_id)
    rows = waiting.select_related("patient", "document__physician").defer("facts_json").order_by("document__signed_at")
    authors = ((report, report.document.physician) for report in rows)
    return [report for report, one in authors if one == physician or not (one.is_active and one.is_physician)]


def review_reports_on(examination: Examination, **_signal: object) -> None:
    """Update the queue for the reports that cover an examination whose standing has just been stored."""
    review_reports(ReportedVisit.objects.filter(examination=examination).values_list("report", flat=True))


def review_reports(ids: Iterable[UUID]) -> None:
    """Store whether each of these reports needs its author. Call it in the transaction that made the change."""
    if not (ids := list(ids)):
        return
    # Waiting for a report here could deadlock with whoever holds it. One that is held is stored after the commit.
    _store_needs(ids, skip_locked=True)
    if connection.features.has_select_for_update:
        transaction.on_commit(lambda: _store_needs(ids, skip_locked=False), robust=True)


@transaction.atomic(savepoint=False)
def _store_needs(ids: Collection[UUID], *, skip_locked: bool) -> None:
    rows = last_signed().filter(id__in=ids).order_by("id")
    for report in rows.select_for_update(skip_locked=skip_locked, no_key=True, of=("self",)):
        is_withdrawn = report.document.is_withdrawn
        report.needs_author = is_withdrawn or bool(report.document.changes)
        report.dismissed &= is_withdrawn
        report.save(update_fields=["needs_author", "dismissed"])
