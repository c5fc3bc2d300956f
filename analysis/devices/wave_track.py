"""An oximeter's samples, counted one by one, and the times at which they arrived."""

import bisect
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from analysis.arrays import Floats
from analysis.devices.capture import Chunk
from analysis.devices.clock import POINT_S, Loss, Timing, measure_timing
from analysis.devices.frame import Frame
from analysis.devices.protocol import Decoder, Protocol

NO_SAMPLE = -1
GAP_SAMPLES = 12
"""The samples blanked around a loss of uncertain size, so that beat detection does not bridge it.

They last 0.06 s at the highest rate.
"""


@dataclass
class WaveTrack:
    """An oximeter's samples and arrival times, as plain data.

    A position counts samples from the start of the recording, with those known to be lost.
    """

    decoder: Decoder = field(default_factory=Decoder)
    first: int = 0
    """The position of `wave[0]`."""
    wave: list[int] = field(default_factory=list)
    counts: list[int] = field(default_factory=list)
    times_s: list[float] = field(default_factory=list)
    breaks: list[int] = field(default_factory=list)
    """Positions at which an uncertain number of samples is missing."""

    @property
    def end(self) -> int:
        return self.first + len(self.wave)

    def feed(self, protocol: Protocol, chunk: Chunk) -> Iterator[Frame]:
        """Add the chunk's samples. Each frame is yielded once its sample is the last of the wave."""
        if chunk.fresh:
            self.decoder = Decoder()
            self._break(0)
        for time_s, data in chunk.pieces():
            end = self.end
            for frame in self.decoder.feed(protocol, data):
                if frame.doubtful:
                    self._break(frame.doubtful)
                sample = frame.sample
                self.wave += [NO_SAMPLE] * frame.lost + [NO_SAMPLE if sample is None else sample]
                yield frame
            if time_s is not None and self.end > end:
                self._note_arrival(time_s, frame.rate or protocol.rate or 1)

    def timing(self) -> Timing | None:
        return measure_timing(self.counts, self.times_s, self.breaks)

    def samples(self, losses: Sequence[Loss] = ()) -> Floats:
        """The wave, with NaN wherever it cannot be trusted."""
        samples = np.array(self.wave, dtype=np.float64)
        samples[samples == NO_SAMPLE] = np.nan
        for loss in losses:
            first, stop = min(loss.first, loss.stop - GAP_SAMPLES), loss.stop
            samples[max(0, first - self.first) : max(0, stop - self.first)] = np.nan
        return samples

    def keep_last(self, samples: int, points: int) -> None:
        dropped = max(0, len(self.wave) - samples)
        self.first += dropped
        del self.wave[:dropped], self.counts[:-points], self.times_s[:-points]
        del self.breaks[: bisect.bisect_left(self.breaks, self.counts[0] if self.counts else self.first)]
        del self.breaks[:-points]

    def _break(self, reach: int) -> None:
        if self.wave:
            reach = min(max(reach, GAP_SAMPLES), len(self.wave))
            self.wave[-reach:] = [NO_SAMPLE] * reach
            self.breaks.append(self.end + 1)

    def _note_arrival(self, time_s: float, rate: int) -> None:
        if not self.times_s or time_s // POINT_S > self.times_s[-1] // POINT_S:
            self.counts.append(self.end)
            self.times_s.append(time_s)
        elif 0 <= time_s - self.times_s[-1] <= (self.end - self.counts[-1]) / rate:
            self.counts[-1], self.times_s[-1] = self.end, time_s
