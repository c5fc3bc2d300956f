"""A campaign's coverage and zones by department, age and sex, and who may see how much of them."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date

from django.db import transaction
from django.db.models import Case, Count, Value, When
from django.utils import timezone
from pydantic import TypeAdapter

from patients.audit import audit
from patients.models import Action, Staff
from screening.campaigns.disclosure import SMALLEST_GROUP, Cell, hidden_groups
from screening.campaigns.models import Campaign
from screening.campaigns.progress import ZONES, examinations_within, with_outcomes
from screening.examinations.models import ScoringPolicy

BREAKDOWNS = ("department", "age", "sex")
AGE_BANDS = {"<35": 35, "35–44": 45, "45–54": 55, "55+": 200}
"""Each with the age, on the campaign's first day, at which the next begins."""


@dataclass(frozen=True)
class Figures:
    on_roster: int
    examined: int
    zones: dict[str, int] | None
    """People with a PARS, by zone. `None` where it is hidden."""

    @property
    def coverage_pct(self) -> float | None:
        return 100 * self.examined / self.on_roster if self.on_roster else None

    @property
    def assessed(self) -> int | None:
        return sum(self.zones.values()) if self.zones else None

    @property
    def shares_pct(self) -> dict[str, float] | None:
        assessed = self.assessed
        return {zone: 100 * self.zones[zone] / assessed for zone in ZONES} if self.zones and assessed else None


@dataclass(frozen=True)
class Totals:
    """Stored when it is released, so new fields need defaults."""

    overall: Figures | None
    groups: dict[str, dict[str, Figures | None]]
    """By breakdown and group; `None` is a hidden group."""
    scale: str
    simulated: bool
    guarded: bool
    """Whether small groups are hidden."""


TOTALS = TypeAdapter(Totals)


def totals_for(campaign: Campaign, staff: Staff) -> Totals:
    """Clinical staff see everything. An administrator knows the roster, so gets what the employer would."""
    if staff.is_clinical:
        return count_totals(campaign, guarded=False)
    totals = for_the_employer(campaign)
    if campaign.released_at:
        return totals
    # Zones that moved as each person was examined, or taken off the roster, would name that person's.
    coverage = totals.overall and Figures(totals.overall.on_roster, totals.overall.examined, None)
    return Totals(coverage, {}, totals.scale, totals.simulated, guarded=True)


def for_the_employer(campaign: Campaign) -> Totals:
    released = campaign.released_totals
    return TOTALS.validate_python(released) if released else count_totals(campaign, guarded=True)


@transaction.atomic
def release(campaign: Campaign, staff: Staff) -> None:
    frozen = TOTALS.dump_python(count_totals(campaign, guarded=True), mode="json")
    unreleased = Campaign.objects.filter(id=campaign.id, released_at=None)
    if unreleased.update(released_at=timezone.now(), released_totals=frozen):
        audit(staff, Action.EXPORTED, campaign)


def count_totals(campaign: Campaign, *, guarded: bool) -> Totals:
    cells = _outcomes_by_cell(campaign)
    assessed = {cell: sum(outcomes[zone] for zone in ZONES) for cell, outcomes in cells.items()}
    hidden = hidden_groups(assessed) if guarded else [set(), set(), set()]
    groups = {}
    for axis, breakdown in enumerate(BREAKDOWNS):
        sums: dict[str, Counter[str]] = defaultdict(Counter)
        for cell, outcomes in cells.items():
            sums[cell[axis]] += outcomes
        groups[breakdown] = {name: None if name in hidden[axis] else _figures(sums[name]) for name in sums}
    overall: Figures | None = _figures(sum(cells.values(), Counter()))
    if guarded and overall and sum(assessed.values()) < SMALLEST_GROUP:
        overall = Figures(overall.on_roster, overall.examined, None) if overall.on_roster >= SMALLEST_GROUP else None
    simulated = examinations_within(campaign).filter(patient__roster_entries__campaign=campaign, simulated=True)
    return Totals(overall, groups, ScoringPolicy.in_force(campaign.organization_id).scale, simulated.exists(), guarded)


def _figures(outcomes: Mapping[str, int]) -> Figures:
    on_roster = sum(outcomes.values())
    return Figures(on_roster, on_roster - outcomes["waiting"] - outcomes["absent"], {z: outcomes[z] for z in ZONES})


def _outcomes_by_cell(campaign: Campaign) -> dict[Cell, Counter[str]]:
    band = Case(
        *(
            When(patient__birth_date__gt=_years_before(campaign.starts_on, age), then=Value(name))
            for name, age in AGE_BANDS.items()
        )
    )
    rows = (
        with_outcomes(campaign).annotate(band=band).values_list("department__name", "band", "patient__sex", "outcome")
    )
    cells: dict[Cell, Counter[str]] = defaultdict(Counter)
    for department, age, sex, outcome, count in rows.annotate(Count("id")):
        cells[department or "", age, sex][outcome] += count
    return cells


def _years_before(day: date, years: int) -> date:
    return date(day.year - years, day.month, 28 if (day.month, day.day) == (2, 29) else day.day)
