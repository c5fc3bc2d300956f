"""Burg's autoregressive spectrum.

The series has one point for each mean interval, like the tachogram that the Task Force advises for parametric
methods. At 4 Hz a model of this order spends itself on the empty spectrum above the heart's own Nyquist frequency,
and its errors are never white.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from analysis.arrays import Floats
from analysis.indices.beats import Beats
from analysis.indices.options import AR_ORDERS, Options
from analysis.indices.periodogram import Band, Spectrum
from analysis.indices.spectra.estimate import Estimate
from analysis.indices.statistical import centred, mean_nn
from analysis.indices.tachogram import resample
from analysis.indices.undefined import NEGLIGIBLE, NO_VARIABILITY, TOO_FEW, UndefinedError, require
from analysis.text import Text

WHITENESS_LAGS = 30  # Ours: more than the highest order, so that the test has degrees of freedom left.
WHITENESS_LEVEL = 0.05
PLOTTED_POINTS = 2048
# A noiseless sine is predicted exactly, which would put a pole on the unit circle. This share of white noise
# keeps it off.
_NOISE_FLOOR = 1e-9

NO_COMPONENT = Text(
    "The model has no oscillation in this band.", "В этом диапазоне у модели нет колебательной составляющей."
)


@dataclass(frozen=True, eq=False)
class Model:
    polynomial: Floats
    """1, a₁ … aₚ, such that their convolution with the series is the prediction error."""
    noise_variance: float

    @property
    def order(self) -> int:
        return len(self.polynomial) - 1

    def akaike(self, samples: int) -> float:
        return samples * math.log(self.noise_variance) + 2 * self.order


def burg(series: Floats, highest_order: int) -> list[Model]:
    """The models of every order from 1 to the highest."""
    variance = float(series @ series) / len(series)
    require(variance > NEGLIGIBLE, NO_VARIABILITY)
    floor = _NOISE_FLOOR * variance * len(series)
    forward = backward = series
    polynomial = np.zeros(highest_order + 1)
    polynomial[0] = 1
    models = []
    for order in range(1, highest_order + 1):
        forward, backward = forward[1:], backward[:-1]
        reflection = float(-2 * (forward @ backward) / (forward @ forward + backward @ backward + floor))
        forward, backward = forward + reflection * backward, backward + reflection * forward
        polynomial[: order + 1] += reflection * polynomial[order::-1]
        variance *= 1 - reflection**2
        models.append(Model(polynomial[: order + 1].copy(), variance))
    return models


def whiteness_p(errors: Floats, order: int) -> float:
    """The Ljung-Box test: the chance of errors this correlated if the model has left only white noise."""
    from scipy.special import chdtrc

    lags = np.arange(1, WHITENESS_LAGS + 1)
    products = np.correlate(np.concatenate((errors, np.zeros(WHITENESS_LAGS))), errors, "valid")
    correlations = products[1:] / max(products[0], NEGLIGIBLE)
    statistic = len(errors) * (len(errors) + 2) * np.sum(correlations**2 / (len(errors) - lags))
    return float(chdtrc(WHITENESS_LAGS - order, statistic))


@dataclass(frozen=True, eq=False)
class _Decomposed(Estimate):
    """The model as a sum over its poles, whose peaks may be far narrower than any grid of frequencies."""

    step_s: float
    poles: NDArray[np.complex128]
    residues: NDArray[np.complex128]
    """Each pole's part of the variance."""

    def _power_below(self, frequency_hz: float) -> float:
        angle = min(2 * math.pi * frequency_hz * self.step_s, math.pi)
        turn = complex(math.cos(angle), math.sin(angle))
        integrals = angle + 1j * (np.log(1 - self.poles * turn) - np.log(1 - self.poles / turn))
        return float((self.residues @ integrals).real) / math.pi

    def power(self, band: Band) -> float:
        return max(self._power_below(band.high_hz) - self._power_below(band.low_hz), 0.0)

    def central_hz(self, band: Band) -> float:
        frequencies_hz = np.angle(self.poles) / (2 * math.pi * self.step_s)
        inside = (frequencies_hz >= band.low_hz) & (frequencies_hz < band.high_hz)
        if not inside.any():
            raise UndefinedError(NO_COMPONENT)
        return float(frequencies_hz[inside][self.residues.real[inside].argmax()])


def _poles_and_residues(model: Model) -> tuple[NDArray[np.complex128], NDArray[np.complex128]]:
    poles = np.roots(np.trim_zeros(model.polynomial, "b")).astype(np.complex128)
    require(len(poles), NO_VARIABILITY)
    factors = (poles[:, None] - poles + np.eye(len(poles))) * (1 - poles[:, None] * poles)
    return poles, model.noise_variance * poles ** (len(poles) - 1) / factors.prod(axis=1)


def autoregressive(beats: Beats, options: Options) -> Estimate:
    step_s = mean_nn(beats) / 1000
    series = centred(resample(beats, step_s))
    highest_order = options.ar_order or AR_ORDERS[-1]
    require(len(series) > highest_order + WHITENESS_LAGS, TOO_FEW)
    candidates = burg(series, highest_order)[(options.ar_order or AR_ORDERS[0]) - 1 :]
    model = min(candidates, key=lambda candidate: candidate.akaike(len(series)))
    chance = whiteness_p(np.convolve(series, model.polynomial, "valid"), model.order)
    response = np.fft.rfft(model.polynomial, PLOTTED_POINTS)
    density = 2 * step_s * model.noise_variance / (response.real**2 + response.imag**2)
    parameters = {
        "model": "burg",
        "interpolation": "cubic spline",
        "step_ms": 1000 * step_s,
        "points": len(series),
        "order": model.order,
        "order_by_aic": options.ar_order is None,
        "whiteness_p": chance,
        "white": chance >= WHITENESS_LEVEL,
    }
    spectrum = Spectrum(np.arange(len(density)) / (PLOTTED_POINTS * step_s), density)
    return _Decomposed(spectrum, parameters, step_s, *_poles_and_residues(model))
