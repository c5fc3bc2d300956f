"""A person's course on one calendar: the profile, the pressure, the weight, the drugs and the events."""

import math
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime
from functools import cached_property
from itertools import pairwise
from typing import Protocol, Self
from uuid import UUID

import numpy as np
from django.utils.translation import gettext as _

from screening.charts import svg
from screening.charts.plot import Axis
from screening.charts.profile import PercentileAxis
from screening.history.charts import CalendarAxis, IndexSeries, day_number, draw_percentiles
from screening.history.models import EventKind, LifeEvent
from screening.history.strips import Lanes, Strip, Track
from screening.history.summaries import Summary

NOTED_FIELDS = ("recorded_at", "medication", "systolic_mmhg", "diastolic_mmhg", "weight_kg")
REACH_DAYS = 30
"""The least distance from the first and last visits within which an event is drawn (ours)."""


class Noted(Protocol):
    """What was noted at a visit."""

    @property
    def simulated(self) -> bool: ...
    @property
    def recorded_at(self) -> datetime: ...
    @property
    def medication(self) -> str: ...
    @property
    def systolic_mmhg(self) -> int | None: ...
    @property
    def diastolic_mmhg(self) -> int | None: ...
    @property
    def weight_kg(self) -> float | None: ...


@dataclass(frozen=True)
class Period:
    """An event as it is drawn and printed. With no last day it took one day, unless it is ongoing."""

    kind: str
    text: str
    first_day: date
    last_day: date | None = None
    is_ongoing: bool = False

    @classmethod
    def of(cls, event: LifeEvent) -> Self:
        return cls(event.kind, event.text, event.first_day, event.last_day, event.is_ongoing)

    @property
    def kind_name(self) -> str:
        return str(EventKind(self.kind).label)

    @property
    def days(self) -> tuple[float, float]:
        """Its start and end as day numbers."""
        last_day = self.last_day or self.first_day
        return self.first_day.toordinal(), math.inf if self.is_ongoing else last_day.toordinal() + 1


class Course:
    """The strips of one person's course. A strip with no data is an empty string."""

    def __init__(
        self, visits: Sequence[Noted], events: Sequence[Period], points: Sequence[Summary], alike: Collection[UUID]
    ) -> None:
        """Choose the calendar. It holds the visits and the events near them.

        Visits and points come oldest first. The points whose ids are `alike` are joined, and the others are crosses.
        """
        self.visits, self._points, self._alike = visits, points, alike
        self._days = np.array([day_number(visit.recorded_at) for visit in visits])
        days = [*self._days.tolist(), *(day_number(point.recorded_at) for point in points)]
        # An illness of twenty years ago must not squeeze this month's visits into one point.
        reach = max((max(days) - min(days)) / 2, REACH_DAYS) + 1
        low, high = min(days) - reach, max(days) + reach
        self._events = [event for event in events if event.days[0] <= high and event.days[1] >= low]
        self._distant = len(events) - len(self._events)
        near = [day for event in self._events for day in event.days if low <= day <= high]
        self.calendar = CalendarAxis.for_strips([*days, *near])

    @property
    def strips(self) -> list[str]:
        lanes = [lanes.svg() for lanes in (self.drugs, self.events) if lanes]
        return [strip for strip in (self.strain, self.reserve, *lanes, self.pressure, self.weight) if strip]

    @cached_property
    def strain(self) -> str:
        return self._percentiles(_("Strain, percentile: high when regulation works hard"), 1)

    @cached_property
    def reserve(self) -> str:
        return self._percentiles(_("Reserve, percentile: high when slow regulation is intact"), 0)

    @cached_property
    def pressure(self) -> str:
        upper = [visit.systolic_mmhg for visit in self.visits]
        lower = [visit.diastolic_mmhg for visit in self.visits]
        return self._measured(_("Blood pressure, mmHg: systolic ● and diastolic ○"), 60, upper, lower, step=20)

    @cached_property
    def weight(self) -> str:
        return self._measured(_("Weight, kg"), 10, [visit.weight_kg for visit in self.visits])

    @cached_property
    def drugs(self) -> Lanes | None:
        """A track for each drug, with a dot at each visit that names it. Only consecutive visits are linked."""
        names: dict[str, str] = {}
        noted: dict[str, set[int]] = {}
        for number, visit in enumerate(self.visits):
            for name in drugs_in(visit.medication):
                names[name.casefold()] = name
                noted.setdefault(name.casefold(), set()).add(number)
        days = self._days.tolist()
        tracks = [
            Track(
                names[key],
                [days[number] for number in sorted(numbers)],
                [(days[one], days[other]) for one, other in pairwise(sorted(numbers)) if other == one + 1],
            )
            for key, numbers in noted.items()
        ]
        return Lanes(_("Medication, as noted at the visits"), self.calendar, tracks) if tracks else None

    @cached_property
    def events(self) -> Lanes | None:
        tracks = [
            Track(f"{event.kind_name}: {event.text}", bar=event.days)
            if event.last_day or event.is_ongoing
            else Track(f"{event.kind_name}: {event.text}", dots=[event.days[0] + 0.5])
            for event in self._events
        ]
        return Lanes(_("Events"), self.calendar, tracks) if tracks else None

    @property
    def events_left_out(self) -> int:
        return self._distant + (self.events.left_out if self.events else 0)

    def _percentiles(self, title: str, part: int) -> str:
        if not any(point.profile for point in self._points):
            return ""
        series = IndexSeries(
            np.array([day_number(point.recorded_at) for point in self._points]),
            np.array([point.profile[part] if point.profile else np.nan for point in self._points]),
            np.array([point.id in self._alike for point in self._points]),
        )
        return draw_percentiles(Strip(title, 130, self.calendar, PercentileAxis.titled(title)), series)

    def _measured(
        self, title: str, least_span: float, *curves: Sequence[float | None], step: float | None = None
    ) -> str:
        """Draw the first curve with dots, and a second with rings."""
        values = np.array(curves, dtype=float)
        if np.isnan(values).all():
            return ""
        y = Axis.around(title, values, least_span)
        plot = Strip(title, 65 + 30 * len(curves), self.calendar, replace(y, step=step))
        for number, curve in enumerate(values):
            days, known = self._days[~np.isnan(curve)], curve[~np.isnan(curve)]
            diameter = 7 if len(days) < 40 else 4.5
            plot.line(days, known)
            plot.dots(days, known, diameter=diameter)
            if number:
                plot.dots(days, known, svg.WHITE, diameter - 2.6)
        return plot.svg()


def drugs_in(medication: str) -> list[str]:
    """Split a note of medication at its line ends and semicolons. A comma may stand within one prescription."""
    parts = (" ".join(part.split()).strip(" .,") for part in re.split(r"[;\n]", medication))
    return [part for part in parts if part]
