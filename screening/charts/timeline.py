"""Plots against a record's time: the intervals of a stretch, a test's stages, and the phase difference."""

from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import TYPE_CHECKING, TypeAlias

import numpy as np
from django.utils.text import Truncator
from django.utils.translation import gettext as _

from analysis.arrays import Floats
from analysis.indices import Beats
from analysis.result_json import StageJson
from screening.charts import svg
from screening.charts.intervals import time_axis
from screening.charts.plot import Axis, Plot
from screening.charts.svg import Size

if TYPE_CHECKING:
    from analysis.dynamics.synchronization.phases import Locking

Span: TypeAlias = tuple[float, float]
"""A stretch of a record: its start and end in seconds."""

_LETTER_PX = 6.5


class RecordPlot(Plot):
    """A plot against a record's time. Its own methods take seconds, whatever unit the axis shows."""

    def __init__(self, description: str, size: Size, span_s: Span, y: Axis, started_at: datetime | None = None) -> None:
        x, self.unit_s = time_axis(*span_s, started_at)
        super().__init__(description, size, x, y)

    def shade(self, spans_s: Iterable[Sequence[float]], colour: str = svg.ACCENT_PALE) -> None:
        """Shade spans of time. Each is at least a pixel wide, so that even an episode in a week shows."""
        pixel = (self.x.high - self.x.low) / self.size.width
        for from_s, to_s in spans_s:
            start, end = from_s / self.unit_s, to_s / self.unit_s
            if end > self.x.low and start < self.x.high:
                self.box((start, max(end, start + pixel)), (self.y.low, self.y.high), colour)

    def rule(self, at_s: float, colour: str = svg.INK) -> None:
        """Draw a vertical line at a moment, if it is on the axis."""
        if self.x.low <= at_s / self.unit_s <= self.x.high:
            self.line([at_s / self.unit_s] * 2, [self.y.low, self.y.high], colour, 0.8)

    def series(self, times_s: Floats, values: Floats, colour: str = svg.ACCENT, width: float = 1.2) -> None:
        """Draw a time series. One with more points than the picture can show is drawn as each column's extremes."""
        times, columns = times_s / self.unit_s, self.size.width
        if len(times) > 3 * columns:
            step = (self.x.high - self.x.low) / columns
            column = ((times - self.x.low) / step).astype(np.intp).clip(0, columns - 1)
            extremes = np.full((2, columns), np.nan)
            np.fmin.at(extremes[0], column, values)
            np.fmax.at(extremes[1], column, values)
            times, values = np.repeat(self.x.low + (np.arange(columns) + 0.5) * step, 2), extremes.T.ravel()
        self.line(times, values, colour, width)


def intervals_timeline(
    description: str, beats: Beats, span_s: Span, size: Size, headroom: float = 0, started_at: datetime | None = None
) -> RecordPlot:
    """Return a plot of a stretch's normal intervals. The line breaks where any is left out or lost."""
    shown = beats.part(slice(*np.searchsorted(beats.times_s, span_s, side="right")))
    y = Axis.around(_("RR, ms"), shown.nn, least_span=300)
    plot = RecordPlot(description, size, span_s, Axis(y.title, y.low, y.high + headroom * (y.high - y.low)), started_at)
    plot.series(shown.times_s, np.where(shown.normal & ~shown.after_gap, shown.intervals, np.nan))
    return plot


def staged_rhythmogram(beats: Beats, stages: Sequence[StageJson], size: Size) -> str:
    """Draw the rhythmogram of a functional test.

    Each stage is numbered, and its analysed part shaded. Of a long record only the test is shown.
    """
    from_s, to_s = stages[0]["from_s"], min(stages[-1]["end_s"] + 45, float(beats.times_s[-1]))
    plot = intervals_timeline(_("Stages of the test"), beats, (from_s, to_s), size, headroom=0.16)
    plot.shade((stage["from_s"], stage["to_s"]) for stage in stages)
    for number, stage in enumerate(stages, 1):
        start, end = stage["start_s"] / plot.unit_s, stage["end_s"] / plot.unit_s
        room = int(float(plot.across(end) - plot.across(start)) / _LETTER_PX)
        plot.rule(stage["start_s"])
        name = Truncator(f"{number}. {stage['name']}").chars(room) if room > 8 else str(number)
        plot.note(name, start, plot.y.high, "start", (3, 11))
    return plot.svg()


def phase_difference(
    locking: "Locking",
    stretches_s: Iterable[Sequence[float]],
    size: Size,
    until_s: float = 0,
    started_at: datetime | None = None,
) -> str:
    """Draw the phase difference in cycles, so that a step of one is a slip. The synchronized stretches are shaded."""
    cycles, times_s = locking.difference / (2 * np.pi), locking.times_s
    y = Axis.around(_("Δφ, cycles"), [*cycles, -1, 1], least_span=2)
    plot = RecordPlot(_("Phase difference"), size, (0, max(until_s, float(times_s[-1]))), y, started_at)
    plot.shade(stretches_s)
    plot.series(times_s[::3], cycles[::3])
    return plot.svg()
