"""Dropping unlabelled totals above and below a column of intervals: a count, a sum, a mean."""

import numpy as np

from analysis.arrays import Floats
from analysis.readers.tables.body import Body, State

_MAX_TOTALS = 6
_MIN_VALUES = 20
_TOLERANCE = 0.001


def drop_bare_totals(body: Body) -> None:
    data = np.flatnonzero(body.states == State.DATA)
    if len(data) < _MIN_VALUES + _MAX_TOTALS:
        return
    values = body.columns[0][data]
    set_apart = np.diff(body.lines[data]) > np.median(np.diff(body.lines[data]))
    for count in range(_MAX_TOTALS, 0, -1):
        if _are_totals(values[-count:], values[:-count], bool(set_apart[-count])):
            body.states[data[-count:]] = State.TEXT
            values = values[:-count]
            break
    if (
        body.states[data[len(values) - 1] - 1] == State.TEXT
        and not values[:-1].min() <= values[-1] <= values[:-1].max()
    ):
        body.states[data[len(values) - 1]] = State.TEXT
    usual = np.median(values[1:11])
    is_count = values[0] == len(values) - 1 and abs(values[0] - usual) > 0.25 * usual
    # pandas names a column 0, and loggers write 0 for the first beat, which ends no interval.
    if is_count or (values[0] == 0 and values[1] != 0):
        body.states[data[0]] = State.TEXT


def _are_totals(last: Floats, values: Floats, set_apart: bool) -> bool:
    """Whether the last numbers are statistics of the values.

    One must be more than an interval that happens to equal it.
    """
    total, mean = values.sum(), values.mean()
    is_sum, is_mean = (abs(last[0] - statistic) <= _TOLERANCE * abs(statistic) for statistic in (total, mean))
    if not (is_sum or set_apart or (is_mean and _has_more_decimals(last[:1], values))):
        return False
    others = [len(values), values.min(), values.max(), values.std(), values.std(ddof=1), np.median(values[-100_000:])]
    matches = np.isclose(last[:, None], [total, mean, *others], rtol=_TOLERANCE, atol=0)
    matches[:, 5:7] |= np.isclose(last[:, None], others[3:5], rtol=0.02, atol=0)
    return bool(matches.any(axis=1).all() and matches[:, :2].any())


def _has_more_decimals(mean: Floats, values: Floats) -> bool:
    """Whether the mean has decimals where the values have none."""

    def is_round(numbers: Floats, digits: int) -> bool:
        return np.allclose(numbers, numbers.round(digits), rtol=1e-12, atol=0)

    return any(is_round(values, digits) and not is_round(mean, digits) for digits in (0, 3))
