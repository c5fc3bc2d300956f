"""R-peak detection. The outline is Pan and Tompkins's (1985): energy, a moving threshold, a T-wave test, a search back.

The recording is whole, so every level is a median over both the past and the future, and needs no learning phase.
The thresholds are ours.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.signal import find_peaks

from analysis.arrays import Floats, Integers, Mask
from analysis.beats.rhythm import with_faint, without_doubles, without_extra
from analysis.beats.signal import (
    NO_BEATS,
    Detection,
    band_pass,
    correlate,
    correlation_with_median,
    highest_near,
    local_level,
    local_median,
    median_row,
    refine,
    windows,
)

QRS_BAND_HZ = (6.0, 28.0)
SHARP_BAND_HZ = (15.0, 40.0)
"""The band in which a QRS complex has energy, and P and T waves have next to none."""
SHAPE_BAND_HZ = (2.0, 35.0)
QRS_S = 0.1
REFRACTORY_S = 0.2
T_WAVE_S = 0.4
P_WAVE_S = 0.3
COMPLEX_S = 0.16
OVER_NOISE = 2.5
"""How many times a sure beat exceeds the noise: the lower quartile of the energy within a second of it."""
SURE_SHARE = 0.25
"""The share of the local QRS height that is enough for a beat anywhere."""
FAINT_SHARE = 0.12
"""The share of the local QRS height that is enough for a beat where the rhythm lacks one."""
SHARP_SHARE = 0.3
FAR_OVER_NOISE = 5.0
"""How many times a lower peak must exceed the noise to be a beat.

It also needs `SHARP_SHARE` of the local sharpness.
"""
CYCLE_S = 0.25
"""The signal on each side of a beat that is compared, to tell which wave of the cycle the beat lies on."""
_TINY = 1e-300
_PROBES = 48
SLOW_WAVE_SHARE = 0.3
"""The share of a beat's sharpness under which a peak beside it is its P or T wave."""
ALIKE = 0.8
"""The correlation with the typical complex from which a beat has the typical shape."""
NOISY_SHARE = 0.3
"""Noise between the beats, as a share of their height, from which a signal is poor."""
BURST_SHARE = 0.45
"""The share of noise, as in `NOISY_SHARE`, from which one interval on its own is poor."""
TACHYCARDIA_S, TRAIN_MISFIT = 0.55, 0.4
"""The longest interval of a tachycardia, and the most that its successive cycles differ, as a share of their size."""
_EVEN_SHARE, _TRAIN_DIP = 0.15, 4.0


def find_r_peaks(samples: Floats, rate: float) -> Detection:
    energy = _envelope(samples, rate, QRS_BAND_HZ)
    peaks = find_peaks(energy, distance=round(REFRACTORY_S * rate))[0]
    share = energy[peaks] / local_level(energy, rate)(peaks)
    sharp = _envelope(samples, rate, SHARP_BAND_HZ)
    over_noise = energy[peaks] / _noise(energy, rate, peaks)
    sure = (share >= SURE_SHARE) & (over_noise >= OVER_NOISE)
    # Beside tall ventricular beats the normal ones are small, but no less sharp.
    sure |= (sharp[peaks] >= SHARP_SHARE * local_level(sharp, rate)(peaks)) & (over_noise >= FAR_OVER_NOISE)
    plausible = ~_p_and_t_waves(peaks / rate, sharp[peaks], sure)
    shape = band_pass(samples, rate, SHAPE_BAND_HZ)
    trains = _fast_trains(shape, energy, peaks[plausible & (share >= SURE_SHARE)], rate)
    beats = np.union1d(peaks[sure & plausible], trains)
    if len(beats) < 3:
        return NO_BEATS
    shape *= _polarity(shape, beats, rate)
    beats = without_doubles(beats, energy, rate)
    beats = without_extra(beats, energy, odd=correlation_with_median(_complexes(shape, beats, rate)) < ALIKE)
    beats = with_faint(np.union1d(beats, trains), peaks[plausible & ~sure & (share >= FAINT_SHARE)], energy)
    beats = _align_to_same_wave(shape, beats, rate)
    in_train = np.isin(beats, trains)
    poor = _poor_intervals(energy, beats) & ~(in_train[1:] | in_train[:-1])
    return Detection(_time_beats(shape, beats, rate), poor)


def _envelope(samples: Floats, rate: float, band_hz: tuple[float, float]) -> Floats:
    sigma = QRS_S * rate / 4
    reach = int(3 * sigma + 0.5)
    gaussian = np.exp(-0.5 * (np.arange(-reach, reach + 1) / sigma) ** 2)
    return np.sqrt(correlate(band_pass(samples, rate, band_hz) ** 2, gaussian / gaussian.sum()))


