"""Locating the beat at which a stress episode begins."""

import numpy as np

from analysis.arrays import Floats
from analysis.dynamics.smoothing import SLOW_WINDOW
from analysis.indices import Beats

REACH_S = 40
"""How far from the windows' estimate an onset is looked for (ours)."""
_EDGE_BEATS = 8


def onset_by_level(beats: Beats, near_s: float) -> int:
    """The first normal interval after the steepest fall of the slow component, as a position in `beats.nn`."""
    first, stop = np.searchsorted(beats.nn_times_s, (near_s - REACH_S, near_s + REACH_S)).tolist()
    first = max(0, first - SLOW_WINDOW)
    nn = beats.nn[first : stop + SLOW_WINDOW]
    width = min(SLOW_WINDOW, len(nn) // 2)
    sums = np.concatenate(([0], np.cumsum(nn)))
    slow = sums[width:] - sums[:-width]
    start = int(np.argmax(slow[:-width] - slow[width:]))
    # The slow component also moves when a wave enters its window's far end, so a fitted step has the last word.
    return first + start + _best_step(nn[start : start + 2 * width])


def _best_step(nn: Floats) -> int:
    """Return the position at which a step down fits the intervals best, by least squares."""
    before = np.arange(1, len(nn))
    return 1 + int(np.argmax(np.cumsum(nn - nn.mean())[:-1] / np.sqrt(before * before[::-1])))


def onset_by_variability(beats: Beats, near_s: float) -> int:
    """Return the likeliest change point in the size of the successive differences, as a position in `beats.nn`.

    It serves where the mean interval hardly moves.
    """
    first, stop = np.searchsorted(beats.nn_times_s, (near_s - 2 * REACH_S, near_s + 2 * REACH_S)).tolist()
    squares = np.diff(beats.nn[first:stop]) ** 2 + 1
    before = np.arange(_EDGE_BEATS, len(squares) - _EDGE_BEATS + 1)
    sums, after = np.cumsum(squares)[before - 1], len(squares) - before
    misfit = before * np.log(sums / before) + after * np.log((squares.sum() - sums) / after)
    return int(first + before[np.argmin(misfit)])
