"""Simulated tests, episodes and coupled rhythms. Their shapes are plausible, not a model of the circulation."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import TypeAlias

import numpy as np

from analysis.arrays import Floats
from analysis.dynamics.functional import Stage, Trial
from analysis.dynamics.functional.protocol import Protocol
from analysis.record import Record
from analysis.simulation.waveforms import LEAD_IN_S, simulate_wave

Rhythm: TypeAlias = Callable[[float], float]
"""A function from a time in seconds to the interval, in ms, that starts then."""

REST_MS = 900
_SHAPES: Mapping[str, tuple[tuple[float, float], ...]] = {
    # Seconds into a stage, and the interval then as a share of that at rest.
    "stand": ((0, 1), (3, 0.8), (10, 0.7), (21, 0.92), (35, 0.82)),
    "strain": ((0, 1), (3, 0.95), (15, 0.72)),
    "after_strain": ((0, 0.72), (2, 0.71), (10, 1.15), (25, 1)),
    "hold": ((0, 1), (10, 0.95), (40, 1.08)),
    "load": ((0, 1), (15, 0.8), (90, 0.58)),
}
_LOAD = ((0, 1), (20, 0.87))
_RESTING = ("baseline", "recovery", "first_recovery", "drug")
_BREATH_MS = 130


def beat_by_beat(rhythm: Rhythm, duration_s: float) -> Record:
    intervals, time_s = [], 0.0
    while time_s < duration_s:
        intervals.append(rhythm(time_s))
        time_s += intervals[-1] / 1000
    return replace(Record.from_intervals(intervals), simulated=True)


def narrowband(duration_s: float, centre_hz: float, spread_hz: float, random: np.random.Generator) -> Floats:
    """Gaussian noise of unit variance at five samples a second."""
    count = 5 * math.ceil(duration_s + 60)
    shape = np.exp(-0.5 * ((np.fft.rfftfreq(2 * count, 0.2) - centre_hz) / spread_hz) ** 2)
    noise = np.fft.irfft(np.fft.rfft(random.normal(size=2 * count)) * shape)
    return np.asarray(noise[:count] / noise.std())


def _resting_waves(duration_s: float, seed: int) -> Callable[[float, float, float], float]:
    """Return a function for the resting deviation in ms at a given second.

    Its two factors scale the slower and the breathing waves.
    """
    random = np.random.default_rng(seed)
    slow = 22 * narrowband(duration_s, 0.025, 0.008, random) + 22 * narrowband(duration_s, 0.095, 0.015, random)
    fast = 20 * narrowband(duration_s, 0.24, 0.015, random)
    return lambda t, slower, breathing: float(slower * slow[int(5 * t)] + breathing * fast[int(5 * t)])


def simulate_trial(protocol: Protocol, *, seed: int = 0, baseline_s: float = 305) -> tuple[Record, Trial]:
    """Simulate a healthy person's run of any protocol. An open-ended stage is ended after at most three minutes."""
    lengths_s = [baseline_s, *(_simulated_length_s(stage) for stage in protocol.stages[1:])]
    starts_s = np.cumsum([0, *lengths_s]).tolist()
    corners = [(0.0, 1.0)]
    for previous, stage, start_s, end_s in zip(
        protocol.stages, protocol.stages[1:], starts_s[1:], starts_s[2:], strict=False
    ):
        level = corners[-1][1]
        corners += [
            (start_s + at_s, share) for at_s, share in _shape(previous, stage, level) if start_s + at_s <= end_s
        ]
    times_s, shares = np.array(corners).T
    waves = _resting_waves(starts_s[-1], seed)

    def rhythm(t: float) -> float:
        number = int(np.searchsorted(starts_s, t, side="right")) - 1
        share, pace = float(np.interp(t, times_s, shares)), protocol.stages[number].breaths_per_minute
        if pace:
            breath = math.sin(2 * math.pi * pace * (t - starts_s[number]) / 60)
            return REST_MS * share - _BREATH_MS * min(1, 6 / pace) * breath + waves(t, 0.5, 0)
        return REST_MS * share + waves(t, share, min(share, 1) ** 4)

    marks = {stage.key: start_s for stage, start_s in zip(protocol.stages[1:], starts_s[1:], strict=False)}
    return beat_by_beat(rhythm, starts_s[-1]), Trial(protocol, marks)


def _simulated_length_s(stage: Stage) -> float:
    return 45 if stage.key == "hold" else min(stage.length_s, 180) if stage.open_ended else stage.length_s


def _shape(previous: Stage, stage: Stage, level: float) -> Sequence[tuple[float, float]]:
    if previous.key == "strain":
        return _SHAPES["after_strain"]
    if stage.key in _RESTING or stage.key == "breathing":
        return ((0, level), (25, 1))
    return _SHAPES.get(stage.key, _LOAD)


def simulate_episodes(duration_s: float, episodes_s: Sequence[tuple[float, float]], *, seed: int = 0) -> Record:
    """Simulate rest with stress episodes: a faster and stiffer rhythm from the start to the end of each pair."""
    waves = _resting_waves(duration_s, seed)

    def rhythm(t: float) -> float:
        stress = max((min(1, (end_s + 30 - t) / 30) for start_s, end_s in episodes_s if t >= start_s), default=0)
        stress = max(stress, 0)
        return REST_MS * (1 - 0.2 * stress) + waves(t, 1 - 0.4 * stress, 1 - 0.8 * stress)

    return beat_by_beat(rhythm, duration_s)


def simulate_pulse(heart: Floats, vessels: Floats, duration_s: float, rate: float) -> Floats:
    """Simulate a pulse wave whose intervals follow one slow `narrowband` series, and whose level follows another."""
    return with_slow_waves(_modulated_record(heart, duration_s), vessels, rate)


def simulate_pair(heart: Floats, vessels: Floats, duration_s: float, rate: float = 125) -> Record:
    """Simulate a record with the pulse wave of `simulate_pulse` and its ECG."""
    ecg = simulate_wave(_modulated_record(heart, duration_s), "ecg", rate=rate)
    record = Record.from_waveforms(rate=rate, ecg=ecg, ppg=simulate_pulse(heart, vessels, duration_s, rate))
    return replace(record, simulated=True)


def coupled_rhythms(coupling: float, duration_s: float, seed: int) -> tuple[Floats, Floats]:
    """Two noisy 0.1 Hz rhythms whose correlation is `coupling`, from 0 to 1."""
    random = np.random.default_rng(seed)
    heart, other = (narrowband(duration_s, 0.1, 0.025, random) for _ in range(2))
    return heart, coupling * heart + math.sqrt(1 - coupling**2) * other


def with_slow_waves(record: Record, vessels: Floats, rate: float) -> Floats:
    """The record's pulse wave, with its level swayed by a series at five samples a second."""
    wave = simulate_wave(record, "ppg", rate=rate)
    return wave + 0.15 * np.interp(5 * (np.arange(len(wave)) / rate - LEAD_IN_S), np.arange(len(vessels)), vessels)


def _modulated_record(heart: Floats, duration_s: float) -> Record:
    def rhythm(t: float) -> float:
        breathing = 20 * math.sin(2 * math.pi * 0.24 * t)
        return REST_MS + 25 * float(np.interp(5 * t, np.arange(len(heart)), heart)) + breathing

    return beat_by_beat(rhythm, duration_s)
