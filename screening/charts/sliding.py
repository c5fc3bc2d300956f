"""Charts of ELOGRAPH's sliding indices on a stored record."""

from datetime import datetime

import numpy as np

from analysis.devices.monitor.sliding import stored_trend
from analysis.indices import Beats
from screening.charts.plot import Axis
from screening.charts.svg import Size
from screening.charts.timeline import RecordPlot, Span
from screening.charts.trends import decade_axis
from screening.formatting import index_title

SHOWN = ("sim", "par", "si")
_WIDEST_LINEAR_RATIO = 20
"""SI gets a logarithmic axis when its largest value is more than this many times its smallest."""


def sliding_indices(beats: Beats, window: int, span_s: Span, size: Size, started_at: datetime | None) -> list[str]:
    """Draw SIM, PAR and SI, each at the end of its window. There is no chart of an index that no window supports."""
    times_s, columns = stored_trend(beats, window, span_s, SHOWN)
    charts: list[str] = []
    for key, values in columns.items():
        if np.isnan(values).all():
            continue
        title, shown = index_title(key), values
        if key == "si" and np.nanmax(values) > _WIDEST_LINEAR_RATIO * np.nanmin(values) > 0:
            shown = np.log10(values)
            y = decade_axis(title, shown)
        else:
            y = Axis.around(title, np.append(values, 0), least_span=2)
        plot = RecordPlot(title, size, span_s, y, started_at)
        plot.series(times_s, shown)
        beside = np.pad(np.isnan(shown), 1, constant_values=True)
        lone = beside[:-2] & beside[2:]
        plot.dots(times_s[lone] / plot.unit_s, shown[lone], diameter=2.5)
        charts.append(plot.svg())
    return charts
