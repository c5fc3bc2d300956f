"""The wave boundaries of one typical beat, from its slope. Every threshold is ours.

Positions and lengths are in samples at `RATE_HZ`, unless a name gives another unit.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from analysis.arrays import Floats

RATE_HZ = 250
QRS_CORE_S, QRS_REACH_S = 0.1, 0.2
"""How far from the R peak the steep part of a complex may lie, and how far its boundaries."""
STEEP_SHARE = 0.35
QUIET_SHARE, LOWEST_QUIET_SHARE = 0.17, 0.015
"""The complex ends under this share of the geometric mean of its greatest activity and the P and T waves' mean one.

The lowest share is of its greatest activity alone.
"""
BEFORE_R_S, AFTER_R_S = 0.26, 0.44
"""The stretch in which the P and T waves' activity is averaged."""
OVER_NOISE = 5.0
"""How many times activity must also exceed the noise, which is the median bend over the whole beat."""
DOUBLING_S = 0.028
"""The distance from the steep part at which the quiet level has doubled, so that P and T waves stay outside."""
QUIET_S = 0.012
SHORTEST_QRS_S = 0.05
"""Anything shorter is a spike or a beat marker."""
NOISIEST = 0.025
"""The noise, as a share of the greatest activity, over which a beat is too noisy to delineate."""


@dataclass(frozen=True)
class Search:
    """How the outer limb of a P or T wave is found. Times run outwards from the QRS onset."""

    usual_s: float
    fading_s: float
    """A limb counts in full up to `usual_s`, and e times less with each `fading_s` after that."""
    limb_share: float
    """The share of the largest limb's size from which a limb further out belongs to the wave."""
    foot_share: float
    """The share of the limb's steepest slope at which the wave ends."""


P_SEARCH = Search(usual_s=0.18, fading_s=0.1, limb_share=0.45, foot_share=0.35)
T_SEARCH = Search(usual_s=0.42, fading_s=0.07, limb_share=0.2, foot_share=0.35)
"""Its times are for a cycle of 1 s, and scale with the cycle's square root."""
TALL_T_SEARCH = replace(T_SEARCH, limb_share=0.5)
"""For a first guess at a fast rate, where a low limb after the T wave is likely to be the next P wave's."""
FLAT_SHARE, FLAT_OVER_NOISE = 0.01, 6.0
"""A P or T wave is flat unless a limb exceeds this share of the complex's height, and the noise so many times."""
LONGEST_PQ_S = 0.45
PQ_SEGMENT_S, ST_SEGMENT_S = 0.02, 0.04
"""The stretches beside the complex in which no limb is sought."""


@dataclass(frozen=True)
class Complex:
    """A QRS complex, and the height under which a wave beside it is flat."""

    onset: float
    end: float
    flat_height: float


@dataclass(frozen=True)
class Limb:
    """The outer side of a P or T wave, from its peak to its foot."""

    peak: int
    foot: float


def count(seconds: float) -> int:
    """Return the number of samples in a time."""
    return round(seconds * RATE_HZ)


def find_complex(slope: Floats, r: int) -> Complex | None:
    """Find where activity dies down on each side of the R peak at `r`. Return `None` if noise hides that."""
    bend = np.zeros(len(slope))
    bend[1:-1] = np.abs(slope[2:] - slope[:-2]) / 2
    # The bend keeps the top of a Q or S wave from looking quiet.
    activity = np.hypot(slope, bend)
    core, reach, middle = count(QRS_CORE_S), count(QRS_REACH_S), len(slope) // 2
    near = activity[r - core : r + core + 1]
    greatest = near.max()
    noise = np.sort(bend)[middle]
    if not noise < NOISIEST * greatest:
        return None
    first, last = (r - core + (near >= STEEP_SHARE * greatest).nonzero()[0][[0, -1]]).tolist()
    beside = count(ST_SEGMENT_S)
    slow = np.concatenate((slope[r - count(BEFORE_R_S) : first - beside], slope[last + beside : r + count(AFTER_R_S)]))
    quiet = QUIET_SHARE * math.sqrt(greatest * np.abs(slow).sum() / len(slow))
    level = max(quiet, LOWEST_QUIET_SHARE * greatest, OVER_NOISE * noise)
    onset = first - _active_length(activity[first : r - reach : -1], level)
    end = last + _active_length(activity[last : r + reach], level)
    flat_height = max(FLAT_SHARE * np.abs(slope[first : last + 1]).sum() / 2, FLAT_OVER_NOISE * noise)
    return Complex(onset, end, flat_height) if end - onset > count(SHORTEST_QRS_S) else None


def _active_length(outwards: Floats, level: float) -> float:
    """Return where activity falls under the level to stay there for `QUIET_S`, or NaN if it does not."""
    values = (outwards / (1 + np.arange(len(outwards)) / count(DOUBLING_S))).tolist()
    last, quiet = 0, count(QUIET_S)
    for position, value in enumerate(values):
        if value > level:
            last = position
        elif position - last >= quiet and values[last] > level:
            return float(last + (values[last] - level) / (values[last] - values[last + 1]))
    return math.nan


def p_limb(slope: Floats, qrs: Complex) -> Limb | None:
    """Find the first limb of the P wave."""
    first = round(qrs.onset) - count(PQ_SEGMENT_S)
    outwards = slope[first::-1][: count(LONGEST_PQ_S)]
    limb = _outer_limb(outwards, qrs.onset - first, 1, qrs.flat_height, P_SEARCH)
    return limb and Limb(first - limb.peak, first - limb.foot)


def t_limb(slope: Floats, qrs: Complex, cycle_s: float, search: Search) -> Limb | None:
    """Find the last limb of the T wave."""
    first = round(qrs.end) + count(ST_SEGMENT_S)
    limb = _outer_limb(slope[first:], first - qrs.onset, math.sqrt(cycle_s), qrs.flat_height, search)
    return limb and Limb(first + limb.peak, first + limb.foot)


def _outer_limb(outwards: Floats, start: float, scale: float, flat_height: float, search: Search) -> Limb | None:
    """Return the outermost large limb, a limb being a run of slopes of one sign. The first run has no peak."""
    peaks = (outwards[1:] * outwards[:-1] < 0).nonzero()[0] + 1
    times_s = (start + np.arange(len(outwards))) / (RATE_HZ * scale)
    size = np.abs(outwards) * np.exp(np.minimum(0, (search.usual_s - times_s) / search.fading_s))
    heights = np.add.reduceat(size, peaks)
    if heights.max(initial=0) <= flat_height:
        return None
    sizes = np.sqrt(np.maximum.reduceat(size, peaks) * heights)
    chosen = (sizes >= search.limb_share * sizes.max()).nonzero()[0][-1]
    peak, stop = [*peaks.tolist(), len(outwards)][chosen : chosen + 2]
    steepest = peak + int(size[peak:stop].argmax())
    limb = outwards[steepest:] * np.sign(outwards[steepest])
    above = limb - search.foot_share * np.maximum.accumulate(limb)
    after = int((above < 0).argmax())
    return Limb(peak, steepest + after - above[after] / (above[after] - above[after - 1])) if after else None
