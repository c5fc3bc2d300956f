"""The profile's map of reserve against strain, and the axis of percentiles that it is drawn on."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from django.utils.translation import gettext as _
from django.utils.translation import pgettext
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from analysis.arrays import Floats
from screening.charts import svg
from screening.charts.plot import Axis, Plot
from screening.charts.svg import Size

USUAL_PERCENTILES = (10.0, 90.0)
_EXTREME_PERCENTILE = 0.1
_EDGE_SCORE = 3.5
_LABEL_HALF_SIZE_PX = (24, 6)
_JOINED_POINTS = 10
"""The latest points of a path that the line runs through. More make a tangle."""


def standard_scores(percentiles: ArrayLike) -> Floats:
    """Convert percentiles to places on a `PercentileAxis`. A rounded 0 or 100 lies just inside its ends."""
    inside = np.clip(np.asarray(percentiles, dtype=float), _EXTREME_PERCENTILE, 100 - _EXTREME_PERCENTILE)
    return np.asarray(ndtri(inside / 100))


@dataclass(frozen=True)
class PercentileAxis(Axis):
    """An axis of standard scores, with ticks named as percentiles.

    On an even scale of percentiles, everybody unusual would be crowded into the outer tenths.
    """

    @classmethod
    def titled(cls, title: str) -> Self:
        return cls(title, -_EDGE_SCORE, _EDGE_SCORE, lambda score: f"{100 * ndtr(score):.0f}")

    def ticks(self, most: int) -> list[float]:
        return [float(score) for score in standard_scores([1, 10, 50, 90, 99])]


def profile_map(path: Sequence[tuple[float, float]], size: Size, labels: Sequence[str] = ()) -> str:
    """Draw a path of (reserve, strain) percentiles, oldest first. It is empty when the path is.

    The square spans the 10th to the 90th percentile of healthy people. It is outlined, and earlier points are rings,
    so that the map reads without colour.
    """
    if not path:
        return ""
    x, y = PercentileAxis.titled(_("Reserve, percentile")), PercentileAxis.titled(_("Strain, percentile"))
    plot = Plot(_("Reserve and strain"), size, x, y)
    low, high = standard_scores(USUAL_PERCENTILES).tolist()
    plot.box((low, high), (low, high), svg.ACCENT_PALE)
    plot.line([low, high, high, low, low], [low, low, high, high, low], svg.MUTED, 0.8)
    plot.legend_of_area(pgettext("profile map", "usual in healthy people"), svg.ACCENT_PALE)

    reserves, strains = standard_scores(path).T
    plot.line([x.low, reserves[-1], reserves[-1]], [strains[-1], strains[-1], y.low], svg.MUTED, 0.8, "2 3")
    plot.line(reserves[-_JOINED_POINTS:], strains[-_JOINED_POINTS:], svg.ACCENT, 1)
    ring = 7 if len(path) < 20 else 5
    plot.dots(reserves[:-1], strains[:-1], svg.ACCENT, ring)
    plot.dots(reserves[:-1], strains[:-1], svg.WHITE, ring - 2.6)
    plot.dots(reserves[-1:], strains[-1:], svg.WHITE, 14)
    plot.dots(reserves[-1:], strains[-1:], svg.ACCENT, 11)
    _label_points(plot, list(zip(reserves.tolist(), strains.tolist(), labels, strict=False)))
    return plot.svg()


def _label_points(plot: Plot, points: Sequence[tuple[float, float, str]]) -> None:
    """Write each label at the nearest place inside the frame where it covers least. A distant one gets a leader."""
    (left, right), top = plot.across([plot.x.low, plot.x.high]).tolist(), float(plot.down(plot.y.high))
    half_width, half_height = _LABEL_HALF_SIZE_PX
    dots = [(float(plot.across(x)), float(plot.down(y))) for x, y, _text in points]
    taken = list(dots)

    def covered(place: tuple[float, float]) -> int:
        return sum(abs(place[0] - x) < half_width + 3 and abs(place[1] - y) < half_height + 5 for x, y in taken)

    for (x, y, text), (across, down) in reversed(list(zip(points, dots, strict=True))):
        if not text:
            continue
        middle = min(max(across, left + half_width), right - half_width)
        gaps = {
            side: gap
            for gap in range(0, 120, 15)
            for side in (
                (middle, down - 14 - gap),
                (middle, down + 14 + gap),
                (across + half_width + 8 + gap, down),
                (across - half_width - 8 - gap, down),
            )
            if left + half_width <= side[0] <= right - half_width
            and top + half_height < side[1] < plot.bottom - half_height
        }
        place = min(gaps, key=covered, default=(middle, down - 14))
        nudge = round(place[0] - across), round(place[1] - down)
        if gaps.get(place):
            short_by = (0, np.sign(nudge[1]) * (half_height + 2)) if nudge[1] else (np.sign(nudge[0]) * half_width, 0)
            plot.leader(x, y, (nudge[0] - short_by[0], nudge[1] - short_by[1]))
        plot.note(text, x, y, nudge=(nudge[0], nudge[1] + 4))
        taken += [(place[0] + shift, place[1]) for shift in (-half_width, 0, half_width)]
