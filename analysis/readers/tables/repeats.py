"""Finding the rows of a table that repeat a beat: logged twice, or held until the next beat. The limits are ours."""

import numpy as np

from analysis.arrays import Floats, Integers, Mask

_NEAR = 0.5
"""The share of an interval within which two stamps cannot be those of two beats, unless these arrived together."""
_LONGEST_RESTORED = 3
_FEWEST_CHANGES = 20


def find_copies(times_ms: Floats, intervals_ms: Floats, *, any_stamp: bool = False) -> Integers:
    """Return each row's original: the first row with its value and nearly its stamp, which is mostly the row itself.

    With `any_stamp`, a row is a copy of an equal one just above it too.
    """
    rows = np.arange(len(intervals_ms))
    order = np.lexsort((times_ms, intervals_ms))
    repeats = (np.diff(intervals_ms[order]) == 0) & (np.diff(times_ms[order]) < _NEAR * intervals_ms[order][1:])
    starts = np.append(True, ~repeats)
    originals = np.empty_like(rows)
    originals[order] = np.minimum.reduceat(order, np.flatnonzero(starts))[np.cumsum(starts) - 1]
    # In a long batch two values are often equal by chance, but a copy follows its original or comes among copies.
    is_copy, follows = originals != rows, np.append(False, np.diff(intervals_ms) == 0)
    goes_back = times_ms < np.fmax.accumulate(times_ms)
    originals = np.where(follows | goes_back | np.roll(is_copy, 1) | np.roll(is_copy, -1), originals, rows)
    return originals[np.maximum.accumulate(np.where(follows, 0, rows))] if any_stamp else originals


def repeats_beyond_chance(times_ms: Floats, intervals_ms: Floats) -> bool:
    """Whether rows under one stamp are always equal, or much more often than from one stamp to the next."""
    together = np.abs(np.diff(times_ms)) < _NEAR * intervals_ms[1:]
    if not 0 < together.mean() < 0.8:
        return False
    copies = np.count_nonzero(find_copies(times_ms, intervals_ms) != np.arange(len(times_ms)))
    is_equal = np.diff(intervals_ms) == 0
    has_own_stamps = np.mean(np.diff(times_ms) % 250 == 0, where=~together) < 0.5
    if has_own_stamps and together.sum() >= 3 and np.array_equal(together, is_equal & (np.diff(times_ms) == 0)):
        return True
    equal, sizes = np.count_nonzero(is_equal[~together]), np.bincount(np.cumsum(~together))
    return bool(copies > 4 + 3 * (equal + 1) * np.sum(sizes * (sizes - 1) / 2) / len(sizes))


def beats_in_rows(intervals_ms: Floats, copies: Integers, gaps_ms: Floats) -> Integers:
    """Return how many beats each row stands for, once its `copies` (itself included) have been made one.

    Successive beats can be equal. They were if their row has more copies than usual and leaves a gap of their length,
    and if that happens no more often than the series' other small changes suggest.
    """
    beats = np.ones(len(copies), dtype=np.intp)
    spare = np.rint(copies / np.median(copies)).astype(np.intp) - 1
    for at in np.flatnonzero(gaps_ms).tolist():
        room = round(gaps_ms[at] / max(intervals_ms[at - 1], 1))
        near = [row for row in (at - 1, at, at - 2, at + 1, at - 3) if 0 <= row < len(copies)]
        if room <= min(_LONGEST_RESTORED, spare[near].clip(0).sum()):
            for _ in range(room):
                row = near[int(spare[near].argmax())]
                beats[row] += 1
                spare[row] -= 1
    likely = np.count_nonzero(np.abs(np.diff(intervals_ms)) < 1.5 * _resolution(intervals_ms))
    return beats if beats.sum() - len(beats) <= 3 + likely else np.ones_like(beats)


def is_held(intervals_ms: Floats) -> bool:
    """Whether runs of equal values are one beat's value on several rows, judged without a clock.

    A steady heart on a coarse scale repeats values too, but then it changes by one step of the scale, and some values
    stand alone.
    """
    steps = np.diff(intervals_ms)
    changes = np.flatnonzero(steps)
    if len(changes) > 0.8 * len(steps) > 50 and len(np.unique(first := intervals_ms[:5000])) > 50:
        # Packets of several beats, each written twice.
        return any(np.mean(first[size:] == first[:-size]) > 0.4 and _ends_often(first, size) for size in range(2, 9))
    if len(changes) < _FEWEST_CHANGES or len(changes) > 0.75 * len(steps):
        return False
    if np.mean(intervals_ms == np.median(intervals_ms)) > 0.5:
        return False
    sizes = np.abs(steps[changes]) / _resolution(intervals_ms)
    alone: Mask = np.diff(changes) == 1
    if np.median(sizes) > 1.5:
        return bool(len(steps) - len(changes) > 3 * np.count_nonzero(sizes < 1.5) and alone.mean() < 0.7)
    turns = np.mean(np.diff(np.sign(steps[changes])) != 0)
    return bool(alone.mean() < 0.02 and turns > 0.3 and len(np.unique(intervals_ms)) > 5)


def _ends_often(values: Floats, size: int) -> bool:
    """Whether the repetition keeps breaking off, as that of a simulated periodic rhythm does not."""
    return bool(np.mean(values[2 * size :] == values[: -2 * size]) < 0.15)


def _resolution(intervals_ms: Floats) -> float:
    """Return the step of the values' scale, by the common ones: a corrected interval may lie between its steps."""
    values, counts = np.unique(intervals_ms, return_counts=True)
    steps = np.diff(values[counts >= 0.1 * counts.max()])
    return float(np.median(steps)) if steps.size else 1.0
