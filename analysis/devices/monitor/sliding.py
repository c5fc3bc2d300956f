"""Indices over the latest beats, as ELOGRAPH shows them."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from analysis.arrays import Floats
from analysis.cleaning import find_artefacts
from analysis.devices.strap_track import Beat
from analysis.indices import CATALOGUE, Beats
from analysis.indices.undefined import UndefinedError
from analysis.record import Mark, Record

MIN_WINDOW_BEATS, MAX_WINDOW_BEATS = 20, 200
"""The ELOGRAPH manual's limits for the sliding window."""
TRENDS = ("sim", "par", "sdnn", "si")
HISTOGRAM = ("mo", "amo", "mxdmn")
_TREND_POINTS = 400


@dataclass(frozen=True)
class Sliding:
    time_s: float
    indices: dict[str, float | None]
    """The window's indices by key; empty until it has filled."""
    left_out: list[int]
    """The numbers of the window's beats that are not normal, from 0."""


def latest_window(beats: Sequence[Beat] | Floats, window: int, first_number: int = 0) -> Sliding:
    """Compute the indices of the window that ends with the last beat. The earlier beats help to tell artefacts."""
    marked = _marked(beats)
    start = max(0, len(beats) - window)
    left_out = first_number + start + np.flatnonzero(~marked.normal[start:])
    indices = _indices(marked, len(beats), window, (*TRENDS, *HISTOGRAM))
    return Sliding(float(beats[-1][0]), indices, left_out.tolist())


def trend(beats: Sequence[Beat], window: int) -> list[Sliding]:
    """Compute the sliding indices over the whole recording so far, in a bounded number of steps.

    The last step names every beat that is left out.
    """
    if not beats:
        return []
    marked = _marked(beats)
    stops = range(len(beats), window - 1, -math.ceil(len(beats) / _TREND_POINTS))[:0:-1]
    earlier = [Sliding(beats[stop - 1].time_s, _indices(marked, stop, window, TRENDS), []) for stop in stops]
    indices = _indices(marked, len(beats), window, (*TRENDS, *HISTOGRAM))
    return [*earlier, Sliding(beats[-1].time_s, indices, np.flatnonzero(~marked.normal).tolist())]


def _marked(beats: Sequence[Beat] | Floats) -> Beats:
    _, intervals, gaps, poor = np.array(beats, dtype=np.float64).T
    record = Record(intervals.copy(), gaps.copy(), (poor * Mark.ARTEFACT).astype(np.uint8))
    return Beats.of(record, find_artefacts(record))


def _indices(marked: Beats, stop: int, window: int, keys: Sequence[str]) -> dict[str, float | None]:
    if stop < window:
        return {}
    part = marked.part(slice(stop - window, stop))
    values: dict[str, float | None] = dict.fromkeys(keys)
    if 2 * len(part.nn) >= window:
        for key in keys:
            with suppress(UndefinedError):
                values[key] = round(float(CATALOGUE[key].compute(part)), 2)
    return values
