"""Strips that share one calendar: curves, and lanes of named marks. Stacked at one width, their dates line up."""

from collections.abc import Sequence
from dataclasses import dataclass

from django.utils.safestring import SafeString

from screening.charts import svg
from screening.charts.lettering import shortened, text_width
from screening.charts.plot import LEFT, TOP, Axis, Plot
from screening.charts.svg import Size, element, label
from screening.history.charts import CalendarAxis

WIDTH = 860
MAX_LANES = 12
_BOTTOM, _LANE_PX, _FONT_PX, _GAP_PX = 22, 32, 12, 14


class Strip(Plot):
    """A plot whose title stands above it, with a vertical rule at each date of its axis."""

    def __init__(self, title: str, height: int, calendar: CalendarAxis, y: Axis) -> None:
        super().__init__(title, Size(WIDTH, height), calendar, y)
        self.bottom = height - _BOTTOM

    def _frame(self) -> list[str]:
        rows, columns = self._rows(), self._columns()
        grid = "".join(f"M{LEFT} {y:.1f}H{self.right}" for y in rows.values())
        grid += "".join(f"M{x:.1f} {TOP}V{self.bottom + 4}" for x in columns.values())
        return [
            element("path", d=grid, stroke=svg.RULE, stroke_width=0.8, fill="none"),
            element("path", d=f"M{LEFT} {TOP}V{self.bottom}H{self.right}", stroke=svg.MUTED, fill="none"),
            *self._row_labels(rows),
            *self._column_labels(columns),
            label(self.description, LEFT, 12, "start", fill=svg.INK, font_weight="bold"),
        ]


@dataclass(frozen=True)
class Track:
    """Something named that is drawn along the calendar, in day numbers."""

    name: str
    dots: Sequence[float] = ()
    links: Sequence[tuple[float, float]] = ()
    """Thin lines between dots."""
    bar: tuple[float, float] | None = None
    """A period. An end that lies beyond the axis is drawn as an arrow."""

    @property
    def ends(self) -> tuple[float, float]:
        days = [*self.dots, *(self.bar or ())]
        return min(days), max(days)


class Lanes(Strip):
    """Tracks with their names above them. Two share a lane only where neither their marks nor their names meet."""

    def __init__(self, title: str, calendar: CalendarAxis, tracks: Sequence[Track]) -> None:
        """Place the tracks. If they need more than `MAX_LANES`, those that ended first are `left_out`."""
        super().__init__(title, 0, calendar, Axis("", 0, 1))
        lanes: list[list[tuple[float, float, Track]]] = []
        self.left_out = 0
        for track in sorted(tracks, key=lambda track: track.ends[::-1], reverse=True):
            name, x, anchor = self._name(track)
            width = text_width(name, _FONT_PX)
            left = x if anchor == "start" else x - width
            first, last = self.across(track.ends).tolist()
            start, end = min(left, first) - _GAP_PX, max(left + width, last)
            free = (lane for lane in lanes if all(end <= other[0] or other[1] <= start for other in lane))
            if lane := next(free, None):
                lane.append((start, end, track))
            elif len(lanes) < MAX_LANES:
                lanes.append([(start, end, track)])
            else:
                self.left_out += 1
        lanes.sort(key=lambda lane: min(track.ends for _start, _end, track in lane))
        self.bottom = TOP + _LANE_PX * len(lanes)
        self.size = Size(WIDTH, self.bottom + _BOTTOM)
        for number, lane in enumerate(lanes):
            self._parts += [self._draw(track, TOP + _LANE_PX * number) for _start, _end, track in lane]

    def _rows(self) -> dict[float, float]:
        return {}

    def _name(self, track: Track) -> tuple[str, float, str]:
        """Return the name as it fits, with its place and anchor: from the first mark, or else up to the last."""
        first, last = self.across(track.ends).tolist()
        start, end = max(first - 4, LEFT + 4), min(last + 4, self.right)
        if self.right - start >= min(text_width(track.name, _FONT_PX), end - LEFT - 4):
            return shortened(track.name, self.right - start, _FONT_PX), start, "start"
        return shortened(track.name, end - LEFT - 4, _FONT_PX), end, "end"

    def _draw(self, track: Track, top: int) -> SafeString:
        name, x, anchor = self._name(track)
        y, ink = top + 22, {"fill": "none", "stroke": svg.INK}
        parts = [element("title", track.name), label(name, x, top + 13, anchor, fill=svg.INK)]
        if links := "".join("M{:.1f} {y}H{:.1f}".format(*self.across(link), y=y) for link in track.links):
            parts.append(element("path", d=links, stroke_width=1.2, **ink))
        if dots := "".join(f"M{x:.1f} {y}h.01" for x in self.across(track.dots).tolist()):
            parts.append(element("path", d=dots, stroke_width=7, stroke_linecap="round", **ink))
        if track.bar:
            start, end = self.across(track.bar).tolist()
            before, after = 7 * (track.bar[0] < self.x.low), 7 * (track.bar[1] > self.x.high)
            start, end = start + before, max(end - after, start + before + 3)
            arrows = f"M{start:.1f} {y - 6}v12l-7 -6z" * bool(before) + f"M{end:.1f} {y - 6}v12l7 -6z" * bool(after)
            parts.append(element("path", d=f"M{start:.1f} {y - 3}H{end:.1f}v6H{start:.1f}z{arrows}", fill=svg.INK))
        return element("g", *parts)
