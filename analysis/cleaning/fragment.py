"""Choosing the fragment: the five resting minutes on which PARS and the norms are computed."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from analysis.arrays import Integers, Marks
from analysis.cleaning.grade import ACCEPTABLE_PCT, GOOD_PCT
from analysis.record import Mark, Record

STANDARD_S = 300.0
SHORTEST_S = 270.0
LONGEST_WHOLE_S = 330.0
AMBULATORY_S = 1800.0
_CLOCK_ERROR_S = 1e-6
"""The tolerance at a border. Beat times are running sums, so a beat exactly on one may miss it by a rounding error."""


@dataclass(frozen=True)
class Fragment:
    """The intervals from position `first` up to, not including, `stop`."""

    start_s: float
    end_s: float
    first: int
    stop: int

    @property
    def part(self) -> slice:
        return slice(self.first, self.stop)

    @property
    def duration_s(self) -> float:
        return self.end_s - self.start_s


def is_ambulatory(record: Record) -> bool:
    """Whether the record is too long to be taken for one sitting at rest."""
    return record.duration_s >= AMBULATORY_S


def five_minute_parts(record: Record) -> list[slice]:
    """Consecutive whole five minutes from the start. An interval belongs to the part in which it ends."""
    borders_s = np.arange(STANDARD_S, record.duration_s + _CLOCK_ERROR_S, STANDARD_S)
    stops = np.searchsorted(record.times_s, borders_s + _CLOCK_ERROR_S, side="right").tolist()
    return [slice(first, stop) for first, stop in pairwise([0, *stops])]


def covering_parts(record: Record) -> list[slice]:
    """`five_minute_parts`, then the last five minutes if anything is left over. A short record is one part."""
    if not len(record) or record.duration_s <= LONGEST_WHOLE_S:
        return [slice(0, len(record))]
    parts = five_minute_parts(record)
    if parts[-1].stop < len(record):
        parts.append(slice(int(np.searchsorted(record.times_s, record.duration_s - STANDARD_S)), len(record)))
    return parts


def choose_fragment(record: Record, marks: Marks, start_s: float | None = None) -> Fragment:
    """Return the five minutes from `start_s`, or else the earliest five of the best quality class.

    A short record is kept whole.
    """
    if not len(record):
        return Fragment(0.0, 0.0, 0, 0)
    starts_s = record.times_s - record.intervals / 1000
    if record.duration_s - starts_s[0] <= (LONGEST_WHOLE_S if start_s is None else STANDARD_S):
        first, stop = 0, len(record)
    else:
        latest = int(np.searchsorted(starts_s, record.duration_s - STANDARD_S + _CLOCK_ERROR_S, side="right")) - 1
        if start_s is None:
            firsts = np.arange(max(latest, 0) + 1)
        else:
            firsts = np.array([min(np.searchsorted(starts_s, start_s - _CLOCK_ERROR_S), max(latest, 0))])
        stops = np.searchsorted(record.times_s, starts_s[firsts] + STANDARD_S + _CLOCK_ERROR_S, side="right")
        stops = np.maximum(stops, firsts + 1)
        best = _earliest_of_best_class(record, marks, firsts, stops)
        first, stop = int(firsts[best]), int(stops[best])
    return Fragment(round(float(starts_s[first]), 6), round(float(record.times_s[stop - 1]), 6), first, stop)


def _earliest_of_best_class(record: Record, marks: Marks, firsts: Integers, stops: Integers) -> int:
    normal = marks == Mark.NORMAL
    left_out = np.concatenate(([0], np.cumsum(~normal)))
    normal_s = np.concatenate(([0], np.cumsum(record.intervals * normal))) / 1000
    left_out_pct = 100 * (left_out[stops] - left_out[firsts]) / (stops - firsts)
    unseen_pct = 100 * (1 - (normal_s[stops] - normal_s[firsts]) / STANDARD_S)
    worst_pct = np.maximum(left_out_pct, unseen_pct)
    return int(np.argmin(np.searchsorted([GOOD_PCT, ACCEPTABLE_PCT], worst_pct)))
