"""A Lomb-Scargle spectrum in a window that slides along the record."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from analysis.arrays import Floats
from analysis.indices import Beats
from analysis.indices.length import USABLE_SHARE

WINDOW_S = 100  # Ours.
STEP_S = 10  # StressMonitor's.
BANDS_HZ = ((0.003, 0.04), (0.04, 0.15), (0.15, 0.4))
"""VLF, LF and HF as StressMonitor has them."""

_GRID_HZ = 4
_FREQUENCIES = np.arange(1, round(BANDS_HZ[-1][1] * WINDOW_S) + 1)
"""The spectrum's frequencies, in cycles per window."""
_WIDTH, _STRIDE = WINDOW_S * _GRID_HZ, STEP_S * _GRID_HZ
_BATCH = 256  # Windows transformed at once, so that they stay in the processor's cache.
_MIN_BEATS = 30
_MIN_POWER = 0.01  # In ms². Below it there is only rounding error.
_BAND_WEIGHTS = np.array(
    [
        (np.minimum(_FREQUENCIES + 0.5, high * WINDOW_S) - np.maximum(_FREQUENCIES - 0.5, low * WINDOW_S)).clip(0)
        for low, high in BANDS_HZ
    ]
).T
"""How much of each frequency's bin lies in each band."""


@dataclass(frozen=True, eq=False)
class SlidingSpectrum:
    """The mean interval and the powers, in ms², of each window; NaN where it holds too little normal rhythm."""

    middles_s: Floats
    mean_ms: Floats
    tp: Floats
    lf: Floats
    hf: Floats

    @property
    def lf_hf(self) -> Floats:
        return self.lf / self.hf


def sliding_spectrum(beats: Beats, from_s: float, to_s: float) -> SlidingSpectrum:
    """Compute the spectrum of every window that begins a whole number of steps after `from_s` and ends by `to_s`."""
    count = max(0, int((to_s - from_s - WINDOW_S) // STEP_S) + 1)
    table = np.full((count, 4), np.nan)
    for first in range(0, count, _BATCH):
        rows = table[first : first + _BATCH]
        rows[:] = _windows(beats, from_s + first * STEP_S, len(rows))
    mean_ms, vlf, lf, hf = table.T
    return SlidingSpectrum(
        from_s + WINDOW_S / 2 + STEP_S * np.arange(count, dtype=np.float64), mean_ms, vlf + lf + hf, lf, hf
    )


def _windows(beats: Beats, from_s: float, count: int) -> Floats:
    """The mean interval and the three powers of consecutive windows."""
    size = _WIDTH + (count - 1) * _STRIDE
    part = slice(*np.searchsorted(beats.nn_times_s, (from_s, from_s + size / _GRID_HZ)))
    places, nn = (beats.nn_times_s[part] - from_s) * _GRID_HZ, beats.nn[part]
    level_ms = float(nn.mean()) if len(nn) else 0.0
    values, presence = (_transform(places, weights, size) for weights in (nn - level_ms, np.ones(len(nn))))
    number = np.maximum(presence[:, :1].real, 1)
    offset_ms = values[:, :1].real / number
    signal = values[:, 1 : len(_FREQUENCIES) + 1] - offset_ms * presence[:, 1 : len(_FREQUENCIES) + 1]
    sampling = presence[:, 2::2] / number
    # Half the energy of the least-squares sine, as in `analysis.indices.spectra.lomb`.
    fit = (signal * (signal.conj() - signal * sampling.conj())).real
    power = 2 * np.abs(fit) / (number**2 * np.maximum(1 - (sampling * sampling.conj()).real, 0.05))
    mean_ms = level_ms + offset_ms
    # Above half the heart rate there is only the mirror image of what lies below.
    bands = np.where(mean_ms * _FREQUENCIES <= 500 * WINDOW_S, power, 0) @ _BAND_WEIGHTS
    usable = (number * mean_ms >= 1000 * USABLE_SHARE * WINDOW_S) & (number >= _MIN_BEATS)
    return np.where(usable, np.hstack((mean_ms, np.maximum(bands, _MIN_POWER))), np.nan)


def _transform(places: Floats, weights: Floats, size: int) -> NDArray[np.complex64]:
    """Each window's Σ weight × exp(−iωt), up to twice the highest frequency.

    A beat is shared between the two nearest points of an even grid, and the smoothing that this causes is divided out.
    """
    from scipy.fft import rfft  # A five-minute record need not wait for its import.

    left = places.astype(np.intp)
    right_share = weights * (places - left)
    grid = np.bincount(left, weights - right_share, size + 2) + np.bincount(left + 1, right_share, size + 2)
    windows = sliding_window_view(grid[:size].astype(np.float32), _WIDTH)[::_STRIDE]
    lines = np.arange(2 * len(_FREQUENCIES) + 1, dtype=np.float32)
    return np.asarray(rfft(windows)[:, : len(lines)] / np.sinc(lines / _WIDTH) ** 2, dtype=np.complex64)
