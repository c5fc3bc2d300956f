"""Simulated heart rhythms whose variability is known beforehand."""

import dataclasses
import math
from collections.abc import Callable, Mapping
from datetime import datetime

import numpy as np

from analysis.arrays import Floats
from analysis.record import Record
from analysis.text import Text

LONGEST_S = 150 * 3600
HEART_RATES = (20, 240)
FIBRILLATION = Text("Simulated atrial fibrillation.", "Смоделированная фибрилляция предсердий.")

# Each band's sines as (Hz, share of its power). They lie far enough from each other and from the band's edges for
# a three-minute Hann window to tell them apart, so the power that is asked for is the power that is measured.
LINES: Mapping[str, tuple[tuple[float, float], ...]] = {
    "vlf": ((0.0275, 1.0),),
    "lf": ((0.0683, 0.22), (0.0937, 0.62), (0.1213, 0.16)),
    "hf": ((0.1831, 0.12), (0.2069, 0.18), (0.2311, 0.52), (0.2579, 0.18)),
}
PREMATURITY = 0.35  # A premature beat comes this share of an interval early, and its pause makes up for it.
# Night is deepest at this hour. The interval is then longer than its mean by the first share, and HF waves
# higher by the second.
DEEPEST_NIGHT_H, NIGHT_SLOWING, NIGHT_HF_GAIN = 3, 0.17, 0.45
# Slow wandering with a 1/f spectrum between these frequencies, and its standard deviation as a share of the interval.
WANDER_HZ, WANDER_SHARE = (1e-4, 0.015), 0.07


def _check_arguments(hr: float, duration_s: float, **powers: float) -> None:
    if not HEART_RATES[0] <= hr <= HEART_RATES[1]:
        raise ValueError(f"The heart rate must be from {HEART_RATES[0]} to {HEART_RATES[1]} a minute, not {hr:g}.")
    if not 0 < duration_s <= LONGEST_S:
        raise ValueError(f"The length must be over 0 s and at most 150 hours, not {duration_s:g} s.")
    for band, power in powers.items():
        if not 0 <= power < math.inf:
            raise ValueError(f"The {band.upper()} power must be 0 ms² or more, not {power:g}.")


def _waves(band: str, power: float, random: np.random.Generator) -> Callable[[Floats], Floats]:
    lines = [(math.sqrt(2 * power * share), hz, random.uniform(0, 2 * math.pi)) for hz, share in LINES[band]]
    return lambda t: np.sum([size * np.sin(2 * math.pi * hz * t + phase) for size, hz, phase in lines], axis=0)


def _beat_by_beat(interval_ms: Callable[[Floats], Floats], duration_s: float) -> Floats:
    """Intervals that follow a function of time, a few more than fill the duration."""
    grid_s = np.arange(0, 1.1 * duration_s + 10, 0.5)
    wanted_ms = interval_ms(grid_s)
    if wanted_ms.min() < 200:
        raise ValueError("These powers swing the interval below 200 ms. Lower them, or lower the heart rate.")
    beats = np.cumsum(500 / wanted_ms)
    return interval_ms(np.interp(np.arange(1, int(beats[-1])), beats, grid_s))


def _trim_to_duration(intervals: Floats, duration_s: float) -> Floats:
    """Trim the intervals at the first beat at or after the duration, within the longest record that can be analysed."""
    times_s = np.cumsum(intervals.round(3)) / 1000
    return intervals[: min(np.searchsorted(times_s, duration_s - 1e-7) + 1, np.searchsorted(times_s, LONGEST_S))]


