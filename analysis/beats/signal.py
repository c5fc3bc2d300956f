"""Signal processing that both beat detectors need."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import ndimage
from scipy.signal import butter, sosfilt, sosfilt_zi

from analysis.arrays import Floats, Integers, Mask

_HIGHEST_SHARE_OF_RATE = 0.45
_AT_ONCE = 64
_NEIGHBOURS = 15
_SPAN_WITH_A_BEAT_S = 1.5
_SPANS = 9
_FLOOR_SPANS = 81
_FLOOR_SHARE = 0.4


@dataclass(frozen=True, eq=False)
class Detection:
    """The beats in one unbroken stretch of signal."""

    positions: Floats
    """The beats' positions in samples, interpolated between them."""
    poor: Mask
    """For each interval between two beats, whether its signal is too poor to trust."""


NO_BEATS = Detection(np.zeros(0), np.zeros(0, dtype=np.bool_))


def band_pass(samples: Floats, rate: float, band_hz: tuple[float, float]) -> Floats:
    """Filter forwards and backwards, which shifts no peak.

    It gives what `sosfiltfilt` gives, which on a monitor's few seconds spends half its time on the initial state.
    """
    sections, at_rest = _filter(rate, *band_hz)
    pad = min(len(samples) - 1, round(rate))
    wave = np.concatenate((2 * samples[0] - samples[pad:0:-1], samples, 2 * samples[-1] - samples[-2 : -pad - 2 : -1]))
    for _ in range(2):
        wave = sosfilt(sections, wave, zi=at_rest * wave[0])[0][::-1]
    return wave[pad : pad + len(samples)]


@lru_cache(maxsize=64)
def _filter(rate: float, low_hz: float, high_hz: float) -> tuple[Floats, Floats]:
    """Return a Butterworth band-pass as second-order sections, and their state under a steady input of 1."""
    band_hz = (low_hz, min(high_hz, _HIGHEST_SHARE_OF_RATE * rate))
    sections = np.asarray(butter(2, band_hz, "bandpass", fs=rate, output="sos"), dtype=np.float64)
    return sections, sosfilt_zi(sections)


def windows(signal: Floats, centres: Integers, before: int, after: int) -> Floats:
    """Cut a window around each centre, one in each row. Beyond the signal its edge value is repeated."""
    return signal.take(centres[:, None] + np.arange(-before, after + 1), mode="clip")


def highest_near(signal: Floats, centres: Integers, reach: int) -> Integers:
    found: Integers = centres + windows(signal, centres, reach, reach).argmax(axis=1) - reach
    return found.clip(0, len(signal) - 1)


def refine(signal: Floats, peaks: Integers) -> Floats:
    """Return each peak's position between samples: the top of the parabola through it and its two neighbours."""
    left, middle, right = windows(signal, peaks, 1, 1).T
    bend = left - 2 * middle + right
    shift = np.divide(left - right, 2 * bend, out=np.zeros(len(peaks)), where=bend < 0)
    positions: Floats = peaks + shift.clip(-0.5, 0.5)
    return positions


def local_median(values: Floats, count: int = _NEIGHBOURS) -> Floats:
    return ndimage.median_filter(values, size=min(count, len(values)), mode="mirror")


def median_row(rows: Floats) -> Floats:
    """Return each column's median, as `np.median` does in several times as long."""
    ordered = np.sort(rows, axis=0)
    median: Floats = (ordered[(len(rows) - 1) // 2] + ordered[len(rows) // 2]) / 2
    return median


def correlate(signal: Floats, kernel: Floats) -> Floats:
    """Slide an odd kernel along the mirrored signal, as `ndimage.correlate1d` does, but in one matrix product."""
    reach = len(kernel) // 2
    padded = np.concatenate((signal[:reach][::-1], signal, signal[: -reach - 1 : -1], np.zeros(_AT_ONCE)))
    width = _AT_ONCE + len(kernel) - 1
    # Rows that are written one sample longer than they are read come out shifted by one sample each.
    shifted = np.zeros((_AT_ONCE, width + 1))
    shifted[:, : len(kernel)] = kernel
    kernels = shifted.ravel()[: _AT_ONCE * width].reshape(_AT_ONCE, width)
    parts = np.ascontiguousarray(sliding_window_view(padded, width)[::_AT_ONCE])
    return (parts @ kernels.T).ravel()[: len(signal)]


def correlation_with_median(shapes: Floats, among: Mask | slice = slice(None)) -> Floats:
    """Each row's correlation with the median of the rows `among`."""
    centred = shapes - shapes.mean(axis=1, keepdims=True)
    unit = centred / np.maximum(np.linalg.norm(centred, axis=1, keepdims=True), np.finfo(float).tiny)
    typical = median_row(unit[among])
    correlations: Floats = unit @ typical / max(float(np.linalg.norm(typical)), np.finfo(float).tiny)
    return correlations


def local_level(signal: Floats, rate: float) -> Callable[[Integers], Floats]:
    """Return the beats' local height as a function of position.

    It is the median of the highest values of successive spans.
    """
    span = round(_SPAN_WITH_A_BEAT_S * rate)
    highest = np.maximum.reduceat(signal, np.arange(0, max(1, len(signal) - span // 2), span))
    # The floor keeps noise in a long pause from being taken for beats.
    level = np.maximum(local_median(highest, _SPANS), _FLOOR_SHARE * local_median(highest, _FLOOR_SPANS))
    middles = (np.arange(len(level)) + 0.5) * span
    return lambda positions: np.interp(positions, middles, level) + np.finfo(float).tiny
