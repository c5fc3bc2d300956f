"""Pulse-beat detection, with each beat timed at the steepest point of its upstroke. The thresholds are ours."""

import numpy as np
from scipy.signal import find_peaks

from analysis.arrays import Floats, Integers, Mask
from analysis.beats.rhythm import recover_beats_in_movement, with_faint, without_extra
from analysis.beats.signal import NO_BEATS, Detection, band_pass, correlation_with_median, local_level, refine, windows

PULSE_BAND_HZ = (0.8, 4.5)
"""The band in which upstrokes are timed.

It is narrow, because the steps of a coarse wave move the steepest point of a lightly smoothed one.
"""
REFRACTORY_S = 0.25
SURE_SHARE = 0.5
"""The share of the local upstroke's slope that is enough for a beat anywhere."""
PREMATURE_SHARE = 0.25
"""The share of that slope that is enough for a beat where the typical pulse has no rise of its own."""
FAINT_SHARE = 0.15
"""The share of that slope that is enough for a beat where the rhythm lacks one."""
DICROTIC_S = (0.35, 0.5)
"""The lags after a beat between which its dicrotic wave lies.

A rise before the first of these lags is no faint beat, and one after the second is no dicrotic wave.
"""
DICROTIC_SHARE = 0.7
"""The share of the upstroke's slope under which an early rise is its dicrotic wave."""
UPSIDE_DOWN = 1.2
"""The ratio of fall to rise beyond which a wave is inverted, as the sensor's raw light is.

A pulse rises faster than it falls.
"""
ALIKE = 0.85
QUICK_BAND_HZ = (1.5, 7.0)
"""The band in which the pulse still shows during a movement, which is slower than an upstroke."""
RIPPLE_SHARE = 0.04
EDGE_S = (0.2, 0.1)
"""The time at the signal's start and end in which an upstroke is cut short, and cannot be timed."""
JOLT = 2.5
"""The multiple of its neighbours' slope beyond which an upstroke is a movement."""
SHAPE_S = (0.15, 0.3)
"""How much of a pulse, before and after its upstroke, is compared with the typical one."""


def find_pulses(samples: Floats, rate: float) -> Detection:
    slope = np.gradient(band_pass(samples, rate, PULSE_BAND_HZ))
    rise, fall = local_level(slope, rate), local_level(-slope, rate)
    seconds = np.arange(0, len(slope), round(rate))
    polarity, level = (-1, fall) if np.median(fall(seconds)) > UPSIDE_DOWN * np.median(rise(seconds)) else (1, rise)
    slope *= polarity
    peaks = find_peaks(slope, height=0, distance=round(REFRACTORY_S * rate))[0]
    share = slope[peaks] / level(peaks)
    sure = (share >= SURE_SHARE) & ~_dicrotic(peaks / rate, slope[peaks])
    if np.count_nonzero(sure) < 3:
        return NO_BEATS
    beats = peaks[sure | _premature(slope, peaks, sure, level(peaks), rate)]
    beats = without_extra(beats, slope, odd=_has_atypical_shape(slope, beats, rate))
    beats = with_faint(beats, peaks[~sure & (share >= FAINT_SHARE)], slope)
    doubtful = _has_atypical_shape(slope, beats, rate) | (slope[beats] > JOLT * level(beats))
    quick = polarity * np.gradient(band_pass(samples, rate, QUICK_BAND_HZ))
    ripples = find_peaks(quick, height=0)[0]
    ripples = ripples[quick[ripples] >= RIPPLE_SHARE * local_level(quick, rate)(ripples)]
    beats, doubtful = recover_beats_in_movement(beats, doubtful, ripples, quick)
    whole = (beats >= EDGE_S[0] * rate) & (beats < len(samples) - EDGE_S[1] * rate)
    return Detection(refine(slope, beats[whole]), doubtful[whole][:-1] | doubtful[whole][1:])


def _dicrotic(times_s: Floats, slopes: Floats) -> Mask:
    dicrotic = np.zeros(len(slopes), dtype=np.bool_)
    dicrotic[1:] = (np.diff(times_s) < sum(DICROTIC_S) / 2) & (slopes[1:] < DICROTIC_SHARE * slopes[:-1])
    return dicrotic


def _premature(slope: Floats, peaks: Integers, sure: Mask, levels: Floats, rate: float) -> Mask:
    """Return a mask of the weak upstrokes that are premature beats.

    Such a beat ejects little blood. Missing it would turn bigeminy into a slow regular pulse.
    """
    beats = peaks[sure]
    lag = peaks - beats[(np.searchsorted(beats, peaks) - 1).clip(0)]
    typical = np.median(windows(slope, beats, 0, round(rate * DICROTIC_S[1])), axis=0)
    expected = np.where(lag < len(typical), typical.take(lag, mode="clip"), 0).clip(0)
    rising: Mask = slope[peaks] - expected > PREMATURE_SHARE * levels
    late: Mask = lag > DICROTIC_S[0] * rate
    return rising & late


def _has_atypical_shape(slope: Floats, beats: Integers, rate: float) -> Mask:
    before, after = (round(seconds * rate) for seconds in SHAPE_S)
    return correlation_with_median(windows(slope, beats, before, after)) < ALIKE
