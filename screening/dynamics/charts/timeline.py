"""Plots along a stretch of a record."""

from collections.abc import Iterable
from typing import TypeAlias

import numpy as np
from django.utils.translation import gettext as _

from analysis.arrays import Floats
from analysis.indices import Beats
from screening.charts import svg
from screening.charts.intervals import time_axis
from screening.charts.plot import Axis, Plot
from screening.charts.svg import Size

Span: TypeAlias = tuple[float, float]


class Timeline(Plot):
    """Its own methods take seconds, whatever unit the axis shows."""

    def __init__(self, description: str, size: Size, span_s: Span, y: Axis) -> None:
        x, self.unit_s = time_axis(*span_s)
        super().__init__(description, size, x, y)

    def shade(self, spans_s: Iterable[Span], colour: str = svg.ACCENT_PALE) -> None:
        """Even an episode in a week keeps a pixel's width."""
        pixel = (self.x.high - self.x.low) / self.size.width
        for from_s, to_s in spans_s:
            start, end = from_s / self.unit_s, to_s / self.unit_s
            if end > self.x.low and start < self.x.high:
                self.box((start, max(end, start + pixel)), (self.y.low, self.y.high), colour)

    def rule(self, at_s: float, colour: str = svg.INK) -> None:
        if self.x.low <= at_s / self.unit_s <= self.x.high:
            self.line([at_s / self.unit_s] * 2, [self.y.low, self.y.high], colour, 0.8)

    def series(self, times_s: Floats, values: Floats, colour: str = svg.ACCENT, width: float = 1.2) -> None:
        """A series with more points than the picture can show is drawn as each column's extremes."""
        times, columns = times_s / self.unit_s, self.size.width
        if len(times) > 3 * columns:
            step = (self.x.high - self.x.low) / columns
            column = ((times - self.x.low) / step).astype(np.intp).clip(0, columns - 1)
            extremes = np.full((2, columns), np.nan)
            np.fmin.at(extremes[0], column, values)
            np.fmax.at(extremes[1], column, values)
            times, values = np.repeat(self.x.low + (np.arange(columns) + 0.5) * step, 2), extremes.T.ravel()
        self.line(times, values, colour, width)


def intervals_timeline(description: str, beats: Beats, span_s: Span, size: Size, headroom: float = 0) -> Timeline:
    """The normal intervals of a stretch. The line breaks where any is left out or lost."""
    shown = beats.part(slice(*np.searchsorted(beats.times_s, span_s, side="right")))
    y = Axis.around(_("RR, ms"), shown.nn, least_span=300)
    plot = Timeline(description, size, span_s, Axis(y.title, y.low, y.high + headroom * (y.high - y.low)))
    plot.series(shown.times_s, np.where(shown.normal & ~shown.after_gap, shown.intervals, np.nan))
    return plot
