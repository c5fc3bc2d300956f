"""One day's shift checks, with their decisions."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from typing import cast
from uuid import UUID

from django.db.models import Exists, OuterRef, Q, QuerySet, Subquery
from django.utils import timezone

from patients.models import Department, Employer, Staff
from screening.examinations.models import SHIFT_CHECKS, Examination
from screening.occupational.decisions import is_outside_shift_pressure
from screening.occupational.models import Decision


@dataclass(frozen=True)
class JournalEntry:
    examination: Examination
    decisions: Sequence[Decision]
    """The check's decisions, oldest first."""

    @property
    def decision(self) -> Decision | None:
        return self.decisions[-1] if self.decisions else None

    @property
    def is_overtaken(self) -> bool:
        """Whether something that the decision rested on has changed. The decision stands and wants a second look."""
        return bool(self.examination.standing.changed_since_decision)

    @property
    def purpose(self) -> str:
        return (self.decision or self.examination).purpose

    @property
    def replaced(self) -> Sequence[Decision]:
        return self.decisions[:-1]

    @property
    def facts(self) -> Decision | Examination:
        """The row to read the pressure and the complaints from: the last decision, or else the examination."""
        return self.decision or self.examination

    @property
    def department(self) -> Department | None:
        return (self.decision or self.examination.patient).department

    @property
    def is_pressure_unusual(self) -> bool:
        return is_outside_shift_pressure(self.facts.systolic_mmhg, self.facts.diastolic_mmhg)


def checks_on(
    staff: Staff, day: date, employer: Employer | None = None, department: Department | None = None
) -> QuerySet[Examination]:
    """Return the day's shift checks.

    One that was decided as that day's stays, whatever its date and purpose have become.
    """
    visible = Examination.objects.visible_to(staff).order_by()
    span = _day_lookups(day)
    dated = visible.filter(purpose__in=SHIFT_CHECKS, **span).values("id")
    is_visible = Exists(visible.filter(id=OuterRef("examination")))
    decided = Decision.objects.filter(is_visible, **span).order_by().values("examination")
    # Both halves have passed the gate. Asked for the organization again, SQLite reads all its examinations.
    return at_workplace(Examination.objects.filter(id__in=dated.union(decided)), employer, department)


def at_workplace(
    checks: QuerySet[Examination], employer: Employer | None, department: Department | None
) -> QuerySet[Examination]:
    """Narrow the checks to a department, or else to an employer.

    A decided check belongs where the person worked at the last decision, an undecided one where they work now.
    """
    if not (place := department or employer):
        return checks
    field = "department" if department else "employer"
    decisions = Decision.objects.filter(examination=OuterRef("pk"))
    then = checks.alias(then=Subquery(decisions.order_by("-number").values(field)[:1]))
    return then.filter(Q(then=place.id) | Q(~Exists(decisions), **{f"patient__{field}": place}))


def withdrawn_on(
    staff: Staff, day: date, employer: Employer | None, department: Department | None
) -> QuerySet[Decision]:
    """Return the day's decisions whose record has since proved to be another person's."""
    place = {"department": department} if department else {"employer": employer} if employer else {}
    span = _day_lookups(day)
    decisions: QuerySet[Decision] = Decision.objects.visible_to(staff).filter(examination=None, **span, **place)
    return decisions.select_related("patient", "decided_by").order_by("decided_at")


def undecided(checks: QuerySet[Examination]) -> QuerySet[Examination]:
    """Return the shift checks with no decision, or with one that is out of date."""
    return checks.filter(awaits_decision=True)


def _day_lookups(day: date) -> dict[str, datetime]:
    """Return the filter arguments that keep `recorded_at` within a local day."""
    start, end = (timezone.make_aware(datetime.combine(day + timedelta(days), time())) for days in (0, 1))
    return {"recorded_at__gte": start, "recorded_at__lt": end}


def for_journal(checks: QuerySet[Examination]) -> QuerySet[Examination]:
    """Return the checks with the related rows that the journal shows, and without their large columns."""
    results = ("current__result", "current__packed_marks", "current__recipe_json")
    return checks.select_related("patient__department__employer", "current").defer(*results)


def journal_entries(examinations: Sequence[Examination]) -> list[JournalEntry]:
    by_check: dict[UUID, list[Decision]] = {examination.id: [] for examination in examinations}
    decisions = Decision.objects.filter(examination__in=list(by_check))
    for decision in decisions.select_related("decided_by", "department__employer"):
        by_check[cast(UUID, decision.examination_id)].append(decision)
    return [JournalEntry(examination, by_check[examination.id]) for examination in examinations]


def standing_decisions(examinations: Sequence[Examination]) -> dict[UUID, Decision | None]:
    """Return the last decision on each shift check among the examinations, by the examination's id."""
    checks = [examination for examination in examinations if examination.is_shift_check]
    return {entry.examination.id: entry.decision for entry in journal_entries(checks)}
