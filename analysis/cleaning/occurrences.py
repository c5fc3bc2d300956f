"""When, for how long and how often an alert or a rhythm finding occurs in a record."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from analysis.arrays import Mask, runs_of
from analysis.record import Record

MAX_PLACES = 10


@dataclass(frozen=True)
class Place:
    """One occurrence, on the record's time axis."""

    start_s: float
    end_s: float
    intervals: int
    hr: float
    """The mean rate of all its intervals, in beats a minute."""


@dataclass(frozen=True)
class Occurrences:
    count: int
    total_s: float
    places: tuple[Place, ...]
    """The `MAX_PLACES` longest, in the order of time."""


def occurrences_in(record: Record, found: Mask, *, each: bool = False) -> Occurrences:
    """Summarize the intervals `found`. Adjacent ones are one occurrence, unless `each` counts alone."""
    spans = np.flatnonzero(found)[:, None] + (0, 1) if each else runs_of(found)
    starts_s = record.times_s[spans[:, 0]] - record.intervals[spans[:, 0]] / 1000
    ends_s = record.times_s[spans[:, 1] - 1]
    places = []
    for at in np.sort(np.argsort(starts_s - ends_s, kind="stable")[:MAX_PLACES]).tolist():
        intervals = record.intervals[slice(*spans[at])]
        hr = 60_000 / max(float(intervals.mean()), 1)
        places.append(Place(round(float(starts_s[at]), 3), round(float(ends_s[at]), 3), len(intervals), round(hr, 1)))
    return Occurrences(len(spans), round(float((ends_s - starts_s).sum()), 3), tuple(places))


def joined(parts: Sequence[Occurrences]) -> Occurrences:
    """Add up the occurrences in different parts of one record."""
    longest = sorted((place for part in parts for place in part.places), key=lambda place: place.start_s - place.end_s)
    places = tuple(sorted(longest[:MAX_PLACES], key=lambda place: place.start_s))
    return Occurrences(sum(part.count for part in parts), round(sum(part.total_s for part in parts), 3), places)
