"""Checking that a table's intervals add up to its time columns.

A shortfall is a gap. An excess is mended where rows are repeated; elsewhere its place is marked, or the file refused.
The limits are ours.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from analysis.arrays import Floats, Integers, Mask
from analysis.reader_types import ReadError
from analysis.readers.refusals import RESAMPLED
from analysis.readers.tables.cells import Kind
from analysis.readers.tables.layout import Column, TableLayout
from analysis.readers.tables.names import ColumnRole
from analysis.readers.tables.repeats import beats_in_rows, find_copies, repeats_beyond_chance
from analysis.readers.tables.sampling import rows_once
from analysis.readers.timing import arrival_gaps as arrival_gaps  # released under this module too
from analysis.readers.timing import compare_arrivals, exact_gaps, overlaps
from analysis.text import Text

MS_IN_TIME_UNIT = {"s": 1000.0, "ms": 1.0, "us": 1e-3, "ns": 1e-6, "min": 60_000.0, "day": 86_400_000.0}
STRAP_PACE = (1.019, 1.029)
"""The ratio of the intervals' sum to the clock's time that suggests a unit of 1/1024 s.

Bluetooth straps count in it, and some loggers write that down as ms.
"""
_MAX_CLOCKS = 3
_SAME_TIME_MS = 100
_MAX_MARKED_EXCESS = 0.15
_RARE, _FEWEST_GATHERED = 0.008, 5
_DOUBTED_ROWS = 10
"""How far an excess casts doubt by times of arrival, which miss a lone row: far enough to withhold five minutes."""
_MAX_UNEXPLAINED = 0.04
"""The share of the time by which intervals and clock may differ with no place to show for it."""

_EXCESS = Text(
    "The intervals add up to {share:.0f}% of the time by the file's clock, so the table mixes several sensors or "
    "repeats beats. Export each sensor's intervals to a file of its own, one row for each beat.",
    "Сумма интервалов составляет {share:.0f}% времени по часам в файле: в таблице смешаны записи нескольких датчиков "
    "или повторяются сокращения. Выгрузите интервалы каждого датчика в отдельный файл, по строке на сокращение.",
)
_SHORTFALL = Text(
    "The intervals add up to only {share:.0f}% of the time by the file's clock, and it does not show where beats are "
    "missing. Export the intervals again, one row for each beat.",
    "Сумма интервалов составляет лишь {share:.0f}% времени по часам в файле, а где пропущены сокращения, по ним "
    "не видно. Выгрузите интервалы заново, по строке на сокращение.",
)


@dataclass(frozen=True, eq=False)
class ClockGaps:
    gaps_ms: Floats
    is_exact: bool = False
    pace: float | None = None
    """The intervals' sum over the time that passed outside the gaps, by a clock that is not exact."""
    excess_ms: Floats | None = None
    """For each interval, its part of the time that the intervals around it hold beyond the clock's."""

    @property
    def total_excess_ms(self) -> float:
        return 0.0 if self.excess_ms is None else float(self.excess_ms.sum())


def clock_columns(table: TableLayout, main: Column) -> list[Column]:
    clocks = [
        column
        for column in table.columns
        if column is not main
        and column.role not in (ColumnRole.LOST, ColumnRole.PART, ColumnRole.INTERVAL, ColumnRole.HEART_RATE)
        if column.kind is Kind.CLOCK
        or (column.kind is Kind.NUMBER and (column.runs_forward or column.role is ColumnRole.TIME))
        if column.sample.size and not _numbers_rows(column)
    ]
    return sorted(clocks, key=lambda column: not is_named_clock(column))[:_MAX_CLOCKS]


def _numbers_rows(column: Column) -> bool:
    """Whether a column only numbers the rows: it is no clock in whole seconds, and no count of beats that repeats."""
    repeats = column.role is ColumnRole.SAMPLE and (np.diff(column.sample) <= 0).any()
    return column.counts_rows and column.role is not ColumnRole.TIME and column.sample[0] < 1e9 and not repeats


def is_named_clock(column: Column) -> bool:
    return column.kind is Kind.CLOCK or column.role is ColumnRole.TIME


def is_clock(column: Column) -> bool:
    """Whether a column is a clock, by its name or by its place.

    Any other rising column may be a distance, and counts only if it fits exactly.
    """
    return is_named_clock(column) or column.role is ColumnRole.BEAT_TIME or (not column.name and column.position == 0)


def rows_of_beats(clocks: Sequence[tuple[Column, Floats]], intervals_ms: Floats) -> Integers:
    """Return the row of each beat, in the order of time and without the rows that a clock shows to be repeats.

    A row comes twice where it stands for two equal beats.
    """
    for column, times in clocks:
        if is_clock(column) and (times_ms := _in_ms(column, times, intervals_ms)) is not None:
            rows = _without_repeats(times_ms, intervals_ms)
            if not np.array_equal(rows, np.arange(len(times))):
                return rows
        elif column.role is ColumnRole.SAMPLE and len(rows := rows_once(times, intervals_ms)) < len(times):
            return rows
    return np.arange(len(intervals_ms))


