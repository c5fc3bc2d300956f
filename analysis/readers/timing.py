"""Finding gaps by comparing intervals with their timestamps. The tolerances are ours."""

import numpy as np
from numpy.typing import ArrayLike

from analysis.arrays import Floats, Mask
from analysis.record import Mark, Record, join_stretches

SMALLEST_GAP_MS = 20
SMALLEST_LATE_GAP_MS = 1500
"""The shortest delay of arrival that counts as a gap, since straps send their beats about once a second."""
_CATCH_UP_BEATS = 30


def exact_gaps(times_ms: Floats, intervals_ms: Floats) -> Floats | None:
    """Return the gaps if the timestamps are the beats' own, at each interval's end or start; else `None`."""
    steps = np.diff(times_ms)
    if not np.isfinite(steps).any():
        return None
    fits = [steps - intervals_ms[1:], steps - intervals_ms[:-1]]
    excess = max(fits, key=lambda fit: (np.mean(np.abs(fit) <= 1.5), np.mean(np.abs(fit) <= 12)))
    agrees = np.mean(np.abs(excess) <= 1.5) >= 0.3 or np.mean(np.abs(excess) <= 12) >= 0.6
    if not agrees or np.mean(excess < -SMALLEST_GAP_MS) > 0.02:
        return None
    return np.append(0.0, np.where(excess > SMALLEST_GAP_MS, excess, 0))


def arrival_gaps(times_ms: Floats, intervals_ms: Floats, smallest_ms: float = SMALLEST_LATE_GAP_MS) -> Floats:
    """Return the gaps by times of arrival. A delay is a gap only if the later beats never catch up with the clock."""
    gaps = np.zeros(len(intervals_ms))
    known = np.flatnonzero(np.isfinite(times_ms))
    lag = (times_ms - np.cumsum(intervals_ms))[known]
    since = 0
    for at in (np.flatnonzero(np.diff(lag) > smallest_ms) + 1).tolist():
        lasting = lag[at : at + _CATCH_UP_BEATS].min() - lag[max(since, at - _CATCH_UP_BEATS) : at].min()
        if lasting > smallest_ms and (len(lag) - at >= 3 or lasting > 2 * smallest_ms):
            gaps[known[at]], since = lasting, at
    return gaps


def assemble(
    intervals_ms: Floats, gaps_ms: Floats | None = None, lost: Mask | None = None, marks: ArrayLike = 0
) -> Record:
    """Build a record from a file's intervals, gaps and marks. A zero is marked as an artefact."""
    lost = np.zeros(len(intervals_ms), dtype=np.bool_) if lost is None else lost
    return join_stretches(intervals_ms, lost, np.where(intervals_ms > 0, marks, Mark.ARTEFACT), gaps_ms)
