"""Synchronization during a recording: a causal method that uses the pulse wave alone.

The source cascades two Hamming filters of 100 s, which delays the phases by 100 s. This keeps the delay, but spends it
on one filter that sees 100 s ahead and 300 s back, and so comes much nearer to the offline method's rectangular band.
"""

from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from analysis.arrays import Floats, Mask, runs_of
from analysis.cleaning import find_artefacts
from analysis.cleaning.noise import find_poor_signal
from analysis.cleaning.rhythm import is_irregular
from analysis.dynamics.slow_wave import RATE_HZ, means_between, pulse_size
from analysis.dynamics.synchronization import phases
from analysis.dynamics.synchronization.phases import Locking
from analysis.indices import Beats
from analysis.record import Record

AHEAD_S, BEHIND_S = 100, 300
BLOCK_S = 10
"""The length of the blocks in which the stream is processed.

They are counted from its first sample, so its chunks have no bearing on the result.
"""
SETTLING_S, SEARCHED_S = 5, 45
"""The signal that must follow a beat before it is taken, and the latest stretch in which beats are searched for."""
DELAY_S = AHEAD_S + phases.SLOPE_WINDOW_S // 2 + SETTLING_S

_AHEAD, _BEHIND = AHEAD_S * RATE_HZ, BEHIND_S * RATE_HZ
_LAGS = np.arange(-_AHEAD, _BEHIND + 1)
_TAPER = np.interp(_LAGS / RATE_HZ, (-AHEAD_S, 25 - AHEAD_S, BEHIND_S - 100, BEHIND_S), (0, 1, 1, 0))
_RESPONSE = phases.rectangular_response(_LAGS) * _TAPER


@dataclass
class _Channel:
    """One of the two series at 5 Hz, as far back as the filter reaches."""

    recent: list[float] = field(default_factory=lambda: [0.0] * _BEHIND)
    level: float | None = None

    def step(self, values: Floats) -> phases.Analytic:
        """Take more of the series, and give the analytic signal for as much as can now be filtered."""
        if np.isnan(values).all():
            steady = np.zeros(len(values))
        else:
            level = float(values.mean()) if self.level is None else self.level
            steady, self.level = phases.without_drift(values, level)
        series = np.append(self.recent, steady)
        self.recent = series[1 - len(_RESPONSE) :].tolist()
        ready = np.convolve(series, _RESPONSE, mode="valid") if len(series) >= len(_RESPONSE) else ()
        return np.asarray(ready, dtype=np.complex128)


@dataclass
class LiveSynchronization:
    """The state of the live method.

    Feed it the wave as it comes, with NaN for lost samples. Times count from the first sample.
    """

    rate: float
    blocks: int = 0
    first: int = 0
    """The position of `samples[0]` in the stream."""
    samples: list[float] = field(default_factory=list)
    heart: _Channel = field(default_factory=_Channel)
    vessels: _Channel = field(default_factory=_Channel)
    angles: list[float] = field(default_factory=list)
    unseen: list[tuple[int, int]] = field(default_factory=list)
    band_shares: list[float] = field(default_factory=list)
    """For each block, the wave's power in the band over that of its pulses."""
    irregular_blocks: int = 0

    @classmethod
    def from_plain(cls, state: dict[str, Any]) -> Self:
        parts: dict[str, Any] = {name: _Channel(**state[name]) for name in ("heart", "vessels")}
        parts["samples"] = np.array(state["samples"], dtype=np.float64).tolist()
        return cls(**state | parts)

    def to_plain(self) -> dict[str, Any]:
        samples = [None if np.isnan(sample) else sample for sample in self.samples]
        return vars(self) | {"heart": vars(self.heart), "vessels": vars(self.vessels), "samples": samples}

    def feed(self, samples: ArrayLike) -> None:
        stream, start = np.append(self.samples, np.asarray(samples, dtype=np.float64)), self.first
        while (stop := round((self.blocks + 1) * BLOCK_S * self.rate)) <= start + len(stream):
            self._take_block(stream[self.first - start : stop - start])
            self.blocks += 1
            self.first = max(0, round(((self.blocks + 1) * BLOCK_S - SEARCHED_S) * self.rate))
        self.samples = stream[self.first - start :].tolist()

    @property
    def locking(self) -> Locking:
        seen = np.ones(len(self.angles), dtype=np.bool_)
        for first, stop in self.unseen:
            seen[first:stop] = False
        return Locking.of(0.5 / RATE_HZ, np.unwrap(np.array(self.angles, dtype=np.float64)), seen)

    @property
    def lacks_slow_waves(self) -> bool:
        return bool(self.band_shares) and float(np.median(self.band_shares)) < phases.LEAST_BAND_SHARE

    @property
    def is_irregular(self) -> bool:
        return 2 * self.irregular_blocks > self.blocks

    def _take_block(self, window: Floats) -> None:
        stop = ((self.blocks + 1) * BLOCK_S - SETTLING_S) * RATE_HZ
        first = max(0, stop - BLOCK_S * RATE_HZ)
        edges = np.arange(first, stop + 1) * (self.rate / RATE_HZ) - self.first
        wave, wave_seen = phases.bridged(means_between(window, edges))
        intervals, beats_seen = self._intervals(window, (edges[:-1] + edges[1:]) / (2 * self.rate))
        self.unseen += [(first + a, first + b) for a, b in runs_of(~(wave_seen & beats_seen)).tolist()]
        heart, vessels = self.heart.step(intervals), self.vessels.step(wave)
        self.angles += np.angle(heart * vessels.conj()).round(4).tolist()
        if len(vessels) and (size := pulse_size(window, self.rate)):
            self.band_shares.append(phases.band_power(vessels) / size**2)

    def _intervals(self, window: Floats, times_s: Floats) -> tuple[Floats, Mask]:
        record = Record.from_waveforms(rate=self.rate, ppg=window)
        trusted = ~find_poor_signal(record, record.known_marks)
        self.irregular_blocks += 2 * int(trusted.sum()) > len(trusted) and is_irregular(record.intervals[trusted])
        return phases.interval_series(Beats.of(record, find_artefacts(record)), times_s + record.waves[0].start_s)