def clocks_at(
    clocks: Sequence[tuple[Column, Floats]], intervals_ms: Floats, rows: Integers
) -> list[tuple[Column, Floats]]:
    """Return the clocks at these rows. The second beat of one row has no time.

    A running sum has counted the rows that are left out, so it is no clock of the rest.
    """
    if np.array_equal(rows, np.arange(len(intervals_ms))):
        return list(clocks)
    kept = []
    for column, times in clocks:
        times_ms = _in_ms(column, times, intervals_ms)
        gaps = None if times_ms is None else exact_gaps(times_ms, intervals_ms)
        if gaps is None or not (np.diff(times) > 0).all():
            kept.append((column, np.where(np.diff(rows, prepend=-1) == 0, np.nan, times[rows])))
    return kept


def _without_repeats(times_ms: Floats, intervals_ms: Floats) -> Integers:
    every = np.arange(len(times_ms))
    best = _in_order(every, times_ms, intervals_ms)
    first = _compare(times_ms[best], intervals_ms[best])
    excess_ms, is_plain = first.total_excess_ms, repeats_beyond_chance(times_ms, intervals_ms)
    for any_stamp in (False, True):
        if not excess_ms and (any_stamp or not is_plain):
            break
        originals = find_copies(times_ms, intervals_ms, any_stamp=any_stamp)
        is_local = excess_ms < _MAX_MARKED_EXCESS * intervals_ms.sum() and (any_stamp or not is_plain)
        if is_local and first.excess_ms is not None and np.array_equal(best, every):
            near = _spread(first.excess_ms, 2) > 0
            if not _gather_at(originals != every, near):
                continue
            originals = np.where(near, originals, every)
        copies = np.bincount(originals, minlength=len(every))
        rows = _in_order(np.flatnonzero(copies), times_ms, intervals_ms)
        if not 3 <= len(rows) < len(best):
            continue
        timing = _compare(times_ms[rows], intervals_ms[rows])
        explained_ms = excess_ms - timing.total_excess_ms
        opened_ms = timing.gaps_ms.sum() - first.gaps_ms.sum()
        if (is_plain and not any_stamp) or (explained_ms > 0.5 * excess_ms and opened_ms < 0.5 * explained_ms):
            has_own_stamps = timing.is_exact and len(np.unique(times_ms)) <= len(rows)
            beats = 1 if has_own_stamps else beats_in_rows(intervals_ms[rows], copies[rows], timing.gaps_ms)
            best, excess_ms = np.repeat(rows, beats), timing.total_excess_ms
    return best


def _gather_at(is_copy: Mask, near: Mask) -> bool:
    """Whether copies lie near the excess by more than chance. Those elsewhere are natural repeats."""
    natural = is_copy[~near].mean() if not near.all() else 0
    return bool(natural < _RARE or is_copy[near].sum() >= max(_FEWEST_GATHERED, 3 * natural * near.sum()))


def _spread(values: Floats, reach: int) -> Floats:
    """Share each value among the `reach` positions on either side of it."""
    return np.convolve(values, np.full(2 * reach + 1, 1 / (2 * reach + 1)))[reach:-reach]


def _in_order(rows: Integers, times_ms: Floats, intervals_ms: Floats) -> Integers:
    """Sort the rows by time, unless it is the stamps that are out of order and the rhythm that is not."""
    if not (np.diff(times_ms[rows]) < -_SAME_TIME_MS).any() or np.isnan(times_ms[rows]).any():
        return rows
    by_time = rows[np.argsort(times_ms[rows], kind="stable")]
    is_smoother = np.abs(np.diff(intervals_ms[by_time])).sum() < np.abs(np.diff(intervals_ms[rows])).sum()
    return by_time if is_smoother or exact_gaps(times_ms[by_time], intervals_ms[by_time]) is not None else rows


def gaps_by_clocks(clocks: Sequence[tuple[Column, Floats]], intervals_ms: Floats) -> ClockGaps:
    """Find the gaps and the excess from the time columns, or refuse intervals that do not add up to them.

    All are tried, since a running sum of the intervals hides gaps that a wall clock shows.
    """
    timings = [timing for column, times in clocks if (timing := _timing(column, times, intervals_ms))]
    exact = [timing for timing in timings if timing.is_exact]
    if any(timing.gaps_ms.any() or timing.total_excess_ms for timing in exact):
        return max(exact, key=lambda timing: timing.gaps_ms.sum() + timing.total_excess_ms)
    inexact = [timing for timing in timings if not timing.is_exact]
    return inexact[0] if inexact else ClockGaps(np.zeros(len(intervals_ms)), is_exact=bool(exact))


