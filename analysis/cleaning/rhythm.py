"""The rhythm screen (ours). It looks at the raw intervals, because correction makes fibrillation look normal."""

from typing import Literal, TypeAlias

import numpy as np

from analysis.arrays import Floats, Marks
from analysis.record import Mark

Rhythm: TypeAlias = Literal["sinus", "ectopic", "irregular"]

FREQUENT_ECTOPY = 0.05
"""The share of intervals that premature beats and their pauses may take."""
FEWEST_INTERVALS = 30


def is_irregular(intervals: Floats) -> bool:
    if len(intervals) < FEWEST_INTERVALS:
        return False
    level = np.median(intervals)
    if np.percentile(np.abs(np.diff(intervals)), 25) <= 0.03 * level:
        return False
    rows = np.lib.stride_tricks.sliding_window_view(intervals - level, 7)
    residual = np.median(np.abs(rows[:, -1] - rows[:, :-1] @ np.linalg.lstsq(rows[:, :-1], rows[:, -1])[0]))
    return bool(residual > 0.04 * level and residual > 0.85 * np.median(np.abs(rows[:, -1])))


def has_frequent_ectopy(marks: Marks) -> bool:
    return bool(np.count_nonzero(marks == Mark.ECTOPIC.value) > FREQUENT_ECTOPY * len(marks))
