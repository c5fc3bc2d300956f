"""R peaks. The outline is Pan and Tompkins's (1985): energy, a moving threshold, a T-wave test, a search back.

The recording is whole, so every level is a median over both the past and the future, and needs no learning phase.
The thresholds are ours.
"""

import itertools

import numpy as np
from scipy import ndimage
from scipy.signal import find_peaks

from analysis.arrays import Floats, Integers, Mask
from analysis.beats.signal import (
    NOTHING,
    Detection,
    band_pass,
    highest_near,
    likeness,
    local_level,
    local_median,
    refine,
    windows,
)

QRS_BAND_HZ = (6.0, 28.0)
SHARP_BAND_HZ = (15.0, 40.0)
"""A QRS complex has energy here, and P and T waves have next to none."""
SHAPE_BAND_HZ = (2.0, 35.0)
QRS_S = 0.1
REFRACTORY_S = 0.2
T_WAVE_S = 0.4
P_WAVE_S = 0.3
SURE_SHARE = 0.35
"""Of the local QRS height: enough for a beat anywhere."""
FAINT_SHARE = 0.12
"""Enough for a beat where the rhythm lacks one."""
FAINT_OVER_NOISE = 2.0
SLOW_WAVE_SHARE = 0.45
"""A peak beside a beat, with less than this share of its sharpness, is that beat's P or T wave."""
LONG_INTERVAL = 1.5
ONE_INTERVAL = 1.3
WEAKER_SHARE = 0.7
ALIKE = 0.8
"""The correlation with the typical complex from which a beat has the typical shape."""
NOISY_SHARE = 0.35
"""Noise between the beats, as a share of their height, from which a signal is poor."""


def find_r_peaks(samples: Floats, rate: float) -> Detection:
    energy = _envelope(samples, rate, QRS_BAND_HZ)
    peaks = find_peaks(energy, distance=round(REFRACTORY_S * rate))[0]
    share = energy[peaks] / local_level(energy, rate, peaks)
    sharpness = _envelope(samples, rate, SHARP_BAND_HZ)[peaks]
    sure = share >= SURE_SHARE
    plausible = ~_slow_waves(peaks / rate, sharpness, sure)
    beats = peaks[sure & plausible]
    if len(beats) < 3:
        return NOTHING
    shape = band_pass(samples, rate, SHAPE_BAND_HZ)
    shape *= _polarity(shape, beats, rate)
    beats = _without_extra(beats, energy, shape, rate)
    beats = _with_faint(beats, peaks[plausible & ~sure & (share >= FAINT_SHARE)], energy)
    return Detection(_place(shape, beats, rate), _poor(energy, beats))


def _envelope(samples: Floats, rate: float, band_hz: tuple[float, float]) -> Floats:
    power = ndimage.gaussian_filter1d(band_pass(samples, rate, band_hz) ** 2, QRS_S * rate / 4, truncate=3)
    return np.sqrt(power)


def _slow_waves(times_s: Floats, sharpness: Floats, sure: Mask) -> Mask:
    close_s = np.diff(times_s)
    slow = np.zeros(len(times_s), dtype=np.bool_)
    slow[1:] = sure[:-1] & (close_s < T_WAVE_S) & (sharpness[1:] < SLOW_WAVE_SHARE * sharpness[:-1])
    slow[:-1] |= sure[1:] & (close_s < P_WAVE_S) & (sharpness[:-1] < SLOW_WAVE_SHARE * sharpness[1:])
    return slow


def _polarity(shape: Floats, beats: Integers, rate: float) -> int:
    reach = round(QRS_S * rate / 2)
    complexes = windows(shape, beats, reach, reach)
    return 1 if np.median(complexes.max(axis=1) + complexes.min(axis=1)) >= 0 else -1


def _complexes(shape: Floats, beats: Integers, rate: float) -> tuple[Integers, Floats]:
    """The top of each beat's main wave, and the signal around it."""
    reach = round(QRS_S * rate * 0.7)
    tops = highest_near(shape, beats, reach)
    return tops, windows(shape, tops, reach, reach)


def _without_extra(beats: Integers, energy: Floats, shape: Floats, rate: float) -> Integers:
    """Drop weak or odd peaks that the rhythm has no room for. A tall interpolated premature beat stays."""
    usual = local_median(np.diff(beats).astype(np.float64), 31)
    heights = energy[beats]
    odd = likeness(_complexes(shape, beats, rate)[1]) < ALIKE
    kept = [0]
    for i in range(1, len(beats) - 1):
        crowded = beats[i + 1] - beats[kept[-1]] < ONE_INTERVAL * usual[i]
        neighbour = min(heights[kept[-1]], heights[i + 1])
        if not (crowded and heights[i] < neighbour * (1 if odd[i] else WEAKER_SHARE)):
            kept.append(i)
    return beats[[*kept, len(beats) - 1]]


def _with_faint(beats: Integers, faint: Integers, energy: Floats) -> Integers:
    """Search long intervals again. A peak must stand out of the noise, so that a true pause stays a pause."""
    intervals = np.diff(beats).astype(np.float64)
    usual = local_median(intervals)
    found: list[int] = []
    for i in np.flatnonzero(intervals > LONG_INTERVAL * usual):
        inside = faint[slice(*np.searchsorted(faint, beats[i : i + 2]))]
        inside = inside[energy[inside] > FAINT_OVER_NOISE * np.median(energy[beats[i] : beats[i + 1]])]
        taken = list(beats[i : i + 2])
        for peak in inside[np.argsort(-energy[inside])]:
            if np.abs(np.array(taken) - peak).min() > usual[i] / 2:
                taken.append(peak)
        found += taken[2:]
    return np.sort(np.concatenate([beats, np.array(found, dtype=np.intp)]))


def _place(shape: Floats, beats: Integers, rate: float) -> Floats:
    """Time a typical beat by its best match with the typical complex, which a notch or noise cannot shift."""
    _, complexes = _complexes(shape, beats, rate)
    typical = np.median(complexes, axis=0)
    match = ndimage.correlate1d(shape, typical - typical.mean())
    reach = len(typical) // 2
    best = highest_near(match, beats, reach)
    alike = likeness(windows(shape, best, reach, reach)) >= ALIKE
    size = np.abs(shape)
    return np.where(alike, refine(match, best), refine(size, highest_near(size, beats, reach)))


def _poor(energy: Floats, beats: Integers) -> Mask:
    """Judged by the noise between beats and not by their shape, so that premature beats are not hidden as noise."""
    noise = np.array([_quiet_level(energy[start:stop]) for start, stop in itertools.pairwise(beats)])
    heights = local_median(energy[beats], 5)
    poor: Mask = local_median(noise / np.minimum(heights[:-1], heights[1:]), 5) > NOISY_SHARE
    return poor


def _quiet_level(energy: Floats) -> float:
    third = len(energy) // 3
    return float(np.partition(energy, third)[third])
