"""Short ways to an index, for tests."""

import numpy as np

from analysis import Options, Record, analyze
from analysis.indices import CATALOGUE, Beats
from analysis.record import Mark


def beats(intervals, *, left_out=(), gaps=None):
    record = Record.from_intervals(intervals, gaps=gaps, known_marks=dict.fromkeys(left_out, Mark.ARTEFACT))
    return Beats.of(record, record.known_marks)


def index(key, intervals, **more):
    """The bare formula, below the length checks."""
    return CATALOGUE[key].compute(beats(intervals, **more))


def result(intervals, *, clean=True, **options):
    return analyze(Record.from_intervals(intervals), clean=clean, options=Options(**options)).to_dict()


def noise(count, sd=30, seed=0):
    return np.random.default_rng(seed).normal(800, sd, count).round(3)
