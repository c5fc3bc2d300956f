"""The Lomb-Scargle periodogram, which takes the normal beats where they are and interpolates nothing."""

import math

import numpy as np
from numpy.typing import NDArray

from analysis.arrays import Floats
from analysis.indices.beats import Beats
from analysis.indices.length import require_continuity
from analysis.indices.options import Options
from analysis.indices.periodogram import Spectrum
from analysis.indices.spectra.estimate import Estimate, Periodogram
from analysis.indices.statistical import deviations, mean_nn

OVERSAMPLING = 4


def _powers_of(rotation: NDArray[np.complex128], count: int) -> NDArray[np.complex128]:
    """Rows 0 to `count` − 1, by doubling: the rows so far, times one power, are the next as many."""
    powers = np.empty((count, len(rotation)), dtype=np.complex128)
    powers[0], known = 1, 1
    while known < count:
        more = min(known, count - known)
        np.multiply(powers[:more], rotation, out=powers[known : known + more])
        rotation, known = rotation * rotation, known + more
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
    signal = (coarse * values).dot(fine.T).ravel()[:count]
    sampling = np.square(coarse, out=coarse).dot(np.square(fine, out=fine).T).ravel()[:count] / len(values)
    # Half the energy of the least-squares sine, which needs no time offset when it is written this way.
    fit = (signal * (signal.conj() - signal * sampling.conj())).real
    power: Floats = np.abs(fit) / (len(values) * np.maximum(1 - (sampling * sampling.conj()).real, 1e-9))
    power[0] = 0
    return power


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
    return Periodogram(Spectrum(step_hz * np.arange(count, dtype=np.float64), density), parameters)
