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
from analysis.delineation.typical_beat import RATE_HZ, count, find_complex, p_limb, t_limb
from analysis.record import Wave

BLOCK_BEATS = 700
"""The most beats that are delineated together. It bounds memory, and keeps five resting minutes in one block."""
LONGEST_GAP_S = 30.0
"""A longer time with no beat ends a block."""
BRIDGED_S = 0.02
"""The longest loss of signal that is filled with a straight line."""
QRS_SMOOTHING_S, P_SMOOTHING_S, T_SMOOTHING_S = 0.005, 0.010, 0.016
"""The standard deviations of the Gaussian filters."""
QRS_ALIKE = 0.9
"""The correlation from which two complexes have one shape."""
PACE_RATIO = 1.3
"""How many times longer or shorter than its group's a beat's cycle, averaged with its neighbours', may be."""
MAX_GROUPS = 8
TYPICAL_BEATS = 128
"""The most beats, evenly spread over a group, that make its typical beat."""
LONGEST_CYCLE_S = 2.0
P_SHIFT_S, T_SHIFT_S = 0.04, 0.06
"""How far a beat's wave may lie from the typical one."""
P_MISFIT, P_MISFIT_IF_IRREGULAR = 0.9, 0.5
"""The median misfit of the unshifted P wave over which a group has none."""
IRREGULAR_SHARE = 0.1
"""The change from one cycle to the next that a third of the beats of an irregular rhythm exceed."""
FEWEST_FOR_P = 3
SHORTEST_PQ_S = 0.12
"""The time before each complex of a regular rhythm that is left to the P wave, even if none was found."""
ST_S, ISOELECTRIC_S = 0.06, 0.02
_R = count(0.6)
_OFFSETS_S = np.arange(-_R, count(0.9) + 1) / RATE_HZ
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


def delineate(samples: ArrayLike, rate: float) -> dict[str, Floats]:
    """Find an ECG's beats and their wave boundaries, in seconds from the first sample; NaN where one is withheld.

    The keys are "r", "p_onset", "qrs_onset", "qrs_end" and "t_end". NaN samples count as lost.
    """
    from analysis.beats.detection import detect_beats, make_wave  # which imports this module

    r_s = detect_beats(samples, rate)
    found = find_boundaries(make_wave(samples, rate, "ecg"), r_s)
    return {"r": r_s, **{key: getattr(found, key) for key in ("p_onset", "qrs_onset", "qrs_end", "t_end")}}


