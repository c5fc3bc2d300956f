"""Smoothed intervalograms after Nikulina and Antonets (2022): slow, middle and fast components, and their portraits."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from analysis.arrays import Floats
from analysis.indices import Beats

Component: TypeAlias = Literal["slow", "middle", "fast"]

# The paper's settings, which make the portraits of different people comparable.
SLOW_WINDOW = 30
LAGS: Mapping[Component, int] = {"slow": 8, "middle": 4, "fast": 8}
AXES_MS: Mapping[Component, tuple[int, int]] = {"slow": (400, 1100), "middle": (-150, 150), "fast": (-300, 300)}
MIDDLE_WINDOW = 5
"""The middle component's window, in beats: about one breath (ours). The paper leaves it to the user."""


@dataclass(frozen=True, eq=False)
class Smoothed:
    """The intervals and their components, in ms; NaN where an interval was left out. Slow plus fast is the series."""

    times_s: Floats
    series: Floats
    components: Mapping[Component, Floats]
    runs: Floats
    """The number of gaps before each interval, so that no point of a portrait spans one."""

    def between(self, from_s: float, to_s: float) -> "Smoothed":
        part = slice(*np.searchsorted(self.times_s, (from_s, np.nextafter(to_s, np.inf))))
        components = {name: values[part] for name, values in self.components.items()}
        return Smoothed(self.times_s[part], self.series[part], components, self.runs[part])

    def portrait(self, component: Component, lag: int) -> tuple[Floats, Floats]:
        """The pseudo-phase portrait: each value against the one `lag` beats later."""
        if lag < 1:
            raise ValueError(f"The lag must be at least one beat, not {lag}.")
        values = self.components[component]
        return values[:-lag], np.where(self.runs[lag:] == self.runs[:-lag], values[lag:], np.nan)

    def period_s(self, lag: int) -> float | None:
        """The period of a wave whose portrait is round at this lag: the lag is then a quarter of it."""
        known = self.series[~np.isnan(self.series)]
        return 4 * lag * float(known.mean()) / 1000 if len(known) else None


def smooth(beats: Beats, slow_window: int = SLOW_WINDOW, middle_window: int = MIDDLE_WINDOW) -> Smoothed:
    """Split the intervals into slow, middle and fast components by moving means.

    The windows are in beats. They are centred, so that every component keeps its place in time.
    """
    if min(slow_window, middle_window) < 1:
        raise ValueError("A smoothing window must hold at least one beat.")
    series, runs = np.where(beats.normal, beats.intervals, np.nan), np.cumsum(beats.after_gap, dtype=np.float64)
    slow = _moving_mean(series, runs, slow_window)
    fast = series - slow
    middle = _moving_mean(fast, runs, middle_window)
    return Smoothed(beats.times_s, series, {"slow": slow, "middle": middle, "fast": fast}, runs)


def _moving_mean(values: Floats, runs: Floats, window: int) -> Floats:
    """Return the moving mean, ignoring NaN. The window shrinks at the record's ends and at its gaps."""
    known = ~np.isnan(values)
    sums, counts = (np.concatenate(([0], np.cumsum(terms))) for terms in (np.where(known, values, 0), known))
    starts = np.arange(len(values)) - window // 2
    first = np.maximum(starts, np.searchsorted(runs, runs))
    stop = np.minimum(starts + window, np.searchsorted(runs, runs, side="right"))
    return np.where(known, (sums[stop] - sums[first]) / np.maximum(counts[stop] - counts[first], 1), np.nan)