def _with_premature_beats(intervals: Floats, count: int, random: np.random.Generator) -> Floats:
    slots = np.arange(3, len(intervals) - 3, 3)
    if not 0 <= count <= len(slots):
        raise ValueError(f"This record has room for 0 to {len(slots)} premature beats, not {count}.")
    places = np.array(
        [random.choice(part[len(part) // 4 : len(part) - len(part) // 4]) for part in np.array_split(slots, count)]
        if count
        else [],
        dtype=np.intp,
    )
    early_ms = np.zeros(len(intervals))
    early_ms[places] = PREMATURITY * intervals[places]
    return intervals - early_ms + np.roll(early_ms, 1)


def _record(intervals: Floats, recorded_at: datetime | None = None) -> Record:
    return dataclasses.replace(Record.from_intervals(intervals), simulated=True, recorded_at=recorded_at)


def simulate_rest(
    *, hr: float, vlf: float, lf: float, hf: float, duration_s: float = 300, seed: int = 0, premature_beats: int = 0
) -> Record:
    """Simulate a steady sinus rhythm with the given band powers in ms². The seed sets the waves' phases."""
    _check_arguments(hr, duration_s, vlf=vlf, lf=lf, hf=hf)
    random = np.random.default_rng(seed)
    slow, middle, fast = _waves("vlf", vlf, random), _waves("lf", lf, random), _waves("hf", hf, random)
    intervals = _beat_by_beat(lambda t: 60_000 / hr + slow(t) + middle(t) + fast(t), duration_s)
    return _record(_with_premature_beats(_trim_to_duration(intervals, duration_s), premature_beats, random))


def _wander(duration_s: float, random: np.random.Generator) -> Callable[[Floats], Floats]:
    """Noise of unit variance with a 1/f spectrum."""
    step_s = 4
    count = 2 * int(max(0.6 * duration_s, 1 / WANDER_HZ[0]) / step_s)
    hz = np.fft.rfftfreq(count, step_s)
    sizes = np.where((hz >= WANDER_HZ[0]) & (hz <= WANDER_HZ[1]), np.maximum(hz, WANDER_HZ[0]) ** -0.5, 0)
    noise = np.fft.irfft(sizes * np.exp(2j * math.pi * random.random(len(hz))))
    return lambda t: np.interp(t, step_s * np.arange(count), noise / noise.std())


def simulate_day(
    *,
    hr: float,
    vlf: float,
    lf: float,
    hf: float,
    recorded_at: datetime,
    duration_s: float = 24 * 3600,
    seed: int = 0,
    premature_beats: int = 0,
) -> Record:
    """Simulate a day: the resting waves on a slowly wandering rate, slower and with more HF at night."""
    _check_arguments(hr, duration_s, vlf=vlf, lf=lf, hf=hf)
    random = np.random.default_rng(seed)
    slow, middle, fast = _waves("vlf", vlf, random), _waves("lf", lf, random), _waves("hf", hf, random)
    wander = _wander(duration_s, random)
    start_h = recorded_at.hour + recorded_at.minute / 60

    def interval_ms(t: Floats) -> Floats:
        night = np.cos(2 * math.pi * (start_h + t / 3600 - DEEPEST_NIGHT_H) / 24)
        level = 60_000 / hr * (1 + NIGHT_SLOWING * night + WANDER_SHARE * wander(t))
        return level + slow(t) + middle(t) + fast(t) * (1 + NIGHT_HF_GAIN * night)

    intervals = _trim_to_duration(_beat_by_beat(interval_ms, duration_s), duration_s)
    return _record(_with_premature_beats(intervals, premature_beats, random), recorded_at)


def simulate_fibrillation(*, hr: float, duration_s: float = 300, seed: int = 0) -> Record:
    """Simulate atrial fibrillation: independent intervals, skewed to the long side.

    Their standard deviation is about a fifth of their mean.
    """
    _check_arguments(hr, duration_s)
    mean_ms = 60_000 / hr
    count = int(1.2 * duration_s * hr / 60) + 50
    intervals = mean_ms * (0.5 + np.random.default_rng(seed).gamma(6, 0.5 / 6, count))
    return dataclasses.replace(_record(_trim_to_duration(intervals, duration_s)), notes=(FIBRILLATION,))
