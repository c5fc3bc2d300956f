"""Telling an unlabelled waveform from intervals. Raw samples often lie in the very range of intervals.

The limits are ours, set on the public recordings of docs/methods/beats.md. They only decide whether the user is asked.
"""

import numpy as np

from analysis.arrays import Floats

FEWEST_SAMPLES = 600
"""The fewest values that can be a waveform: half a minute at the lowest rate in which beats can be found."""
_BLOCK = 500
_MAX_SAMPLES = 8000


def looks_like_wave(values: Floats) -> bool:
    samples = values[~np.isnan(values)][: 9 * _MAX_SAMPLES]
    if len(samples) < FEWEST_SAMPLES:
        return False
    if len(samples) >= 3 * _BLOCK and _is_densely_sampled(samples[:_MAX_SAMPLES]):
        return True
    # Averaging brings a noisy, densely sampled wave out.
    coarser = (samples[: len(samples) // step * step].reshape(-1, step).mean(axis=1) for step in (1, 3, 9))
    is_smooth = _slope_statistics(samples[:_MAX_SAMPLES])[0] > 0.4 and _has_small_steps(samples)
    return any(_has_heartbeats(series[:_MAX_SAMPLES], is_smooth) for series in coarser if len(series) >= FEWEST_SAMPLES)


def _is_densely_sampled(samples: Floats) -> bool:
    """Whether the series is smooth but has steep strokes. A slow sine among intervals is smooth too, but has none."""
    smoothness, skew, peakedness = _slope_statistics(samples)
    if smoothness > 0.72 and (skew > 0.4 or peakedness > 6):
        return True
    is_spiky = (smoothness > 0.05 and peakedness > 15) or (
        smoothness > 0.4 and peakedness > 4.2 and _has_small_steps(samples)
    )
    return bool(is_spiky and len(samples) >= 6 * _BLOCK)


def _has_small_steps(samples: Floats) -> bool:
    """Whether neighbouring values differ by less than a healthy heart's intervals do."""
    return bool(np.median(np.abs(np.diff(samples))) < 0.01 * abs(np.median(samples)))


def _slope_statistics(samples: Floats) -> tuple[float, float, float]:
    """Return the slope's lag-one correlation, skewness and kurtosis, each as the median over blocks."""
    slope = np.diff(samples)
    blocks = slope[: len(slope) // _BLOCK * _BLOCK].reshape(-1, _BLOCK)
    blocks = blocks - blocks.mean(axis=1, keepdims=True)
    z = blocks / np.maximum(blocks.std(axis=1, keepdims=True), 1e-30)
    measures = ((z[:, 1:] * z[:, :-1]).mean(axis=1), np.abs((z**3).mean(axis=1)), (z**4).mean(axis=1))
    smoothness, skew, peakedness = np.median(measures, axis=1).tolist()
    return smoothness, skew, peakedness


def _has_heartbeats(samples: Floats, is_smooth: bool) -> bool:
    """Whether a steep, lopsided stroke recurs more slowly than breathing does in a series of intervals.

    Regular premature beats recur too, but they zigzag, and a wave does so only after it has been averaged.
    """
    smoothness, skew, peakedness = _slope_statistics(samples)
    if (smoothness < -0.1 and not is_smooth) or (skew < 0.4 and peakedness < 6):
        return False
    slope = np.abs(np.diff(samples))
    energy = np.minimum(slope, np.percentile(slope, 99)) ** 2
    likeness = np.fft.irfft(np.abs(np.fft.rfft(energy - energy.mean(), 2 * len(energy))) ** 2)[: len(energy) // 6]
    after_dip = int(np.argmax(likeness < 0))
    period = after_dip + int(likeness[after_dip:].argmax())
    if period >= 15:
        return bool(likeness[period] > (0.3 if len(samples) >= 6 * _BLOCK else 0.4) * likeness[0])
    return bool(period >= 8 and len(samples) >= 3 * _BLOCK and likeness[period] > 0.65 * likeness[0])
