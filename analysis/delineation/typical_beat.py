"""The wave boundaries of one typical beat, from its slope. Every threshold is ours.

Positions and lengths are in samples at `RATE_HZ`, unless a name gives another unit.
"""

import math
from dataclasses import dataclass

import numpy as np

from analysis.arrays import Floats

RATE_HZ = 250
QRS_CORE_S, QRS_REACH_S = 0.1, 0.2
"""How far from the R peak the steep part of a complex may lie, and how far its boundaries."""
STEEP_SHARE = 0.35
QUIET_SHARE = 0.05
"""The share of the complex's greatest activity under which the signal is outside it."""
OVER_BACKGROUND = 2.5
"""How many times activity must also exceed its median over the whole beat."""
BEND_WEIGHT = 1.5
"""The weight of curvature beside slope in activity. It keeps the top of a Q or S wave from looking quiet."""
QUIET_S = 0.012
NOISIEST = 0.04
"""The median curvature, as a share of the greatest activity, over which a beat is too noisy to delineate."""
ONSET_MARGIN_S, END_MARGIN_S = 0.002, 0.002
"""How far outside the point where activity dies down cardiologists put their marks, in LUDB."""


@dataclass(frozen=True)
class Search:
    """How the outer limb of a P or T wave is found. Times run outwards from the QRS onset."""

    usual_s: float
    latest_s: float
    """A limb counts in full up to `usual_s`, and ever less from there to this time."""
    limb_share: float
    """The share of the largest limb's size from which a limb further out belongs to the wave."""
    foot_share: float
    """The share of the limb's steepest slope at which the wave ends."""


P_SEARCH = Search(usual_s=0.2, latest_s=0.4, limb_share=0.5, foot_share=0.5)
T_SEARCH = Search(usual_s=0.42, latest_s=0.7, limb_share=0.25, foot_share=0.35)
"""Its times are for a cycle of 1 s, and scale with the cycle's square root."""
PQ_SEGMENT_S, ST_SEGMENT_S = 0.02, 0.04
"""The stretches beside the complex in which no limb is sought."""
SHORTEST_QTC_S = 0.4


@dataclass(frozen=True)
class Limb:
    """The outer side of a P or T wave, from its peak to its foot."""

    peak: int
    foot: float


def count(seconds: float) -> int:
    """Return the number of samples in a time."""
    return round(seconds * RATE_HZ)


def qrs_bounds(slope: Floats, r: int) -> tuple[float, float] | None:
    """Return where activity dies down on each side of the complex at `r`, or `None` if noise hides that."""
    bend = np.zeros(len(slope))
    bend[1:-1] = np.abs(slope[2:] - slope[:-2]) / 2
    activity = np.hypot(slope, BEND_WEIGHT * bend)
    core, reach, middle = count(QRS_CORE_S), count(QRS_REACH_S), len(slope) // 2
    near = activity[r - core : r + core + 1]
    greatest = near.max()
    if not np.sort(bend)[middle] < NOISIEST * greatest:
        return None
    level = max(QUIET_SHARE * greatest, OVER_BACKGROUND * np.sort(activity)[middle])
    first, last = (r - core + (near >= STEEP_SHARE * greatest).nonzero()[0][[0, -1]]).tolist()
    onset = first - _active_length(activity[first : r - reach : -1], level) - ONSET_MARGIN_S * RATE_HZ
    end = last + _active_length(activity[last : r + reach], level) + END_MARGIN_S * RATE_HZ
    return None if math.isnan(onset + end) else (onset, end)


def _active_length(outwards: Floats, level: float) -> float:
    """Return where activity falls under the level to stay there for `QUIET_S`, or NaN if it does not."""
    values, last, quiet = outwards.tolist(), 0, count(QUIET_S)
    for position, value in enumerate(values):
        if value > level:
            last = position
        elif position - last >= quiet and values[last] > level:
            return float(last + (values[last] - level) / (values[last] - values[last + 1]))
    return math.nan


def p_limb(slope: Floats, onset: float, cycle_s: float) -> Limb | None:
    """Find the first limb of the P wave, after the time at which the previous T wave should have ended."""
    first = round(onset) - count(PQ_SEGMENT_S)
    room = count(cycle_s - SHORTEST_QTC_S * math.sqrt(cycle_s) - PQ_SEGMENT_S)
    limb = _outer_limb(slope[first::-1][: max(0, room + 8)], (onset - first) / RATE_HZ, 1, P_SEARCH)
    return limb and Limb(first - limb.peak, first - limb.foot)


def t_limb(slope: Floats, onset: float, end: float, cycle_s: float, next_wave: float) -> Limb | None:
    """Find the last limb of the T wave, which must end before the next beat's first wave."""
    first = round(end) + count(ST_SEGMENT_S)
    limb = _outer_limb(slope[first : max(0, round(next_wave))], (first - onset) / RATE_HZ, math.sqrt(cycle_s), T_SEARCH)
    return limb and Limb(first + limb.peak, first + limb.foot)


def _outer_limb(outwards: Floats, start_s: float, scale: float, search: Search) -> Limb | None:
    """Return the outermost large limb, a limb being a run of slopes of one sign. The first run has no peak."""
    peaks = (outwards[1:] * outwards[:-1] < 0).nonzero()[0] + 1
    if not peaks.size:
        return None
    times_s = (start_s + np.arange(len(outwards)) / RATE_HZ) / scale
    size = np.abs(outwards) * np.interp(times_s, (search.usual_s, search.latest_s), (1, 0)) ** 2
    sizes = np.sqrt(np.maximum.reduceat(size, peaks) * np.add.reduceat(size, peaks))
    if not sizes.any():
        return None
    chosen = (sizes >= search.limb_share * sizes.max()).nonzero()[0][-1]
    peak, stop = [*peaks.tolist(), len(outwards)][chosen : chosen + 2]
    steepest = peak + int(size[peak:stop].argmax())
    limb = outwards[steepest:] * np.sign(outwards[steepest])
    above = limb - search.foot_share * np.maximum.accumulate(limb)
    after = int((above < 0).argmax())
    return Limb(peak, steepest + after - above[after] / (above[after] - above[after - 1])) if after else None
