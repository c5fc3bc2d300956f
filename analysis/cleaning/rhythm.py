"""The rhythm screen (ours). It looks at the raw intervals, because correction makes fibrillation look normal.

A rhythm is irregular when its intervals scatter widely and follow no pattern. Breathing and premature beats scatter
them too, but in a pattern, and the clearer that is, the more scatter is allowed.
"""

import math
from typing import Literal, TypeAlias

import numpy as np
from scipy.ndimage import median_filter

from analysis.arrays import Floats, Integers, Marks
from analysis.record import Mark

Rhythm: TypeAlias = Literal["sinus", "ectopic", "irregular"]

FREQUENT_ECTOPY = 0.05
"""The share of intervals, premature ones and their pauses, above which ectopy is frequent."""
FEWEST_INTERVALS = 24

LEAST_SCATTER = 0.03
"""The scatter up to which no rhythm is irregular, however patternless: so much can be the sensor's own jitter."""
PATTERNLESS_SCATTER = 0.030
"""The scatter allowed with no pattern at 60 a minute or less. It falls with the interval, to half at 120."""
PATTERN_WEIGHT = 3.0
_LAGS = 8
_CLASSES = 6
_MIN_BEATS_FOR_PATTERN = 160


def rhythm_of(intervals: Floats, marks: Marks) -> Rhythm:
    """Classify about five minutes of beats as sinus, ectopic or irregular."""
    if is_irregular(intervals):
        return "irregular"
    return "ectopic" if has_frequent_ectopy(marks) else "sinus"


def is_irregular(intervals: Floats) -> bool:
    if len(intervals) < FEWEST_INTERVALS:
        return False
    typical_ms = _quantile(intervals, 0.5)
    scatter = _scatter_ms(intervals)
    if scatter <= LEAST_SCATTER * typical_ms:
        return False
    ranks = intervals.argsort(kind="stable").argsort()
    allowed = PATTERNLESS_SCATTER * typical_ms * min(max(typical_ms / 1000, 0.5), 1.0)
    return scatter > allowed * math.exp(PATTERN_WEIGHT * (_periodicity(ranks) + _time_asymmetry(ranks)))


def has_frequent_ectopy(marks: Marks) -> bool:
    return bool(np.count_nonzero(marks == Mark.ECTOPIC.value) > FREQUENT_ECTOPY * len(marks))


def _scatter_ms(intervals: Floats) -> float:
    """Return a robust measure of scatter, which is low whenever a fair share of the beats is steady."""
    small_step = _quantile(np.abs(intervals[1:] - intervals[:-1]), 0.25)
    distance = _quantile(np.abs(intervals - median_filter(intervals, 11, mode="mirror")), 0.5)
    return math.sqrt(small_step * distance)


def _periodicity(ranks: Integers) -> float:
    """The range of the rank autocorrelation over eight beats, less what chance gives: breathing, or bigeminy."""
    centred = ranks - (len(ranks) - 1) / 2
    products = np.correlate(np.concatenate((centred, np.zeros(_LAGS))), centred).tolist()
    return max((max(products[1:]) - min(products[1:])) / float(products[0]) - _chance_level(2.85, ranks), 0.0)


def _time_asymmetry(ranks: Integers) -> float:
    """Return the series' time asymmetry, less what chance gives: short then long is not long then short."""
    classes = ranks * _CLASSES // len(ranks)
    moves = np.bincount(classes[:-1] * _CLASSES + classes[1:], minlength=_CLASSES**2).reshape(_CLASSES, _CLASSES)
    asymmetry = float(((moves - moves.T) ** 2 / (moves + moves.T + 1)).sum())
    return max(math.sqrt(asymmetry / len(ranks)) - max(0.3, _chance_level(5.5, ranks)), 0.0)


def _chance_level(size: float, ranks: Integers) -> float:
    """Return the size of pattern that chance gives.

    In a short record a pattern cannot be told from chance, and gets the benefit of the doubt.
    """
    return size / math.sqrt(max(len(ranks), _MIN_BEATS_FOR_PATTERN))


def _quantile(values: Floats, share: float) -> float:
    position = int(share * len(values))
    return float(np.partition(values, position)[position])
