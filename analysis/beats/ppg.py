"""Pulse beats, timed at the steepest point of the upstroke. The thresholds are ours."""

import numpy as np
from scipy.signal import find_peaks

from analysis.arrays import Floats, Integers, Mask
from analysis.beats.signal import (
    NOTHING,
    Detection,
    band_pass,
    likeness,
    local_level,
    local_median,
    refine,
    windows,
)

PULSE_BAND_HZ = (0.5, 6.0)
REFRACTORY_S = 0.25
SURE_SHARE = 0.5
"""Of the local upstroke's slope: enough for a beat anywhere."""
FAINT_SHARE = 0.15
"""Enough for a beat where the rhythm lacks one."""
ALIKE = 0.8
SHAPE_S = (0.15, 0.3)
"""How much of a pulse, before and after its upstroke, is compared with the typical one."""


def find_pulses(samples: Floats, rate: float) -> Detection:
    from analysis.beats.ecg import _with_faint

    wave = band_pass(samples, rate, PULSE_BAND_HZ)
    slope = np.gradient(wave)
    peaks = find_peaks(slope, height=0, distance=round(REFRACTORY_S * rate))[0]
    share = slope[peaks] / local_level(slope, rate, peaks)
    beats = peaks[share >= SURE_SHARE]
    if len(beats) < 3:
        return NOTHING
    beats = _with_faint(beats, peaks[(share < SURE_SHARE) & (share >= FAINT_SHARE)], slope)
    return Detection(refine(slope, beats), _poor(slope, beats, rate))


def _poor(slope: Floats, beats: Integers, rate: float) -> Mask:
    before, after = (round(seconds * rate) for seconds in SHAPE_S)
    odd = local_median(likeness(windows(slope, beats, before, after)), 3) < ALIKE
    poor: Mask = odd[:-1] | odd[1:]
    return poor