def find_boundaries(wave: Wave, r_s: Floats) -> Boundaries:
    """Delineate the beats at `r_s`, which rise and are in seconds from the wave's first sample."""
    found = np.full((5, len(r_s)), np.nan)
    for first, last in runs_of(r_s[1:] - r_s[:-1] < LONGEST_GAP_S).tolist():
        beats = last + 1 - first
        blocks = math.ceil(beats / BLOCK_BEATS)
        for number in range(blocks):
            block = slice(first + number * beats // blocks, first + (number + 1) * beats // blocks)
            found[:, block] = _delineate_block(wave, r_s[block])
    p_onset, qrs_onset, _, t_end, _ = found
    # Where two beats' waves overlap, neither boundary was seen.
    t_end[:-1][t_end[:-1] > qrs_onset[1:]] = np.nan
    p_onset[1:][p_onset[1:] < t_end[:-1]] = np.nan
    return Boundaries(*found)


def _delineate_block(wave: Wave, r_s: Floats) -> Floats:
    """Return the fields of `Boundaries` as rows."""
    beats = _cut_beats(wave, r_s)
    # A slope lies half a sample after the sample of the same number.
    slopes = beats[:, 1:] - beats[:, :-1]
    cycles_s = np.minimum(r_s[1:] - r_s[:-1], LONGEST_CYCLE_S)
    cycles_s = np.concatenate((cycles_s, cycles_s[-1:]))
    found = np.full((5, len(r_s)), np.nan)
    for group, whole in _groups(beats, cycles_s):
        typical = middle_mean(slopes[whole[:: 1 + len(whole) // TYPICAL_BEATS]])
        found[:4, group] = _delineate_group(slopes[group], typical, cycles_s[group]) + 0.5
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
    """Return the smoothing filter. Its two boxes turn repeated samples into a spline, which blurs all beats alike."""
    sigma = QRS_SMOOTHING_S * rate * up / down
    gaussian = np.exp(-0.5 * (np.arange(-round(3 * sigma), round(3 * sigma) + 1) / sigma) ** 2)
    kernel = np.convolve(gaussian, np.convolve(np.ones(up), np.ones(up)))
    return kernel / float(kernel.sum())


def _groups(beats: Floats, cycles_s: Floats) -> Iterator[tuple[Integers, Integers]]:
    """Yield the beats of one QRS shape and heart rate, commonest first, and those of them that lack no sample."""
    shapes = unit_rows(beats[:, _R - count(0.08) : _R + count(0.1)])
    around = np.arange(len(beats))[:, None] + np.arange(-8, 9)
    pace = np.log(cycles_s.take(around, mode="clip").sum(axis=1) + 1e-9)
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


def _delineate_group(slopes: Floats, typical: Floats, cycles_s: Floats) -> Floats:
    """Return the position of the P onset, QRS onset, QRS end and T end in each row of slopes, which is overwritten."""
    found = np.full((4, len(slopes)), np.nan)
    if not (qrs := find_complex(typical, _R)):
        return found
    inside = slice(round(qrs.onset), round(qrs.end) + 1)
    ends = np.array((qrs.onset, qrs.end)) - inside.start
    found[1:3] = inside.start + fit_stretch(slopes[:, inside], typical[inside], ends)
    slopes[:, inside] = typical[inside] = 0
    cycle_s = float(np.sort(cycles_s)[len(cycles_s) // 2])
    cycle = count(cycle_s)
    jumps = np.abs(cycles_s[1:] - cycles_s[:-1]) > IRREGULAR_SHARE * cycles_s[1:]
    irregular = 3 * np.count_nonzero(jumps) >= len(jumps)
    next_wave = qrs.onset + cycle - (0 if irregular else count(SHORTEST_PQ_S))

    # The P wave is sought after a first guess at the previous T wave, and the T wave again before the next P wave.
    t = t_limb(_smoothed(typical, 0, next_wave, T_SMOOTHING_S), qrs, cycle_s)
    earliest = (t.foot if t else qrs.end) - cycle
    smooth = _smoothed(typical, earliest, qrs.onset, P_SMOOTHING_S)
    if len(slopes) >= FEWEST_FOR_P and (p := p_limb(smooth, qrs)) and p.foot > earliest:
        part = slice(round(p.foot) - count(0.024), min(inside.start, p.peak + count(0.06)))
        shifts, misfits = _fit_wave(slopes, smooth, part, count(P_SHIFT_S), P_SMOOTHING_S)
        # Each of a few beats is much of their typical beat, and resembles it for that reason alone.
        steady = misfits < (P_MISFIT_IF_IRREGULAR if irregular else P_MISFIT) * (1 - 1 / len(slopes))
        if 2 * np.count_nonzero(steady) > np.count_nonzero(np.isfinite(misfits)):
            found[0], next_wave = p.foot + shifts, p.foot + cycle

    smooth = _smoothed(typical, 0, next_wave, T_SMOOTHING_S)
    if (t := t_limb(smooth, qrs, cycle_s)) and t.foot < next_wave:
        part = slice(t.peak - count(0.04), round(t.foot) + count(0.03))
        found[3] = t.foot + _fit_wave(slopes, smooth, part, count(T_SHIFT_S), T_SMOOTHING_S)[0]
    found[:, np.isnan(found[1])] = np.nan
    return found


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


def _fit_wave(slopes: Floats, smooth: Floats, part: slice, reach: int, sigma_s: float) -> tuple[Floats, Floats]:
    """Fit a part of the smoothed typical beat to each row, as `fit_shift` does."""
    searched = slice(part.start - reach, part.stop + reach)
    used = slice(searched.start - count(3 * sigma_s), searched.stop + count(3 * sigma_s))
    if used.start < 0 or used.stop > len(smooth):
        return np.full(len(slopes), np.nan), np.full(len(slopes), np.nan)
    return fit_shift(slopes[:, used] @ _gaussian(sigma_s)[used, searched], smooth[part])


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
