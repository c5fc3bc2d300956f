"""Charts of a person's PARS and indices against the calendar, with their axes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime

import numpy as np
from django.utils import timezone
from django.utils.translation import gettext as _

from analysis.arrays import Floats
from analysis.assessment.wording import LADDER
from screening.charts import svg
from screening.charts.plot import Axis, Plot, plain_number
from screening.charts.profile import USUAL_PERCENTILES, standard_scores
from screening.charts.svg import Size
from screening.formatting import index_title

LOGARITHMIC = {"si", "tp", "lf_hf", "ic"}
MAX_TICKS = 6
_STRIP_TICKS = 9


@dataclass(frozen=True)
class CalendarAxis(Axis):
    """An axis of days, as `day_number` counts them, with ticks at whole years, months or days."""

    most_ticks: int = MAX_TICKS

    @classmethod
    def holding(cls, days: Sequence[float]) -> "CalendarAxis":
        margin = max(0.04 * (max(days) - min(days)), 1.5)
        low, high = min(days) - margin, max(days) + margin
        if high - low > 3 * 365:
            title, form = _("Year"), "%Y"
        elif high - low > 90:
            title, form = _("Month"), "%m.%Y"
        else:
            title, form = _("Day and month"), "%d.%m"
        return cls(title, low, high, lambda day: date.fromordinal(round(day)).strftime(form))

    @classmethod
    def for_strips(cls, days: Sequence[float]) -> "CalendarAxis":
        """Return an axis for wide charts that have no title under it, so each date bears its year."""
        axis = replace(cls.holding(days), most_ticks=_STRIP_TICKS)
        if axis.high - axis.low > 90:
            return axis
        return replace(axis, write=lambda day: f"{date.fromordinal(round(day)):%d.%m.%Y}", most_ticks=7)

    def ticks(self, most: int) -> list[float]:
        first, last = date.fromordinal(int(self.low) + 1), date.fromordinal(int(self.high))
        days: Sequence[int] = range(first.toordinal(), last.toordinal() + 1)
        if self.high - self.low > 90:
            months = (1,) if self.high - self.low > 3 * 365 else range(1, 13)
            starts = (date(year, month, 1) for year in range(first.year, last.year + 1) for month in months)
            days = [start.toordinal() for start in starts if start.toordinal() in days]
        step = max(math.ceil(len(days) / min(most, self.most_ticks)), 1)
        return [float(day) for day in days[::step]]


@dataclass(frozen=True)
class LogarithmicAxis(Axis):
    """An axis for values that are given as their decimal logarithms, with ticks at round values."""

    @classmethod
    def holding(cls, title: str, logarithms: Floats) -> "LogarithmicAxis":
        low, high = float(np.nanmin(logarithms)), float(np.nanmax(logarithms))
        margin = max(0.06 * (high - low), (0.8 - (high - low)) / 2)
        return cls(title, low - margin, high + margin, lambda power: plain_number(float(f"{10**power:.1g}")))

    def ticks(self, most: int) -> list[float]:
        factors = (1, 2, 5) if self.high - self.low < 2 else (1, 3) if self.high - self.low < 3.5 else (1,)
        powers = range(int(np.floor(self.low)), int(np.floor(self.high)) + 1)
        ticks = (power + float(np.log10(factor)) for power in powers for factor in factors)
        return [tick for tick in ticks if self.low <= tick <= self.high]


@dataclass(frozen=True)
class IndexSeries:
    """One index over time. A missing value is NaN."""

    days: Floats
    values: Floats
    joined: np.typing.NDArray[np.bool_]
    """A mask of the points that are comparable, and so joined by the line. The others are drawn as crosses."""


@dataclass(frozen=True)
class Band:
    """The usual range of an index and its middle, on each of `days`."""

    days: Floats
    low: Floats
    middle: Floats
    high: Floats


def day_number(moment: datetime) -> float:
    """Return the ordinal of the local date, with the time of day as its fraction."""
    local = timezone.localtime(moment)
    return local.toordinal() + (local.hour + local.minute / 60) / 24


def pars_chart(course: IndexSeries, size: Size) -> str:
    """Draw PARS over time, on the zones' colours. It is empty when there is no score."""
    if np.isnan(course.values).all():
        return ""
    y = Axis(_("PARS"), 0.5, 10.5, step=1)
    plot = Plot(_("PARS over time"), size, CalendarAxis.holding(course.days.tolist()), y)
    for zone, tint in svg.ZONE_TINTS.items():
        scores = [step.score for step in LADDER.values() if step.zone == zone]
        plot.box((plot.x.low, plot.x.high), (min(scores) - 0.5, max(scores) + 0.5), tint)
    return _draw_series(plot, course, course.values)


def draw_percentiles(plot: Plot, course: IndexSeries) -> str:
    """Draw percentiles on the band of healthy people, in a plot that has a `PercentileAxis`."""
    ends, (low, high) = (plot.x.low, plot.x.high), standard_scores(USUAL_PERCENTILES).tolist()
    plot.box(ends, (low, high), svg.ACCENT_PALE)
    plot.line(ends, [0, 0], svg.ACCENT_MID, 1, "4 3")
    return _draw_series(plot, course, standard_scores(course.values))


def index_chart(key: str, course: IndexSeries, band: Band | None, size: Size) -> str:
    """Draw an index over time on a shaded band, whose middle is dashed. It is empty when the index has no value."""

    def scaled(values: Floats) -> Floats:
        return np.log10(np.where(values > 0, values, np.nan)) if key in LOGARITHMIC else values

    title, values = index_title(key), scaled(course.values)
    if np.isnan(values).all():
        return ""
    shown = np.concatenate([values, scaled(band.low), scaled(band.high)]) if band else values
    y = LogarithmicAxis.holding(title, shown) if key in LOGARITHMIC else Axis.around(title, shown, least_span=10)
    plot = Plot(title, size, CalendarAxis.holding(course.days.tolist()), y)
    if band:
        plot.area(band.days, np.nan_to_num(scaled(band.low), nan=y.low), scaled(band.high), svg.ACCENT_PALE)
        plot.line(band.days, scaled(band.middle), svg.ACCENT_MID, 1, "4 3")
    return _draw_series(plot, course, values)


def _draw_series(plot: Plot, course: IndexSeries, values: Floats) -> str:
    days, joined = course.days, course.joined
    plot.line(days[joined], values[joined])
    plot.dots(days[joined], values[joined], diameter=6 if len(days) < 40 else 3.5)
    plot.crosses(days[~joined], values[~joined])
    plot.dots(days[-1:], values[-1:], diameter=10)
    return plot.svg()
