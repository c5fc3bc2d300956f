"""The guidelines' digital filters: moving averages that leave the slow waves."""

from dataclasses import dataclass

import numpy as np

from analysis.arrays import Floats
from analysis.indices.beats import Beats
from analysis.indices.length import require_continuity
from analysis.indices.statistical import mean_nn
from analysis.indices.tachogram import spline
from analysis.indices.undefined import TOO_FEW, require

FIRST_ORDER_BEATS = (5, 9)
SECOND_ORDER_BEATS = (23, 25)


@dataclass(frozen=True, eq=False)
class Trace:
    """A quantity in ms along the record's time axis."""

    times_s: Floats
    values_ms: Floats


def moving_average(beats: Beats, width: int) -> Trace:
    """The mean of an odd number of beats, at the middle one. Left-out beats are interpolated; gaps are not crossed."""
    require_continuity(beats)
    require(len(beats.intervals) >= width, TOO_FEW)
    intervals = mean_nn(beats) + spline(beats)(beats.times_s)
    means = np.convolve(intervals, np.full(width, 1 / width), "valid")
    gaps = np.cumsum(beats.after_gap)
    whole = gaps[width - 1 :] == gaps[: len(means)]
    require(whole.sum() > 1, TOO_FEW)
    return Trace(beats.times_s[width // 2 :][: len(means)][whole], means[whole])
