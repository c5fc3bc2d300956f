"""The wall clock during a record."""

import math
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, tzinfo
from typing import Self

HOUR_S, DAY_S = 3600, 86_400
_ZONE_STEP_S = 900  # Every time zone, and every change to summer time, is a whole number of quarter hours.


def is_utc(moment: datetime) -> bool:
    """Whether a time is in UTC, which devices that count from an epoch give wherever they were worn.

    A named zone is a local clock.
    """
    return moment.tzinfo == UTC


@dataclass(frozen=True)
class WallClock:
    start: datetime
    """The record's first moment, in the zone where it was made."""

    @classmethod
    def of(cls, started_at: datetime | None, zone: tzinfo) -> Self | None:
        """Return the clock, or None if the local time is unknown. A start that names no zone is taken in `zone`."""
        if started_at is None or is_utc(started_at):
            return None
        return cls(started_at if started_at.tzinfo else started_at.replace(tzinfo=zone))

    def at(self, time_s: float) -> datetime:
        """Return what the clock showed at a second of the record, through any change to or from summer time."""
        return (self.start.astimezone(UTC) + timedelta(seconds=time_s)).astimezone(self.start.tzinfo)

    def round_times_s(self, from_s: float, to_s: float, step_s: int) -> list[float]:
        """Return the seconds of the record at which the clock showed a multiple of `step_s`, such as a whole hour."""
        grid_s = math.gcd(step_s, _ZONE_STEP_S)
        first_s = -(60 * self.start.minute + self.start.second + self.start.microsecond / 1e6)
        numbers = range(math.ceil((from_s - first_s) / grid_s), math.floor((to_s - first_s) / grid_s) + 1)
        times_s = (first_s + number * grid_s for number in numbers)
        return [at_s for at_s in times_s if not _shown_s(self.at(at_s)) % step_s]


def _shown_s(moment: datetime) -> int:
    return DAY_S * moment.toordinal() + HOUR_S * moment.hour + 60 * moment.minute + moment.second
