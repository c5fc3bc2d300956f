"""Each beat's wave boundaries: like beats give a median beat, which is delineated and then fitted to each of them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from analysis.arrays import Floats, Integers
from analysis.delineation.typical_beat import RATE_HZ, count, p_limb, qrs_bounds, t_limb
from analysis.record import Wave

QRS_SMOOTHING_S, P_SMOOTHING_S, T_SMOOTHING_S = 0.004, 0.010, 0.016
ALIKE = 0.85
P_ALIKE, T_ALIKE = 0.6, 0.6
MAX_GROUPS = 6
BLOCK_BEATS = 600
R, AFTER = count(0.6), count(0.9)
_TINY = 1e-30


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
    """Find an ECG's beats and their wave boundaries, in seconds from the first sample; NaN where one is withheld."""
    from analysis.beats.detection import detect_beats, make_wave  # which imports this module

    r_s = detect_beats(samples, rate)
    found = find_boundaries(make_wave(samples, rate, "ecg"), r_s)
    return {"r": r_s, **{key: getattr(found, key) for key in ("p_onset", "qrs_onset", "qrs_end", "t_end")}}


def find_boundaries(wave: Wave, r_s: Floats) -> Boundaries:
    """Delineate the beats at `r_s`, which are in order and in seconds from the wave's first sample."""
    found = np.full((5, len(r_s)), np.nan)
    if len(r_s) < 2:
        return Boundaries(*found)
    cycles_s = np.diff(r_s)
    cycles_s = np.append(cycles_s[0], cycles_s)
    for block in np.array_split(np.arange(len(r_s)), math.ceil(len(r_s) / BLOCK_BEATS)):
        times_s = np.arange(count(r_s[block[0]]) - R, count(r_s[block[-1]]) + AFTER + 1) / RATE_HZ
        first = max(0, int(times_s[0] * wave.rate))
        raw = wave.samples[first : int(times_s[-1] * wave.rate) + 2].astype(np.float64)
        if len(raw) < wave.rate:
            continue
        signal = np.interp(times_s * wave.rate - first, np.arange(len(raw)), _smooth(raw, QRS_SMOOTHING_S * wave.rate))
        at = np.rint((r_s[block] - times_s[0]) * RATE_HZ).astype(np.intp).clip(R, len(signal) - AFTER - 1)
        rows = sliding_window_view(signal, R + AFTER + 1)[at - R]
        for group in _groups(rows):
            values = _delineate_group(rows[group], min(1.5, float(np.median(cycles_s[block[group]]))))
            values[:4] = times_s[at[group]] + (values[:4] - R) / RATE_HZ
            found[:, block[group]] = values
    found[:4][(found[:4] < 0) | (found[:4] > len(wave.samples) / wave.rate)] = np.nan
    return Boundaries(*found)


def _smooth(values: Floats, sigma: float) -> Floats:
    from scipy import ndimage

    return ndimage.gaussian_filter1d(values, sigma, mode="nearest", truncate=3)


def _unit(rows: Floats) -> Floats:
    centred = rows - rows.mean(axis=-1, keepdims=True)
    return centred / (np.linalg.norm(centred, axis=-1, keepdims=True) + _TINY)


def _groups(rows: Floats) -> Iterator[Integers]:
    left = np.flatnonzero(np.isfinite(rows).all(axis=1))
    shapes = _unit(rows[:, R - count(0.08) : R + count(0.1)])
    for _ in range(MAX_GROUPS):
        if not left.size:
            return
        alike = shapes[left[:: 1 + len(left) // 32]] @ shapes[left].T
        own = alike[np.maximum(alike - ALIKE, 0).sum(axis=1).argmax()] >= ALIKE
        if not own.any():
            return
        yield left[own]
        left = left[~own]


def _delineate_group(rows: Floats, cycle_s: float) -> Floats:
    found = np.full((5, len(rows)), np.nan)
    slopes = np.gradient(rows, axis=1)
    onset, end = qrs_bounds(slopes.mean(axis=0), R)
    if math.isnan(onset + end):
        return found
    found[1], found[2] = onset, end
    a, b = round(onset), round(end)
    found[4] = rows[:, b + count(0.06)] - rows[:, a - 4 : a].mean(axis=1)
    slopes[:, a : b + 1] = 0
    slow = _smooth(slopes, T_SMOOTHING_S * RATE_HZ)
    t = t_limb(np.median(slow, axis=0), onset, end, cycle_s)
    if t:
        found[3] = t.foot + _shifts(slow, t.peak - 10, round(t.foot) + 8, count(0.05), T_ALIKE)
    slow = _smooth(slopes, P_SMOOTHING_S * RATE_HZ)
    p = p_limb(np.median(slow, axis=0), onset, (t.foot if t else end + count(0.2)) - count(cycle_s))
    if p and len(rows) >= 3:
        found[0] = p.foot + _shifts(slow, round(p.foot) - 6, min(a, p.peak + 12), count(0.03), P_ALIKE)
    return found


def _shifts(rows: Floats, first: int, stop: int, reach: int, least: float) -> Floats:
    if first < reach or stop + reach > rows.shape[1]:
        return np.full(len(rows), np.nan)
    typical = _unit(np.median(rows[:, first:stop], axis=0))
    match = _unit(sliding_window_view(rows[:, first - reach : stop + reach], stop - first, axis=1)) @ typical
    best = match[:, 1:-1].argmax(axis=1) + 1
    left, top, right = np.take_along_axis(match, best[:, None] + [-1, 0, 1], axis=1).T
    shift = best - reach + (left - right) / (2 * np.minimum(left - 2 * top + right, -_TINY))
    return np.where((top >= least) & (top >= left) & (top >= right), shift, np.nan)
