"""Comparing a FIT file's intervals with its clock. The tolerances are ours.

The intervals come in batches between time stamps, which may be a second or minutes apart. A batch has ended by the
stamp after it. That stamp less the sum of all the intervals so far is the lag, whose lowest values stay level while
the intervals add up to the clock. They rise when beats are lost, and fall when beats are logged twice.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from analysis.arrays import Floats, Integers, Mask

SMALLEST_GAP_MS = 1200
"""A little over the rounding of the stamps."""
_CATCH_UP_BATCHES = 30
_CLOCK_ERROR = 0.001
"""How much slower than the watch's clock a strap's may run."""
_FORGIVEN_EXCESS = 0.005
"""The share of the time by which the intervals may exceed the clock for good."""


def compare_with_clock(
    intervals_ms: Floats, stops: Integers, from_ms: Floats, to_ms: Floats, collected: float
) -> tuple[Floats, Mask]:
    """Return the gap before each interval, and a mask of the intervals that add up to more than the clock allows.

    Each batch has the position after its last interval, and the stamps before and after it. `collected` is the
    number of beats that the watch holds back to fill a message.
    """
    gaps_ms, exceeds = np.zeros(len(intervals_ms) + 1), np.zeros(len(intervals_ms), dtype=np.bool_)
    if len(stops) < 2:
        return gaps_ms[:-1], exceeds
    sums_ms = np.append(0, np.cumsum(intervals_ms))
    lags_ms = to_ms - sums_ms[stops]
    drops_ms = -np.diff(lags_ms)
    # One low value on its own is a stamp that was written late.
    lags_ms[1:-1] = np.maximum(lags_ms[1:-1], np.minimum(lags_ms[:-2], lags_ms[2:]))
    padded = np.pad(lags_ms, (0, _CATCH_UP_BATCHES - 1), mode="edge")
    lasting_ms = sliding_window_view(padded, _CATCH_UP_BATCHES).min(axis=1)
    # The beats that are still held back at a stamp raise its lag, unless a stamp closely follows each message.
    held_ms = min(collected * np.percentile(intervals_ms, 90), np.median(to_ms[1:] - from_ms[1:]))
    jitter_ms = np.clip(np.percentile(drops_ms, 95, method="lower"), held_ms, 5 * np.median(intervals_ms))
    smallest_ms = max(SMALLEST_GAP_MS, 1.2 * jitter_ms)
    level_ms, excess_ms, exceeding_from = lags_ms[0], 0.0, stops[0]
    for at in range(1, len(stops)):
        start, stop = stops[at - 1], stops[at]
        length_ms = sums_ms[stop] - sums_ms[start]
        level_ms += _CLOCK_ERROR * length_ms
        if lasting_ms[at] - level_ms > smallest_ms:
            # Unless the batch was overdue when it began, the beats were lost during it or after it.
            was_overdue = gaps_ms[start] or from_ms[at] - sums_ms[start] - level_ms > smallest_ms
            gaps_ms[start if was_overdue else stop] += lasting_ms[at] - level_ms
            level_ms = lasting_ms[at]
        if not excess_ms:
            exceeding_from = start
        excess_ms = max(0, excess_ms + max(0, level_ms - lags_ms[at]) - _FORGIVEN_EXCESS * length_ms)
        level_ms = min(level_ms, lags_ms[at])
        if excess_ms > 2 * smallest_ms:
            exceeds[exceeding_from:stop], excess_ms = True, 0
    return gaps_ms[:-1], exceeds
