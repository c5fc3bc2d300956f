"""The distribution of an index among healthy people: a transform, then a centre and a spread by age and sex."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from analysis.arrays import Floats

YOUNGEST_FITTED = 20.0
OLDEST_FITTED = 75.0
"""The ages outside which the curves are flat, since there are too few people to bend them."""
SHAPE_SCORES: Floats = ndtri(np.array([0.02, 0.1, 0.5, 0.9, 0.98]))
"""The standard scores at which each curve's remaining skew and tails are tabulated."""
_TINY = 1e-9


@dataclass(frozen=True)
class Curve:
    """The fitted coefficients of one index."""

    people: int
    low: float
    high: float | None
    power: float
    """Box-Cox power of the distance from `low`, or of the odds between `low` and `high`. 0 is the log or the logit."""
    centre: Sequence[float]
    log_spread: Sequence[float]
    shape: Sequence[float]
    """The standardized residuals that correspond to `SHAPE_SCORES`."""
    least: float
    greatest: float
    piled_at_least: bool
    piled_at_greatest: bool
    """Whether many people have exactly the least, or the greatest, value, as with a count of 0."""


def centre_terms(age: ArrayLike, male: ArrayLike) -> Floats:
    """Return the regressors of the centre: 1, age, an S-shaped bend about 40, sex, and sex by age.

    Variability holds through the twenties, falls fastest in middle life and levels off, which a parabola cannot follow.
    """
    decades = (np.clip(age, YOUNGEST_FITTED, OLDEST_FITTED) - 40) / 10
    sex = np.asarray(male) - 0.5
    return np.array([np.ones_like(decades), decades, np.tanh(decades), sex, sex * decades]).T


def spread_terms(centre: Floats) -> Floats:
    """Return the regressors of the log of the spread, 1 and age, from those of the centre."""
    return centre[..., :2]


def transform(values: Floats, low: Floats | float, high: Floats | float, power: Floats | float) -> Floats:
    """Apply the Box-Cox or logit transform. `high` is infinite for an index with no upper bound."""
    room = np.where(np.isinf(high), 1.0, np.maximum(high - values, _TINY))
    logs = np.log(np.maximum(values - low, _TINY) / room)
    is_log = np.equal(power, 0)
    return np.where(is_log, logs, np.expm1(power * logs) / np.where(is_log, 1, power))


class Curves:
    """Many indices' curves as arrays, so that one person's scores on all of them are computed at once."""

    def __init__(self, curves: Sequence[Curve]) -> None:
        self._low = np.array([curve.low for curve in curves])
        self._high = np.array([math.inf if curve.high is None else curve.high for curve in curves])
        self._power = np.array([curve.power for curve in curves])
        self._centre = np.array([curve.centre for curve in curves])
        self._log_spread = np.array([curve.log_spread for curve in curves])
        self._shape = np.array([curve.shape for curve in curves])
        self._least = np.array([curve.least for curve in curves])
        self._greatest = np.array([curve.greatest for curve in curves])
        self._floor = np.where([curve.piled_at_least for curve in curves], self._least, -np.inf)
        self._ceiling = np.where([curve.piled_at_greatest for curve in curves], self._greatest, np.inf)

    def scores(self, values: Floats, age: float, male: bool) -> Floats:
        """Return the standard score of each index's value; NaN where the value is missing."""
        centre, spread = self._centre_and_spread(age, male)
        within = np.clip(values, self._floor, self._ceiling)
        scores = self._straighten((transform(within, self._low, self._high, self._power) - centre) / spread)
        # A value that many share takes the middle rank among them.
        scores = np.where(values <= self._floor, ndtri(ndtr(scores) / 2), scores)
        return np.where(values >= self._ceiling, -ndtri(ndtr(-scores) / 2), scores)

    def bands(self, age: float, male: bool) -> Floats:
        """The 10th, 50th and 90th percentiles: a row for each index."""
        centre, spread = self._centre_and_spread(age, male)
        transformed = centre + spread * self._shape[:, 1:4].T
        is_log = self._power == 0
        powered = np.log(np.maximum(1 + self._power * transformed, _TINY)) / np.where(is_log, 1, self._power)
        odds = np.exp(np.where(is_log, transformed, powered))
        bounded = np.isfinite(self._high)
        values = self._low + np.where(bounded, np.where(bounded, self._high - self._low, 0) * odds / (1 + odds), odds)
        bands: Floats = np.clip(values, self._least, self._greatest).T
        return bands

    def _centre_and_spread(self, age: float, male: bool) -> tuple[Floats, Floats]:
        terms = centre_terms(age, male)
        return self._centre @ terms, np.exp(self._log_spread @ spread_terms(terms))

    def _straighten(self, residuals: Floats) -> Floats:
        """Convert residuals to standard scores: linearly between the shape's points, and with unit slope beyond."""
        passed = np.clip((residuals[:, None] - self._shape[:, :-1]) / np.diff(self._shape), 0, 1)
        beyond = residuals - np.clip(residuals, self._shape[:, 0], self._shape[:, -1])
        scores: Floats = SHAPE_SCORES[0] + passed @ np.diff(SHAPE_SCORES) + beyond
        return scores
