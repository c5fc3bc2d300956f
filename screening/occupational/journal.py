"""One day's shift checks, with their decisions."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from uuid import UUID

from django.db.models import Exists, OuterRef, Q, QuerySet, Subquery
from django.utils import timezone

from patients.models import Department, Employer, Staff
from screening.examinations.models import SHIFT_CHECKS, Cause, Examination
from screening.jobs.models import Status
from screening.occupational.deciding import is_pressure_unusual
from screening.occupational.models import Decision, Finding


@dataclass(frozen=True)
class Entry:
    examination: Examination
    decisions: Sequence[Decision]
    """Oldest first."""

    @property
    def decision(self) -> Decision | None:
        return self.decisions[-1] if self.decisions else None

    @property
    def is_overtaken(self) -> bool:
        """The check was edited, moved or at last analysed after the decision, which stands and wants a second look."""
        decision, analysis = self.decision, self.examination.analysis
        if decision and decision.finding == Finding.NOT_ANALYSED and analysis.is_done:
            return True
        return bool(decision and decision.analysis_id != analysis.id and analysis.cause != Cause.UPGRADED)

    @property
    def replaced(self) -> Sequence[Decision]:
        return self.decisions[:-1]

    @property
    def facts(self) -> Decision | Examination:
        """Holds the pressure and the complaints."""
        return self.decision or self.examination

    @property
    def department(self) -> Department | None:
        return (self.decision or self.examination.patient).department

    @property
    def is_pressure_unusual(self) -> bool:
        return is_pressure_unusual(self.facts.systolic_mmhg, self.facts.diastolic_mmhg)


def checks_on(
    staff: Staff, day: date, employer: Employer | None = None, department: Department | None = None
) -> QuerySet[Examination]:
    """A decided check belongs where the person worked at the last decision, an undecided one where they work now."""
    start, end = (timezone.make_aware(datetime.combine(day + timedelta(days), time())) for days in (0, 1))
    checks = Examination.objects.visible_to(staff).filter(
        purpose__in=SHIFT_CHECKS, recorded_at__gte=start, recorded_at__lt=end
    )
    if not (place := department or employer):
        return checks
    field = "department" if department else "employer"
    decisions = Decision.objects.filter(examination=OuterRef("pk"))
    then = checks.alias(then=Subquery(decisions.order_by("-number").values(field)[:1]))
    return then.filter(Q(then=place.id) | Q(~Exists(decisions), **{f"patient__{field}": place}))


def undecided(checks: QuerySet[Examination]) -> QuerySet[Examination]:
    """Those with no decision, or with one that is overtaken."""
    decisions = Decision.objects.filter(examination=OuterRef("pk"))
    on_current = decisions.filter(analysis=OuterRef("current"))
    changed = ~Exists(on_current) & ~Q(current__cause=Cause.UPGRADED)
    analysed_since = Q(finding=Finding.NOT_ANALYSED, current__status=Status.DONE)
    last = checks.alias(finding=Subquery(decisions.order_by("-number").values("finding")[:1]))
    return last.filter(~Exists(decisions) | changed | analysed_since)


def for_journal(checks: QuerySet[Examination]) -> QuerySet[Examination]:
    results = ("current__result", "current__packed_marks", "current__recipe_json")
    return checks.select_related("patient__department__employer", "current").defer(*results)


def entries(examinations: Sequence[Examination]) -> list[Entry]:
    by_check: dict[UUID, list[Decision]] = {examination.id: [] for examination in examinations}
    decisions = Decision.objects.filter(examination__in=list(by_check))
    for decision in decisions.select_related("decided_by", "department__employer"):
        by_check[decision.examination_id].append(decision)
    return [Entry(examination, by_check[examination.id]) for examination in examinations]


def standing_decisions(examinations: Sequence[Examination]) -> dict[UUID, Decision | None]:
    checks = [examination for examination in examinations if examination.is_shift_check]
    return {entry.examination.id: entry.decision for entry in entries(checks)}
