"""Counting a campaign's coverage, zones and profile by group, for each role, and releasing them."""

from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import cast
from uuid import UUID

from django.core.cache import cache
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _
from pydantic import TypeAdapter

from analysis.assessment.wording import USED_SCALE_NAMES
from patients.audit import audit
from patients.concurrency import lock_row
from patients.models import Action, Organization, Staff
from screening.campaigns.age_bands import SCHOOL_BANDS, shown_band
from screening.campaigns.disclosure import SMALLEST_GROUP, Cell, hidden_groups, rows_of
from screening.campaigns.field_groups import FieldGroups, fields_in_totals, group_by_fields
from screening.campaigns.field_totals import FieldTotals, guarded_field_totals, whole_field_totals
from screening.campaigns.figures import Figures as Figures
from screening.campaigns.figures import figures_of
from screening.campaigns.models import Campaign, ReleasedResult
from screening.campaigns.progress import examinations_within, with_outcomes
from screening.campaigns.tally import Counted, each_person, tally
from screening.examinations.urgency import ZONES
from screening.jobs.base_model import PENDING

BREAKDOWNS = ("department", "age", "sex")
MAIN_SCALE_PCT = 90
"""The share of the zones from which one scale stands for the whole campaign in comparisons (ours)."""
ENDED_KEPT_S = 600
"""How long an ended campaign's totals are cached. They hardly change, and counting is half of the dashboard's work."""


@dataclass(frozen=True)
class Totals:
    """A campaign's figures, overall and by group. They are stored on release, so new fields need defaults."""

    overall: Figures | None
    groups: dict[str, dict[str, Figures | None]]
    """The figures by breakdown and group; `None` is a hidden group."""
    scale: str
    """The scale that gave the zones. Empty where several did, or no zones are shown."""
    simulated: bool
    guarded: bool
    """Whether small groups are hidden."""
    released_before: int = 0
    """People who are in none of these figures, because another campaign has released their result."""
    scales: tuple[str, ...] = ()
    """Every scale that gave a zone. Totals of an earlier release have only `scale`."""
    main_scale: str = ""
    """The scale that gave all the zones or nearly all, if one did."""
    provisional: bool = False
    """Whether a zone rests on provisional norms for children, be they built in or the clinic's."""
    norms: tuple[str, ...] = ()
    """The versions of the norms that gave the zones, as `Counted.norms` writes them."""
    by_final_class: bool = False
    """Whether a physician's final class counts in place of the zone. It does not tell whether anybody has one."""
    final_classes: int | None = None
    """People who are counted by a final class. Guarded totals lack it: an employer may know whom a physician saw."""
    fields: tuple[FieldTotals, ...] = ()
    """The further breakdowns, by the clinic's extra fields."""

    @property
    def compared_as(self) -> str:
        """The scale on which these totals may be set beside others. Empty for a mixture."""
        return self.main_scale or self.scale

    def is_comparable_with(self, other: "Totals") -> bool:
        """Return whether both are on one scale, or both mix children and adults on the scales for their ages."""
        if self.scales == other.scales == ("adjusted", "provisional"):
            return True
        return bool(self.compared_as) and self.compared_as == other.compared_as


TOTALS = TypeAdapter(Totals)


class ReleaseError(Exception):
    """Raised when the totals cannot be released. The message is for the user, and nothing has been released."""


class ReleasedBeforeError(ReleaseError):
    """Raised when some results are in another release, and the user has not yet agreed to leave those people out."""

    def __init__(self, people: int) -> None:
        super().__init__(_("Nothing is released yet: some results were released with another campaign."))
        self.people = people


def totals_for(
    campaign: Campaign, staff: Staff, *, to_hand_over: bool = False, by: Collection[str] | None = None
) -> Totals:
    """Return the totals as this account may see them.

    Clinical staff see everything, but what they hand to the employer hides what the employer's own view hides.
    `by` limits a clinician's own totals to the extra fields with these keys.
    """
    if staff.is_clinical and not to_hand_over:
        return count_totals(campaign, guarded=False, by=by)
    if campaign.released_totals:
        return TOTALS.validate_python(campaign.released_totals)
    if staff.is_clinical:
        return count_totals(campaign, guarded=True)
    # Zones that moved as each person was examined, or taken off the roster, would name that person's. An administrator
    # knows the roster, so is told no more than the employer.
    return _coverage_alone(campaign)


def earlier_totals_for(
    previous: Campaign, staff: Staff, *, to_hand_over: bool = False, by: Collection[str] | None = None
) -> Totals:
    """Return the previous campaign's totals, to set beside a later one's. A clinician's may be some minutes old."""
    if to_hand_over and not previous.released_totals:
        # The later campaign's files may be final, and would carry this one's draft to the employer.
        return Totals(None, {}, "", simulated=False, guarded=True)
    count = partial(totals_for, previous, staff, to_hand_over=to_hand_over)
    if to_hand_over or not staff.is_clinical or previous.ends_on >= timezone.localdate():
        return count(by=by)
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


def count_totals(campaign: Campaign, *, guarded: bool, by: Collection[str] | None = None) -> Totals:
    if guarded:
        return _guarded_totals(campaign)[0]
    fields = fields_in_totals(campaign, guarded=False) if by is None or by else []
    if not (fields := [field for field in fields if by is None or field.key in by]):
        return _totals(campaign, tally(campaign), guarded=False)
    people = each_person(campaign)
    counted = [person.counted for person in people]
    by_fields = whole_field_totals(counted, group_by_fields(fields, people, guarded=False))
    return replace(_totals(campaign, Counter(counted), guarded=False), fields=by_fields)


