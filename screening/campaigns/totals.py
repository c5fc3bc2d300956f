"""Counting a campaign's coverage and zones by department, age and sex, for each role, and releasing the totals."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date
from functools import partial
from typing import Any, cast
from uuid import UUID

from django.core.cache import cache
from django.db import transaction
from django.db.models import Case, Count, F, QuerySet, Subquery, Value, When
from django.utils import timezone
from django.utils.translation import gettext as _
from pydantic import TypeAdapter

from analysis.assessment import Scoring
from patients.audit import audit
from patients.concurrency import lock_row
from patients.models import Action, Organization, Staff
from screening.campaigns.disclosure import SMALLEST_GROUP, Cell, hidden_groups
from screening.campaigns.models import Campaign, ReleasedResult
from screening.campaigns.progress import examinations_within, latest_examination_value, with_outcomes
from screening.examinations.models import ScoringPolicy
from screening.examinations.urgency import ZONES
from screening.jobs.base_model import PENDING

BREAKDOWNS = ("department", "age", "sex")
AGE_BANDS = {"<35": 35, "35–44": 45, "45–54": 55, "55+": 200}
"""The age bands, each with the age, on the campaign's first day, at which the next begins."""
ENDED_KEPT_S = 600
"""How long an ended campaign's totals are cached. They hardly change, and counting is half of the dashboard's work."""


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
    """A campaign's figures, overall and by group. They are stored on release, so new fields need defaults."""

    overall: Figures | None
    groups: dict[str, dict[str, Figures | None]]
    """The figures by breakdown and group; `None` is a hidden group."""
    scale: str
    """The scale that gave the zones. Empty where the clinic changed its leading scale part-way."""
    simulated: bool
    guarded: bool
    """Whether small groups are hidden."""
    released_before: int = 0
    """People who are in none of these figures, because another campaign has released their result."""


TOTALS = TypeAdapter(Totals)


class ReleaseError(Exception):
    """Raised when the totals cannot be released. The message is for the user, and nothing has been released."""


class ReleasedBeforeError(ReleaseError):
    """Raised when some results are in another release, and the user has not yet agreed to leave those people out."""

    def __init__(self, people: int) -> None:
        super().__init__(_("Nothing is released yet: some results were released with another campaign."))
        self.people = people


def totals_for(campaign: Campaign, staff: Staff, *, to_hand_over: bool = False) -> Totals:
    """Return the totals as this account may see them.

    Clinical staff see everything, but what they hand to the employer hides what the employer's own view hides.
    """
    if staff.is_clinical and not to_hand_over:
        return count_totals(campaign, guarded=False)
    if campaign.released_totals:
        return TOTALS.validate_python(campaign.released_totals)
    if staff.is_clinical:
        return count_totals(campaign, guarded=True)
    # Zones that moved as each person was examined, or taken off the roster, would name that person's. An administrator
    # knows the roster, so is told no more than the employer.
    totals = _totals(campaign, _outcomes_by_cell(campaign), guarded=True)
    return replace(totals, overall=totals.overall and replace(totals.overall, zones=None), groups={})


def earlier_totals_for(previous: Campaign, staff: Staff, *, to_hand_over: bool = False) -> Totals:
    """Return the previous campaign's totals, to set beside a later one's. A clinician's may be some minutes old."""
    if to_hand_over and not previous.released_totals:
        # The later campaign's files may be final, and would carry this one's draft to the employer.
        return Totals(None, {}, "", simulated=False, guarded=True)
    count = partial(totals_for, previous, staff, to_hand_over=to_hand_over)
    if to_hand_over or not staff.is_clinical or previous.ends_on >= timezone.localdate():
        return count()
    return cast(Totals, cache.get_or_set(f"totals:{previous.id}:{previous.revision}", count, ENDED_KEPT_S))


