"""A simulated ECG or pulse wave whose beats fall where a record's intervals say."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from analysis.arrays import Floats
from analysis.record import Record, WaveKind
from analysis.simulation.rhythms import FIBRILLATION

LEAD_IN_S = 1.0
"""The length of the signal before the first beat, and after the last."""
NOISE = 0.005  # The standard deviation, as a share of a beat's height.
BASELINE_SWAY, BASELINE_HZ = 0.05, 0.23


class Hump(NamedTuple):
    """A Gaussian wave."""

    after_beat_s: float
    width_s: float
    height: float


# Ours: a plausible shape at rest, not a model of the heart. P, Q, R, S and T in mV; the systolic and reflected waves.
SHAPES: Mapping[WaveKind, tuple[Hump, ...]] = {
    "ecg": (
        Hump(-0.16, 0.022, 0.12),
        Hump(-0.028, 0.008, -0.12),
        Hump(0, 0.01, 1),
        Hump(0.028, 0.009, -0.22),
        Hump(0.25, 0.045, 0.28),
    ),
    "ppg": (Hump(0.3, 0.06, 0.8), Hump(0.4, 0.08, 0.45), Hump(0.58, 0.12, 0.35)),
}


def simulate_wave(record: Record, kind: WaveKind, *, rate: float, seed: int = 0) -> Floats:
    """Simulate a record's ECG or pulse wave, with a little noise and a swaying baseline.

    Every beat has the same shape, premature ones too. Simulated fibrillation has no P waves.
    """
    beats_s = LEAD_IN_S + np.concatenate(([0], record.times_s))
    times_s = np.arange(int((beats_s[-1] + LEAD_IN_S) * rate)) / rate
    samples = np.random.default_rng(seed).normal(0, NOISE, len(times_s))
    samples += BASELINE_SWAY * np.sin(2 * np.pi * BASELINE_HZ * times_s)
    has_no_p = kind == "ecg" and FIBRILLATION in record.notes
    for hump in SHAPES[kind][1:] if has_no_p else SHAPES[kind]:
        reach = np.arange(-int(5 * hump.width_s * rate) - 1, int(5 * hump.width_s * rate) + 2)
        centres_s = beats_s[:, None] + hump.after_beat_s
        near = (centres_s * rate).round().astype(np.intp) + reach
        heights = hump.height * np.exp(-0.5 * ((near / rate - centres_s) / hump.width_s) ** 2)
        samples += np.bincount(near.ravel(), heights.ravel(), len(samples))[: len(samples)]
    return samples
