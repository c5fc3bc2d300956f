"""The marks against the cardiologists' labels of the MIT-BIH Arrhythmia Database."""

from collections.abc import Callable, Iterable

import numpy as np

import analysis
from analysis.arrays import Floats, Mask
from analysis.cleaning import clean_record
from analysis.indices import CATALOGUE, Beats
from analysis.record import Record
from benchmarks.accuracy.figure import Figure
from benchmarks.accuracy.windows import Window, percent, read_windows

PREMATURE_LABELS = list("VAaJSFE")
FREQUENT = 0.10


def figures() -> list[Figure]:
    windows = list(read_windows("arrhythmia"))
    frequent = [one for one in windows if _labelled(one).mean() > FREQUENT]
    withheld = [analysis.analyze(one.record, 62, "M").assessment.pars is None for one in frequent]
    return [
        *mark_figures(in_sinus_rhythm(windows), our_cleaning),
        Figure("Windows with frequent ectopy given no PARS", percent(withheld), f"{len(frequent)} windows", 97),
    ]


def in_sinus_rhythm(windows: Iterable[Window]) -> list[Window]:
    return with_few_premature(one for one in windows if (one.labels["rhythm"] == "N").all())


def with_few_premature(windows: Iterable[Window]) -> list[Window]:
    return [one for one in windows if _labelled(one).mean() <= FREQUENT]


def our_cleaning(record: Record) -> tuple[Mask, float]:
    beats = Beats.of(record, clean_record(record).marks)
    return beats.normal, CATALOGUE["rmssd"].compute(beats)


def mark_figures(windows: list[Window], cleaning: Callable[[Record], tuple[Mask, float]]) -> list[Figure]:
    """`cleaning` tells which intervals it keeps, and the RMSSD that it arrives at."""
    found: list[bool] = []
    kept: list[bool] = []
    errors: list[float] = []
    for window in windows:
        normal, rmssd = cleaning(window.record)
        labelled = _labelled(window)
        sinus = ~(labelled | np.append(False, labelled[:-1]))
        found += (~normal | np.append(~normal[1:], False))[labelled].tolist()
        kept += normal[sinus].tolist()
        if labelled.any():
            errors.append(100 * abs(rmssd / _rmssd(window.record.intervals, sinus) - 1))
    with_beats = f"{len(errors)} windows"
    return [
        Figure("Premature beats found", percent(found), f"{len(found):,} beats in {len(windows)} windows", 92),
        Figure("Normal beats kept", percent(kept), f"{len(kept):,} intervals", 99.7, precision=2),
        Figure("RMSSD error, median", float(np.median(errors)), with_beats, at_most=4),
        Figure("RMSSD error, 90th percentile", float(np.percentile(errors, 90)), with_beats, at_most=35),
    ]


def _labelled(window: Window) -> Mask:
    return np.isin(window.labels["label"], PREMATURE_LABELS)


def _rmssd(intervals: Floats, sinus: Mask) -> float:
    return float(np.sqrt(np.mean(np.diff(intervals)[sinus[1:] & sinus[:-1]] ** 2)))
