"""Charts of what is computed on request. Each is empty where the record cannot support it."""

from collections.abc import Mapping
from dataclasses import astuple

import numpy as np
from django.utils.translation import gettext as _

from analysis.indices import Beats, curves
from analysis.indices.filters import Trace
from screening.charts import svg
from screening.charts.intervals import time_axis
from screening.charts.plot import Axis, Plot
from screening.charts.svg import Size

SHOWN_WIDTHS = (5, 25)


def _traces(description: str, y_title: str, traces: Mapping[str, Trace], size: Size) -> str:
    times_s, values = (np.concatenate(parts) for parts in zip(*map(astuple, traces.values()), strict=True))
    x, unit_s = time_axis(float(times_s.min()), float(times_s.max()))
    plot = Plot(description, size, x, Axis.around(y_title, values, least_span=20))
    colours = dict(zip(traces, (svg.ACCENT_MID, svg.INK), strict=True))
    for name, trace in traces.items():
        plot.line(trace.times_s / unit_s, trace.values_ms, colours[name])
    plot.legend(colours)
    return plot.svg()


def digital_filters(beats: Beats, size: Size) -> str:
    found = curves.digital_filters(beats)
    traces = {_("mean of %(count)d beats") % {"count": width}: found[width] for width in SHOWN_WIDTHS if found}
    return _traces(_("Digital filters"), _("RR, ms"), traces, size) if traces else ""


def demodulation(beats: Beats, size: Size) -> str:
    found = curves.demodulation(beats)
    traces = found and {band.upper(): trace for band, trace in found.items()}
    return _traces(_("Complex demodulation"), _("Amplitude, ms"), traces, size) if traces else ""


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
