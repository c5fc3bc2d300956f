"""Placing a waveform's rows in time, so that lost samples leave room and repeated ones are read once.

The limits are ours.
"""

import math
import re
from dataclasses import dataclass

import numpy as np

from analysis.arrays import Floats, Integers, Mask
from analysis.reader_types import ReadError
from analysis.readers.limits import check_samples
from analysis.readers.tables.cells import Kind
from analysis.readers.tables.layout import Column
from analysis.readers.timing import delays, lasting_rises
from analysis.text import Text

_PACKET_COUNTER = re.compile(r"packet|pkt|seq|count|frame|block|пакет|сч[её]тчик|кадр", re.IGNORECASE)
_WINDOWS = (8, 32, 128, 512)
_SHORTEST_PACKET = 5
_ROUNDS = 5
_SMALLEST_LOSS = 2.5
"""In samples, where the stamps are not steady. Their rounding alone can shift them by more than one."""
_HARMLESS_S = 0.02
_SURE_GAP = 64
"""The fewest samples that are left out where it is not known how many were lost, lest the place be bridged."""

_UNSTEADY = Text(
    "Samples of this signal were lost or repeated, and its time stamps are too unsteady to show where. "
    "Record again nearer to the receiver, or export the R-R intervals.",
    "Часть отсчётов сигнала потеряна или повторяется, а метки времени слишком неровные, чтобы найти эти места. "
    "Повторите запись ближе к приёмнику или выгрузите интервалы R-R.",
)


@dataclass(frozen=True, eq=False)
class Placement:
    positions: Integers
    """Each row's place among evenly spaced samples."""
    doubtful: Mask
    """The rows among which samples were lost or repeated, at a place that the stamps do not show."""
    rate: float


def is_counter(column: Column) -> bool:
    """Whether a column numbers the samples or their packets. It may start again from zero."""
    steps = np.diff(column.sample)
    if column.kind is not Kind.NUMBER or not steps.any():
        return False
    if _PACKET_COUNTER.search(column.name):
        return bool(np.mean(steps[steps != 0] == 1) >= 0.5)
    return bool(np.mean(steps == 1) >= 0.75)


def rows_once(stamps: Floats, samples: Floats) -> Integers:
    """Return the rows without those that were written twice, by a column of times or a counter."""
    rows = np.arange(len(stamps))
    steps = np.diff(stamps)
    if not (steps <= 0).any():
        return rows
    if np.mean(steps == 0) < 0.7 and not np.isnan(stamps).any():
        _, firsts, inverse = np.unique(stamps, return_index=True, return_inverse=True)
        if np.array_equal(samples[firsts][inverse], samples, equal_nan=True):
            return np.sort(firsts)
    starts = np.flatnonzero(np.append(True, steps != 0))
    if len(stamps) < _SHORTEST_PACKET * len(starts):
        return rows
    kept, seen = np.ones(len(rows), dtype=np.bool_), dict[bytes, int]()
    for start, stop in zip(starts.tolist(), [*starts[1:].tolist(), len(rows)], strict=True):
        packet, half = samples[start:stop], (stop - start) // 2
        if half >= _SHORTEST_PACKET and packet[:half].tobytes() == packet[half:].tobytes() and np.ptp(packet) > 0:
            kept[start + half : stop], packet = False, packet[:half]
        before = seen.setdefault(packet.tobytes(), start)
        # A clean simulated wave repeats too, but a packet's time later.
        if before < start and len(packet) >= _SHORTEST_PACKET and np.ptp(packet) > 0:
            kept[start:stop] &= stamps[start] - stamps[before] > 0.5 * (stamps[-1] - stamps[0]) / len(starts)
            seen[packet.tobytes()] = start
    return rows[kept]


def positions_by_counter(counts: Floats, *, has_clock: bool) -> Integers:
    """Return each row's place among the samples, by a counter of samples or of packets."""
    counts = filled(counts)
    steps = np.diff(counts)
    turn = counts.max() - counts.min() + 1
    skipped = (np.where(steps < 0, steps + turn, steps) - 1).clip(0)
    borders = np.flatnonzero(steps)
    size = np.median(np.diff(borders)) if len(borders) > 1 else 1
    if (steps < 0).any() and not has_clock and turn * size < _SURE_GAP:
        # A counter that starts again does not tell how many whole turns were lost.
        skipped[skipped > 0] += _SURE_GAP
    return _with_room(np.arange(len(counts)), np.append(0, skipped * size))


