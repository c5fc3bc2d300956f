"""Beats that were lost, doubled or misplaced. Every rule and threshold is ours."""

from collections.abc import Iterator

import numpy as np

from analysis.arrays import Floats, Mask
from analysis.cleaning.surroundings import Surroundings, earlier, later

_MULTIPLE_TOLERANCE = 0.075
"""Each of the cycles within a missed interval may differ from the local one by this share, or by two swings."""
_SHORTEST_MISSED = 1.6
_SUM_TOLERANCE = 0.15
_LONGEST_SLIVER = 0.6
_NO_PAUSE = 1.15
_HALVED_RATE = 1.75
_BLOCK_WIDTH = 300


def find_missed(around: Surroundings) -> Mask:
    """An interval of two or more whole cycles, alone or in a stretch at half the rate."""
    interval, cycle = around.interval, around.cycle
    long = np.flatnonzero((interval > _SHORTEST_MISSED * cycle) & (interval - cycle > 3 * around.swing))
    cycles = np.maximum(np.rint(interval[long] / cycle[long]), 2)
    tolerance = np.maximum(_MULTIPLE_TOLERANCE * cycle[long], 2 * around.swing[long])
    found = _halved_rate(around)
    found[long[np.abs(interval[long] / cycles - cycle[long]) < tolerance]] = True
    return found


def find_extra(readings: Floats, after_gap: Mask, around: Surroundings) -> Mask:
    """Two or three pieces that add up to one cycle and are followed by no pause."""
    found = np.zeros(len(readings), dtype=np.bool_)
    if (readings < _LONGEST_SLIVER * around.cycle).any():
        # A sliver may fit either neighbour, and goes to the one that it completes better.
        for _, first, stop in sorted(_groups_of_one_cycle(readings, after_gap, around)):
            if not found[first:stop].any():
                found[first:stop] = True
    return found


def find_misplaced(premature: Mask, around: Surroundings) -> Mask:
    """Of the seemingly premature intervals, those that only make up for a long one before: a beat was timed late."""
    early = around.cycle - around.interval
    alone = premature & ~(earlier(premature) | earlier(premature, 2) | later(premature))
    found: Mask = alone & (around.before - around.cycle > 0.7 * early) & (around.after - around.cycle < 0.3 * early)
    return found


def _groups_of_one_cycle(readings: Floats, after_gap: Mask, around: Surroundings) -> Iterator[tuple[float, int, int]]:
    """Each candidate's distance from the local cycle, its first position and its stop."""
    cycle = around.cycle
    tolerance = np.maximum(_SUM_TOLERANCE * cycle, 2 * around.swing)
    total, shortest, whole = readings, readings, np.ones_like(after_gap)
    for pieces in (2, 3):
        piece = later(readings, pieces - 1)
        total, shortest = total + piece, np.minimum(shortest, piece)
        whole &= later(~after_gap, pieces - 1)
        misfit = np.abs(total - cycle)
        fits = whole & (misfit < tolerance) & (shortest < _LONGEST_SLIVER * cycle)
        fits &= later(readings, pieces) < _NO_PAUSE * cycle + around.swing
        firsts = np.flatnonzero(fits)
        yield from zip(misfit[firsts].tolist(), firsts.tolist(), (firsts + pieces).tolist(), strict=True)


def _halved_rate(around: Surroundings) -> Mask:
    """Stretches entered at a jump, which last long enough to drag the local cycle along."""
    interval = around.interval
    found = np.zeros(len(interval), dtype=np.bool_)
    doubled = interval > _HALVED_RATE * np.maximum(around.before, earlier(around.before))
    for start in np.flatnonzero(doubled & (around.after > _HALVED_RATE * around.before)):
        usual = np.median(interval[max(start - _BLOCK_WIDTH, 0) : start + _BLOCK_WIDTH])
        slow = interval[start : start + _BLOCK_WIDTH] > _SHORTEST_MISSED * max(usual, around.before[start])
        found[start : start + _BLOCK_WIDTH] |= np.logical_and.accumulate(slow)
    return found
