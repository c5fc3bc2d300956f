"""Functional reserve, strain and risk, five minutes at a time."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from analysis.assessment.reserve import functional_reserve
from analysis.cleaning.fragment import STANDARD_S
from analysis.cleaning.grade import ACCEPTABLE_PCT
from analysis.indices import CATALOGUE, Beats, compute_indices
from analysis.long_term.trends import Trends

STEP_S = 60
"""The step between the windows of a record that is too short to be cut into segments (ours)."""
_NEEDED = ("hr", "si", "pnn50", "hf_pct")


@dataclass(frozen=True)
class Trajectory:
    """Reserve, strain and risk, as columns with an entry for each five minutes that are clean enough.

    The model was made for that length.
    """

    start_s: tuple[float, ...] = ()
    fr: tuple[float, ...] = ()
    sn: tuple[float, ...] = ()
    risk: tuple[int, ...] = ()


def trajectory_of_sitting(beats: Beats) -> Trajectory:
    def windows() -> Iterator[tuple[float, Mapping[str, float | None]]]:
        for start_s in np.arange(0, beats.times_s[-1] - STANDARD_S + 1, STEP_S).tolist():
            window = beats.part(slice(*np.searchsorted(beats.times_s, (start_s, start_s + STANDARD_S), side="right")))
            if window.normal_s >= STANDARD_S * (1 - ACCEPTABLE_PCT / 100):
                yield start_s, compute_indices(window, [CATALOGUE[key] for key in _NEEDED])[0]

    return _trajectory(windows())


def trajectory_of_segments(trends: Trends, *, sinus_confirmed: bool) -> Trajectory:
    tp = trends.indices["tp"]
    columns = {**trends.indices, "hf_pct": 100 * trends.indices["hf"] / np.where(tp > 0, tp, np.nan)}
    rows = np.column_stack([columns[key] for key in _NEEDED]).tolist()
    return _trajectory(
        (start_s, dict(zip(_NEEDED, row, strict=True)))
        for start_s, row, grade, rhythm in zip(trends.start_s.tolist(), rows, trends.grade, trends.rhythm, strict=True)
        if grade != "unusable" and (rhythm == "sinus" or (rhythm and sinus_confirmed))
    )


def _trajectory(windows: Iterator[tuple[float, Mapping[str, float | None]]]) -> Trajectory:
    points = []
    for start_s, values in windows:
        known = {key: value for key, value in values.items() if value is not None and math.isfinite(value)}
        if len(known) == len(_NEEDED):
            reserve = functional_reserve(**known)
            points.append((start_s, round(reserve.fr, 3), round(reserve.sn, 3), reserve.risk))
    return Trajectory(*zip(*points, strict=True))
