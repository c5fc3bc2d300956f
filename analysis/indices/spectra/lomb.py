"""The Lomb-Scargle periodogram, which takes the normal beats where they are and interpolates nothing."""

import math

import numpy as np
from numpy.typing import NDArray

from analysis.arrays import Floats
from analysis.indices.beats import Beats
from analysis.indices.length import require_continuity
from analysis.indices.options import Options
from analysis.indices.periodogram import Spectrum
from analysis.indices.spectra.estimate import Estimate
from analysis.indices.statistical import deviations, mean_nn

OVERSAMPLING = 4


def _powers_of(rotation: NDArray[np.complex128], count: int) -> NDArray[np.complex128]:
    powers = np.ones((count, len(rotation)), dtype=np.complex128)
    for row in range(1, count):
        np.multiply(powers[row - 1], rotation, out=powers[row])
    return powers


def lomb_scargle(times_s: Floats, values: Floats, step_hz: float, count: int) -> Floats:
    """The periodogram at `count` even steps from 0 Hz, in the scale of `scipy.signal.lombscargle`.

    That function takes a sine and a cosine for every beat at every frequency. On an even grid a frequency is a
    coarse step plus a fine one, so all the sums over beats are two small matrix products.
    """
    side = math.isqrt(count) + 1
    rotation = np.exp(2j * np.pi * step_hz * times_s)
    fine = _powers_of(rotation, side)
    coarse = _powers_of(fine[-1] * rotation, side)
    signal = ((coarse * values) @ fine.T).ravel()[1:count]
    sampling = ((coarse * coarse) @ (fine * fine).T).ravel()[1:count]
    aligned = signal * np.exp(-0.5j * np.angle(sampling))
    imbalance = np.minimum(np.abs(sampling), len(values) * (1 - 1e-9))
    power = aligned.real**2 / (len(values) + imbalance) + aligned.imag**2 / (len(values) - imbalance)
    return np.concatenate(([0.0], power))


def lomb(beats: Beats, options: Options) -> Estimate:
    require_continuity(beats)
    times_s = beats.nn_times_s - beats.nn_times_s[0]
    mean_s = mean_nn(beats) / 1000
    step_hz = 1 / (OVERSAMPLING * float(times_s[-1]))
    # Above half the heart rate there is only the mirror image of what lies below.
    highest_hz = min(max(options.band_edges_hz[-1], 0.5), 0.5 / mean_s)
    count = int(highest_hz / step_hz) + 1
    density = 2 * mean_s * lomb_scargle(times_s, deviations(beats), step_hz, count)
    parameters = {"interpolation": "none", "points": len(times_s), "step_hz": step_hz, "highest_hz": highest_hz}
    return Estimate(Spectrum(step_hz * np.arange(count, dtype=np.float64), density), parameters)