@transaction.atomic
def release(campaign: Campaign, staff: Staff, *, leaving_out: int = 0) -> None:
    """Freeze the campaign's totals and show them to the employer.

    It cannot be repeated, so totals that say nothing, or that are about to change by themselves, are refused.

    `leaving_out` is the number of people with a result in another release, as the user was told it.
    """
    # Releases take turns, so that two cannot count one result. The campaign's own lock holds its dates still.
    lock_row(Organization, campaign.organization_id, no_key=True)
    campaign = Campaign.objects.select_for_update(no_key=True).get(id=campaign.id)
    if campaign.released_at:
        return
    if campaign.files.filter(status__in=PENDING).exists() or with_outcomes(campaign).filter(outcome="pending").exists():
        raise ReleaseError(_("Some records are still being analysed. Release the totals when they are done."))
    totals, counted = _guarded_totals(campaign)
    if not (totals.overall and totals.overall.zones):
        if totals.released_before:
            raise ReleaseError(
                _(
                    "These totals cannot be released. Fewer than ten of the results are new: the others were released "
                    "with another campaign, and the difference between the two would show single people's zones."
                )
            )
        raise ReleaseError(_("Fewer than ten people have a result, so there is nothing to release yet."))
    if totals.released_before not in (0, leaving_out):
        raise ReleasedBeforeError(totals.released_before)
    campaign.released_at, campaign.released_totals = timezone.now(), TOTALS.dump_python(totals, mode="json")
    campaign.revision += 1
    campaign.save(update_fields=["released_at", "released_totals", "revision"])
    results = [ReleasedResult(campaign=campaign, examination_id=id) for id in counted]
    ReleasedResult.objects.bulk_create(results, batch_size=500)
    audit(staff, Action.EXPORTED, campaign)


def count_totals(campaign: Campaign, *, guarded: bool) -> Totals:
    return _guarded_totals(campaign)[0] if guarded else _totals(campaign, _outcomes_by_cell(campaign), guarded=False)


def _guarded_totals(campaign: Campaign) -> tuple[Totals, list[UUID]]:
    """Return the totals that may leave the clinic, and the examinations that they count.

    No examination is in two releases, so no sum or difference of campaigns cancels one, whatever becomes of rosters,
    departments, dates and cards. Within one release, `hidden_groups` does the same for its rows.
    """
    others = ReleasedResult.objects.filter(campaign__organization=campaign.organization_id).exclude(campaign=campaign)
    released = set(others.filter(examination__in=examinations_within(campaign)).values_list("examination", flat=True))
    cells: dict[Cell, Counter[str]] = defaultdict(Counter)
    counted, left_out = [], 0
    rows = _roster_rows(campaign, latest_examination_value(campaign, F("id")))
    for department, age, sex, outcome, examination in rows:
        if examination in released:
            left_out += 1
            continue
        cells[department or "", age, sex][outcome] += 1
        if examination:
            counted.append(examination)
    return replace(_totals(campaign, cells, guarded=True), released_before=left_out), counted


def _totals(campaign: Campaign, cells: Mapping[Cell, Counter[str]], *, guarded: bool) -> Totals:
    assessed = {cell: sum(outcomes[zone] for zone in ZONES) for cell, outcomes in cells.items()}
    on_roster = {cell: outcomes.total() for cell, outcomes in cells.items()}
    hidden = hidden_groups(assessed, on_roster) if guarded else [set(), set(), set()]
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
    return Totals(overall, groups, _scale(campaign), simulated.exists(), guarded)


def _scale(campaign: Campaign) -> str:
    """Return the scale that gave the campaign's zones, which need not be today's, or an empty string for several.

    Only a clinic that has changed its scale pays for the query on the examinations.
    """
    policies = ScoringPolicy.objects.filter(organization=campaign.organization_id)
    chosen = [*policies.values_list("settings__scale", flat=True), Scoring().scale]
    if len(set(chosen)) == 1:
        return str(chosen[0])
    assessed = with_outcomes(campaign).filter(outcome__in=ZONES)
    scale = F("current__recipe_json__scoring__scale")
    used = set(assessed.values_list(latest_examination_value(campaign, scale), flat=True))
    return "" if len(used) > 1 else str(next(iter(used), chosen[0]))


def _figures(outcomes: Mapping[str, int]) -> Figures:
    on_roster = sum(outcomes.values())
    return Figures(on_roster, on_roster - outcomes["waiting"] - outcomes["absent"], {z: outcomes[z] for z in ZONES})


def _outcomes_by_cell(campaign: Campaign) -> dict[Cell, Counter[str]]:
    cells: dict[Cell, Counter[str]] = defaultdict(Counter)
    for department, age, sex, outcome, count in _roster_rows(campaign).annotate(Count("id")):
        cells[department or "", age, sex][outcome] += count
    return cells


def _roster_rows(campaign: Campaign, *more: Subquery) -> QuerySet[Any, tuple[Any, ...]]:
    """Return each person's department, age band, sex and outcome, and any further values."""
    band = Case(
        *(
            When(patient__birth_date__gt=_years_before(campaign.starts_on, age), then=Value(name))
            for name, age in AGE_BANDS.items()
        )
    )
    roster: QuerySet[Any] = with_outcomes(campaign).annotate(band=band)
    return roster.values_list("department__name", "band", "patient__sex", "outcome", *more)


def _years_before(day: date, years: int) -> date:
    return date(day.year - years, day.month, 28 if (day.month, day.day) == (2, 29) else day.day)
