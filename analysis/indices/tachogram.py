"""The normal intervals as a function of time: one cubic spline for every family that resamples them."""

from collections.abc import Callable

import numpy as np

from analysis.arrays import Floats
from analysis.indices.beats import Beats, cached_on_beats
from analysis.indices.length import require_continuity
from analysis.indices.splines import natural_spline
from analysis.indices.statistical import deviations

STEP_S = 0.25  # The guidelines' resampling step.
# Ours. A premature beat leaves a hole of three intervals. Over a much longer one a cubic swings far beyond the data.
LONGEST_CURVED_HOLE = 4.5


@cached_on_beats
def spline(beats: Beats) -> Callable[[Floats], Floats]:
    """Return the deviation from the mean interval, in ms, as a function of time.

    Each interval stands at the beat that ends it.
    """
    times_s, values, nn_s = beats.nn_times_s, deviations(beats), beats.nn / 1000
    curve = natural_spline(times_s, values)
    long_hole = times_s[1:] - times_s[:-1] > LONGEST_CURVED_HOLE * np.maximum(nn_s[:-1], nn_s[1:])
    starts_s, ends_s = times_s[:-1][long_hole], times_s[1:][long_hole]

    def at(moments_s: Floats) -> Floats:
        moments_s = np.minimum(np.maximum(moments_s, times_s[0]), times_s[-1])
        result = curve(moments_s)
        if len(starts_s):
            bridged = np.searchsorted(starts_s, moments_s) > np.searchsorted(ends_s, moments_s)
            result[bridged] = np.interp(moments_s[bridged], times_s, values)
        return result

    return at


def resample(beats: Beats, step_s: float) -> Floats:
    """Deviations from the mean interval at even steps, from the first normal beat to the last."""
    require_continuity(beats)
    first_s, last_s = float(beats.nn_times_s[0]), float(beats.nn_times_s[-1])
    return spline(beats)(first_s + step_s * np.arange(int((last_s - first_s) / step_s + 1e-6) + 1))


@cached_on_beats
def even_series(beats: Beats) -> Floats:
    return resample(beats, STEP_S)
