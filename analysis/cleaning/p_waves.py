"""What an ECG's P waves say about the rhythm. Every threshold is ours."""

import numpy as np
from scipy.ndimage import median_filter, uniform_filter1d

from analysis.arrays import Floats, Mask
from analysis.cleaning.surroundings import Surroundings

SINUS_MATCH_PCT = 60
"""The correlation with the other beats' P wave from which a beat has that wave."""
ABSENT_MATCH_PCT = 15
_EXTREME_SHARE = 0.2
OLDEST_SWINGING_YEARS = 55
"""The age from which an early beat stays premature whatever its P wave, since wide sinus arrhythmia is then rare."""
_FEWEST_BEATS = 6
_NEARBY_BEATS, _MOSTLY_P, _WIDE_SWING = 121, 0.75, 0.06
_EARLIEST_SWINGS, _EARLIEST_SHARE = 3.75, 0.6


def find_sinus_arrhythmia(around: Surroundings, match_pct: Floats) -> Mask:
    """Return a mask of the beats that have the usual P wave and come within a widely swinging rhythm's own range.

    In a steadier rhythm an early beat stays premature, since its P wave may look the same in one lead.
    """
    has_p = match_pct >= SINUS_MATCH_PCT
    usual = np.maximum(around.cycle, median_filter(around.cycle, _NEARBY_BEATS, mode="mirror"))
    earliest = usual - np.minimum(_EARLIEST_SWINGS * around.swing, _EARLIEST_SHARE * usual * (usual / 1000).clip(max=1))
    mostly_p = uniform_filter1d(has_p.astype(np.float64), _NEARBY_BEATS) > _MOSTLY_P
    found: Mask = has_p & mostly_p & (around.swing > _WIDE_SWING * around.cycle) & (around.interval >= earliest)
    return found


def shows_p_waves(intervals: Floats, match_pct: Floats) -> bool:
    """Whether most beats have the P wave, and so do most of the earliest fifth and most of the latest fifth."""
    found = match_pct >= SINUS_MATCH_PCT
    if len(found) < _FEWEST_BEATS or 2 * np.count_nonzero(found) <= len(found):
        return False
    found, count = found[intervals.argsort(kind="stable")], round(_EXTREME_SHARE * len(found))
    return bool(min(found[:count].mean(), found[-count:].mean()) >= 0.5)


def lacks_p_waves(match_pct: Floats) -> bool:
    """Whether most beats were measured, and nothing before them keeps step with them."""
    measured = match_pct[np.isfinite(match_pct)]
    return len(measured) >= max(_FEWEST_BEATS, len(match_pct) / 2) and bool(measured.mean() < ABSENT_MATCH_PCT)
