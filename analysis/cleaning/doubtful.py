"""Detection of lone long intervals that timing cannot explain (ours)."""

import numpy as np

from analysis.arrays import Floats, Mask

_LONGER_THAN_NEIGHBOURS = 1.4
_RMSSD_RAISED = 1.5


def find_doubtful(intervals: Floats, normal: Mask, decided: Mask) -> tuple[int, ...]:
    """Return the positions of lone long intervals, if together they raise RMSSD by half or more (ours).

    One that is no multiple of the cycle may be a sinus pause, which belongs among the normal intervals, or may hide a
    blocked premature beat, which does not. It stays normal; but where the verdict would rest on it, a person must
    decide. `decided` are those that a user has ruled on.
    """
    lone = np.zeros_like(normal)
    lone[1:-1] = intervals[1:-1] > _LONGER_THAN_NEIGHBOURS * np.maximum(intervals[:-2], intervals[2:])
    lone &= normal & ~decided
    if not lone.any():
        return ()
    squares = np.diff(intervals) ** 2
    with_them, without = (squares[kept[1:] & kept[:-1]] for kept in (normal, normal & ~lone))
    if not without.size or with_them.mean() < _RMSSD_RAISED**2 * without.mean():
        return ()
    return tuple(np.flatnonzero(lone).tolist())
