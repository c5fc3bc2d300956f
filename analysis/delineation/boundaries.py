"""Each beat's wave boundaries: like beats give a typical beat, which is delineated and then fitted to each of them.

The thresholds are ours. docs/methods/waves.md describes the method.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from analysis.arrays import Floats, Integers, runs_of
from analysis.delineation.fitting import fit_shift, fit_stretch, middle_mean, unit_rows
from analysis.delineation.typical_beat import RATE_HZ, T_SEARCH, TALL_T_SEARCH, count, find_complex, p_limb, t_limb
from analysis.record import Wave

BLOCK_BEATS = 700
"""The most beats that are delineated together. It bounds memory, and keeps five resting minutes in one block."""
LONGEST_GAP_S = 30.0
"""A longer time with no beat ends a block."""
BRIDGED_S = 0.02
"""The longest loss of signal that is filled with a straight line."""
HUM_HZ = 55
"""Between the two mains frequencies, so that a tenth of either is left."""
P_SMOOTHING_S, T_SMOOTHING_S = 0.010, 0.016
"""The standard deviations of the Gaussian filters."""
QRS_ALIKE = 0.9
"""The correlation from which two complexes have one shape."""
PACE_RATIO = 1.3
"""How many times longer or shorter than its group's a beat's cycle, averaged with its neighbours', may be."""
MAX_GROUPS = 8
TYPICAL_BEATS = 128
"""The most beats, evenly spread over a group, that make its typical beat."""
CYCLE_LIMITS_S = (0.2, 2.0)
P_SHIFT_S, T_SHIFT_S = 0.04, 0.06
"""How far a beat's wave may lie from the typical one."""
BEYOND_PEAK_S, BEYOND_FOOT_S = 0.05, 0.03
"""How much of the signal on each side of a wave's outer limb is fitted with it."""
P_MISFIT, P_MISFIT_IF_IRREGULAR = 0.9, 0.5
"""The median residual of the unshifted P wave, as a share of it, over which a group has none."""
IRREGULAR_SHARE = 0.1
"""The change from one cycle to the next that a third of the beats of an irregular rhythm exceed."""
FEWEST_FOR_P = 3
FAST_CYCLE_S = 0.7
SHORTEST_PQ_S = 0.1
"""The time before each complex of a regular rhythm that is left to the P wave, even if none was found."""
ST_S, ISOELECTRIC_S = 0.06, 0.02
_R = count(0.65)
_OFFSETS_S = np.arange(-_R, count(1.0) + 1) / RATE_HZ
"""The times of a beat's samples from its R peak, which is the sample `_R`."""


@dataclass(frozen=True, eq=False)
class Boundaries:
    """One value for each beat, NaN where it is withheld. Times are in seconds from the wave's first sample."""

    p_onset: Floats
    qrs_onset: Floats
    qrs_end: Floats
    t_end: Floats
    st: Floats
    """The level 60 ms after the QRS end against the level just before its onset, in the samples' unit."""


@dataclass(frozen=True)
class _Rhythm:
    """A group's median cycles before and after a beat."""

    before_s: float
    after_s: float
    irregular: bool


def delineate(samples: ArrayLike, rate: float) -> dict[str, Floats]:
    """Find an ECG's beats and their wave boundaries, in seconds from the first sample; NaN where one is withheld.

    The keys are "r", "p_onset", "qrs_onset", "qrs_end" and "t_end". NaN samples count as lost.
    """
    from analysis.beats.detection import detect_beats, make_wave  # which imports this module

    r_s = detect_beats(samples, rate)
    found = find_boundaries(make_wave(samples, rate, "ecg"), r_s, with_st=False)
    return {"r": r_s, **{key: getattr(found, key) for key in ("p_onset", "qrs_onset", "qrs_end", "t_end")}}


