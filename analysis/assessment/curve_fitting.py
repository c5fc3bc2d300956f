"""Fitting one index's curve by maximum likelihood, whatever its range: signed, bounded, or piled up at zero."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import block_diag
from scipy.optimize import minimize
from scipy.special import log_ndtr, ndtr

from analysis.arrays import Floats, Mask
from analysis.assessment.curves import SHAPE_SCORES, Curve, spread_terms, transform

_POWERS = (-1.0, -0.5, -0.25, 0.0, 0.25, 0.5, 1.0)
_ORIGIN_MARGINS = (0.01, 0.1, 0.5, 2.0)
"""How far below the least value the transform's origin may lie, in standard deviations, where it cannot be 0."""
_CENSORED_SHARE = 0.02
"""The share of people at an end of the range that makes it a limit of measurement. Their true values lie beyond it."""
_SPREAD_TREND_PRIOR_SD = 0.015
"""The prior standard deviation of the log spread's change per decade, which the few old people would else decide."""
_GRADIENT_TOLERANCE = 1e-3
"""The gradient at which the optimizer stops. The coefficients are then far closer than their standard errors."""
_LOG_ROOT_2PI = 0.5 * math.log(2 * math.pi)


@dataclass(frozen=True, eq=False)
class _Sample:
    values: Floats
    terms: Floats
    side: Floats
    """The censoring of each value: -1 if piled at the least, +1 at the greatest, else 0."""

    @cached_property
    def exact(self) -> Mask:
        exact: Mask = self.side == 0
        return exact

    @cached_property
    def covariance(self) -> Floats:
        """The rough covariance of the coefficients on a unit scale. With it the optimizer needs only a few steps."""
        spreads = spread_terms(self.terms)
        information = block_diag(self.terms.T @ self.terms, 2 * spreads.T @ spreads)
        information[-1, -1] += _SPREAD_TREND_PRIOR_SD**-2
        # The ridge serves a cohort of one sex or one age, which leaves some coefficients undecided.
        inverse = np.linalg.inv(information + np.eye(len(information)))
        return np.asarray((inverse + inverse.T) / 2)


@dataclass(frozen=True, eq=False)
class _Fit:
    low: float
    high: float
    power: float
    centre: Floats
    log_spread: Floats
    residuals: Floats
    log_likelihood: float


def fit_curve(values: Floats, terms: Floats) -> Curve:
    """Fit a curve with the likeliest of the candidate transforms.

    The values must not all be equal. `terms` has a row per person.
    """
    least, greatest = float(values.min()), float(values.max())
    at_least, at_greatest = (_censored_at(values, end) for end in (least, greatest))
    sample = _Sample(values, terms, at_greatest.astype(float) - at_least)
    best = max((_fit(sample, *form) for form in _transforms(values)), key=lambda fit: fit.log_likelihood)
    return Curve(
        people=len(values),
        low=best.low,
        high=None if math.isinf(best.high) else best.high,
        power=best.power,
        centre=best.centre.tolist(),
        log_spread=best.log_spread.tolist(),
        shape=_residual_quantiles(best.residuals, sample).tolist(),
        least=least,
        greatest=greatest,
        piled_at_least=bool(at_least.any()),
        piled_at_greatest=bool(at_greatest.any()),
    )


def _censored_at(values: Floats, end: float) -> Mask:
    there: Mask = values == end
    return there if there.sum() >= max(_CENSORED_SHARE * len(values), 2) else np.zeros_like(there)


def _transforms(values: Floats) -> Iterator[tuple[float, float, float]]:
    """Yield the low, high and power of each candidate transform."""
    least, greatest = float(values.min()), float(values.max())
    for low in [0.0] if least > 0 else [least - margin * float(values.std()) for margin in _ORIGIN_MARGINS]:
        for power in _POWERS:
            yield low, math.inf, power
        for high in (1.0, 100.0):
            if high / 2 < greatest < high:
                yield low, high, 0.0


def _fit(sample: _Sample, low: float, high: float, power: float) -> _Fit:
    transformed = transform(sample.values, low, high, power)
    # The search runs on a unit scale, so that one tolerance suits every index.
    origin, unit = transformed.mean(), transformed.std()
    scaled = (transformed - origin) / unit
    spreads = spread_terms(sample.terms)
    start = np.concatenate((np.linalg.lstsq(sample.terms, scaled)[0], np.zeros(spreads.shape[1])))
    found = minimize(
        _negative_log_likelihood,
        start,
        args=(scaled, sample),
        jac=True,
        method="BFGS",
        options={"hess_inv0": sample.covariance, "gtol": _GRADIENT_TOLERANCE},
    )
    centre, log_spread = np.split(found.x, [sample.terms.shape[1]])
    residuals = (scaled - sample.terms @ centre) / np.exp(spreads @ log_spread)
    log_slopes = _log_jacobian(sample.values[sample.exact], low, high, power) - math.log(unit)
    centre *= unit
    centre[0] += origin
    log_spread[0] += math.log(unit)
    return _Fit(low, high, power, centre, log_spread, residuals, float(log_slopes.sum() - found.fun))


def _log_jacobian(values: Floats, low: float, high: float, power: float) -> Floats:
    """The transform's Jacobian, which makes likelihoods under different transforms comparable."""
    if math.isinf(high):
        return (power - 1) * np.log(values - low)
    slopes: Floats = math.log(high - low) - np.log(values - low) - np.log(high - values)
    return slopes


def _negative_log_likelihood(coefficients: Floats, scaled: Floats, sample: _Sample) -> tuple[float, Floats]:
    """Minus the log-likelihood of a censored normal regression, and its gradient."""
    spreads = spread_terms(sample.terms)
    centre, log_spread = coefficients[: sample.terms.shape[1]], coefficients[sample.terms.shape[1] :]
    log_sd = np.clip(spreads @ log_spread, -20, 20)
    z = (scaled - sample.terms @ centre) / np.exp(log_sd)
    log_density = -0.5 * z**2 - _LOG_ROOT_2PI
    log_tail = log_ndtr(-sample.side * z)
    cost = np.where(sample.exact, log_sd - log_density, -log_tail)
    by_z = np.where(sample.exact, z, sample.side * np.exp(np.minimum(log_density - log_tail, 20)))
    gradient = np.concatenate((-by_z / np.exp(log_sd) @ sample.terms, (sample.exact - by_z * z) @ spreads))
    gradient[-1] += log_spread[-1] / _SPREAD_TREND_PRIOR_SD**2
    return float(cost.sum() + 0.5 * (log_spread[-1] / _SPREAD_TREND_PRIOR_SD) ** 2), gradient


def _residual_quantiles(residuals: Floats, sample: _Sample) -> Floats:
    """Return the residuals' quantiles, or the normal ones where values piled at a limit hide them.

    The two outermost rest on a handful of people, and red rests on them, so each is moved a standard error outwards.
    """
    shares = ndtr(SHAPE_SCORES)
    error = math.sqrt(shares[0] * shares[-1] / len(residuals))
    shares[[0, -1]] += -error, error
    found: Floats = np.quantile(residuals, shares.clip(0, 1))
    return found if sample.exact.all() and (np.diff(found) > 0).all() else SHAPE_SCORES
