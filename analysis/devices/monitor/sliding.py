"""Indices in a sliding window of beats, as ELOGRAPH shows them: live, and along a stored record."""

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
USUAL_WINDOW_BEATS = 100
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
    stops = _stops(0, len(beats), window)[:-1]
    earlier = [Sliding(beats[stop - 1].time_s, _indices(marked, stop, window, TRENDS), []) for stop in stops]
    indices = _indices(marked, len(beats), window, (*TRENDS, *HISTOGRAM))
    return [*earlier, Sliding(beats[-1].time_s, indices, np.flatnonzero(~marked.normal).tolist())]


def stored_trend(
    beats: Beats, window: int, span_s: tuple[float, float], keys: Sequence[str]
) -> tuple[Floats, dict[str, Floats]]:
    """Return the times and the indices of the windows that end within a span, in a bounded number of steps.

    NaN stands for a window whose time is mostly left out or lost, and between two windows that a gap parts.
    """
    first, last = np.searchsorted(beats.times_s, span_s, side="right").tolist()
    stops = np.array(_stops(first, last, window), dtype=np.intp)
    table = np.full((len(stops), len(keys)), np.nan)
    for row, stop in enumerate(stops.tolist()):
        part = beats.part(slice(stop - window, stop))
        if 2 * part.normal_s >= part.duration_s:
            table[row] = np.array(list(_indices(beats, stop, window, keys).values()), dtype=np.float64)
    times_s = beats.times_s[stops - 1]
    lost_s = np.diff(times_s - np.cumsum(beats.intervals)[stops - 1] / 1000)
    breaks = np.flatnonzero(lost_s > (span_s[1] - span_s[0]) / _TREND_POINTS) + 1
    columns = np.insert(table, breaks, np.nan, axis=0).T
    return np.insert(times_s, breaks, times_s[breaks]), dict(zip(keys, columns, strict=True))


def _stops(first: int, last: int, window: int) -> range:
    """Return where whole windows end, after position `first` and up to `last`: every beat, or evenly thinned out."""
    return range(last, max(first, window - 1), -max(1, math.ceil((last - first) / _TREND_POINTS)))[::-1]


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
