"""A simulated ECG whose waves are arches with corners, so that every boundary is known exactly."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class KnownEcg:
    samples: np.ndarray
    rate: float
    r: np.ndarray
    p_onset: np.ndarray
    qrs_onset: np.ndarray
    qrs_end: np.ndarray
    t_end: np.ndarray

    @property
    def times_s(self):
        return np.arange(len(self.samples)) / self.rate


def known_ecg(
    beats=60, *, rate=500, cycle=0.9, pq=0.16, qrs=0.09, qt=0.38, p=0.15, r=1.0, t=0.3, st=0.0, noise=0.005, seed=0
):
    """Times are in seconds and heights in mV. Each but the noise is one value, or one for each beat."""
    cycle, pq, qrs, qt, p, r, t, st = (np.broadcast_to(value, beats) for value in (cycle, pq, qrs, qt, p, r, t, st))
    onsets = 1.0013 + np.cumsum(cycle) - cycle[0]
    times_s = np.arange(int((onsets[-1] + 1.2) * rate)) / rate
    samples = np.random.default_rng(seed).normal(0, noise, len(times_s))

    def arch(start_s, length_s, height, power=1.5):
        inside = slice(*np.searchsorted(times_s, (start_s, start_s + length_s)))
        samples[inside] += height * np.abs(np.sin(np.pi * (times_s[inside] - start_s) / length_s)) ** power

    for i, onset in enumerate(onsets):
        arch(onset - pq[i], 0.1, p[i])
        arch(onset, 0.3 * qrs[i], -0.12 * r[i])
        arch(onset + 0.2 * qrs[i], 0.55 * qrs[i], r[i])
        arch(onset + 0.62 * qrs[i], 0.38 * qrs[i], -0.25 * r[i])
        arch(onset + qt[i] - 0.16, 0.16, t[i])
        corners = onset + np.array([0.6 * qrs[i], 0.9 * qrs[i], qt[i] - 0.1, qt[i] - 0.02])
        samples += np.interp(times_s, corners, [0, st[i], st[i], 0]) if st[i] else 0
    return KnownEcg(samples, rate, onsets + 0.475 * qrs, onsets - pq, onsets, onsets + qrs, onsets + qt)
