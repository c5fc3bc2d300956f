"""Fitting a typical beat's waves to single beats, which are the rows of an array. Every threshold is ours."""

import numpy as np

from analysis.arrays import Floats

QRS_MISFIT = 0.5
"""The residual, as a share of the complex, over which a beat's complex is not measured."""
MAX_STRETCH = 0.3
WAVE_ALIKE = 0.7
"""The correlation with the typical P or T wave from which a beat's own is measured."""
MAX_GAIN = 2.5
"""How many times higher or lower than the typical wave a beat's own may be."""
_TINY = 1e-300
_RIDGE = 1 + 1e-9 * np.eye(4)
"""Keeps the fit solvable where its terms coincide, as on a straight line."""


def middle_mean(rows: Floats) -> Floats:
    """Return the mean of the middle half of each column: nearly as robust as the median, and smoother."""
    quarter = (len(rows) + 1) // 4
    mean: Floats = np.sort(rows, axis=0)[quarter : len(rows) - quarter].sum(axis=0) / (len(rows) - 2 * quarter)
    return mean


def unit_rows(rows: Floats) -> Floats:
    """Centre and scale each row, so that the product of two rows is their correlation."""
    centred = rows - rows.sum(axis=1, keepdims=True) / rows.shape[1]
    unit: Floats = centred / np.sqrt((centred * centred).sum(axis=1, keepdims=True) + _TINY)
    return unit


def fit_stretch(slopes: Floats, typical: Floats, points: Floats) -> Floats:
    """Return where the typical complex's `points` fall in each beat, a row for each point; NaN for a poor fit.

    A beat is the typical complex scaled, shifted and stretched, on a sloping baseline. To first order that is linear.
    """
    times = np.arange(len(typical)) - (len(typical) - 1) / 2
    bend = np.convolve(typical, (0.5, 0, -0.5), "same")
    terms = np.array((typical, bend, times * bend, np.ones(len(typical))))
    gram = terms @ terms.T * _RIDGE
    weights = np.linalg.solve(gram, terms) @ slopes.T
    residuals = slopes - weights.T @ terms
    gain = np.where(weights[0] > 1 / MAX_GAIN, weights[0], np.nan)
    shift, stretch = -weights[1:3] / gain
    fits = (residuals * residuals).sum(axis=1) < gram[0, 0] * (QRS_MISFIT * gain) ** 2
    moved = points[:, None] + shift + stretch * (points[:, None] + times[0])
    return np.where(fits & (np.abs(stretch) < MAX_STRETCH), moved, np.nan)


def fit_shift(slopes: Floats, typical: Floats) -> Floats:
    """Slide the typical wave along each row, and return the shift from the middle at which they correlate best.

    It is NaN where the row's wave is of another shape or size, or lies beyond the row.
    """
    length, width = len(typical), slopes.shape[1]
    lags = width - length + 1
    centred = typical - typical.sum() / length
    energy = float(centred @ centred) + _TINY
    # Rows that are written one sample longer than they are read come out shifted by one sample each.
    shifted = np.zeros((2, lags, width + 1))
    shifted[0, :, :length], shifted[1, :, :length] = centred / energy, 1
    wave, window = shifted.reshape(2, -1)[:, : lags * width].reshape(2, lags, width)
    gains, sums = slopes @ wave.T, slopes @ window.T
    match = gains / np.sqrt(np.abs((slopes * slopes) @ window.T - sums * sums / length) / energy + 1e-9)
    best = match[:, 1:-1].argmax(axis=1) + 1
    at = best + np.arange(0, match.size, lags)
    left, top, right, gain = match.take(at - 1), match.take(at), match.take(at + 1), gains.take(at)
    shift = best - lags // 2 + (left - right) / np.minimum(2 * (left + right) - 4 * top, -1e-9)
    fits = (top >= np.maximum(np.maximum(left, right), WAVE_ALIKE)) & (gain > 1 / MAX_GAIN) & (gain < MAX_GAIN)
    return np.where(fits, shift, np.nan)
