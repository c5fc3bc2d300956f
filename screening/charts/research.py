"""Charts of the analyses that are computed on request. Each is empty where the record cannot support it."""

from collections.abc import Mapping

import numpy as np
from django.utils.translation import gettext as _

from analysis.indices import Beats, curves
from analysis.indices.filters import Trace
from screening.charts import svg
from screening.charts.intervals import time_axis
from screening.charts.plot import Axis, Plot
from screening.charts.svg import Size

SHOWN_WIDTHS = (5, 25)


def _traces_chart(description: str, y_title: str, traces: Mapping[str, Trace], size: Size) -> str:
    times_s = np.concatenate([trace.times_s for trace in traces.values()])
    values = np.concatenate([trace.values_ms for trace in traces.values()])
    x, unit_s = time_axis(float(times_s.min()), float(times_s.max()))
    plot = Plot(description, size, x, Axis.around(y_title, values, least_span=20))
    colours = dict(zip(traces, (svg.ACCENT_MID, svg.INK), strict=True))
    for name, trace in traces.items():
        plot.line(trace.times_s / unit_s, trace.values_ms, colours[name])
    plot.legend(colours)
    return plot.svg()


def digital_filters(beats: Beats, size: Size) -> str:
    found = curves.digital_filters(beats)
    if not found:
        return ""
    traces = {_("mean of %(count)d beats") % {"count": width}: found[width] for width in SHOWN_WIDTHS}
    return _traces_chart(_("Digital filters"), _("RR, ms"), traces, size)


def demodulation(beats: Beats, size: Size) -> str:
    found = curves.demodulation(beats)
    if not found:
        return ""
    traces = {band.upper(): trace for band, trace in found.items()}
    return _traces_chart(_("Complex demodulation"), _("Amplitude, ms"), traces, size)


def singular_values(beats: Beats, size: Size) -> str:
    found = curves.singular_values(beats)
    if found is None:
        return ""
    numbers = np.arange(1, len(found) + 1)
    x, y = Axis(_("Number"), 0, len(found) + 1), Axis(_("ms"), 0, max(1.08 * float(found.max()), 1))
    plot = Plot(_("Singular values"), size, x, y)
    plot.line(numbers, found, svg.ACCENT_MID)
    plot.dots(numbers, found, diameter=5)
    return plot.svg()
