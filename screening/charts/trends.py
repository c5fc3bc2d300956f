"""Charts of a long record: the trends of its indices, the share left out, and its whole spectrum."""

from dataclasses import replace
from datetime import datetime
from itertools import groupby, pairwise

import numpy as np
from django.utils.translation import gettext as _

from analysis.arrays import Floats
from analysis.indices.whole_record import SEGMENT_S
from analysis.long_term.clock import HOUR_S
from analysis.long_term.day_night import NIGHT_H
from analysis.result_json import LogSpectrumJson, SegmentsJson
from screening.charts import svg
from screening.charts.clock import ClockAxis
from screening.charts.intervals import time_axis
from screening.charts.plot import Axis, Plot
from screening.charts.svg import Size
from screening.formatting import index_title

LOGARITHMIC = {"si", "tp", "vlf", "lf", "hf", "lf_hf"}
SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def decade_axis(title: str, logarithms: Floats) -> Axis:
    """Return a logarithmic axis of whole decades, for values that are given as their decimal logarithms."""

    def write(power: float) -> str:
        if 0 <= power <= 3:
            return f"{10**power:.0f}"
        return "10" + f"{power:.0f}".translate(SUPERSCRIPTS)

    finite = logarithms[np.isfinite(logarithms)]
    low, high = (np.floor(finite.min()), np.floor(finite.max()) + 1) if finite.size else (0, 1)
    return Axis(title, float(low), float(high), write, step=1 + (high - low) // 7)


def long_plot(
    description: str, size: Size, y: Axis, duration_s: float, started_at: datetime | None
) -> tuple[Plot, float]:
    """Return an empty plot along the whole record, and its time unit in seconds.

    The nights are shaded where the clock is known.
    """
    x, unit_s = time_axis(0, duration_s, started_at)
    plot = Plot(description, size, x, y)
    if isinstance(x, ClockAxis):
        hours = pairwise([0, *x.clock.round_times_s(0, duration_s, HOUR_S), duration_s])
        for is_night, run in groupby(hours, lambda hour: x.clock.at(hour[0]).hour in range(*NIGHT_H)):
            if is_night:
                night = list(run)
                plot.box((night[0][0], night[-1][1]), (y.low, y.high), svg.WASH)
    return plot, unit_s


def trend(segments: SegmentsJson, key: str, size: Size, started_at: datetime | None) -> str:
    """Draw one index for every five minutes. The line breaks where a segment could not be analysed."""
    values, title = np.array(segments.get(key), dtype=float), index_title(key)
    if np.isnan(values).all():
        return ""
    if key in LOGARITHMIC:
        values = np.log10(np.where(values > 0, values, np.nan))
        y = decade_axis(title, values)
    else:
        y = Axis.around(title, values, least_span=20)
    middles_s = np.array(segments["start_s"]) + SEGMENT_S / 2
    plot, unit_s = long_plot(title, size, y, middles_s[-1] + SEGMENT_S / 2, started_at)
    plot.line(middles_s / unit_s, values)
    plot.dots(middles_s / unit_s, values, diameter=2)
    return plot.svg()


def quality(segments: SegmentsJson, size: Size, started_at: datetime | None) -> str:
    """Draw the share that was left out of each five-minute segment."""
    starts_s, shares = np.array(segments["start_s"]), np.array(segments["excluded_pct"])
    y = replace(Axis.around(_("Left out, %"), shares, least_span=10), low=0)
    plot, unit_s = long_plot(_("Left out"), size, y, starts_s[-1] + SEGMENT_S, started_at)
    edges = np.column_stack([starts_s, starts_s + SEGMENT_S]).ravel() / unit_s
    plot.area(edges, 0, np.repeat(shares, 2), svg.INK)
    return plot.svg()


def whole_spectrum(spectrum: LogSpectrumJson, size: Size) -> str:
    hz, density = np.log10(np.maximum([spectrum["frequencies_hz"], spectrum["density"]], 1e-9))
    plot = Plot(
        _("Spectrum of the whole record"), size, decade_axis(_("Frequency, Hz"), hz), decade_axis(_("ms²/Hz"), density)
    )
    plot.line(hz, density)
    return plot.svg()
