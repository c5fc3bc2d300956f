"""Second thoughts about doubtful peaks, from the rhythm around them. The thresholds are ours."""

import numpy as np

from analysis.arrays import Floats, Integers, Mask
from analysis.beats.signal import local_median

ONE_INTERVAL = 1.4
"""Two intervals that together are shorter than this many usual ones may be one, split by noise."""
WEAKER_SHARE = 0.7
LONG_INTERVAL = 1.5
FAINT_OVER_NOISE = 2.0


def without_extra(beats: Integers, strength: Floats, odd: Mask) -> Integers:
    """Drop weak or oddly shaped peaks that the rhythm has no room for. A tall interpolated premature beat stays."""
    usual = local_median(np.diff(beats).astype(np.float64), 31)
    heights = strength[beats]
    kept = [0]
    for i in range(1, len(beats) - 1):
        crowded = beats[i + 1] - beats[kept[-1]] < ONE_INTERVAL * usual[i]
        neighbour = min(heights[kept[-1]], heights[i + 1])
        if not (crowded and heights[i] < neighbour * (1 if odd[i] else WEAKER_SHARE)):
            kept.append(i)
    return beats[[*kept, len(beats) - 1]]


def with_faint(beats: Integers, faint: Integers, strength: Floats) -> Integers:
    """Search long intervals again. A peak must stand out of the noise, so that a true pause stays a pause."""
    intervals = np.diff(beats).astype(np.float64)
    usual = local_median(intervals)
    found: list[int] = []
    for i in np.flatnonzero(intervals > LONG_INTERVAL * usual):
        first, stop = np.searchsorted(faint, beats[i : i + 2])
        inside = faint[first:stop]
        inside = inside[strength[inside] > FAINT_OVER_NOISE * np.median(strength[beats[i] : beats[i + 1]])]
        taken = list(beats[i : i + 2])
        for peak in inside[np.argsort(-strength[inside])]:
            if np.abs(np.array(taken) - peak).min() > usual[i] / 2:
                taken.append(peak)
        found += taken[2:]
    return np.sort(np.concatenate([beats, np.array(found, dtype=np.intp)]))
