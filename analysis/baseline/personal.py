"""The personal baseline: a robust centre and spread of a person's own earlier records. Every threshold is ours."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from statistics import median
from typing import Generic, Self, TypeVar

from analysis.baseline.record_summary import Sitting, mismatches
from analysis.baseline.scales import LOGARITHMIC, PLAIN, Scale

S = TypeVar("S", bound=Sitting)

MIN_BASELINE_RECORDS = 5
MAX_BASELINE_RECORDS = 20
"""The most records in a baseline. Only the latest count, so that it follows age, training and treatment."""
FLAGGED_SPREADS = 2.5
_SD_PER_MAD = 1.4826


@dataclass(frozen=True)
class BaselineRule:
    """How the baseline judges one index: its scale, its least spread and the direction of strain."""

    scale: Scale
    least_spread: float
    """The floor of the spread, on that scale.

    A few records may agree by chance, and would then flag every later one.
    """
    strain_side: int
    """The direction of strain: +1 when it raises the index, -1 when it lowers it."""


BASELINE_RULES: Mapping[str, BaselineRule] = {
    "hr": BaselineRule(PLAIN, 4.0, +1),
    "rmssd": BaselineRule(LOGARITHMIC, 0.25, -1),
    "si": BaselineRule(LOGARITHMIC, 0.45, +1),
}


@dataclass(frozen=True)
class Deviation:
    """One index of a new record against the baseline. `low` and `high` bound what would not be flagged."""

    key: str
    value: float
    usual: float
    low: float
    high: float
    spreads: float

    @property
    def is_flagged(self) -> bool:
        return abs(self.spreads) > FLAGGED_SPREADS

    @property
    def is_towards_strain(self) -> bool:
        return self.spreads * BASELINE_RULES[self.key].strain_side > 0


@dataclass(frozen=True)
class Baseline(Generic[S]):
    """A new record, and the earlier ones that it is judged by."""

    new: S
    members: tuple[S, ...]

    @classmethod
    def of(cls, new: S, earlier: Iterable[S]) -> Self:
        """Select the latest comparable records.

        `earlier` runs from the latest back, and is read no further than needed.
        """
        alike = (old for old in earlier if not mismatches(new, old) and is_judgeable(old))
        return cls(new, tuple(islice(alike, MAX_BASELINE_RECORDS)))

    def deviations(self) -> tuple[Deviation, ...]:
        """Return each watched index's deviation; none if the new record cannot be judged or the earlier are too few."""
        if len(self.members) < MIN_BASELINE_RECORDS or not is_judgeable(self.new):
            return ()
        return tuple(
            _deviation(key, _value(self.new, key), [_value(old, key) for old in self.members]) for key in BASELINE_RULES
        )


def is_judgeable(sitting: Sitting) -> bool:
    return sitting.is_usable and all(_value(sitting, key) > 0 for key in BASELINE_RULES)


def _value(sitting: Sitting, key: str) -> float:
    return sitting.indices.get(key) or 0.0


def _deviation(key: str, value: float, earlier: Sequence[float]) -> Deviation:
    scale = BASELINE_RULES[key].scale
    scaled = [scale.to(old) for old in earlier]
    centre = median(scaled)
    # The MAD of a small sample runs low, by about this factor.
    small_sample = len(scaled) / (len(scaled) - 0.8)
    spread = max(
        _SD_PER_MAD * small_sample * median(abs(old - centre) for old in scaled), BASELINE_RULES[key].least_spread
    )
    low, usual, high = (scale.back(centre + side * FLAGGED_SPREADS * spread) for side in (-1, 0, 1))
    return Deviation(key, value, usual, max(low, 0.0), high, (scale.to(value) - centre) / spread)