def _timing(column: Column, times: Floats, intervals_ms: Floats) -> ClockGaps | None:
    times_ms = _in_ms(column, times, intervals_ms)
    if times_ms is None:
        return None
    timing = _compare(times_ms, intervals_ms)
    if timing.pace is None:
        return timing
    if not is_clock(column):
        return None
    known = np.flatnonzero(np.isfinite(times_ms))
    steps = np.diff(times_ms[known])
    # A clock in whole seconds or minutes ticks evenly beside real beats too, but then it keeps pace with them.
    if _is_even(steps) and np.median(steps) > 0:
        ticks = steps < 1.5 * np.median(steps)
        paces = (np.diff(np.cumsum(intervals_ms)[known])[ticks].sum() / max(steps[ticks].sum(), 1), timing.pace)
        if all(abs(pace - 1) > 0.03 for pace in paces[: 1 if ticks.all() else 2]):
            raise ReadError(RESAMPLED)
    if not 0.2 < timing.pace < (20 if is_named_clock(column) else 5):
        return ClockGaps(np.zeros(len(intervals_ms)))
    total_ms = max(float(intervals_ms.sum()), 1)
    marked = timing.total_excess_ms / total_ms
    unexplained = timing.pace * (1 - marked) - 1
    slack = _MAX_UNEXPLAINED + (2000 + np.median(steps[steps > 0])) / total_ms
    if marked > _MAX_MARKED_EXCESS or abs(unexplained) > slack:
        raise ReadError((_EXCESS if timing.pace > 1 else _SHORTFALL).format(share=100 * timing.pace))
    return timing if timing.excess_ms is None else replace(timing, excess_ms=_spread(timing.excess_ms, _DOUBTED_ROWS))


def _compare(times_ms: Floats, intervals_ms: Floats) -> ClockGaps:
    known = np.flatnonzero(np.isfinite(times_ms))
    gaps = exact_gaps(times_ms, intervals_ms)
    if len(known) < 3:
        return ClockGaps(np.zeros(len(intervals_ms)))
    if gaps is not None and not (_is_even(np.diff(times_ms[known])) and np.mean(gaps > 0) > 0.1):
        return ClockGaps(gaps, is_exact=True, excess_ms=overlaps(times_ms, intervals_ms))
    gaps, excess = compare_arrivals(times_ms, intervals_ms)
    # The rows that came with the first stamp were recorded before it.
    first = known[max(int(np.argmax(times_ms[known] > times_ms[known[0]] + _SAME_TIME_MS)) - 1, 0)]
    passed_ms = times_ms[known[-1]] - times_ms[first] - gaps.sum()
    pace = float(intervals_ms[first + 1 : known[-1] + 1].sum() / max(passed_ms, 1))
    if excess.any() and STRAP_PACE[0] < pace < STRAP_PACE[1]:
        in_strap_units = compare_arrivals(times_ms, intervals_ms / 1.024)
        if not in_strap_units[1].any() and np.count_nonzero(in_strap_units[0]) <= np.count_nonzero(gaps):
            gaps, excess = in_strap_units
    return ClockGaps(gaps, pace=pace, excess_ms=excess)


def _is_even(steps: Floats) -> bool:
    return len(steps) >= 20 and bool(np.mean(np.isclose(steps, np.median(steps), rtol=0.01, atol=0)) >= 0.95)


def _in_ms(column: Column, times: Floats, intervals_ms: Floats) -> Floats | None:
    """Return a column's times in ms, or `None` if they do not advance."""
    known = np.flatnonzero(np.isfinite(times))
    if len(known) < 3 or times[known[-1]] <= times[known[0]]:
        return None
    changes = known[np.diff(intervals_ms[known], prepend=np.nan) != 0]
    beats = changes if len(changes) > 20 else known
    return times * _ms_per_clock_unit(column, times[beats], intervals_ms[beats])


def _ms_per_clock_unit(column: Column, times: Floats, intervals_ms: Floats) -> float:
    """Milliseconds in the clock's unit: the stated one, or that in which the clock best keeps pace with the beats."""
    if column.kind is Kind.CLOCK:
        return MS_IN_TIME_UNIT["s"]
    reach = min(10, len(times) - 1)
    step = float(np.median(times[reach:] - times[:-reach])) / reach or (times[-1] - times[0]) / len(times)
    beat_ms = max(float(np.median(intervals_ms)), 1)
    return min(MS_IN_TIME_UNIT.values(), key=lambda scale: abs(np.log(max(abs(step) * scale, 1e-300) / beat_ms)))
