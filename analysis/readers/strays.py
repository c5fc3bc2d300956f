"""Finding the differences between neighbouring intervals that some strap apps write among the intervals.

The limits are ours.
"""

import numpy as np

from analysis.arrays import Floats, Mask
from analysis.text import Text

_FEWEST = 3
_SHORT = 0.3
"""The share of a usual interval below which a value is no interval."""

STRAYS_LEFT_OUT = Text(
    "Values that are the difference between two neighbouring intervals, not intervals, were left out: {count}.",
    "Исключены значения, которые являются не интервалами, а разностями двух соседних интервалов: {count}.",
)


def find_strays(values: Floats) -> Mask:
    """Return a mask of the values that are the difference of the two around them, or of the two before them.

    A short artefact fits so only by chance, and so nothing is masked unless most of the short values fit.
    """
    none = np.zeros(len(values), dtype=np.bool_)
    sizes = np.abs(np.nan_to_num(values))
    usual = float(np.quantile(sizes[:10_000], 0.75)) if len(values) > 3 * _FEWEST else 0
    short = sizes < _SHORT * usual
    if np.count_nonzero(short) < _FEWEST:
        return none
    tolerance = 1.01 if usual > 10 else 0.00101
    intervals = np.pad(np.where(short, np.nan, sizes), 2, constant_values=np.nan)
    earlier, before, after, later = intervals[:-4], intervals[1:-3], intervals[3:-1], intervals[4:]
    between, behind = (np.abs(np.abs(step) - sizes) <= tolerance for step in (before - after, earlier - before))
    fits = max(between, behind, key=lambda fit: np.count_nonzero(fit & short))
    strays: Mask = fits & short
    if np.count_nonzero(strays & (sizes > 0)) < max(_FEWEST, np.count_nonzero(short & (sizes > 0)) / 2):
        return none
    # In a very even rhythm the two parts of a split interval fit too, but then the next interval is their sum again.
    is_even = np.mean(np.abs(np.diff(sizes[~short])) <= tolerance) > 0.2
    if is_even and np.mean((np.abs(later - before) < np.abs(later - after))[strays]) > 0.8:
        return none
    # After a missed beat or a pause the difference is as long as an interval.
    long = fits & ~short & ((before > after) if fits is between else (earlier > before))
    strays |= long & ~np.roll(long, 1)
    return strays
