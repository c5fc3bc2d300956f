"""One day's shift checks, with their decisions."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta
from functools import cached_property
from typing import cast
from uuid import UUID

from django.db.models import Exists, OuterRef, Q, QuerySet, Subquery
from django.utils import timezone

from patients.models import Department, Employer, Staff
from patients.value_history import FIELD_FACT
from screening.examinations.models import SHIFT_CHECKS, Examination, ExaminationValue
from screening.examinations.snapshots import freeze
from screening.occupational.decisions import is_outside_shift_pressure
from screening.occupational.models import CorrectedValue, Decision
from screening.query_parts import in_parts
from screening.report.field_values import FieldValue


@dataclass(frozen=True)
class ValueCell:
    """What the journal shows of one extra field of a check."""

    value: FieldValue | None
    """The value that the last decision was made on, or else the present one."""
    earlier: Sequence[FieldValue]
    """The other values that a replaced decision was made on, or that were unusual and have been corrected."""
    now: str
    """The present value in words, if it is not the decision's."""


@dataclass(frozen=True)
class JournalEntry:
    examination: Examination
    decisions: Sequence[Decision]
    """The check's decisions, oldest first."""
    recorded: Sequence[FieldValue] = ()
    """The present values of its extra fields, unless a current decision holds them. `with_values` fills it."""
    corrected: Sequence[CorrectedValue] = ()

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
    def employer(self) -> Employer | None:
        return (self.decision or self.examination.patient).employer

    @property
    def number(self) -> int | None:
        return self.decision.journal_number if self.decision else None

    @property
    def is_passed(self) -> bool:
        """Whether the person is passed by a decision that still holds."""
        is_in_force = not (self.examination.annulled_at or self.is_overtaken)
        return bool(self.decision and self.decision.is_passed and is_in_force)

    @cached_property
    def cells(self) -> dict[str, ValueCell]:
        """The extra fields that have, or have had, a value, by key."""
        present = {value.key: value for value in self.recorded}
        shown = {value.key: value for value in self.decision.snapshot.values} if self.decision else present
        past = [value for decision in self.replaced for value in decision.snapshot.values]
        past += [row.value for row in self.corrected]
        changed = self.examination.standing.changed_since_decision
        cells = {}
        for key in dict.fromkeys([*shown, *present, *(value.key for value in past)]):
            earlier = {value.stored: value for value in past if value.key == key}
            if key in shown:
                earlier.pop(shown[key].stored, None)
            is_changed = FIELD_FACT + key in changed or (key in present and key not in shown)
            now = (present[key].shown if key in present else "—") if is_changed else ""
            cells[key] = ValueCell(shown.get(key), list(earlier.values()), now)
        return cells

    @property
    def is_pressure_unusual(self) -> bool:
        return is_outside_shift_pressure(self.facts.systolic_mmhg, self.facts.diastolic_mmhg)


def checks_on(
    staff: Staff, day: date, employer: Employer | None = None, department: Department | None = None
) -> QuerySet[Examination]:
    """Return the day's shift checks.

    One that was decided as that day's stays, whatever its date and purpose have become.
    """
    return at_workplace(checks_among(Examination.objects.visible_to(staff), day), employer, department)


def checks_among(visible: QuerySet[Examination], day: date) -> QuerySet[Examination]:
    """Return the day's shift checks, as for `checks_on`, among the examinations that have passed the gate."""
    visible, span = visible.order_by(), day_lookups(day)
    dated = visible.filter(purpose__in=SHIFT_CHECKS, **span).values("id")
    is_visible = Exists(visible.filter(id=OuterRef("examination")))
    decided = Decision.objects.filter(is_visible, **span).order_by().values("examination")
    # Both halves have passed the gate. Asked for the organization again, SQLite reads all its examinations.
    return Examination.objects.filter(id__in=dated.union(decided))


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
    return withdrawn_among(Decision.objects.visible_to(staff), day, employer, department)


def withdrawn_among(
    visible: QuerySet[Decision], day: date, employer: Employer | None, department: Department | None
) -> QuerySet[Decision]:
    """Do as `withdrawn_on`, among the decisions that have passed the gate."""
    place = {"department": department} if department else {"employer": employer} if employer else {}
    decisions = visible.filter(examination=None, **day_lookups(day), **place)
    return decisions.select_related("patient", "decided_by", "employer").order_by("decided_at")


def undecided(checks: QuerySet[Examination]) -> QuerySet[Examination]:
    """Return the shift checks with no decision, or with one that is out of date."""
    return checks.filter(awaits_decision=True)


def day_lookups(day: date, until: date | None = None) -> dict[str, datetime]:
    """Return the filter arguments that keep `recorded_at` within a local day, or the days up to `until` as well."""
    start, end = (timezone.make_aware(datetime.combine(one, time())) for one in (day, (until or day) + timedelta(1)))
    return {"recorded_at__gte": start, "recorded_at__lt": end}


def for_journal(checks: QuerySet[Examination]) -> QuerySet[Examination]:
    """Return the checks with the related rows that the journal shows, and without their large columns."""
    results = ("current__result", "current__packed_marks", "current__recipe_json")
    return checks.select_related("patient__employer", "patient__department__employer", "current").defer(*results)


def journal_entries(examinations: Sequence[Examination]) -> list[JournalEntry]:
    by_check: dict[UUID, list[Decision]] = {examination.id: [] for examination in examinations}
    decisions = Decision.objects.select_related("decided_by", "employer", "department__employer")
    for part in in_parts(list(by_check)):
        for decision in decisions.filter(examination__in=part):
            by_check[cast(UUID, decision.examination_id)].append(decision)
    return [JournalEntry(examination, by_check[examination.id]) for examination in examinations]


def with_values(entries: Sequence[JournalEntry]) -> list[JournalEntry]:
    """Return the entries with their `recorded` and `corrected` values."""
    recorded: dict[UUID, list[FieldValue]] = defaultdict(list)
    corrected: dict[tuple[UUID | None, UUID], list[CorrectedValue]] = defaultdict(list)
    unsettled = [
        entry.examination.id
        for entry in entries
        if not entry.decision or entry.decision.values_json is None or entry.is_overtaken
    ]
    for part in in_parts(unsettled):
        rows = ExaminationValue.objects.filter(examination__in=part).select_related("field")
        for row in rows.order_by("field__position", "field__key"):
            recorded[row.examination_id].append(freeze(row))
    for part in in_parts([entry.examination.id for entry in entries]):
        for old in CorrectedValue.objects.filter(examination__in=part).select_related("corrected_by"):
            corrected[old.examination_id, old.person_id].append(old)
    return [
        replace(entry, recorded=recorded[check.id], corrected=corrected[check.id, check.patient_id])
        for entry in entries
        for check in [entry.examination]
    ]


def standing_decisions(examinations: Sequence[Examination]) -> dict[UUID, Decision | None]:
    """Return the last decision on each shift check among the examinations, by the examination's id."""
    checks = [examination for examination in examinations if examination.is_shift_check]
    return {entry.examination.id: entry.decision for entry in journal_entries(checks)}
