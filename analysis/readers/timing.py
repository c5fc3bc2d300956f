"""Comparing intervals with their timestamps, for time that is lost or counted twice. The tolerances are ours."""

from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from analysis.arrays import Floats, Mask
from analysis.record import Mark, Record, join_stretches

SMALLEST_GAP_MS = 20
SMALLEST_LATE_GAP_MS = 1500
"""The shortest delay of arrival that counts as a gap, since straps send their beats about once a second."""
_CATCH_UP_BEATS = 30
_SMALLEST_OVERLAP_MS, _LONGEST_BATCH_MS = 100, 2000
_WINDOW, _FEWEST_LATE = 16, 3
_TOGETHER, _ONE_BEAT, _BEYOND_JITTER = 0.15, 0.7, 0.25
"""As shares of a beat: stamps of one batch, the least shift that is a whole beat, and a margin over the jitter."""


def exact_gaps(times_ms: Floats, intervals_ms: Floats) -> Floats | None:
    """Return the gaps if the timestamps are the beats' own, at each interval's end or start; else `None`."""
    if not np.isfinite(np.diff(times_ms)).any():
        return None
    excess = _excess_of_steps(times_ms, intervals_ms)
    agrees = np.mean(np.abs(excess) <= 1.5) >= 0.3 or np.mean(np.abs(excess) <= 12) >= 0.6
    if not agrees or np.mean(excess < -SMALLEST_GAP_MS) > 0.02:
        return None
    return np.append(0.0, np.where(excess > SMALLEST_GAP_MS, excess, 0))


def _excess_of_steps(times_ms: Floats, intervals_ms: Floats) -> Floats:
    steps = np.diff(times_ms)
    fits = [steps - intervals_ms[1:], steps - intervals_ms[:-1]]
    return max(fits, key=lambda fit: (np.mean(np.abs(fit) <= 1.5), np.mean(np.abs(fit) <= 12)))


def arrival_gaps(times_ms: Floats, intervals_ms: Floats, smallest_ms: float = SMALLEST_LATE_GAP_MS) -> Floats:
    """Return the gaps by times of arrival. A delay is a gap only if the later beats never catch up with the clock."""
    gaps = np.zeros(len(intervals_ms))
    known = np.flatnonzero(np.isfinite(times_ms))
    lag = (times_ms - np.cumsum(intervals_ms))[known]
    since = 0
    for at in (np.flatnonzero(np.diff(lag) > smallest_ms) + 1).tolist():
        lasting = lag[at : at + _CATCH_UP_BEATS].min() - lag[max(since, at - _CATCH_UP_BEATS) : at].min()
        if lasting > smallest_ms and (len(lag) - at >= 3 or lasting > 2 * smallest_ms):
            gaps[known[at]], since = lasting, at
    return gaps


def assemble(
    intervals_ms: Floats, gaps_ms: Floats | None = None, lost: Mask | None = None, marks: ArrayLike = 0
) -> Record:
    """Build a record from a file's intervals, gaps and marks. A zero is marked as an artefact."""
    lost = np.zeros(len(intervals_ms), dtype=np.bool_) if lost is None else lost
    return join_stretches(intervals_ms, lost, np.where(intervals_ms > 0, marks, Mark.ARTEFACT), gaps_ms)


def lasting_rises(lag: Floats, smallest: float, jitter: float, window: int) -> Iterator[tuple[int, int, float]]:
    """Yield each place where a clock gets ahead of its data and stays ahead: first and last position, and by how much.

    `lag` is each stamp less the time that the data account for. A late arrival raises it for a moment; a loss raises
    its floor, the minimum over `window` stamps, by more than `smallest`, and takes some stamp beyond `jitter`.
    On the reversed lag, the rises are the places where the data hold more than the clock allows.
    """
    floor = floor_ahead(lag, window)
    behind = np.append(np.inf, floor_ahead(lag[::-1], window)[:0:-1])
    since = 0
    for first in np.flatnonzero(floor - behind > smallest).tolist():
        if first <= since:
            continue
        base = lag[max(since, first - window) : first].min()
        if floor[first] - base > smallest and (late := lag[first : first + window] > base + jitter).any():
            since = first + int(late.argmax())
            yield first, since, float(max(floor[first], floor[since]) - base)


def delays(lag: Floats, window: int) -> Floats:
    """Return how late each stamp is: its height above the floors on both sides, which no lasting shift adds to."""
    floor: Floats = np.maximum(floor_ahead(lag, window), floor_ahead(lag[::-1], window)[::-1])
    return lag - floor


