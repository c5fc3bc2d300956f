"""Counting clean time until the record can be assessed."""

from dataclasses import dataclass, field

from analysis.cleaning.fragment import LONGEST_WHOLE_S, STANDARD_S
from analysis.cleaning.grade import ACCEPTABLE_PCT
from analysis.devices.strap_track import Beat

MAX_LOST_SHARE = (ACCEPTABLE_PCT - 1) / 100
"""The share that a record may lack and still be assessed, with 1% kept for premature beats (ours)."""
_SPARE_S = 3.0
_UPSTROKE_S = 0.5


@dataclass
class Countdown:
    """A count of the time with a good signal, whatever the rhythm.

    An arrhythmia is a finding, and no reason to record for longer.

    Five minutes with a long hole in them get no verdict. So up to that length the count starts again after
    the earliest loss that does not fit.
    """

    clean_s: float = 0
    span_s: float = 0
    counted_from_s: float = 0
    """The clean time that had passed when the count last restarted."""
    losses: list[tuple[float, float, float]] = field(default_factory=list)
    """For each loss since that restart: the clean time at it, its length, and when it ended."""
    restarted_at_s: float = 0

    def count(self, beat: Beat, length_s: float) -> None:
        if not self.span_s:
            beat = beat._replace(gap_ms=0)
        lost_s = (beat.gap_ms + beat.interval_ms * beat.poor) / 1000
        if lost_s and length_s <= STANDARD_S:
            clean_from_s = beat.time_s - (0 if beat.poor else beat.interval_ms / 1000)
            self._lose(lost_s, clean_from_s - _UPSTROKE_S, MAX_LOST_SHARE * length_s)
        self.span_s += (beat.gap_ms + beat.interval_ms) / 1000
        self.clean_s += 0 if beat.poor else beat.interval_ms / 1000

    def remaining_s(self, length_s: float) -> float:
        remaining_s = length_s - (self.clean_s - self.counted_from_s)
        if self.restarted_at_s and length_s == STANDARD_S:
            # A record of up to 330 s is analysed whole, with its hole.
            remaining_s = max(remaining_s, LONGEST_WHOLE_S + _SPARE_S - self.span_s)
        return max(0.0, remaining_s)

    def _lose(self, lost_s: float, end_s: float, allowed_s: float) -> None:
        if self.losses and self.losses[-1][0] == self.clean_s:
            lost_s += self.losses.pop()[1]
        self.losses.append((self.clean_s, lost_s, end_s))
        while sum(length_s for _, length_s, _ in self.losses) > allowed_s:
            self.counted_from_s, _, self.restarted_at_s = self.losses.pop(0)
