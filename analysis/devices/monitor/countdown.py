"""Counting clean time until the record can be assessed."""

from dataclasses import dataclass, field

from analysis.cleaning.fragment import LONGEST_WHOLE_S, STANDARD_S
from analysis.cleaning.grade import ACCEPTABLE_PCT
from analysis.devices.strap_track import Beat

MOST_LOST_S = STANDARD_S * (ACCEPTABLE_PCT - 1) / 100
"""What five minutes may lack and still be assessed, with 1% kept for premature beats (ours)."""
_SPARE_S = 3.0


@dataclass
class Countdown:
    """Time with a good signal, whatever the rhythm: an arrhythmia is a finding, and no reason to record for longer.

    Five minutes with a long hole in them get no verdict. So for the standard length the count starts again after
    the earliest loss that does not fit.
    """

    clean_s: float = 0
    span_s: float = 0
    counted_from_s: float = 0
    """The clean time that came before the stretch which counts."""
    losses: list[tuple[float, float]] = field(default_factory=list)
    """Within that stretch: the clean time at each loss, and its length."""
    restarted: bool = False

    def count(self, beat: Beat, length_s: float) -> None:
        if not self.span_s:
            beat = beat._replace(gap_ms=0)
        lost_s = (beat.gap_ms + beat.interval_ms * beat.poor) / 1000
        if lost_s and length_s == STANDARD_S:
            self._lose(lost_s)
        self.span_s += (beat.gap_ms + beat.interval_ms) / 1000
        self.clean_s += 0 if beat.poor else beat.interval_ms / 1000

    def remaining_s(self, length_s: float) -> float:
        remaining_s = length_s - (self.clean_s - self.counted_from_s)
        if self.restarted:
            # A record of up to 330 s is analysed whole, with its hole.
            remaining_s = max(remaining_s, LONGEST_WHOLE_S + _SPARE_S - self.span_s)
        return max(0.0, remaining_s)

    def _lose(self, lost_s: float) -> None:
        if self.losses and self.losses[-1][0] == self.clean_s:
            lost_s += self.losses.pop()[1]
        self.losses.append((self.clean_s, lost_s))
        while sum(length_s for _, length_s in self.losses) > MOST_LOST_S:
            self.counted_from_s, self.restarted = self.losses.pop(0)[0], True
