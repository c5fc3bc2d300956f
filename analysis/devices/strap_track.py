"""A heart-rate strap's intervals, and the gaps between them.

Notifications carry no counter, so a loss shows only as time that the intervals do not fill. A strap reports about
once a second, and so any beat may be reported up to a second late. The thresholds are ours.
"""

import statistics
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from analysis.devices.capture import Chunk
from analysis.devices.frame import Frame
from analysis.devices.protocol import Decoder, Protocol

REPORT_S = 1.0
SURE_LOSS_S = 1.25
LIKELY_LOSS_S = 0.3
"""The delay that counts as a loss where a notification is overdue as well."""
OVERDUE = 1.5
LATE_FOR_S = 4.0
_SMALLEST_GAP_S = 0.001
_RECENT_REPORTS = 8
_MAX_WAITING = 600


class Beat(NamedTuple):
    """An interval and the time at which it ends, from the start of the recording."""

    time_s: float
    interval_ms: float
    gap_ms: float = 0
    poor: bool = False


@dataclass
class StrapTrack:
    """The state of reading a strap: plain data of bounded size.

    A lag is a report's time of arrival less the time that is accounted for.
    """

    decoder: Decoder = field(default_factory=Decoder)
    heard_s: float | None = None
    spacings_s: list[float] = field(default_factory=list)
    lags_s: list[float] = field(default_factory=list)
    accounted_s: float = 0
    allowed_s: float = SURE_LOSS_S
    """How late the next report may be without a loss. 0 after a known break."""
    waiting: list[tuple[float, float, tuple[float, ...]]] = field(default_factory=list)
    """Late reports: their time, what was allowed them, and their intervals."""

    def feed(self, protocol: Protocol, chunk: Chunk) -> list[Frame]:
        if chunk.fresh:
            self.decoder, self.allowed_s = Decoder(), 0
        frames = []
        for time_s, data in chunk.pieces():
            for frame in self.decoder.feed(protocol, data):
                self._hear(frame, self._supposed_time(frame) if time_s is None else time_s)
                frames.append(frame)
        return frames

    def take_beats(self, *, ended: bool = False) -> Iterator[Beat]:
        """The beats whose place in time is settled."""
        while self.waiting and (gap_s := self._gap_before_next(ended)) is not None:
            time_s, _, intervals = self.waiting.pop(0)
            self.accounted_s += gap_s + sum(intervals) / 1000
            self.lags_s = [*self.lags_s[1 - _RECENT_REPORTS :], time_s - self.accounted_s]
            for place, interval in enumerate(intervals):
                end_s = self.accounted_s + min(self.lags_s) - sum(intervals[place + 1 :]) / 1000
                yield Beat(end_s, interval, 0 if place else 1000 * gap_s)

    def _supposed_time(self, frame: Frame) -> float:
        """Estimate a report's time in a raw capture, which has none.

        Only a loss of contact shows, and it lasts a second for each report.
        """
        return (self.heard_s or 0) + (REPORT_S if frame.contact == "off" else sum(frame.intervals_ms) / 1000)

    def _hear(self, frame: Frame, time_s: float) -> None:
        if self.heard_s is not None:
            spacing_s = time_s - self.heard_s
            if spacing_s > OVERDUE * statistics.median(self.spacings_s or [REPORT_S]):
                self.allowed_s = min(self.allowed_s, LIKELY_LOSS_S)
            self.spacings_s = [*self.spacings_s[1 - _RECENT_REPORTS :], spacing_s]
        self.heard_s = time_s
        if frame.lost or frame.contact == "off":
            self.allowed_s = 0
        if frame.intervals_ms and frame.contact != "off":
            self.waiting.append((time_s, self.allowed_s, frame.intervals_ms))
            self.allowed_s = SURE_LOSS_S

    def _gap_before_next(self, ended: bool) -> float | None:
        """Return the gap before the next waiting report, or `None` while those that follow may still catch up."""
        if not self.lags_s:
            return 0
        since_s, allowed_s, _ = self.waiting[0]
        expected_s, behind_s = self.accounted_s + min(self.lags_s), float("inf")
        for time_s, _, intervals in self.waiting[:_MAX_WAITING]:
            expected_s += sum(intervals) / 1000
            behind_s = min(behind_s, time_s - expected_s)
            if behind_s <= allowed_s:
                return 0 if allowed_s else _SMALLEST_GAP_S
            if time_s - since_s >= LATE_FOR_S:
                return behind_s
        return behind_s if ended or len(self.waiting) >= _MAX_WAITING else None
