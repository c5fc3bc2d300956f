"""Live beat detection in the last seconds of an oximeter's wave. The thresholds are ours."""

import statistics
from dataclasses import dataclass, field

import numpy as np

from analysis.devices import refusals
from analysis.devices.capture import Chunk
from analysis.devices.clock import POINT_S, Timing, is_near, time_of
from analysis.devices.frame import Contact, Frame
from analysis.devices.protocol import Protocol
from analysis.devices.strap_track import Beat
from analysis.devices.wave_track import NO_SAMPLE, WaveTrack
from analysis.reader_types import ReadError
from analysis.record import Record

WAVE_KEPT_S = 12
ARRIVALS_KEPT = round(30 / POINT_S)
SEARCH_EVERY_S = 1.2
FITTING_S = 60
"""The opening time in which beats are searched for most often, while the operator checks how the sensor sits."""
LATER_SEARCH_EVERY_S = 1.7
HURRIED_SEARCH_EVERY_S = 2.7
"""The time between searches in a hurried step. Any longer, and a slow pulse would seem lost between two."""
EDGE_S = 0.8
"""The time at the wave's end whose beats are left for the next search, since the filters ring there."""
SAME_BEAT_S = 0.15
JOLT = 2.5
"""The multiple of the pulse's steepest step beyond which a step is a movement."""
_BEAT_WITHIN_S = 1.5
_LOWEST_RATE = 20


@dataclass
class PulseWatch:
    """The state of live beat detection: plain data of bounded size. Beats are placed by their position in the track."""

    track: WaveTrack = field(default_factory=WaveTrack)
    nominal: int = 0
    measured: float | None = None
    searched_at: int = 0
    last_beat: float | None = None
    last_beat_s: float = 0
    moving: bool = False

    @property
    def rate(self) -> float:
        return self.measured or self.nominal

    def step(
        self, protocol: Protocol, chunk: Chunk, *, hurried: bool = False
    ) -> tuple[list[Frame], list[int], list[Beat]]:
        """The chunk's frames, samples and newly settled beats. Raises `ReadError` if the rate is not the protocol's."""
        before = len(self.track.wave)
        frames = list(self.track.feed(protocol, chunk))
        if not frames:
            return [], [], []
        samples, beats = self.track.wave[before:], []
        nominal = frames[-1].rate or protocol.rate or 0
        if nominal != self.nominal:
            if self.nominal:
                self.track.keep_last(0, 1)
            self.nominal, self.measured = nominal, None
        every_s = SEARCH_EVERY_S if self.track.end < FITTING_S * self.rate else LATER_SEARCH_EVERY_S
        if self.track.end - self.searched_at >= (HURRIED_SEARCH_EVERY_S if hurried else every_s) * self.rate:
            self.searched_at = self.track.end
            beats = self._search(protocol)
        self.track.keep_last(WAVE_KEPT_S * self.nominal, ARRIVALS_KEPT)
        return frames, samples, beats

    def contact(self, new_samples: int) -> Contact:
        """Return "moving" or "good".

        A movement shows in the newest samples at once, and in the beats' shape a second later.
        """
        span = round(_BEAT_WITHIN_S * self.rate)
        steps = np.abs(np.diff(self.track.samples()))
        earlier, newest = steps[: -new_samples - 1], steps[-new_samples - 1 :]
        steepest = earlier[len(earlier) % span :].reshape(-1, span).max(axis=1, initial=0)
        steepest = steepest[steepest > 0].tolist()
        jolted = len(steepest) > 2 and bool((newest > JOLT * statistics.median(steepest)).any())
        return "moving" if self.moving or jolted else "good"

    def _search(self, protocol: Protocol) -> list[Beat]:
        timing = self.track.timing()
        if timing:
            self._take_rate(protocol, timing)
        # No beat is given out at a rate that has not been checked.
        if timing is None or self.measured is None or self.rate < _LOWEST_RATE or max(self.track.wave) == NO_SAMPLE:
            return []
        # At a whole rate the search reuses its filters. The intervals are then scaled to the true one.
        whole = round(self.rate)
        record = Record.from_waveforms(rate=whole, ppg=self.track.samples(timing.losses))
        ends = self.track.first + (record.times_s - record.waves[0].start_s) * whole
        intervals = record.intervals * whole / self.rate
        settled = min(timing.sure_until, self.track.end - EDGE_S * self.rate)
        beats = []
        for end, interval_ms, mark in zip(ends.tolist(), intervals.tolist(), record.known_marks, strict=True):
            if end <= settled and (beat := self._take_beat(end, interval_ms, bool(mark))):
                beats.append(beat)
        self.moving = beats[-1].poor if beats else self.moving
        return beats

    def _take_rate(self, protocol: Protocol, timing: Timing) -> None:
        if is_near(timing.rate, self.nominal):
            self.measured = timing.rate
        elif self.measured is None and (
            refusals.twin_at(protocol, timing.rate) or len(self.track.counts) >= ARRIVALS_KEPT
        ):
            raise ReadError(refusals.wrong_rate(protocol, timing.rate, self.nominal))

    def _take_beat(self, end: float, interval_ms: float, poor: bool) -> Beat | None:
        since_s = None if self.last_beat is None else (end - self.last_beat) / self.rate
        if since_s is not None and since_s < SAME_BEAT_S:
            return None
        time_s, gap_s = time_of(end, self.track.counts, self.track.times_s, self.rate), 0.0
        if since_s is not None and since_s - interval_ms / 1000 > SAME_BEAT_S:
            gap_s = max(since_s, time_s - self.last_beat_s) - interval_ms / 1000
        elif since_s is not None and interval_ms / 1000 - since_s > SAME_BEAT_S:
            interval_ms = 1000 * since_s  # This search has passed over a beat that an earlier one took.
        self.last_beat, self.last_beat_s = end, time_s
        return Beat(round(time_s, 3), round(interval_ms, 1), round(1000 * gap_s), poor)
