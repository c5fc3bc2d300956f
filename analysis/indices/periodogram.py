"""Spectral density by the Fourier transform, and a band's power and peak in it."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from analysis.arrays import Floats
from analysis.indices.undefined import NEGLIGIBLE, NO_VARIABILITY, require


class Band(NamedTuple):
    low_hz: float
    high_hz: float


@dataclass(frozen=True, eq=False)
class Spectrum:
    """A one-sided density in ms²/Hz at even steps from 0 Hz: a sine of amplitude A carries A²/2."""

    frequencies_hz: Floats
    density: Floats
    """One spectrum, or one in each row."""

    def powers(self, band: Band) -> Floats:
        """Integrate the density between the band's exact edges, in ms². Summing whole bins would move VLF into LF."""
        step_hz, end = float(self.frequencies_hz[1]), len(self.frequencies_hz) - 1
        low, high = min(band.low_hz / step_hz, end), min(band.high_hz / step_hz, end)
        first, last = min(int(low), end - 1), math.ceil(high)
        inside = self.density.T[first : last + 1]
        whole = inside.sum(axis=0) - (inside[0] + inside[-1]) / 2
        below = _trapezium(inside[0], inside[1], low - first)
        above = _trapezium(inside[-1], inside[-2], last - high)
        powers: Floats = step_hz * abs(whole - below - above)  # Rounding can take an empty band below zero.
        return powers

    def power(self, band: Band) -> float:
        return float(self.powers(band))

    def peak(self, band: Band) -> tuple[float, float]:
        """The frequency and the density of the highest point within the band."""
        step_hz = float(self.frequencies_hz[1])
        first = max(math.ceil(band.low_hz / step_hz - 1e-9), 1)
        stop = min(math.ceil(band.high_hz / step_hz - 1e-9), len(self.density))
        require(stop > first, NO_VARIABILITY)
        top = first + int(self.density[first:stop].argmax())
        require(self.density[top] > NEGLIGIBLE, NO_VARIABILITY)
        return float(self.frequencies_hz[top]), float(self.density[top])

    def up_to(self, highest_hz: float) -> "Spectrum":
        stop = int(np.searchsorted(self.frequencies_hz, highest_hz)) + 1
        return Spectrum(self.frequencies_hz[:stop], self.density[..., :stop])


def _trapezium(near: Floats, far: Floats, share: float) -> Floats:
    """The area under the first `share` of the straight line from `near` to `far`."""
    return share * (near + share * (far - near) / 2)


def window_starts(samples: int, window: int, at_least: int = 1) -> list[int]:
    """Return the starts of evenly spread windows that cover the whole series and overlap by half or more."""
    spare = samples - window
    count = max(at_least, math.ceil(2 * spare / window) + 1) if spare else 1
    return [round(spare * number / max(count - 1, 1)) for number in range(count)]


@lru_cache(maxsize=4)
def _hann(window: int) -> Floats:
    """The periodic Hann window, scaled to unit energy."""
    taper: Floats = np.sin(np.arange(window) * (math.pi / window)) ** 2
    return taper / math.sqrt(taper.dot(taper))


def hann_spectrum(series: Floats, step_s: float, starts: list[int], window: int, points: int) -> Spectrum:
    """The mean periodogram of centred, Hann-windowed pieces, each padded with zeros to `points`."""
    pieces = np.array([series[..., start : start + window] for start in starts])
    pieces -= pieces.sum(axis=-1, keepdims=True) / window
    pieces *= _hann(window)
    transform = np.fft.rfft(pieces, points)
    density = (transform.real**2 + transform.imag**2).sum(axis=0) * (2 * step_s / len(starts))
    return Spectrum(np.arange(density.shape[-1]) / (points * step_s), density)
