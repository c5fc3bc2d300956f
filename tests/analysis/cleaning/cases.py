"""Simulated series with a known fault at a known place."""

import numpy as np

import analysis
from analysis.cleaning import find_artefacts
from analysis.record import Mark, Record
from tests.analysis.series import resting_series


def replaced(at, count, pieces, series=None):
    """The resting series with `count` intervals from `at` replaced by `pieces`."""
    series = resting_series() if series is None else series
    return [*series[:at], *pieces, *series[at + count :]]


def merged(at, count, series=None):
    series = resting_series() if series is None else series
    return replaced(at, count, [sum(series[at : at + count])], series)


def with_premature_beats(places, series=None):
    series = list(resting_series() if series is None else series)
    for at in places:
        series[at] -= 350
        series[at + 1] += 350
    return series


def repeated(pattern, duration_s=300):
    series = np.tile(pattern, int(1000 * duration_s / sum(pattern)) + 1)
    return series + np.random.default_rng(1).normal(0, 8, len(series))


def left_out(series, **known):
    """The label of each interval that is not normal, by its position."""
    marks = find_artefacts(Record.from_intervals(series, **known))
    return {int(at): Mark(marks[at]).label for at in np.flatnonzero(marks)}


def analyzed(series, *, gaps=None, known_marks=None, **arguments):
    record = Record.from_intervals(series, gaps=gaps, known_marks=known_marks)
    return analysis.analyze(record, 40, "F", **arguments).to_dict()