def _noise(energy: Floats, rate: float, peaks: Integers) -> Floats:
    step = max(1, round(rate / 50))
    around = round(rate / step)
    ordered = np.sort(windows(energy[::step], peaks // step, around, around))
    lower_quartile: Floats = (ordered[:, around // 2] + ordered[:, (around + 1) // 2]) / 2
    return lower_quartile + _TINY


def _p_and_t_waves(times_s: Floats, sharpness: Floats, sure: Mask) -> Mask:
    close_s = np.diff(times_s)
    slow = np.zeros(len(times_s), dtype=np.bool_)
    slow[1:] = sure[:-1] & (close_s < T_WAVE_S) & (sharpness[1:] < SLOW_WAVE_SHARE * sharpness[:-1])
    slow[:-1] |= sure[1:] & (close_s < P_WAVE_S) & (sharpness[:-1] < SLOW_WAVE_SHARE * sharpness[1:])
    return slow


def _polarity(shape: Floats, beats: Integers, rate: float) -> int:
    reach = round(QRS_S * rate / 2)
    complexes = windows(shape, beats, reach, reach)
    return 1 if np.median(complexes.max(axis=1) + complexes.min(axis=1)) >= 0 else -1


def _complexes(shape: Floats, beats: Integers, rate: float) -> Floats:
    """The signal around the top of each beat's main wave."""
    reach = round(COMPLEX_S * rate / 2)
    return windows(shape, highest_near(shape, beats, reach), reach, reach)


def _align_to_same_wave(shape: Floats, beats: Integers, rate: float) -> Integers:
    """Where a P wave or a pacing spike rivals the QRS complex, keep all the beats on the same one of the two."""
    reach, near = round(CYCLE_S * rate), round(COMPLEX_S * rate / 2)
    tops = highest_near(shape, beats, near)
    cycles = windows(shape, tops, reach, reach)
    strays = np.flatnonzero(correlation_with_median(cycles) < ALIKE)
    if not strays.size:
        return np.unique(beats)
    typical = median_row(cycles)
    around = sliding_window_view(windows(shape, beats[strays], 2 * reach, 2 * reach), len(typical), axis=1)
    best = beats[strays] + np.einsum("blt,t->bl", around, typical - typical.mean()).argmax(axis=1) - reach
    is_known = np.arange(len(beats) + len(best)) < len(beats)
    alike = correlation_with_median(windows(shape, np.append(tops, best), reach, reach), among=is_known)
    fits = alike[~is_known] >= ALIKE
    others = np.concatenate([[-np.inf], beats, [np.inf]])
    has_room = np.minimum(best - others[strays], others[strays + 2] - best) > 2 * REFRACTORY_S * rate
    moved = beats.copy()
    moved[strays] = np.where(fits & has_room & (best >= 0) & (best < len(shape)), best, beats[strays])
    return np.unique(moved)


def _time_beats(shape: Floats, beats: Integers, rate: float) -> Floats:
    """Time a typical beat by its best match with the typical complex, which a notch or noise cannot shift."""
    typical = median_row(_complexes(shape, beats, rate))
    match = correlate(shape, typical - typical.mean())
    reach = len(typical) // 2
    best = highest_near(match, beats, reach)
    alike = correlation_with_median(windows(shape, best, reach, reach)) >= ALIKE
    size = np.abs(shape)
    return np.where(alike, refine(match, best), refine(size, highest_near(size, beats, reach)))


def _poor_intervals(energy: Floats, beats: Integers) -> Mask:
    """Return a mask of the intervals whose signal is poor.

    It is judged by the noise between beats and not by their shape, so that premature beats are not hidden as noise.
    """
    between = beats[:-1, None] + np.diff(beats)[:, None] * np.arange(_PROBES) // _PROBES
    noise = np.sort(energy[between])[:, _PROBES // 3]
    heights = local_median(energy[beats], 5)
    share = noise / np.minimum(heights[:-1], heights[1:])
    poor: Mask = (local_median(share, 5) > NOISY_SHARE) | (share > BURST_SHARE)
    return poor


def _fast_trains(shape: Floats, energy: Floats, peaks: Integers, rate: float) -> Integers:
    """Return the peaks that come three or more in a row, fast, evenly and alike in shape and size: a tachycardia.

    With wide complexes it has no quiet stretch, and the rhythm has no room for it, so it would pass for noise.
    """
    steps = np.diff(peaks)
    # Hum repeats too, but its energy does not dip between its peaks.
    dips = _TRAIN_DIP * np.minimum.reduceat(energy, peaks)[:-1] < np.minimum(energy[peaks[:-1]], energy[peaks[1:]])
    fast = dips & (steps < TACHYCARDIA_S * rate)
    firsts = np.flatnonzero(fast[1:] & fast[:-1] & (np.abs(np.diff(steps)) < _EVEN_SHARE * steps[1:]))
    if not firsts.size:
        return firsts
    threes, reach = peaks[firsts[:, None] + np.arange(3)], round(COMPLEX_S * rate)
    tops = highest_near(np.abs(shape), threes.ravel(), reach // 3)
    cycles = windows(shape, tops, reach, reach).reshape(len(firsts), 3, -1)
    misfits = np.linalg.norm(np.diff(cycles, axis=1), axis=2).max(axis=1)
    return np.unique(threes[misfits < TRAIN_MISFIT * np.linalg.norm(cycles[:, 1], axis=1)])
