"""Smoothed intervalograms and their pseudo-phase portraits."""

from collections.abc import Sequence

import numpy as np
from django.utils.translation import gettext as _

from analysis.dynamics.smoothing import AXES_MS, Component, Smoothed
from screening.charts import svg
from screening.charts.plot import Axis, Plot
from screening.charts.svg import Size
from screening.charts.timeline import RecordPlot, Span

_MAX_JOINED = 2500


def common_axis(component: Component, shown: Sequence[Smoothed], *, fitted: bool) -> Axis:
    """Return the component's standard axis, or with `fitted` one that fits every examination shown."""
    if not fitted:
        return Axis(_("ms"), *AXES_MS[component])
    return Axis.around(_("ms"), np.concatenate([one.components[component] for one in shown]), least_span=20)


def leaves_axis(component: Component, smoothed: Smoothed, axis: Axis) -> bool:
    """Return whether any value of the component lies outside the axis."""
    values = smoothed.components[component]
    return bool(((values < axis.low) | (values > axis.high)).any())


def intervalogram(name: str, component: Component, smoothed: Smoothed, span_s: Span, y: Axis, size: Size) -> str:
    plot = RecordPlot(name, size, span_s, y)
    if component == "slow":
        plot.series(smoothed.times_s, smoothed.series, svg.ACCENT_PALE, 1)
    plot.series(smoothed.times_s, smoothed.components[component])
    return plot.svg()


def portrait(name: str, component: Component, smoothed: Smoothed, lag: int, axis: Axis, size: Size) -> str:
    """Draw the pseudo-phase portrait: each value of the component against the one `lag` beats later."""
    x, y = (Axis(f"{title}, {axis.title}", axis.low, axis.high) for title in ("x(n)", f"x(n+{lag})"))
    plot = Plot(_("Pseudo-phase portrait: %(name)s") % {"name": name}, size, x, y)
    plot.line([x.low, x.high], [x.low, x.high], svg.RULE, 1)
    now, later = smoothed.portrait(component, lag)
    if len(now) <= _MAX_JOINED:
        plot.line(np.nan_to_num(now), np.where(np.isnan(now), np.nan, later), width=0.7)
    else:
        plot.dots(now, later, diameter=1.6)
    return plot.svg()
