"""Charts of the ECG's waves: the averaged beat with its boundaries, and each measure against time."""

from collections.abc import Sequence
from datetime import datetime

import numpy as np
from django.utils.translation import gettext as _

from analysis.delineation.wording import WaveMeasure
from analysis.result_json import AverageBeatJson, WaveSeriesJson
from screening.charts import svg
from screening.charts.plot import Axis, Plot
from screening.charts.svg import Size
from screening.charts.timeline import RecordPlot
from screening.formatting import figure, localized

_LEAST_SPANS = {"ms": 40, "mV": 0.2}
"""By unit. A narrower axis would make a sample's jitter look like a change."""
_BEFORE_PX, _AFTER_PX = -4, 12
_RANGE_PX = 58


def title(measure: WaveMeasure) -> str:
    return f"{localized(measure.label)}, {localized(measure.unit)}"


def average_beat(beat: AverageBeatJson, size: Size) -> str:
    """Draw the beat with a named line at each boundary that was measured."""
    times_ms = beat["start_ms"] + beat["step_ms"] * np.arange(len(beat["samples"]))
    y = Axis.around(_("mV") if beat["calibrated"] else _("Relative amplitude"), beat["samples"], least_span=0.2)
    x = Axis(_("Time from the R peak, ms"), times_ms[0], times_ms[-1])
    plot = Plot(_("Averaged beat"), size, x, y)
    boundaries = (
        (beat["p_onset_ms"], _("P onset"), _BEFORE_PX),
        (beat["qrs_onset_ms"], _("QRS onset"), _BEFORE_PX),
        (beat["qrs_end_ms"], _("QRS end"), _AFTER_PX),
        (beat["t_end_ms"], _("T end"), _AFTER_PX),
    )
    # The names stand on the side that the baseline leaves free.
    edge, anchor = (y.high, "end") if np.median(beat["samples"]) < (y.low + y.high) / 2 else (y.low, "start")
    for at_ms, name, nudge in boundaries:
        if at_ms is not None:
            plot.line([at_ms, at_ms], [y.low, y.high], svg.INK, 0.8, dash="3 2")
            plot.upright_note(name, at_ms, edge, anchor, nudge)
    plot.line(times_ms, beat["samples"], width=1.6)
    return plot.svg()


def stacked_series(
    measured: Sequence[tuple[WaveMeasure, WaveSeriesJson]],
    times_s: list[float],
    size: Size,
    started_at: datetime | None,
) -> str:
    """Draw every series in a band of its own, about its median, with the band's reach beside it."""
    y = Axis("", 0.5 - len(measured), 0.5, lambda band: localized(measured[round(-band)][0].label), step=1)
    plot = RecordPlot(_("ECG waves"), size, (times_s[0], times_s[-1]), y, started_at)
    plot.right -= _RANGE_PX
    for band, (measure, found) in enumerate(measured):
        values = np.array(found["values"], dtype=float)
        reach = max(float(np.nanmax(np.abs(values - found["median"]))), _LEAST_SPANS[measure.unit.en] / 2)
        plot.dots(np.array(times_s) / plot.unit_s, 0.45 * (values - found["median"]) / reach - band, diameter=1.4)
        span = f"±{figure(reach, measure.precision)} {localized(measure.unit)}"
        plot.note(span, plot.x.high, -band, "start", (6, 4))
    return plot.svg()


def series(
    measure: WaveMeasure, times_s: list[float], found: WaveSeriesJson, size: Size, started_at: datetime | None
) -> str:
    """Draw a dot for each measured beat, and a line at the median."""
    values = np.array(found["values"], dtype=float)
    y = Axis.around(title(measure), values, _LEAST_SPANS[measure.unit.en])
    plot = RecordPlot(localized(measure.name), size, (times_s[0], times_s[-1]), y, started_at)
    plot.dots(np.array(times_s) / plot.unit_s, values, diameter=2.2)
    plot.line([plot.x.low, plot.x.high], [found["median"]] * 2, svg.INK, 0.8)
    return plot.svg()
