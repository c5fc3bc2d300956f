"""The steps that the offline and the live method share: resampling, the band-pass, and finding phase locking."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.signal import fftconvolve, lfilter

from analysis.arrays import Floats, Integers, Mask, runs_of
from analysis.dynamics.slow_wave import RATE_HZ
from analysis.indices import Beats

Analytic = NDArray[np.complex128]

# The source's values. It gives the slope no unit: radians a sample at 5 Hz is our reading.
BAND_HZ = (0.06, 0.14)
SLOPE_WINDOW_S, MAX_LOCKED_SLOPE, SHORTEST_STRETCH_S = 40, 0.014, 40

LONGEST_HOLE_S = 5
"""The longest hole in either series that is interpolated: half a period (ours).

A longer one is left out, with every window that touches it.
"""
LEAST_BAND_SHARE = 0.002
"""The least share of the pulse wave's power that must lie in the band (ours).

Pulses of one shape can leave about this much there, merely by coming unevenly.
"""
HALF_WINDOW = SLOPE_WINDOW_S * RATE_HZ // 2

_DRIFT = 1 / (8 * RATE_HZ)  # The level is followed with a time constant of 8 s.
_OFFSETS = np.arange(-HALF_WINDOW, HALF_WINDOW + 1)


@dataclass(frozen=True, eq=False)
class Locking:
    """A phase difference at 5 Hz, with masks of where it could be judged and where it is locked."""

    start_s: float
    difference: Floats
    """The phase difference, unwrapped, in radians."""
    judged: Mask
    """A mask of the positions where a slope could be fitted."""
    locked: Mask

    @classmethod
    def of(cls, start_s: float, difference: Floats, seen: Mask) -> "Locking":
        judged = judgeable(seen)
        return cls(start_s, difference, judged, find_locked(difference, judged))

    @property
    def times_s(self) -> Floats:
        return self.start_s + np.arange(len(self.difference)) / RATE_HZ

    @property
    def judged_s(self) -> float:
        return np.count_nonzero(self.judged) / RATE_HZ

    @property
    def s(self) -> float | None:
        """The synchronized share of the time that could be judged, in %."""
        return 100 * np.count_nonzero(self.locked) / np.count_nonzero(self.judged) if self.judged.any() else None

    @property
    def stretches_s(self) -> tuple[tuple[float, float], ...]:
        spans = (self.start_s + runs_of(self.locked) / RATE_HZ).round(1).tolist()
        return tuple((from_s, to_s) for from_s, to_s in spans)


def interval_series(beats: Beats, times_s: Floats) -> tuple[Floats, Mask]:
    """Interpolate the normal intervals linearly.

    Also return a mask of where they lie close enough together for that.
    """
    if len(beats.nn) < 2:
        return np.full(len(times_s), np.nan), np.zeros(len(times_s), dtype=np.bool_)
    edges_s = np.concatenate(([times_s[0]], beats.nn_times_s, [times_s[-1]]))
    holes_s = np.diff(edges_s)[np.searchsorted(beats.nn_times_s, times_s)]
    return np.interp(times_s, beats.nn_times_s, beats.nn), holes_s <= LONGEST_HOLE_S


def bridged(values: Floats) -> tuple[Floats, Mask]:
    """Fill in lost values linearly. Also return a mask that is false within long holes."""
    lost, seen = np.isnan(values), np.ones(len(values), dtype=np.bool_)
    if lost.all():
        return values, ~seen
    for first, stop in runs_of(lost, LONGEST_HOLE_S * RATE_HZ).tolist():
        seen[first:stop] = False
    return np.interp(np.arange(len(values)), np.flatnonzero(~lost), values[~lost]), seen


def without_drift(values: Floats, level: float) -> tuple[Floats, float]:
    """Subtract the running level, so that the series' ends do not ring in the filter. Also return the last level."""
    levels = lfilter([_DRIFT], [1, _DRIFT - 1], values, zi=[(1 - _DRIFT) * level])[0]
    return values - levels, float(levels[-1])


def rectangular_response(lags: Integers) -> Analytic:
    """The impulse response of a rectangular band-pass and the Hilbert transform together."""
    low, high = (edge_hz / RATE_HZ for edge_hz in BAND_HZ)
    response = 2 * (high - low) * np.sinc((high - low) * lags) * np.exp(1j * np.pi * (low + high) * lags)
    return np.asarray(response, dtype=np.complex128)


def band_power(analytic: Analytic) -> float:
    """Return the power of an analytic signal, by the median, which a few movements do not raise."""
    return float(np.median(np.abs(analytic) ** 2)) / 2


def judgeable(seen: Mask) -> Mask:
    """Return a mask of the positions whose whole slope window was recorded."""
    unseen = np.cumsum(np.concatenate(([0], np.ones(HALF_WINDOW), ~seen, np.ones(HALF_WINDOW))))
    return np.asarray(unseen[len(_OFFSETS) :] == unseen[: -len(_OFFSETS)])


def find_locked(difference: Floats, judged: Mask) -> Mask:
    """Return a mask of where the least-squares slope stays small for long enough.

    `difference` is one phase difference, or one in each row.
    """
    locked = np.zeros(difference.size, dtype=np.bool_)
    if judged.any():
        slopes = fftconvolve(np.atleast_2d(difference), [_OFFSETS / _OFFSETS.dot(_OFFSETS)], mode="same", axes=1)
        # The ends of a row are never judged, so no run passes from one row into the next.
        flat = (judged & (np.abs(slopes) <= MAX_LOCKED_SLOPE)).ravel()
        for first, stop in runs_of(flat, SHORTEST_STRETCH_S * RATE_HZ - 1).tolist():
            locked[first:stop] = True
    return locked.reshape(difference.shape)