def floor_ahead(lag: Floats, window: int) -> Floats:
    """Return the minimum of the `window` values from each position on. `window` is a power of two."""
    floor, reach = lag.copy(), 1
    while reach < min(window, len(lag)):
        floor[:-reach] = np.minimum(floor[:-reach], floor[reach:])
        reach *= 2
    return floor


def compare_arrivals(times_ms: Floats, intervals_ms: Floats) -> tuple[Floats, Floats]:
    """Return, for each interval, the time lost before it and the excess around it, by times of arrival.

    Of the rows that arrive together only the last tells how late they are, so a batch of any size is no gap.
    """
    gaps, excess = np.zeros(len(intervals_ms)), np.zeros(len(intervals_ms))
    beat_ms = float(np.median(intervals_ms))
    known = np.flatnonzero(np.isfinite(times_ms))
    apart = (np.abs(np.diff(times_ms[known])) > _TOGETHER * beat_ms) | (
        np.diff(times_ms[known] // _LONGEST_BATCH_MS) != 0
    )
    ends = known[np.append(apart, True)]
    if len(ends) > 2 and ends[-1] - ends[-2] < np.median(np.diff(ends)):
        # A coarse clock does not say how far into its last tick the recording ran.
        ends = ends[:-1]
    if len(ends) < 2:
        return gaps, excess
    passed_ms = np.cumsum(intervals_ms)[ends]
    lost = arrival_gaps(times_ms[ends], np.diff(passed_ms, prepend=0))
    lag = times_ms[ends] - passed_ms - np.cumsum(lost)
    jitter = min(float(np.quantile(delays(lag, _WINDOW), 0.95)), SMALLEST_LATE_GAP_MS)
    steps = np.diff(times_ms[ends])
    tick = float(np.median(steps))
    follows_beats = np.median(np.abs(steps - tick)) > 1.1 * np.median(np.abs(np.diff(lag)))
    if abs(tick - 1000 * round(tick / 1000)) < 30 and not follows_beats:
        # Beats drift through a strap's second so slowly, near 60 a minute, that the window shows too little jitter.
        jitter = max(jitter, min(tick, beat_ms))
    for first, last, size in _shifts(lag, beat_ms, jitter, _ONE_BEAT):
        lost[first + np.diff(lag[first - 1 : last + 1]).argmax()] += size
    gaps[ends[:-1] + 1] = lost[1:]
    for first, last, size in _shifts(lag[::-1], beat_ms, jitter, _ONE_BEAT / 2):
        around = slice(ends[max(len(ends) - last - 2, 0)], ends[min(len(ends) - first + 1, len(ends) - 1)] + 1)
        excess[around] += size / (around.stop - around.start)
    if follows_beats and len(lag) > _WINDOW:
        # A beat may be stamped late but never early. One that is came from elsewhere, though a lost beat made room.
        around_each = sliding_window_view(np.pad(lag, _WINDOW // 2, mode="edge"), _WINDOW + 1)
        early = np.median(around_each, axis=1) - lag
        too_early = early > _BEYOND_JITTER * beat_ms + 5 * np.median(np.abs(np.diff(lag)))
        excess[ends[too_early]] += early[too_early]
    return gaps, excess


def _shifts(lag: Floats, beat_ms: float, jitter_ms: float, share: float) -> Iterator[tuple[int, int, float]]:
    """Yield the lasting rises by a beat or more in which the median lag, too, rises by this share of a beat."""
    for first, last, size in lasting_rises(lag, _ONE_BEAT * beat_ms, jitter_ms + _BEYOND_JITTER * beat_ms, _WINDOW):
        shift = np.median(lag[last : last + _WINDOW]) - np.median(lag[max(first - _WINDOW, 0) : first])
        if shift > share * beat_ms and (len(lag) - first >= _FEWEST_LATE or jitter_ms < _BEYOND_JITTER * beat_ms):
            yield first, last, size


def overlaps(times_ms: Floats, intervals_ms: Floats) -> Floats:
    """Return by how much each interval overlaps its neighbours, where the timestamps are the beats' own."""
    excess = _excess_of_steps(times_ms, intervals_ms)
    catches_up = np.abs(excess + np.append(0, excess[:-1])) <= SMALLEST_GAP_MS
    halves = np.where((excess < -_SMALLEST_OVERLAP_MS) & ~catches_up, -excess / 2, 0)
    shared: Floats = np.append(halves, 0) + np.append(0, halves)
    return shared
