"""A plot with two labelled axes, and the axis itself."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Self

import numpy as np
from django.utils.formats import number_format
from django.utils.safestring import SafeString
from numpy.typing import ArrayLike

from analysis.arrays import Floats
from screening.charts.lettering import text_width
from screening.charts.svg import ACCENT, INK, MUTED, RULE, Size, element, label, picture

LEFT, RIGHT, TOP, BOTTOM = 52, 14, 18, 36
_LINE_PX, _ROW_LABEL_PX = 13, 31
_SPACING = 1.25
"""The room for a label on the x axis, in its own widths. Dates that stand closer read as one number."""


def plain_number(value: float) -> str:
    """Format a tick's value in the active locale, with no trailing zeros and with a true minus sign."""
    return number_format(f"{round(value, 6) + 0.0:g}").replace("-", "−")


@dataclass(frozen=True)
class Axis:
    title: str
    low: float
    high: float
    write: Callable[[float], str] = plain_number
    step: float | None = None

    @classmethod
    def around(cls, title: str, values: ArrayLike, least_span: float) -> Self:
        """Return an axis that holds every finite value, with a margin."""
        finite = np.asarray(values, dtype=float)
        finite = finite[np.isfinite(finite)]
        low, high = (float(finite.min()), float(finite.max())) if finite.size else (0.0, 0.0)
        margin = max(0.06 * (high - low), (least_span - (high - low)) / 2)
        return cls(title, low - margin if low < 0 else max(low - margin, 0), high + margin)

    def ticks(self, most: int) -> list[float]:
        rough = (self.high - self.low) / max(most, 4)
        power = 10 ** math.floor(math.log10(rough))
        step = self.step or next(power * factor for factor in (1, 2, 5, 10) if power * factor >= rough)
        return [n * step for n in range(math.ceil(self.low / step - 1e-9), math.floor(self.high / step + 1e-9) + 1)]


