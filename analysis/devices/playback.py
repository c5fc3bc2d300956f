"""Simulating an oximeter: a pulse wave encoded as the bytes that the device would send."""

import bisect
import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from scipy.interpolate import CubicSpline

from analysis.arrays import Floats, Mask
from analysis.beats import detect_beats
from analysis.devices.capture import Chunk
from analysis.devices.frame import Frame
from analysis.devices.protocol import Protocol
from analysis.record import Record
from analysis.simulation.waveforms import LEAD_IN_S, simulate_wave

Span: TypeAlias = tuple[float, float]
"""A start and a length, in seconds."""
_PULSE_BEATS = 4
_HEADROOM = 0.05
_SIMULATED_RATE = 200
_BEFORE_UPSTROKE_S = 0.12


@dataclass(frozen=True)
class Faults:
    dropouts: tuple[Span, ...] = ()
    """The spans in which the device goes on measuring, but its bytes are lost."""
    finger_out: tuple[Span, ...] = ()
    clock_error_pct: float = 0
    """By how much the device's clock runs fast."""


@dataclass(frozen=True)
class Playback:
    protocol: Protocol
    rate: float
    """The true number of frames a second."""
    frames: Sequence[Frame | None]
    """The frames in order; `None` for one that is lost."""

    @property
    def data(self) -> bytes:
        return self.between(0, len(self.frames))

    def between(self, first: int, stop: int) -> bytes:
        """The bytes of these frames. Beyond its end the wave starts again."""
        frames = ((self.frames[index % len(self.frames)], index) for index in range(first, stop))
        return b"".join(self.protocol.encode(frame, index) for frame, index in frames if frame is not None)

    def chunks(self, chunk_s: float = 1 / 3, read_s: float = 0.05) -> Iterator[Chunk]:
        """Yield the chunks that a station which reads every `read_s` would send."""
        ends_s = np.arange(1, len(self.frames) / self.rate / read_s + 1) * read_s
        stops = (ends_s * self.rate + 1e-6).astype(np.intp).clip(max=len(self.frames)).tolist()
        pieces = itertools.starmap(self.between, itertools.pairwise([0, *stops]))
        reads = [(time_s, piece) for time_s, piece in zip(ends_s.tolist(), pieces, strict=True) if piece]
        for _, group in itertools.groupby(reads, key=lambda read: read[0] // chunk_s):
            times_s, data = zip(*group, strict=True)
            timed = tuple((round(1000 * time_s, 1), len(piece)) for time_s, piece in zip(times_s, data, strict=True))
            yield Chunk(b"".join(data), timed)


def play_wave(protocol: Protocol, wave: Floats, rate: float, faults: Faults = Faults(), spo2: int = 97) -> Playback:
    """Resample the wave to the device's clock and scale it to its range. NaN samples are a finger that is out."""
    if protocol.rate is None:
        raise ValueError(f"{protocol.name} carries no wave.")
    known = np.flatnonzero(np.isfinite(wave))
    if len(known) < 2 or np.ptp(wave[known]) == 0:
        raise ValueError("The wave is empty or flat.")
    true_rate = protocol.rate * (1 + faults.clock_error_pct / 100)
    times_s = np.arange(int((len(wave) - 1) / rate * true_rate) + 1) / true_rate
    off = _within(times_s, faults.finger_out) | ~np.isfinite(wave[(times_s * rate).round().astype(np.intp)])
    samples = CubicSpline(known / rate, wave[known])(times_s)
    levels = _scaled(samples, off, protocol.wave_range)
    beats_s = detect_beats(wave, rate, "ppg").tolist()
    frames = (
        Frame(contact="off") if is_off else Frame(level, pulse=_pulse(beats_s, time_s), spo2=spo2, strength=6)
        for time_s, level, is_off in zip(times_s.tolist(), levels, off.tolist(), strict=True)
    )
    lost = _within(times_s, faults.dropouts)
    return Playback(protocol, true_rate, [None if lost[n] else frame for n, frame in enumerate(frames)])


def play_record(protocol: Protocol, record: Record, faults: Faults = Faults(), spo2: int = 97) -> Playback:
    """Play a simulated wave from the record's first beat to its last, so that it can be repeated without a seam."""
    wave = simulate_wave(record, "ppg", rate=_SIMULATED_RATE)
    first = round((LEAD_IN_S + _BEFORE_UPSTROKE_S) * _SIMULATED_RATE)
    whole_beats = wave[first : first + round(record.duration_s * _SIMULATED_RATE)]
    return play_wave(protocol, whole_beats, _SIMULATED_RATE, faults, spo2)


def _within(times_s: Floats, spans: Sequence[Span]) -> Mask:
    inside = np.zeros(len(times_s), dtype=np.bool_)
    for start_s, length_s in spans:
        inside |= (times_s >= start_s) & (times_s < start_s + length_s)
    return inside


def _scaled(samples: Floats, off: Mask, wave_range: tuple[int, int]) -> list[int]:
    low, high = wave_range
    shown = samples if off.all() else samples[~off]
    margin = _HEADROOM * (high - low)
    levels: list[int] = (
        np.interp(samples, (shown.min(), shown.max()), (low + margin, high - margin)).round().astype(int).tolist()
    )
    return levels


def _pulse(beats_s: list[float], time_s: float) -> int | None:
    last = bisect.bisect(beats_s, time_s) - 1
    if last < _PULSE_BEATS:
        return None
    return min(254, round(60 * _PULSE_BEATS / (beats_s[last] - beats_s[last - _PULSE_BEATS])))
