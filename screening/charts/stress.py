"""Charts of stress episodes, and of the trajectory of reserve and strain."""

from collections.abc import Sequence
from datetime import datetime

import numpy as np
from django.utils.translation import gettext as _

from analysis.dynamics.stress.sliding import WINDOW_S, sliding_spectrum
from analysis.indices import Beats
from analysis.result_json import EpisodeJson, TrajectoryJson
from screening.charts import svg
from screening.charts.plot import Axis, Plot
from screening.charts.svg import Size
from screening.charts.timeline import RecordPlot, Span, intervals_timeline
from screening.charts.trends import decade_axis
from screening.formatting import index_title

_MAX_RULES = 40
_MAX_JOINED = 100


def stress_strips(
    beats: Beats, episodes: Sequence[EpisodeJson], span_s: Span, size: Size, started_at: datetime | None = None
) -> list[str]:
    """Draw the rhythmogram, and sliding TP and LF/HF to go under it. Episodes are shaded, and each onset has a line."""
    from_s = max(0, (span_s[0] - WINDOW_S / 2) // 10 * 10)
    spectrum = sliding_spectrum(beats, from_s, min(span_s[1] + WINDOW_S / 2, float(beats.times_s[-1])))
    plots = [intervals_timeline(_("Rhythmogram"), beats, span_s, size, started_at=started_at)]
    for key, values in (("tp", np.log10(spectrum.tp)), ("lf_hf", np.log10(spectrum.lf_hf))):
        plots.append(RecordPlot(index_title(key), size, span_s, decade_axis(index_title(key), values), started_at))
        plots[-1].series(spectrum.middles_s, values, svg.INK, 1)
    shown = [one for one in episodes if one["end_s"] > span_s[0] and one["onset_s"] < span_s[1]]
    for plot in plots:
        plot.shade((one["onset_s"], one["end_s"]) for one in shown)
        if len(shown) <= _MAX_RULES:
            for one in shown:
                plot.rule(one["onset_s"], svg.MUTED)
    return [plot.svg() for plot in plots]


def trajectory_chart(trajectory: TrajectoryJson, span_s: Span, size: Size) -> str:
    """Draw reserve against strain for each five minutes. A bubble's diameter grows with the risk."""
    start_s, risk = np.array(trajectory["start_s"]), np.array(trajectory["risk"])
    reserve, strain = np.array(trajectory["fr"]), np.array(trajectory["sn"])
    shown = (start_s + 150 >= span_s[0]) & (start_s + 150 <= span_s[1])
    if not shown.any():
        return ""
    reserve, strain, risk = reserve[shown], strain[shown], risk[shown]
    x = Axis.around(_("Functional reserve"), [*reserve * 1.15, -2, 2], least_span=4)
    y = Axis.around(_("Strain"), [*strain * 1.15, -2, 2], least_span=4)
    plot = Plot(_("Trajectory of reserve, strain and risk"), size, x, y)
    plot.box((0, x.high), (y.low, 0), svg.WASH)
    plot.line([0, 0], [y.low, y.high], svg.MUTED, 0.8)
    plot.line([x.low, x.high], [0, 0], svg.MUTED, 0.8)
    if len(risk) <= _MAX_JOINED:
        plot.line(reserve, strain, svg.MUTED, 0.7)
    for level in np.unique(risk)[::-1].tolist():
        for colour, diameter in ((svg.ACCENT, 4 + 2 * level), (svg.ACCENT_MID, 2.4 + 2 * level)):
            plot.dots(reserve[risk == level], strain[risk == level], colour, diameter)
    plot.note(_("start"), reserve[0], strain[0], "end", (-8, -6))
    if len(risk) > 1:
        plot.note(_("end"), reserve[-1], strain[-1], "start", (8, 13))
    return plot.svg()
