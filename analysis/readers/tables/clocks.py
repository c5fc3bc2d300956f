"""Checking a table's intervals against its time columns: for gaps, the unit, or a series that is not beat-to-beat."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from analysis.arrays import Floats
from analysis.reader_types import ReadError
from analysis.readers.refusals import RESAMPLED
from analysis.readers.tables.cells import Kind
from analysis.readers.tables.layout import Column, TableLayout
from analysis.readers.tables.names import ColumnRole
from analysis.readers.timing import arrival_gaps, exact_gaps

MS_IN_TIME_UNIT = {"s": 1000.0, "ms": 1.0, "us": 1e-3, "ns": 1e-6, "min": 60_000.0, "day": 86_400_000.0}
_MAX_CLOCKS = 3


@dataclass(frozen=True, eq=False)
class ClockGaps:
    gaps_ms: Floats
    is_exact: bool = False
    pace: float | None = None
    """The intervals' sum over the time that passed outside the gaps, by a clock that is not exact."""


def clock_columns(table: TableLayout, main: Column) -> list[Column]:
    clocks = [
        column
        for column in table.columns
        if column is not main
        and column.role not in (ColumnRole.LOST, ColumnRole.PART, ColumnRole.INTERVAL, ColumnRole.HEART_RATE)
        if column.kind is Kind.CLOCK
        or (column.kind is Kind.NUMBER and (column.rises or column.role is ColumnRole.TIME))
        if column.sample.size and (not column.counts_rows or column.role is ColumnRole.TIME)
    ]
    return sorted(clocks, key=lambda column: not is_named_clock(column))[:_MAX_CLOCKS]


def is_named_clock(column: Column) -> bool:
    return column.kind is Kind.CLOCK or column.role is ColumnRole.TIME


def is_clock(column: Column) -> bool:
    """Whether a column is a clock, by its name or by its place.

    Any other rising column may be a distance, and counts only if it fits exactly.
    """
    return is_named_clock(column) or column.role is ColumnRole.BEAT_TIME or (not column.name and column.position == 0)


def gaps_by_clocks(clocks: Sequence[tuple[Column, Floats]], intervals_ms: Floats) -> ClockGaps:
    """Find the gaps from the time columns.

    All are tried, since a running sum of the intervals hides gaps that a wall clock shows.
    """
    timings = [timing for column, times in clocks if (timing := _timing(column, times, intervals_ms))]
    exact = [timing.gaps_ms for timing in timings if timing.is_exact]
    if any(gaps.any() for gaps in exact):
        return ClockGaps(max(exact, key=np.sum), is_exact=True)
    inexact = [timing for timing in timings if not timing.is_exact]
    return inexact[0] if inexact else ClockGaps(np.zeros(len(intervals_ms)), is_exact=bool(exact))


def _timing(column: Column, times: Floats, intervals_ms: Floats) -> ClockGaps | None:
    known = np.flatnonzero(np.isfinite(times))
    if len(known) < 3 or times[known[-1]] <= times[known[0]]:
        return None
    steps = np.diff(times[known])
    is_even = len(steps) >= 20 and np.mean(np.isclose(steps, np.median(steps), rtol=0.01, atol=0)) >= 0.95
    scale = _ms_per_clock_unit(column, times[known], intervals_ms[known])
    gaps = exact_gaps(times * scale, intervals_ms)
    if gaps is not None and not (is_even and np.mean(gaps > 0) > 0.1):
        return ClockGaps(gaps, is_exact=True)
    if not is_clock(column):
        return None
    gaps = arrival_gaps(times * scale, intervals_ms)
    between = slice(known[0] + 1, known[-1] + 1)
    passed_ms = (times[known[-1]] - times[known[0]]) * scale - gaps.sum()
    pace = float(intervals_ms[between].sum() / max(passed_ms, 1))
    is_held = np.mean(np.diff(intervals_ms) == 0) > 0.5 and pace > 1.5
    # A clock in whole seconds or minutes ticks evenly beside real beats too, but then it keeps pace with them.
    if is_held or (is_even and np.median(steps) > 0 and abs(pace - 1) > 0.03):
        raise ReadError(RESAMPLED)
    return ClockGaps(gaps, pace=pace) if 0.2 < pace < 5 else ClockGaps(np.zeros(len(intervals_ms)))


def _ms_per_clock_unit(column: Column, times: Floats, intervals_ms: Floats) -> float:
    """Milliseconds in the clock's unit: the stated one, or that in which the clock best keeps pace with the beats."""
    if column.kind is Kind.CLOCK:
        return MS_IN_TIME_UNIT["s"]
    reach = min(10, len(times) - 1)
    step = float(np.median(times[reach:] - times[:-reach])) / reach or (times[-1] - times[0]) / len(times)
    beat_ms = max(float(np.median(intervals_ms)), 1)
    return min(MS_IN_TIME_UNIT.values(), key=lambda scale: abs(np.log(max(abs(step) * scale, 1e-300) / beat_ms)))
