"""A time axis that shows the wall clock."""

from dataclasses import dataclass, field
from datetime import datetime, time

from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from analysis.indices.whole_record import LONGEST_S
from analysis.long_term.clock import DAY_S, HOUR_S, WallClock
from screening.charts.plot import Axis

_STEPS_S = (2, 5, 10, 30, 60, 120, 300, 600, 900, 1800, *(HOUR_S * hours for hours in (1, 2, 3, 6, 12, 24, 48)))
_LABEL_WIDTH = 1.5
"""A time or a date is this much wider than the number that a plot leaves room for."""


def wall_clock(started_at: datetime | None) -> WallClock | None:
    """Return a record's clock, if its local time is known. A stored start is in the installation's zone."""
    return WallClock.of(started_at, timezone.get_default_timezone())


def day_and_month(moment: datetime) -> str:
    return date_format(moment, pgettext("the format of a day and month", "j M"))


@dataclass(frozen=True)
class ClockAxis(Axis):
    """An axis in seconds of the record, with its ticks at round times of the clock."""

    clock: WallClock = field(kw_only=True)

    def ticks(self, most: int) -> list[float]:
        rough_s = _LABEL_WIDTH * (self.high - self.low) / max(most, 4)
        step_s = next((step_s for step_s in _STEPS_S if step_s >= rough_s), 7 * DAY_S)
        return self.clock.round_times_s(self.low, self.high, step_s)


def clock_axis(from_s: float, to_s: float, started_at: datetime | None) -> ClockAxis | None:
    """Return an axis of clock time, on which a midnight shows its date. None if the local time is unknown."""
    clock = wall_clock(started_at)
    if clock is None or to_s > LONGEST_S:
        return None

    def write(at_s: float) -> str:
        moment = clock.at(at_s)
        if moment.time() == time():
            return day_and_month(moment)
        return f"{moment:%H:%M:%S}" if moment.second else f"{moment:%H:%M}"

    title = _("Clock time, from %(start)s") % {"start": date_format(clock.at(from_s), "DATETIME_FORMAT")}
    return ClockAxis(title, from_s, to_s, write, clock=clock)
