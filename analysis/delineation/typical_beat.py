"""The wave boundaries of one typical beat. Positions are in samples at `RATE_HZ`, and every threshold is ours."""

import math
from dataclasses import dataclass

import numpy as np

from analysis.arrays import Floats

RATE_HZ = 250
QRS_CORE_S = 0.06
QRS_REACH_S = 0.18
ONSET_SHARE, END_SHARE = 0.05, 0.06
QUIET_S = 0.016
OVER_BACKGROUND = 2.5
ST_S = 0.06
LATEST_T_S = 0.52
BEFORE_NEXT_S = 0.16
LONGEST_PQ_S = 0.32
T_LIMB_SHARE, P_LIMB_SHARE = 0.5, 0.5
T_FOOT_SHARE, P_FOOT_SHARE = 0.4, 0.5
PQ_SEGMENT_S = 0.02


@dataclass(frozen=True)
class Limb:
    """The outer side of a P or T wave, from its peak to its foot."""

    peak: int
    foot: float


def count(seconds: float) -> int:
    return round(seconds * RATE_HZ)


def qrs_bounds(slope: Floats, r: int) -> tuple[float, float]:
    size = np.abs(slope)
    core, reach, quiet = count(QRS_CORE_S), count(QRS_REACH_S), count(QUIET_S)
    steepest = size[r - core : r + core + 1].max()
    floor = OVER_BACKGROUND * np.sort(size)[len(size) // 2]
    steep = r - core + np.flatnonzero(size[r - core : r + core + 1] >= steepest / 2)

    def length(outwards: Floats, share: float) -> float:
        level = max(share * steepest, floor)
        active = np.flatnonzero(outwards > level)
        if not active.size:
            return math.nan
        last = active[np.argmax(np.append(active[1:], len(outwards)) - active > quiet)]
        if last + 1 == len(outwards) or outwards[last + 1] > level:
            return math.nan
        return float(last + (outwards[last] - level) / (outwards[last] - outwards[last + 1]))

    first, last = int(steep[0]), int(steep[-1])
    return first - length(size[first : r - reach : -1], ONSET_SHARE), last + length(size[last : r + reach], END_SHARE)


def t_limb(slope: Floats, onset: float, end: float, cycle_s: float) -> Limb | None:
    first = round(end) + count(ST_S)
    last = round(onset) + count(min(LATEST_T_S * math.sqrt(cycle_s), cycle_s - BEFORE_NEXT_S))
    limb = _last_limb(slope[first:], last - first, T_LIMB_SHARE, T_FOOT_SHARE)
    return limb and Limb(first + limb.peak, first + limb.foot)


def p_limb(slope: Floats, onset: float, earliest: float) -> Limb | None:
    first = round(onset) - count(PQ_SEGMENT_S)
    last = round(max(earliest, onset - count(LONGEST_PQ_S)))
    limb = _last_limb(slope[first::-1], first - last, P_LIMB_SHARE, P_FOOT_SHARE)
    return limb and Limb(first - limb.peak, first - limb.foot)


def _last_limb(slope: Floats, within: int, limb_share: float, foot_share: float) -> Limb | None:
    size = np.abs(slope)
    turns = np.flatnonzero((slope[1:] > 0) != (slope[:-1] > 0)) + 1
    starts = np.append(0, turns[turns < within])
    if within < 3:
        return None
    steepness = np.maximum.reduceat(size[:within], starts)
    score = np.sqrt(steepness * np.add.reduceat(size[:within], starts))
    if len(starts) < 2:
        return None
    chosen = np.flatnonzero(score[1:] >= limb_share * score[1:].max())[-1] + 1
    peak = int(starts[chosen])
    steepest = peak + int(np.argmax(size[peak:within] == steepness[chosen]))
    above = slope[steepest:] / slope[steepest] - foot_share
    after = int(np.argmax(above < 0))
    if not after:
        return None
    return Limb(peak, steepest + after - above[after] / (above[after] - above[after - 1]))