class Plot:
    """An SVG plot with two axes. Drawing methods take data units, and clamp what lies outside the axes to the edge."""

    def __init__(self, description: str, size: Size, x: Axis, y: Axis) -> None:
        self.description, self.size, self.x, self.y = description, size, x, y
        self.right, self.bottom = size.width - RIGHT, size.height - BOTTOM
        self._behind: list[str] = []
        self._parts: list[str] = []

    def across(self, values: ArrayLike) -> Floats:
        """Convert x values to pixels from the left."""
        return np.asarray(np.interp(np.asarray(values, float), [self.x.low, self.x.high], [LEFT, self.right]))

    def down(self, values: ArrayLike) -> Floats:
        """Convert y values to pixels from the top."""
        return np.asarray(np.interp(np.asarray(values, float), [self.y.low, self.y.high], [self.bottom, TOP]))

    def line(self, xs: ArrayLike, ys: ArrayLike, colour: str = ACCENT, width: float = 1.3, dash: str = "") -> None:
        """Draw a line through the points. A NaN among `ys` breaks the line."""
        steps, command = [], "M"
        for x, y in zip(self.across(xs).tolist(), self.down(ys).tolist(), strict=True):
            if not math.isnan(y):
                steps.append(f"{command}{x:.1f} {y:.1f}")
            command = "M" if math.isnan(y) else "L"
        self._stroke(steps, colour, width, stroke_linejoin="round", stroke_dasharray=dash or None)

    def area(self, xs: ArrayLike, lower: ArrayLike, upper: ArrayLike, colour: str) -> None:
        across = self.across(xs)
        edges = [np.column_stack([across, np.broadcast_to(self.down(ys), across.shape)]) for ys in (upper, lower)]
        outline = " ".join(f"{x:.1f},{y:.1f}" for x, y in np.vstack([edges[0], edges[1][::-1]]).tolist())
        self._behind.append(element("polygon", points=outline, fill=colour))

    def dots(self, xs: ArrayLike, ys: ArrayLike, colour: str = ACCENT, diameter: float = 3.2) -> None:
        steps = [f"M{x:g} {y:g}h.01" for x, y in self._distinct(xs, ys)]
        self._stroke(steps, colour, diameter, stroke_linecap="round")

    def crosses(self, xs: ArrayLike, ys: ArrayLike) -> None:
        self._stroke([f"M{x - 3:g} {y - 3:g}l6 6m0 -6l-6 6" for x, y in self._distinct(xs, ys)], INK, 1.3)

    def box(self, x: tuple[float, float], y: tuple[float, float], colour: str, *, behind: bool = True) -> None:
        (left, right), (bottom, top) = self.across(x).tolist(), self.down(y).tolist()
        shape = element("rect", x=left, y=top, width=right - left, height=bottom - top, fill=colour)
        (self._behind if behind else self._parts).append(shape)

    def note(self, text: str, x: float, y: float, anchor: str = "middle", nudge: tuple[int, int] = (0, 0)) -> None:
        """Write a text at a point, shifted by `nudge` pixels."""
        at = float(self.across(x)) + nudge[0], float(self.down(y)) + nudge[1]
        self._parts.append(label(text, *at, anchor, font_size=11))

    def leader(self, x: float, y: float, nudge: tuple[int, int]) -> None:
        """Draw a thin line from a point to a note that stands `nudge` pixels away."""
        left, top = float(self.across(x)), float(self.down(y))
        ends = {"x1": left, "y1": top, "x2": left + nudge[0], "y2": top + nudge[1]}
        self._parts.append(element("line", stroke=INK, stroke_width=0.7, **ends))

    def upright_note(self, text: str, x: float, y: float, anchor: str, nudge: int) -> None:
        """Write a text that reads upwards, `nudge` pixels to the right of a point."""
        left, top = round(float(self.across(x))) + nudge, round(float(self.down(y)))
        self._parts.append(label(text, left, top, anchor, font_size=11, transform=f"rotate(-90 {left} {top})"))

    def legend(self, colours: Mapping[str, str]) -> None:
        """Draw a legend in one line above the plot."""
        left = LEFT + 4
        for name, colour in colours.items():
            self._parts.append(element("path", d=f"M{left} 8h16", stroke=colour, stroke_width=2.5))
            self._parts.append(label(name, left + 21, 12, "start", font_size=11))
            left += 42 + 7 * len(name)

    def legend_of_area(self, name: str, colour: str) -> None:
        """Say above the plot what an outlined area of this colour is."""
        self._parts.append(
            element("rect", x=LEFT, y=3, width=10, height=10, fill=colour, stroke=MUTED, stroke_width=0.8)
        )
        self._parts.append(label(name, LEFT + 15, 12, "start", font_size=11))

    def svg(self) -> SafeString:
        return picture(self.description, self.size, [*self._behind, *self._frame(), *self._parts])

    def _distinct(self, xs: ArrayLike, ys: ArrayLike) -> list[list[float]]:
        """Return the points in pixels, rounded to a grid and without repeats.

        A day's beats need no more marks than the picture has room for. The grid is half a pixel, or two for many
        points.
        """
        points = np.column_stack([self.across(xs), self.down(ys)])
        points = points[np.isfinite(points).all(axis=1)]
        grid = 0.5 if len(points) < 2000 else 2.0
        distinct: list[list[float]] = np.unique(np.round(points / grid) * grid, axis=0).tolist()
        return distinct

    def _stroke(self, steps: list[str], colour: str, width: float, **attributes: object) -> None:
        if steps:
            path = element("path", d="".join(steps), fill="none", stroke=colour, stroke_width=width, **attributes)
            self._parts.append(path)

    def _rows(self) -> dict[float, float]:
        """Return the y ticks with their places in pixels, thinned until their labels stand apart."""
        ticks = self.y.ticks((self.bottom - TOP) // 26)
        return _thinned(ticks, self.down(ticks).tolist(), [_LINE_PX] * len(ticks))

    def _columns(self) -> dict[float, float]:
        """Return the x ticks with their places in pixels, thinned until their labels stand apart."""
        ticks = self.x.ticks((self.right - LEFT) // 44)
        widths = [_SPACING * text_width(self.x.write(tick)) for tick in ticks]
        return _thinned(ticks, self.across(ticks).tolist(), widths)

    def _row_labels(self, rows: Mapping[float, float]) -> list[str]:
        """Return the labels of the y ticks, in smaller type if they would reach the axis's title."""
        texts = {y: self.y.write(tick) for tick, y in rows.items()}
        widest = max(map(text_width, texts.values()), default=0)
        font_size = max(12 * _ROW_LABEL_PX / widest, 8.0) if widest > _ROW_LABEL_PX else None
        return [label(text, LEFT - 5, y + 4, "end", font_size=font_size) for y, text in texts.items()]

    def _column_labels(self, columns: Mapping[float, float]) -> list[str]:
        """Return the labels of the x ticks, but for one that the picture's edge would cut."""
        texts = {x: self.x.write(tick) for tick, x in columns.items()}
        whole = {x: text for x, text in texts.items() if x + text_width(text) / 2 <= self.size.width + 2}
        return [label(text, x, self.bottom + 16) for x, text in whole.items()]

    def _frame(self) -> list[str]:
        rows, columns = self._rows(), self._columns()
        grid = "".join(f"M{LEFT} {y:.1f}H{self.right}" for y in rows.values())
        notches = "".join(f"M{x:.1f} {self.bottom}v4" for x in columns.values())
        middle = (TOP + self.bottom) / 2
        return [
            element("path", d=grid, stroke=RULE, stroke_width=0.6, fill="none"),
            element("path", d=f"M{LEFT} {TOP}V{self.bottom}H{self.right}{notches}", stroke=MUTED, fill="none"),
            *self._row_labels(rows),
            *self._column_labels(columns),
            label(self.x.title, (LEFT + self.right) / 2, self.size.height - 4),
            label(self.y.title, 11, middle, transform=f"rotate(-90 11 {middle})"),
        ]


def _thinned(ticks: list[float], places: list[float], sizes: list[float] | list[int]) -> dict[float, float]:
    """Return every n-th tick with its place, for the least n at which labels of these sizes do not touch."""
    for step in range(1, len(ticks)):
        kept = pairwise(zip(places[::step], sizes[::step], strict=True))
        if all(abs(there - here) >= (size + next_size) / 2 for (here, size), (there, next_size) in kept):
            return dict(zip(ticks[::step], places[::step], strict=True))
    return dict(zip(ticks[:1], places[:1], strict=True))
