"""The pulse wave downsampled to 5 Hz: enough for synchronization, and small enough to store with the intervals."""

import numpy as np

from analysis.arrays import Floats
from analysis.record import Record, Wave

RATE_HZ = 5
LONGEST_S = 7200
"""The longest stretch of a wave that is kept, from its start (ours). Synchronization describes one sitting at rest."""
_PULSE_S = 2


def has_pulse_wave(record: Record) -> bool:
    return record.slow_wave is not None or any(wave.kind == "ppg" for wave in record.waves)


def slow_wave_of(record: Record) -> Wave | None:
    """Return the record's pulse wave at 5 Hz from the first beat on, in units of its own standard deviation.

    A flat or wholly lost wave gives one with no samples, so that a stored record still tells it from none.
    """
    pulse = next((wave for wave in record.waves if wave.kind == "ppg"), None)
    if pulse is None or record.slow_wave:
        return record.slow_wave
    pulse = pulse.between(0, min(record.duration_s, LONGEST_S))
    samples = pulse.samples.astype(np.float64)
    size = pulse_size(samples, pulse.rate)
    if not size:
        return Wave("ppg", RATE_HZ, np.empty(0, dtype=np.float32))
    edges = np.arange(int(len(samples) / pulse.rate * RATE_HZ) + 1, dtype=np.float64) * (pulse.rate / RATE_HZ)
    means = (means_between(samples - np.nanmean(samples), edges) / size).round(4)
    return Wave("ppg", RATE_HZ, means.astype(np.float32), round(pulse.start_s + 0.5 / RATE_HZ, 3))


def pulse_size(samples: Floats, rate: float) -> float:
    """Return the pulse's amplitude as the median standard deviation within two seconds, or 0 if it has none.

    A drift or a movement does not inflate it.
    """
    width = round(_PULSE_S * rate)
    spreads = samples[: len(samples) // width * width].reshape(-1, width).std(axis=1)
    spreads = spreads[spreads > 0]
    return float(np.median(spreads)) if len(spreads) else 0.0


def means_between(samples: Floats, edges: Floats) -> Floats:
    """The mean between each two fractional positions; NaN where a sample is lost."""
    lost, positions = np.isnan(samples), np.arange(len(samples) + 1)
    total, losses = (
        np.diff(np.interp(edges, positions, np.append(0, np.cumsum(terms))))
        for terms in (np.where(lost, 0, samples), lost)
    )
    return np.where(losses > 1e-9, np.nan, total / np.diff(edges))