def find_boundaries(wave: Wave, r_s: Floats, *, with_st: bool = True) -> Boundaries:
    """Delineate the beats at `r_s`, which rise and are in seconds from the wave's first sample."""
    found = np.full((5, len(r_s)), np.nan)
    for first, last in runs_of(r_s[1:] - r_s[:-1] < LONGEST_GAP_S).tolist():
        beats = last + 1 - first
        blocks = math.ceil(beats / BLOCK_BEATS)
        for number in range(blocks):
            block = slice(first + number * beats // blocks, first + (number + 1) * beats // blocks)
            found[:, block] = _delineate_block(wave, r_s[block], with_st)
    p_onset, qrs_onset, _, t_end, _ = found
    # Where two beats' waves overlap, neither boundary was seen.
    t_end[:-1][t_end[:-1] > qrs_onset[1:]] = np.nan
    p_onset[1:][p_onset[1:] < t_end[:-1]] = np.nan
    return Boundaries(*found)


def _delineate_block(wave: Wave, r_s: Floats, with_st: bool) -> Floats:
    """Return the fields of `Boundaries` as rows."""
    beats = _cut_beats(wave, r_s)
    # A slope lies half a sample after the sample of the same number.
    slopes = beats[:, 1:] - beats[:, :-1]
    cycles_s = (r_s[1:] - r_s[:-1]).clip(*CYCLE_LIMITS_S)
    # Each beat lies between the cycle of its own number and the next.
    cycles_s = np.concatenate((cycles_s[:1], cycles_s, cycles_s[-1:]))
    found = np.full((5, len(r_s)), np.nan)
    for group, whole in _groups(beats, cycles_s):
        typical = middle_mean(slopes[whole[:: 1 + len(whole) // TYPICAL_BEATS]])
        found[:4, group] = _delineate_group(slopes[group], typical, _rhythm(cycles_s, group)) + 0.5
    if with_st:
        found[4] = _st_levels(beats, r_s, found[1], found[2])
    found[:4] = r_s + (found[:4] - _R) / RATE_HZ
    return found


def _cut_beats(wave: Wave, r_s: Floats) -> Floats:
    """Return the smoothed signal around each R peak at `RATE_HZ`, a beat in each row; NaN where there is none."""
    up, down = math.ceil(RATE_HZ / wave.rate), max(1, int(wave.rate / RATE_HZ))
    first, stop = (max(0, int(time_s * wave.rate)) for time_s in (r_s[0] - 1, r_s[-1] + 1.5))
    samples = wave.samples[first:stop].astype(np.float64)
    kernel = _resampling_kernel(wave.rate, up, down)
    if len(samples) * up // down < len(kernel):
        return np.full((len(r_s), len(_OFFSETS_S)), np.nan)
    lost = np.isnan(samples)
    if lost.any() and not lost.all():
        samples[lost] = np.interp(np.flatnonzero(lost), np.flatnonzero(~lost), samples[~lost])
        for start, end in runs_of(lost, BRIDGED_S * wave.rate).tolist():
            samples[start:end] = np.nan
    if down > 1:
        samples = np.einsum("ij->i", samples[: len(samples) // down * down].reshape(-1, down)) / down
    smooth = np.convolve(samples.repeat(up), kernel, "valid")
    # Averaging, repeating and the kernel's lost edge each move the first sample.
    origin = first + (down - 1) / 2 + (len(kernel) - up) / 2 * down / up
    step = wave.rate * up / down
    positions = ((r_s - origin / wave.rate) * step)[:, None] + _OFFSETS_S * step
    return np.interp(positions, np.arange(len(smooth), dtype=np.float64), smooth, left=np.nan, right=np.nan)


@lru_cache(maxsize=16)
def _resampling_kernel(rate: float, up: int, down: int) -> Floats:
    """Return the smoothing filter: the mean over one cycle of mains hum, and two more means over `up` samples.

    Those two turn repeated samples into a spline, which blurs all beats alike wherever the samples fall.
    """
    half = rate * up / down / HUM_HZ / 2
    offsets = np.arange(-round(half), round(half) + 1)
    kernel = np.convolve((half + 0.5 - np.abs(offsets)).clip(0, 1), np.convolve(np.ones(up), np.ones(up)))
    return kernel / float(kernel.sum())


def _groups(beats: Floats, cycles_s: Floats) -> Iterator[tuple[Integers, Integers]]:
    """Yield the beats of one QRS shape and heart rate, commonest first, and those of them that lack no sample."""
    shapes = unit_rows(beats[:, _R - count(0.08) : _R + count(0.1)])
    around = np.arange(len(beats))[:, None] + np.arange(-8, 9)
    pace = np.log(cycles_s.take(around, mode="clip").sum(axis=1))
    is_whole = np.isfinite(beats.sum(axis=1))
    left = np.arange(len(beats))
    for _ in range(MAX_GROUPS):
        seeds = left[is_whole[left]]
        if not seeds.size:
            return
        seeds = seeds[:: 1 + len(seeds) // 32]
        nearness = 1 - np.abs(pace[seeds, None] - pace[left]) / math.log(PACE_RATIO)
        likeness = np.maximum(nearness, 0) * np.fmax(shapes[seeds] @ shapes[left].T - QRS_ALIKE, 0)
        own = likeness[likeness.sum(axis=1).argmax()] > 0
        group, left = left[own], left[~own]
        if is_whole[group].any():
            yield group, group[is_whole[group]]


def _rhythm(cycles_s: Floats, group: Integers) -> _Rhythm:
    before_s, after_s = cycles_s[group], cycles_s[group + 1]
    # The pauses after beats of another shape do not make the rhythm irregular.
    own_s = before_s[1:][group[1:] - group[:-1] == 1]
    judged_s = own_s if len(own_s) >= FEWEST_FOR_P else before_s
    jumps = np.abs(judged_s[1:] - judged_s[:-1]) > IRREGULAR_SHARE * judged_s[1:]
    medians_s = np.sort((before_s, after_s))[:, len(group) // 2].tolist()
    return _Rhythm(medians_s[0], medians_s[1], bool(3 * np.count_nonzero(jumps) >= len(jumps)))


def _delineate_group(slopes: Floats, typical: Floats, rhythm: _Rhythm) -> Floats:
    """Return the position of the P onset, QRS onset, QRS end and T end in each row of slopes, which is overwritten."""
    found = np.full((4, len(slopes)), np.nan)
    if not (qrs := find_complex(typical, _R)):
        return found
    inside = slice(round(qrs.onset), round(qrs.end) + 1)
    ends = np.array((qrs.onset, qrs.end)) - inside.start
    found[1:3] = inside.start + fit_stretch(slopes[:, inside], typical[inside], ends)
    slopes[:, inside] = typical[inside] = 0
    next_wave = qrs.onset + count(rhythm.after_s) - (0 if rhythm.irregular else count(SHORTEST_PQ_S))

    # The P wave is sought after a guess at the previous T wave. If the two are close, the T wave is sought again.
    is_fast = rhythm.after_s < FAST_CYCLE_S
    t_slope = _smoothed(typical, 0, next_wave, T_SMOOTHING_S)
    t = t_limb(t_slope, qrs, rhythm.before_s, TALL_T_SEARCH if is_fast else T_SEARCH)
    earliest = (t.foot if t else qrs.end) - count(rhythm.before_s)
    p_slope = _smoothed(typical, earliest, qrs.onset, P_SMOOTHING_S)
    is_merged = t is not None and t.foot >= next_wave
    if len(slopes) >= FEWEST_FOR_P and not is_merged and (p := p_limb(p_slope, qrs)) and p.foot > earliest:
        first, stop = round(p.foot) - count(BEYOND_FOOT_S), min(inside.start, p.peak + count(BEYOND_PEAK_S))
        reach = count(P_SHIFT_S)
        waves = _smoothed_rows(slopes, first - reach, stop + reach, P_SMOOTHING_S)
        if _keep_time(waves[:, reach:-reach], p_slope[first:stop], rhythm):
            found[0], next_wave = p.foot + fit_shift(waves, p_slope[first:stop]), p.foot + count(rhythm.after_s)
    if is_fast or not t or t.foot > next_wave - count(3 * T_SMOOTHING_S):
        t_slope = _smoothed(typical, 0, next_wave, T_SMOOTHING_S)
        t = t_limb(t_slope, qrs, rhythm.before_s, T_SEARCH)
    if t and t.foot < min(next_wave, len(typical) - count(BEYOND_FOOT_S) - 1):
        first, stop = t.peak - count(BEYOND_PEAK_S), round(t.foot) + count(BEYOND_FOOT_S)
        waves = _smoothed_rows(slopes, first - count(T_SHIFT_S), stop + count(T_SHIFT_S), T_SMOOTHING_S)
        found[3] = t.foot + fit_shift(waves, t_slope[first:stop])
    found[:, np.isnan(found[1])] = np.nan
    return found


def _keep_time(waves: Floats, typical: Floats, rhythm: _Rhythm) -> bool:
    """Tell whether most waves match the typical one with no shift, as P waves do and fibrillatory waves do not."""
    residuals = ((waves - typical) ** 2).sum(axis=1)
    misfit = P_MISFIT_IF_IRREGULAR if rhythm.irregular else P_MISFIT
    # Each of a few beats is much of their typical beat, and resembles it for that reason alone.
    limit = (misfit * (1 - 1 / len(waves))) ** 2 * (typical @ typical)
    return bool(np.count_nonzero(residuals < limit) > np.count_nonzero(residuals >= limit))


@lru_cache(maxsize=4)
def _gaussian(sigma_s: float) -> Floats:
    """Return the filter as a matrix: a row of slopes times it is that row smoothed."""
    gaps_s = _OFFSETS_S[:-1, None] - _OFFSETS_S[:-1]
    weights: Floats = np.exp(-0.5 * (gaps_s / sigma_s) ** 2) * (np.abs(gaps_s) * RATE_HZ < count(3 * sigma_s) + 0.5)
    return weights / float(weights[_R].sum())


def _smoothed(slope: Floats, first: float, stop: float, sigma_s: float) -> Floats:
    """Smooth a part of the typical beat. The rest is flattened first, or the filter would smear other waves over it."""
    part, kept, reach = slice(max(0, round(first)), round(stop)), np.zeros(len(slope)), count(3 * sigma_s)
    kept[part] = slope[part]
    return np.convolve(kept, _gaussian(sigma_s)[_R, _R - reach : _R + reach + 1], "same")


def _smoothed_rows(slopes: Floats, first: int, stop: int, sigma_s: float) -> Floats:
    """Return the same part of each beat, smoothed; NaN if it does not lie within them."""
    used = slice(first - count(3 * sigma_s), stop + count(3 * sigma_s))
    if used.start < 0 or used.stop > slopes.shape[1]:
        return np.full((len(slopes), stop - first), np.nan)
    return slopes[:, used] @ _gaussian(sigma_s)[used, first:stop]


def _st_levels(beats: Floats, r_s: Floats, onsets: Floats, ends: Floats) -> Floats:
    """Return each ST level over the baseline: a spline through the isoelectric levels, which no ST shift can bend."""
    from analysis.indices.splines import natural_spline  # Its package loads SciPy, which most readers never need.

    levels = np.full(len(beats), np.nan)
    rows = np.isfinite(onsets).nonzero()[0]
    span = np.arange(count(ISOELECTRIC_S)) - count(ISOELECTRIC_S) // 2
    at = np.rint((onsets[rows] + span[0], ends[rows] + count(ST_S))).astype(np.intp)
    isoelectric, st = beats[rows[:, None], at[..., None] + span].sum(axis=2) / len(span)
    knots_s, st_s = r_s[rows] + _OFFSETS_S[at]
    known = np.isfinite(isoelectric) & (knots_s > np.maximum.accumulate(np.concatenate(([-np.inf], knots_s)))[:-1])
    if np.count_nonzero(known) >= 3:
        levels[rows[known]] = st[known] - natural_spline(knots_s[known], isoelectric[known])(st_s[known])
    return levels
