"""The rhythmogram, histogram and scattergram of R-R intervals, and the time axis that other charts share.

A chart is empty where the record cannot support it.
"""

from datetime import datetime

import numpy as np
from django.utils.translation import gettext as _

from analysis.arrays import Floats, Marks
from analysis.indices import Beats, curves
from analysis.record import Mark, Record
from screening.charts import svg
from screening.charts.clock import clock_axis
from screening.charts.plot import Axis, Plot
from screening.charts.svg import Size

SHOWN_MS = (250, 2500)
"""The limits of an interval axis. It does not stretch for a dropout; such an interval is drawn at its edge."""


def time_axis(from_s: float, to_s: float, started_at: datetime | None = None) -> tuple[Axis, float]:
    """Return a time axis and its unit in seconds: the clock if the local start is given, else the time elapsed."""
    if by_the_clock := clock_axis(from_s, max(to_s, from_s + 1), started_at):
        return by_the_clock, 1
    span_s = to_s - from_s
    if span_s > 3 * 3600:
        title, unit_s = _("Time, h"), 3600
    elif span_s > 600:
        title, unit_s = _("Time, min"), 60
    else:
        title, unit_s = _("Time, s"), 1
    return Axis(title, from_s / unit_s, max(to_s, from_s + 1) / unit_s), unit_s


def rhythmogram(
    record: Record,
    marks: Marks,
    size: Size,
    fragment_s: tuple[float, float] | None = None,
    started_at: datetime | None = None,
) -> str:
    """Draw a record's intervals against time.

    The line joins the normal intervals, crosses are those left out, and the fragment is shaded.
    """
    x, unit_s = time_axis(0, record.duration_s, started_at)
    y = Axis.around(_("RR, ms"), record.intervals.clip(*SHOWN_MS), least_span=300)
    plot = Plot(_("Rhythmogram"), size, x, y)
    times, normal = record.times_s / unit_s, marks == Mark.NORMAL
    if fragment_s and fragment_s[1] - fragment_s[0] < record.duration_s - 1:
        plot.box((fragment_s[0] / unit_s, fragment_s[1] / unit_s), (y.low, y.high), svg.ACCENT_PALE)
    values = np.where(normal, record.intervals, np.nan)
    if len(record) > 3 * size.width:
        plot.line(*_column_extremes(times, values, x, size.width), width=1)
        plot.dots(times[~normal], record.intervals[~normal], svg.INK, 1.6)
    else:
        breaks = np.flatnonzero(record.gaps > 0)
        plot.line(np.insert(times, breaks, times[breaks]), np.insert(values, breaks, np.nan))
        plot.crosses(times[~normal], record.intervals[~normal])
    return plot.svg()


def raw_rhythmogram(record: Record, size: Size) -> str:
    """Draw the rhythmogram of a record that has not been analysed, with only the marks that came with it."""
    return rhythmogram(record, record.known_marks, size)


def _column_extremes(times: Floats, values: Floats, axis: Axis, columns: int) -> tuple[Floats, Floats]:
    """Return a line through the lowest and the highest value in each pixel column; NaN where a column has none."""
    column = np.minimum((times / axis.high * columns).astype(np.intp), columns - 1)
    extremes = np.full((2, columns), np.nan)
    np.fmin.at(extremes[0], column, values)
    np.fmax.at(extremes[1], column, values)
    return np.repeat((np.arange(columns) + 0.5) * axis.high / columns, 2), extremes.T.ravel()


def histogram(beats: Beats, size: Size) -> str:
    found = curves.histogram(beats)
    if not found:
        return ""
    edges, shares = found.edges_ms.tolist(), found.shares_pct.tolist()
    x = Axis.around(_("RR, ms"), edges, least_span=600)
    plot = Plot(_("Histogram"), size, x, Axis(_("Share, %"), 0, max(50, 1.05 * max(shares))))
    for place, share in enumerate(shares):
        colour = svg.ACCENT if place == found.fullest else svg.ACCENT_MID
        plot.box((edges[place] + 2, edges[place + 1] - 2), (0, share), colour, behind=False)
    return plot.svg()


def scattergram(beats: Beats, size: Size) -> str:
    if len(beats.intervals) < 2:
        return ""
    x = Axis.around(_("RR(n), ms"), beats.intervals.clip(*SHOWN_MS), least_span=400)
    plot = Plot(_("Scattergram"), size, x, Axis(_("RR(n+1), ms"), x.low, x.high))
    plot.line([x.low, x.high], [x.low, x.high], svg.RULE, 1)
    plot.dots(*beats.pairs)
    left_out = ~(beats.normal[:-1] & beats.normal[1:] | beats.after_gap[1:])
    plot.crosses(beats.intervals[:-1][left_out], beats.intervals[1:][left_out])
    return plot.svg()
