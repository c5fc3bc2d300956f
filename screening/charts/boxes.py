"""Box plots and paired plots for a journal: black and grey, in lettered panels of one figure."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _
from numpy.typing import ArrayLike

from analysis.arrays import Floats
from screening import formatting
from screening.charts.lettering import text_width, wrapped
from screening.charts.plot import Axis
from screening.charts.svg import WHITE, Size, element, label, picture

WIDTH = 720
"""Printed 170 mm wide, the figure has letters of 7 to 8 points."""
MAX_DRAWN = 300
"""The people in a box above which points and lines would hide it. Then only the outliers are drawn."""
WIDE_RATIO = 25
"""The ratio of the greatest value to the least above which a skewed index gets a logarithmic axis."""
_BLACK, _GREY, _PALE = "#000000", "#808080", "#d6d6d6"
_LEFT, _RIGHT, _TOP, _PLOT_HEIGHT, _LINE = 62, 8, 28, 200, 14
_NAME_PX, _NARROWEST_SLOT = 11, 54

Scale: TypeAlias = Callable[[ArrayLike], Floats]


@dataclass(frozen=True)
class Panel:
    title: str
    """The index with its unit."""
    samples: Sequence[Floats]
    """One for each level, none empty. In a paired figure they list the same people in the same order."""
    remark: str = ""
    skewed: bool = False
    limits: tuple[float, float] | None = None

    @property
    def logarithmic(self) -> bool:
        values = np.concatenate(self.samples)
        return bool(self.skewed and values.min() > 0 and values.max() > WIDE_RATIO * values.min())

    @property
    def crowded(self) -> bool:
        return max(map(len, self.samples)) > MAX_DRAWN


def figure(description: str, panels: Sequence[Panel], levels: Sequence[str], *, paired: bool, stamp: str = "") -> str:
    """Draw the panels in rows. Levels whose names do not fit are numbered, with a key. `stamp` heads the figure."""
    across, names = _arrangement(len(panels), levels)
    width = WIDTH // across
    across = 2 if (across, len(panels)) == (3, 4) else min(across, len(panels))
    key = []
    if not names:
        names = [[str(number)] for number in range(1, len(levels) + 1)]
        for number, name in enumerate(levels, 1):
            key += wrapped(f"{number} – {name}", across * width - _LEFT)
    top, height = 22 if stamp else 0, _TOP + _PLOT_HEIGHT + _LINE * (max(map(len, names)) + 1) + 20
    bottom = top + math.ceil(len(panels) / across) * height
    size = Size(across * width, bottom + (_LINE * len(key) + 10 if key else 0))
    parts = [element("rect", width=size.width, height=size.height, fill=WHITE)]
    if stamp:
        parts.append(_text(stamp, size.width / 2, 14, font_weight="bold"))
    for number, panel in enumerate(panels):
        row, column = divmod(number, across)
        drawn = _panel(panel, names, width, paired=paired)
        if len(panels) > 1:
            drawn.append(_text(panel_letter(number), 4, 17, "start", font_weight="bold", font_size=15))
        parts.append(element("g", *drawn, transform=f"translate({column * width} {top + row * height})"))
    parts += [_text(text, _LEFT, bottom + _LINE * line, "start") for line, text in enumerate(key, 1)]
    return picture(description, size, parts)


def panel_letter(number: int) -> str:
    return _("ABCDEFGHIJKLMNOPQRSTUVWXYZ")[number]


def _arrangement(panels: int, levels: Sequence[str]) -> tuple[int, list[list[str]]]:
    """Return the panels to a row, and the lines of each level's name. There are none if the names do not fit.

    Panels are widened for the names only while the figure stays within three rows, which fill a page.
    """
    slots = {across: (WIDTH / across - _LEFT - _RIGHT) / len(levels) for across in (3, 2, 1)}
    most = next((across for across, slot in slots.items() if slot >= _NARROWEST_SLOT), 1)
    for across in (across for across in slots if across == most or panels / 3 <= across < most):
        names = [wrapped(name, slots[across], _NAME_PX) for name in levels]
        whole = all(" ".join(lines).split() == name.split() for lines, name in zip(names, levels, strict=True))
        if whole and max(map(len, names)) <= 3:
            return across, names
    return most, []


def _text(text: str, x: float, y: float, anchor: str = "middle", **attributes: object) -> SafeString:
    return label(text, x, y, anchor, fill=_BLACK, **attributes)


def _stroke(steps: str, colour: str = _BLACK, width: float = 1, **attributes: object) -> SafeString:
    return element("path", d=steps, fill="none", stroke=colour, stroke_width=width, **attributes)


def _panel(panel: Panel, names: list[list[str]], width: int, *, paired: bool) -> list[SafeString]:
    right, bottom = width - _RIGHT, _TOP + _PLOT_HEIGHT
    slot = (right - _LEFT) / len(names)
    centres = _LEFT + slot * (np.arange(len(names)) + 0.5)
    down, ticks = _scale(panel)
    decimals = [next((count for count in range(6) if abs(round(tick, count) - tick) < 1e-9), 6) for tick in ticks]
    decimals = decimals if panel.logarithmic else [max(decimals)] * len(ticks)
    rows = dict(zip(map(formatting.figure, ticks, decimals), down(ticks).tolist(), strict=True))
    notches = "".join(f"M{_LEFT} {y:.1f}h-4" for y in rows.values()) + "".join(f"M{x:.1f} {bottom}v4" for x in centres)
    title = _("%(index)s (log scale)") % {"index": panel.title} if panel.logarithmic else panel.title
    middle = _TOP + _PLOT_HEIGHT / 2
    tick_px = min(12, 12 * (_LEFT - 24) / max(map(text_width, rows)))
    title_px = min(12, 12 * (_PLOT_HEIGHT + 40) / text_width(title))
    parts = [
        _stroke(f"M{_LEFT} {_TOP}V{bottom}H{right}{notches}"),
        *(_text(text, _LEFT - 7, y + 4, "end", font_size=tick_px) for text, y in rows.items()),
        _text(title, 16, middle, transform=f"rotate(-90 16 {middle})", font_size=title_px),
        _text(panel.remark, (_LEFT + right) / 2, 17),
    ]
    for x, lines, sample in zip(centres.tolist(), names, panel.samples, strict=True):
        texts = dict(enumerate(lines)) | {max(map(len, names)): f"n = {len(sample)}"}
        parts += [_text(text, x, bottom + 18 + _LINE * line, font_size=_NAME_PX) for line, text in texts.items()]

    half = min(slot * 0.26, 30)
    boxes = dots = centres
    if paired and not panel.crowded and len(names) == 2:
        # The boxes stand outside, so that no line crosses them.
        half = min(slot * 0.16, 20)
        boxes, dots = centres + np.array([-1, 1]) * half * 0.6, centres + np.array([1, -1]) * (half * 0.4 + 9)
    if paired and not panel.crowded:
        people = np.column_stack([down(sample) for sample in panel.samples])
        lines_of_people = ("M" + "L".join(f"{x:.1f} {y:.1f}" for x, y in zip(dots, ys, strict=True)) for ys in people)
        parts.append(_stroke("".join(lines_of_people), _GREY, 0.6))
    parts += [part for x, sample in zip(boxes, panel.samples, strict=True) for part in _box(sample, x, half, down)]
    for x, sample in zip(dots, panel.samples, strict=True):
        low, high = _whiskers(sample)
        shown = np.sort(sample[(sample < low) | (sample > high)] if panel.crowded else sample)
        # Steps of the golden ratio spread neighbouring values apart, and alike in every drawing.
        spread = 0 if paired or panel.crowded else 1.5 * half
        xs = x + spread * ((np.arange(len(shown)) * 0.618 + 0.5) % 1 - 0.5)
        points = dict.fromkeys(f"M{left:.1f} {y:.1f}h.01" for left, y in zip(xs, down(shown), strict=True))
        if points:
            parts.append(_stroke("".join(points), "#404040", 3.4 if len(sample) < 60 else 2.2, stroke_linecap="round"))
    return parts


def _scale(panel: Panel) -> tuple[Scale, list[float]]:
    """Return the function from values to pixels from the top, and the ticks."""
    values = np.concatenate(panel.samples)
    pixels = [_TOP + _PLOT_HEIGHT - 6, _TOP]
    if panel.logarithmic:
        low, high = math.log10(values.min()) - 0.05, math.log10(values.max()) + 0.05
        factors = (1, 2, 5) if high - low < 3 else (1,)
        steps = (factor * 10.0**power for power in range(math.floor(low), math.ceil(high)) for factor in factors)
        ticks = [tick for tick in steps if low <= math.log10(tick) <= high]
        return lambda at: np.asarray(np.interp(np.log10(at), [low, high], pixels)), ticks
    least_span = 0 if np.ptp(values) > 1e-4 else 2
    axis = Axis("", *panel.limits) if panel.limits else Axis.around("", values, least_span)
    return lambda at: np.asarray(np.interp(np.asarray(at, float), [axis.low, axis.high], pixels)), axis.ticks(8)


def _whiskers(sample: Floats) -> tuple[float, float]:
    """Return the furthest values within 1.5 interquartile ranges of the box, or the box's own edge."""
    q1, q3 = np.quantile(sample, [0.25, 0.75])
    near = sample[(sample >= q1 - 1.5 * (q3 - q1)) & (sample <= q3 + 1.5 * (q3 - q1))]
    return float(min(near.min(), q1)), float(max(near.max(), q3))


def _box(sample: Floats, x: float, half: float, down: Scale) -> list[SafeString]:
    q1, median, q3 = down(np.quantile(sample, [0.25, 0.5, 0.75])).tolist()
    low, high = down(_whiskers(sample)).tolist()
    caps = "".join(f"M{x - half / 2:.1f} {y:.1f}h{half:.1f}" for y in (low, high))
    looks = {"fill": _PALE, "fill_opacity": 0.7, "stroke": _BLACK}
    return [
        _stroke(f"M{x:.1f} {low:.1f}V{q1:.1f}M{x:.1f} {q3:.1f}V{high:.1f}{caps}"),
        element("rect", x=float(x - half), y=q3, width=2.0 * half, height=q1 - q3, **looks),
        _stroke(f"M{x - half:.1f} {median:.1f}h{2 * half:.1f}", width=2.2),
    ]
