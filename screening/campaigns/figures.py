"""The figures of one row of a campaign's totals."""

from collections import Counter
from dataclasses import dataclass

from screening.campaigns.disclosure import SMALLEST_GROUP
from screening.campaigns.tally import Counted
from screening.examinations.urgency import ZONES


@dataclass(frozen=True)
class ProfileCounts:
    """The people whose zone counts and who have a profile, and those of them in each unfavourable tenth."""

    people: int
    raised_strain: int
    reduced_reserve: int

    @property
    def shares_pct(self) -> tuple[float, float]:
        return 100 * self.raised_strain / self.people, 100 * self.reduced_reserve / self.people


@dataclass(frozen=True)
class Figures:
    on_roster: int
    examined: int
    zones: dict[str, int] | None
    """People with a PARS or a final class, by zone. `None` where it is hidden."""
    profile: ProfileCounts | None = None
    """`None` where it is hidden, or where fewer than ten people have one."""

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


def figures_of(people: Counter[Counted], *, with_profile: bool = True) -> Figures:
    outcomes: Counter[str] = Counter()
    profiled = strained = reduced = 0
    for person, count in people.items():
        outcomes[person.outcome] += count
        profiled += count * person.has_profile
        strained += count * person.has_raised_strain
        reduced += count * person.has_reduced_reserve
    return Figures(
        on_roster=outcomes.total(),
        examined=outcomes.total() - outcomes["waiting"] - outcomes["absent"],
        zones={zone: outcomes[zone] for zone in ZONES},
        profile=ProfileCounts(profiled, strained, reduced) if with_profile and profiled >= SMALLEST_GROUP else None,
    )