def _coverage_alone(campaign: Campaign) -> Totals:
    """Return totals with no finding in them. Even a scale's name would tell that the only apprentice has a PARS."""
    overall = figures_of(tally(campaign))
    coverage = Figures(overall.on_roster, overall.examined, None) if overall.on_roster >= SMALLEST_GROUP else None
    return Totals(coverage, {}, "", _has_simulated(campaign), guarded=True)


def _guarded_totals(campaign: Campaign) -> tuple[Totals, list[UUID]]:
    """Return the totals that may leave the clinic, and the examinations that they count.

    No examination is in two releases, so no sum or difference of campaigns cancels one, whatever becomes of rosters,
    departments, dates and cards. Within one release, `disclosure` does the same for its rows.
    """
    others = ReleasedResult.objects.filter(campaign__organization=campaign.organization_id).exclude(campaign=campaign)
    released = set(others.filter(examination__in=examinations_within(campaign)).values_list("examination", flat=True))
    roster = each_person(campaign)
    people = [person for person in roster if person.examination not in released]
    counted = [person.counted for person in people]
    totals = _totals(campaign, Counter(counted), guarded=True)
    by_fields = group_by_fields(fields_in_totals(campaign, guarded=True), people, guarded=True)
    return (
        replace(totals, released_before=len(roster) - len(people), fields=_guarded_fields(totals, counted, by_fields)),
        [person.examination for person in people if person.examination],
    )


def _guarded_fields(
    totals: Totals, people: Sequence[Counted], fields: Sequence[FieldGroups]
) -> tuple[FieldTotals, ...]:
    """Return what may be shown of the fields beside the rows that these totals have."""
    if not (fields and totals.overall and totals.overall.zones):
        return ()
    cell_of = _cells(Counter(people), guarded=True)
    cells, tables = [cell_of[person] for person in people], [totals.groups[name] for name in BREAKDOWNS]
    with_zones = [{name for name, row in table.items() if row} for table in tables]
    with_profile = [{name for name, row in table.items() if row and row.profile} for table in tables]
    return guarded_field_totals(people, fields, rows_of(cells, with_zones), rows_of(cells, with_profile))


def _totals(campaign: Campaign, people: Counter[Counted], *, guarded: bool) -> Totals:
    totals = Totals(figures_of(people), _groups(people, guarded=guarded), "", _has_simulated(campaign), guarded)
    assessed = {person: count for person, count in people.items() if person.outcome in ZONES}
    if guarded and totals.overall and sum(assessed.values()) < SMALLEST_GROUP:
        coverage = replace(totals.overall, zones=None) if people.total() >= SMALLEST_GROUP else None
        return replace(totals, overall=coverage)
    scored = {person: count for person, count in assessed.items() if person.scale}
    by_scale: Counter[str] = Counter()
    for person, count in scored.items():
        by_scale[person.scale] += count
    scales = tuple(scale for scale in USED_SCALE_NAMES if by_scale[scale])
    return replace(
        totals,
        scale=scales[0] if len(scales) == 1 else "",
        scales=scales,
        main_scale=next((each for each in scales if 100 * by_scale[each] >= MAIN_SCALE_PCT * by_scale.total()), ""),
        provisional=any(
            person.scale == "provisional" or (person.scale == "own" and person.band in SCHOOL_BANDS)
            for person in assessed
        ),
        norms=tuple(sorted({person.norms for person in scored})),
        by_final_class=True,
        final_classes=None if guarded else sum(count for person, count in assessed.items() if person.has_final_class),
    )


def _cells(people: Counter[Counted], *, guarded: bool) -> dict[Counted, Cell]:
    """Return the department, the age band and the sex under which each person is shown."""
    # A row of one apprentice would be hidden, and take an adults' row with it.
    minors = sum(count for person, count in people.items() if person.band in SCHOOL_BANDS)
    has_school_bands = minors >= (SMALLEST_GROUP if guarded else 1)
    return {one: (one.department, shown_band(one.band, has_school_bands=has_school_bands), one.sex) for one in people}


def _groups(people: Counter[Counted], *, guarded: bool) -> dict[str, dict[str, Figures | None]]:
    members: list[dict[str, Counter[Counted]]] = [defaultdict(Counter) for _breakdown in BREAKDOWNS]
    on_roster, examined, assessed, profiled = (Counter[Cell]() for _each in range(4))
    for person, cell in _cells(people, guarded=guarded).items():
        count = people[person]
        on_roster[cell] += count
        examined[cell] += count * person.is_examined
        assessed[cell] += count * (person.outcome in ZONES)
        profiled[cell] += count * person.has_profile
        for groups, name in zip(members, cell, strict=True):
            groups[name][person] = count

    hidden = hidden_groups(assessed, on_roster, examined) if guarded else [set(), set(), set()]
    # Where some results have no profile, those that have one make smaller groups, which need a guard of their own.
    hidden_profiles = hidden_groups(profiled, profiled) if guarded and profiled != assessed else hidden
    return {
        breakdown: {
            name: None if name in hidden[axis] else figures_of(group, with_profile=name not in hidden_profiles[axis])
            for name, group in members[axis].items()
        }
        for axis, breakdown in enumerate(BREAKDOWNS)
    }


def _has_simulated(campaign: Campaign) -> bool:
    return examinations_within(campaign).filter(patient__roster_entries__campaign=campaign, simulated=True).exists()
