"""Measuring a device's true rate, and finding silently lost frames, from the times at which its bytes arrive.

A frame arrives when it was made, plus a delay that is never negative. So the earliest arrivals lie on a line whose
slope is the sample period. A busy computer lifts arrivals off that line for a moment; lost frames lift them for good.
All the thresholds are ours.
"""

import bisect
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from analysis.arrays import Floats, Integers

POINT_S = 0.25
"""The spacing of the arrival times that are kept: of the reads within this time, only the least delayed."""
SMALLEST_LOSS_S = 0.03
"""The shortest lasting delay that counts as a loss.

It is under one lost Bluetooth notification of four frames, and over the latency of a USB serial chip.
"""
LATE_FOR_S = 3.0
"""How long arrivals must stay late to count as a loss. By then they will never catch up."""
RATE_TOLERANCE = 0.1
"""The share by which a measured rate may differ from the nominal.

Contec allows its clock 3%. The nearest two nominal rates, 60 and 75, are 25% apart.
"""
_LEVEL_POINTS = 16
_POINTS_A_SECOND = round(1 / POINT_S)
_SLOPE_OVER_S = 3
_MIN_SLOPES = 4


class Loss(NamedTuple):
    """A loss of about `seconds` of frames, somewhere between the samples `first` and `stop`."""

    first: int
    stop: int
    seconds: float


@dataclass(frozen=True)
class Timing:
    rate: float
    losses: tuple[Loss, ...]
    sure_until: int
    """The number of samples up to the last arrival on time. It is too soon to say why the later ones are late."""


def is_near(rate: float, nominal: float) -> bool:
    return abs(rate / nominal - 1) <= RATE_TOLERANCE


def measure_timing(counts: Sequence[int], times_s: Sequence[float], breaks: Sequence[int]) -> Timing | None:
    """Estimate the rate and the losses, or return `None` if the arrivals are too few.

    `counts[i]` samples had come by `times_s[i]`; at `breaks` the count may be off.
    """
    samples, times = np.array(counts, dtype=np.intp), np.array(times_s, dtype=np.float64)
    period = _rough_period(samples, times)
    if period is None:
        return None
    for _ in range(2):
        losses, prompt = _find_losses(samples, times, period)
        borders = sorted([*breaks, *(loss.stop for loss in losses)])
        period = _fitted_period(samples[prompt], times[prompt], period, borders)
    return Timing(1 / period, tuple(losses), counts[prompt[-1]])


def time_of(position: float, counts: Sequence[int], times_s: Sequence[float], rate: float) -> float:
    """Return when a sample was taken, by the least delayed of the arrivals that followed it."""
    first = min(bisect.bisect_right(counts, position), len(counts) - 1)
    following = slice(first, first + _LEVEL_POINTS)
    return min(
        time_s - (count - position) / rate for count, time_s in zip(counts[following], times_s[following], strict=True)
    )


def _least_delayed(samples: Integers, times: Floats, period: float) -> Integers:
    """Return the position of the least delayed arrival in each second."""
    lags = (times - samples * period)[: len(times) // _POINTS_A_SECOND * _POINTS_A_SECOND]
    best: Integers = lags.reshape(-1, _POINTS_A_SECOND).argmin(axis=1)
    return best + np.arange(0, len(lags), _POINTS_A_SECOND)


def _rough_period(samples: Integers, times: Floats) -> float | None:
    """Estimate the sample period as the typical slope over a few seconds, which neither a stall nor a loss moves."""
    if len(times) < _POINTS_A_SECOND * (_SLOPE_OVER_S + _MIN_SLOPES):
        return None
    best = _least_delayed(samples, times, float(np.median(np.diff(times) / np.diff(samples))))
    early, late = best[:-_SLOPE_OVER_S], best[_SLOPE_OVER_S:]
    slopes = np.sort((times[late] - times[early]) / (samples[late] - samples[early]))
    middle = slopes[len(slopes) // 3]
    return float(slopes[np.abs(slopes / middle - 1) < SMALLEST_LOSS_S / _SLOPE_OVER_S].mean())


def _fitted_period(samples: Integers, times: Floats, period: float, borders: list[int]) -> float:
    """Estimate the sample period as the least-squares slope that the unbroken pieces share."""
    best = _least_delayed(samples, times, period)
    piece = np.unique(np.searchsorted(borders, samples[best], side="right"), return_inverse=True)[1]
    x, y = (
        values - (np.bincount(piece, values) / np.bincount(piece))[piece] for values in (samples[best], times[best])
    )
    return float(x @ y / (x @ x)) if x.any() else period


def _find_losses(samples: Integers, times: Floats, period: float) -> tuple[list[Loss], list[int]]:
    """Return the losses, and the positions of the arrivals that were on time."""
    lag_array = times - samples * period
    if np.ptp(lag_array) <= SMALLEST_LOSS_S:
        return [], list(range(len(lag_array)))
    # On a jittery link only a larger step is a loss.
    allowed = max(SMALLEST_LOSS_S, 3 * float(np.median(np.abs(np.diff(lag_array)))))
    lags: list[float] = lag_array.tolist()
    losses: list[Loss] = []
    prompt, recent, point = [0], [lags[0]], 1
    while point < len(lags):
        level, since = min(recent[-_LEVEL_POINTS:]), prompt[-1] + 1
        if lags[point] <= level + allowed:
            prompt.append(point)
            recent.append(lags[point])
        elif point - since >= _POINTS_A_SECOND and times[point] - times[since] >= LATE_FOR_S:
            new_level = min(lags[since : point + 1])
            point = next(late for late in range(since, point + 1) if lags[late] <= new_level + allowed / 2)
            # The last prompt point may itself have come just after a small loss.
            losses.append(Loss(int(samples[max(0, since - 2)]), int(samples[point]), new_level - level))
            prompt.append(point)
            recent = [new_level]
        point += 1
    return losses, prompt
