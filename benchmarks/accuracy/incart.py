"""The marks and the screen against the labels of the St Petersburg INCART database."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

import analysis
from analysis.arrays import Mask
from analysis.record import Record
from benchmarks.accuracy.figure import Figure
from benchmarks.accuracy.premature import mark_figures, our_cleaning, with_few_premature
from benchmarks.accuracy.windows import Window, percent, read_cohort, windows_of

IN_FIBRILLATION = "I50"


def figures() -> list[Figure]:
    windows = _windows_by_subject()[IN_FIBRILLATION]
    withheld = [analysis.analyze(one.record, 62, "M").assessment.pars is None for one in windows]
    return [
        *premature_figures(our_cleaning),
        Figure("Fibrillation given no PARS, INCART", percent(withheld), f"{len(windows)} windows of I50", 100),
    ]


def premature_figures(cleaning: Callable[[Record], tuple[Mask, float]]) -> list[Figure]:
    by_subject = _windows_by_subject()
    del by_subject[IN_FIBRILLATION]
    windows = with_few_premature(one for windows in by_subject.values() for one in windows)
    found, kept, *_ = mark_figures(windows, cleaning)
    return [replace(one, name=f"{one.name}, INCART", at_least=least) for one, least in ((found, 92), (kept, 99.3))]


def _windows_by_subject() -> dict[str, list[Window]]:
    return {
        row["subject"]: windows_of(np.loadtxt(path), {"label": np.loadtxt(path.parents[1] / row["labels"], "U1")})
        for path, row in read_cohort("incart")
    }