def filled(stamps: Floats) -> Floats:
    """Give each row its packet's stamp, where only the packet's first or last row has one."""
    known = np.flatnonzero(np.isfinite(stamps))
    if len(known) in (0, len(stamps)):
        return np.nan_to_num(stamps)
    rows = np.arange(len(stamps))
    at = np.searchsorted(known, rows, side="right") - 1 if known[0] == 0 else np.searchsorted(known, rows)
    return np.asarray(stamps[known[at.clip(0, len(known) - 1)]], dtype=np.float64)


def place_by_clock(times_s: Floats, positions: Integers) -> Placement:
    """Make room among `positions` for the samples that the clock shows to be lost. The rate is 0 if it stands still."""
    doubtful = np.zeros(len(times_s), dtype=np.bool_)
    steps_s, rows = np.diff(times_s), np.diff(positions)
    each_s = steps_s / rows
    usual_s = float(np.median(each_s))
    reach = max(1, min(len(times_s) // 3, 5000))
    rough_s = float(np.median(times_s[reach:] - times_s[:-reach])) / reach
    if each_s.min() > 0.2 * rough_s > 0 and np.mean(np.abs(each_s - usual_s) <= 0.4 * usual_s) > 0.97:
        jumps = steps_s > (rows + 0.75) * usual_s
        rate = float(rows[~jumps].sum() / steps_s[~jumps].sum())
        lost = np.where(jumps, np.rint(steps_s * rate) - rows, 0).clip(0)
        return Placement(_with_room(positions, np.append(0, lost)), doubtful, rate)
    if rate := _rate_under_rounding(times_s, positions):
        return Placement(positions, doubtful, rate)
    ends = _packet_ends(steps_s, usual_s, rough_s)
    if len(ends) < 3 or times_s[-1] <= times_s[0]:
        return Placement(positions, doubtful, 0)
    starts = np.append(0, ends[:-1] + 1)
    # A stamp is that of its packet's last sample, or else of its first.
    counts = min(positions[ends], positions[starts], key=lambda n: _spread(np.diff(times_s[ends]) / np.diff(n)))
    period_s, losses, repeats = _follow_packets(times_s[ends] - times_s[0], counts.astype(np.float64))
    lost, size = np.zeros(len(times_s)), np.median(ends - starts)
    for first, last, samples in losses:
        lost[starts[last]] = samples
        # A packet of another size may have lost the samples from its middle.
        is_whole = ends[last] - starts[last] == size
        begin = first if first < last or ends[first - 1] - starts[first - 1] == size or not is_whole else first - 1
        doubtful[starts[begin] : starts[last] if is_whole else ends[last] + 1] = True
    for first, last in repeats:
        doubtful[starts[first] : max(ends[last] + 1, starts[first] + _SURE_GAP)] = True
    return Placement(_with_room(positions, lost), doubtful, 1 / period_s if period_s > 0 else 0)


def _rate_under_rounding(times_s: Floats, positions: Integers) -> float:
    """Return the rate if the stamps are even but for being written to a few significant digits, or else 0.

    Such stamps differ on every row at first, and later stand still as those of packets do.
    """
    steps_s = np.diff(times_s)
    if not (steps_s[:100] > 0).all() or steps_s.min() != 0:
        return 0
    last_steps_s = steps_s[steps_s > 0][-20:]
    period_s = _common_slope(positions.astype(np.float64), times_s, np.zeros(len(times_s), dtype=np.intp))
    return 1 / period_s if np.ptp(times_s - period_s * positions) <= 1.2 * np.median(last_steps_s) else 0


def _packet_ends(steps_s: Floats, usual_s: float, period_s: float) -> Integers:
    """Return the last row of each packet.

    A packet's rows have one stamp, or nearly one, or stamps counted back from its arrival. Any other row is a packet.
    """
    borders = np.abs(steps_s - usual_s) > 0.3 * period_s
    if usual_s > 0.3 * period_s and (borders.mean() > 0.25 or steps_s.min() >= 0):
        return np.arange(len(steps_s) + 1)
    return np.flatnonzero(np.append(borders, True))


def _follow_packets(times_s: Floats, counts: Floats) -> tuple[float, list[tuple[int, int, int]], list[tuple[int, int]]]:
    """Return the sampling period, the packets among which samples were lost, and those among which there are too many.

    The period and the losses depend on each other, so each is refined in turn.
    """
    size = float(np.quantile(np.diff(counts), 0.1, method="lower"))
    # Packets of one size are lost whole. Of any others, one sample may be.
    size = size if np.mean(np.diff(counts) % size == 0) > 0.9 else 1
    each_s = np.diff(times_s) / np.diff(counts)
    unsteadiness = _spread(each_s) * (counts[-1] - counts[0]) / max(times_s[-1] - times_s[0], 1e-9)
    # Stamps that are rounded more coarsely than the period look steady from one sample to the next.
    reach = int(
        np.clip(32 * unsteadiness, 40 if np.median(np.diff(counts)) < _SHORTEST_PACKET else 1, len(counts) // 3)
    )
    period_s = float(np.median((times_s[reach:] - times_s[:-reach]) / (counts[reach:] - counts[:-reach])))
    if np.allclose(times_s, times_s.round(), rtol=0, atol=1e-4):
        # Under whole seconds the fullest ones give the rate, even where most have lost samples.
        common, times = np.unique(each_s, return_counts=True)
        period_s = float(common[times >= 0.6 * times.max()].min())
    for _ in range(_ROUNDS):
        if not period_s > 0:
            return 0, [], []
        lag = times_s / period_s - counts
        limits = _limits(lag, size)
        losses = list(lasting_rises(lag, *limits))
        repeats = [(len(lag) - 1 - last, len(lag) - first) for first, last, _ in lasting_rises(lag[::-1], *limits)]
        breaks = np.zeros(len(lag), dtype=np.intp)
        for first, last, *_ in (*losses, *repeats):
            breaks[first : last + 1] = 1
        period_s = _common_slope(counts, times_s, np.cumsum(breaks)) or period_s
    # Where the jitter hides one packet, the losses that show are unlikely to be all.
    if limits[0] > max(size, _HARMLESS_S / abs(period_s)) and breaks[limits[2] : -limits[2]].any():
        raise ReadError(_UNSTEADY)
    whole = size if limits[0] >= 0.5 * size else 1
    return period_s, [(first, last, round(round(lost / whole) * whole)) for first, last, lost in losses], repeats


def _limits(lag: Floats, size: float) -> tuple[float, float, int]:
    """Return the least loss that can be told, the jitter and the window, in samples, for `lasting_rises`.

    The floor of a window lies among its least delayed stamps, so a longer window has less noise.
    """
    for window in _WINDOWS:
        late = delays(lag, window)
        noise = 3 * float(np.quantile(late[late >= 0], 6 / window))
        if noise < 0.6 * size or 16 * window > len(lag):
            break
    smallest = max(noise, min(0.6 * size, 3 * noise), _SMALLEST_LOSS)
    return smallest, float(np.quantile(late, 0.98)) + 0.2 * smallest, window


def _common_slope(x: Floats, y: Floats, groups: Integers) -> float:
    """Return the least-squares slope of parallel lines, one for each group."""
    sizes = np.bincount(groups).clip(1)
    dx, dy = (values - (np.bincount(groups, values) / sizes)[groups] for values in (x, y))
    return float(dx @ dy / (dx @ dx)) if dx.any() else 0.0


def _spread(values: Floats) -> float:
    return float(np.quantile(np.abs(values - np.median(values)), 0.4))


def _with_room(positions: Integers, lost: Floats) -> Integers:
    total = positions[-1] + lost.sum()
    check_samples(total if math.isfinite(total) else math.inf)
    return positions + np.cumsum(lost).astype(np.intp)
