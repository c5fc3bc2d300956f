"""The rhythmogram of a functional test."""

from collections.abc import Mapping, Sequence
from typing import Any

from django.utils.text import Truncator
from django.utils.translation import gettext as _

from analysis.indices import Beats
from screening.charts.svg import Size
from screening.dynamics.charts.timeline import intervals_timeline

_LETTER_PX = 6.5


def staged_rhythmogram(beats: Beats, stages: Sequence[Mapping[str, Any]], size: Size) -> str:
    """Each stage is numbered, and its analysed part shaded. Of a long record only the test is shown."""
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
