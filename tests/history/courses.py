"""Short ways to an event, and to a report on a course through its own page."""

from django.utils import timezone

from patients.roles import Role
from screening.conclusions.models import Conclusion
from screening.jobs.sweep import run_queued_jobs
from tests.history.past import ago
from tests.promises.tabs import page


def day(days_ago):
    return timezone.localdate(ago(days_ago))


def add_event(clinic, patient, first, last=None, text="Bed rest", kind="illness", **fields):
    days = {"first_day": day(first), "last_day": None if last is None else day(last)}
    return patient.life_events.create(kind=kind, text=text, created_by=clinic.staff[Role.OPERATOR], **days, **fields)


def sides(before, after):
    return {f"visit-{one.id}": "before" for one in before} | {f"visit-{one.id}": "after" for one in after}


def write_report(clinic, before, after, corrects=None, client=None, **typed):
    """Return the signing page, with the document rendered."""
    assert clinic.key
    query = {"corrects": corrects.course_report.id} if corrects else {}
    form = page(client or clinic.physician, "course-report", before[0].patient, **query)
    chosen = dict.fromkeys(form.tree.xpath("//input[starts-with(@name, 'visit-')]/@name"), "") | sides(before, after)
    tab = form.press("Go on", **chosen, **typed)
    run_queued_jobs()
    return tab.reload()


def signed_report(clinic, before, after, **typed):
    write_report(clinic, before, after, **typed).sign()
    return Conclusion.objects.filter(kind="course", translates=None, signed_at__isnull=False).latest("signed_at")


def fresh(document):
    return Conclusion.objects.get(id=document.id)
