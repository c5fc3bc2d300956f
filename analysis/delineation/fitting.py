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
    gram = terms @ terms.T
    weights = np.linalg.solve(gram, terms) @ slopes.T
    residuals = slopes - weights.T @ terms
    gain = np.where(weights[0] > 1 / MAX_GAIN, weights[0], np.nan)
    shift, stretch = -weights[1:3] / gain
    fits = (residuals * residuals).sum(axis=1) < gram[0, 0] * (QRS_MISFIT * gain) ** 2
    moved = points[:, None] + shift + stretch * (points[:, None] + times[0])
    return np.where(fits & (np.abs(stretch) < MAX_STRETCH), moved, np.nan)


def fit_shift(slopes: Floats, typical: Floats) -> tuple[Floats, Floats]:
    """Slide the typical wave along each row. Return its best shift from the middle, and the misfit with no shift.

    The shift is NaN where the wave is of another shape or size, or lies beyond the row. The misfit is the size of the
    difference, as a share of the typical wave's.
    """
    length, lags = len(typical), np.arange(slopes.shape[1] - len(typical) + 1)
    centred = typical - typical.sum() / length
    size = np.sqrt(centred @ centred + _TINY)
    shifted = np.zeros((2, slopes.shape[1], len(lags)))
    shifted[0, np.arange(length)[:, None] + lags, lags] = centred[:, None] / size
    shifted[1, np.arange(length)[:, None] + lags, lags] = 1
    products, sums = slopes @ shifted
    match = products / np.sqrt(np.abs((slopes * slopes) @ shifted[1] - sums * sums / length) + 1e-9 * size**2)
    rows, best = np.arange(len(slopes)), match[:, 1:-1].argmax(axis=1) + 1
    left, top, right = match[rows, best - 1], match[rows, best], match[rows, best + 1]
    shift = best - len(lags) // 2 + (left - right) / (2 * np.minimum(left - 2 * top + right, -_TINY))
    gain = products[rows, best] / size
    fits = (top >= np.maximum(np.maximum(left, right), WAVE_ALIKE)) & (gain > 1 / MAX_GAIN) & (gain < MAX_GAIN)
    residuals = slopes[:, len(lags) // 2 :][:, :length] - typical
    return np.where(fits, shift, np.nan), np.sqrt((residuals * residuals).sum(axis=1) / (typical @ typical))
