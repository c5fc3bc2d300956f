"""Finding the people who are due for a periodic examination."""

from calendar import monthrange
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from uuid import UUID

from django.conf import settings
from django.db.models import Count, Exists, Max, OuterRef, Q, QuerySet, Window
from django.utils import timezone

from patients.models import Patient
from screening.examinations.models import Examination, Purpose
from screening.examinations.urgency import WORTH_REPEATING
from screening.jobs.base_model import Status

MAX_LISTED = 2000
_BY_DEPARTMENT = ("department", "search_text", "id")


@dataclass(frozen=True)
class Due:
    """A person with the dates of their last periodic examination and of the next."""

    patient: Patient
    last: date | None
    due: date | None
    """The day on which the next is due, or None for someone who was never examined."""

    @property
    def is_overdue(self) -> bool:
        return self.due is not None and self.due < timezone.localdate()


def months_later(day: date, months: int) -> date:
    """Return the date so many months later: the same day of the month, or the last of a shorter one."""
    year, month = divmod(12 * day.year + day.month - 1 + months, 12)
    return date(year, month + 1, min(day.day, monthrange(year, month + 1)[1]))


def due_by(people: QuerySet[Patient], months: int, day: date) -> QuerySet[Patient]:
    """Return the people whose interval ends on that day or earlier, and those never examined."""
    if not months:
        return people.none()
    first_good = months_later(day, -months)
    while months_later(first_good, months) <= day:
        first_good += timedelta(days=1)
    since = timezone.make_aware(datetime.combine(first_good, time()))
    return people.exclude(_known_only_from_an_archive()).exclude(
        Exists(_counted_examinations().filter(patient=OuterRef("pk"), recorded_at__gte=since))
    )


def _known_only_from_an_archive() -> Q:
    """Return the condition for a card that an archive made, of someone who may have left the employer years ago.

    An edit of the card, a staff list or a recent examination shows that they have not.
    """
    imported = Patient.objects.filter(imported_cards__isnull=False, revision=0, listings=None)
    recent = Examination.objects.filter(patient=OuterRef("pk"), archived=False)
    return Q(id__in=imported.exclude(Exists(recent)).values("id"))


def listed_ids_and_total(due: QuerySet[Patient]) -> tuple[list[UUID], int]:
    """Return the ids of the first `MAX_LISTED` people, and how many are due in all.

    One pass gives both: it reads an examination of every worker.
    """
    rows = list(due.order_by(*_BY_DEPARTMENT).values_list("id", Window(Count("id")))[:MAX_LISTED])
    return [id for id, _total in rows], rows[0][1] if rows else 0


def due_rows(ids: list[UUID], months: int) -> list[Due]:
    people = Patient.objects.filter(id__in=ids).select_related("department").order_by(*_BY_DEPARTMENT)
    counted = _counted_examinations().filter(patient__in=ids).order_by()
    latest = counted.values_list("patient").annotate(Max("recorded_at"))
    last = {id: timezone.localdate(moment) for id, moment in latest}
    due = {id: months_later(day, months) for id, day in last.items()}
    return [Due(person, last.get(person.id), due.get(person.id)) for person in people]


def _counted_examinations() -> QuerySet[Examination]:
    """Return the examinations that count as a periodic one."""
    done = Examination.objects.in_force().filter(purpose=Purpose.SCREENING, current__status=Status.DONE)
    counted = done.exclude(current__obstacle__in=WORTH_REPEATING)
    return counted if settings.DEMO else counted.filter(simulated=False)
