"""A long record's hourly table, for the page, the PDF and the spreadsheet."""

from collections.abc import Iterator
from dataclasses import dataclass

from django.utils.translation import gettext as _

from analysis.cleaning.alerts import PAUSE_MS
from analysis.indices import CATALOGUE
from analysis.long_term.clock import WallClock
from analysis.long_term.hourly import INDICES, Hour
from screening.charts.clock import day_and_month
from screening.formatting import NO_VALUE, figure, index_title


@dataclass(frozen=True)
class HourRow:
    day: str
    """The date, on the first row of each day."""
    time: str
    is_irregular: bool
    cells: list[str]


@dataclass(frozen=True)
class HourlyTable:
    hours: list[Hour]
    clock: WallClock | None

    @property
    def titles(self) -> list[str]:
        rate, *others = map(index_title, INDICES)
        pauses = _("Pauses ≥ %(seconds)s s") % {"seconds": figure(PAUSE_MS / 1000, 1)}
        return [rate, _("HR range"), *others, _("Premature beats"), pauses, _("Usable, %")]

    @property
    def rows(self) -> list[HourRow]:
        days = [day_and_month(self.clock.at(hour.from_s)) if self.clock else "" for hour in self.hours]
        return [
            HourRow("" if day == before else day, self._span(hour), hour.is_irregular, _cells(hour))
            for hour, day, before in zip(self.hours, days, ["", *days], strict=False)
        ]

    @property
    def has_irregular(self) -> bool:
        return any(hour.is_irregular for hour in self.hours)

    def sheet(self) -> Iterator[tuple[object, ...]]:
        """Yield a spreadsheet's rows. The header holds keys, which are the same in both languages."""
        counts = ("lowest_hr", "highest_hr", "premature_beats", "pauses", "usable_pct", "irregular")
        yield "from_s", "to_s", "clock", *INDICES, *counts
        for hour in self.hours:
            means = (_rounded(hour.indices[key], CATALOGUE[key].precision + 1) for key in INDICES)
            when = round(hour.from_s, 3), round(hour.to_s, 3), self.clock and self.clock.at(hour.from_s)
            rest = hour.premature_beats, hour.pauses, round(hour.usable_pct, 1), hour.is_irregular
            yield *when, *means, hour.lowest_hr, hour.highest_hr, *rest

    def _span(self, hour: Hour) -> str:
        ends_s = hour.from_s, hour.to_s
        if self.clock:
            return "–".join(f"{self.clock.at(at_s):%H:%M}" for at_s in ends_s)
        return "–".join(f"{int(at_s // 3600)}:{int(at_s // 60 % 60):02d}" for at_s in ends_s)


def _cells(hour: Hour) -> list[str]:
    rate, *others = (figure(hour.indices[key], CATALOGUE[key].precision) for key in INDICES)
    rates = NO_VALUE if hour.lowest_hr is None else f"{figure(hour.lowest_hr)}–{figure(hour.highest_hr)}"
    return [rate, rates, *others, figure(hour.premature_beats), figure(hour.pauses), figure(hour.usable_pct, 1)]


def _rounded(value: float | None, digits: int) -> float | None:
    return None if value is None else round(value, digits)
