"""The marks against the cardiologists' labels of the MIT-BIH Arrhythmia Database."""

import numpy as np

import analysis
from analysis.arrays import Floats, Mask
from benchmarks.accuracy.figure import Figure
from benchmarks.accuracy.windows import Window, percent, read_windows

PREMATURE_LABELS = list("VAaJSFE")
FREQUENT = 0.10


def figures() -> list[Figure]:
    windows = list(read_windows("arrhythmia"))
    sinus = [one for one in windows if (one.labels["rhythm"] == "N").all() and _labelled(one).mean() <= FREQUENT]
    frequent = [one for one in windows if _labelled(one).mean() > FREQUENT]
    withheld = [analysis.analyze(one.record, 62, "M").assessment.pars is None for one in frequent]
    return [
        *mark_figures(sinus),
        Figure("Windows with frequent ectopy given no PARS", percent(withheld), f"{len(frequent)} windows", 97),
    ]


def mark_figures(windows: list[Window]) -> list[Figure]:
    found: list[bool] = []
    kept: list[bool] = []
    errors: list[float] = []
    for window in windows:
        result = analysis.analyze(window.record)
        normal, labelled = result.beats.normal, _labelled(window)
        sinus = ~(labelled | np.append(False, labelled[:-1]))
        found += (~normal | np.append(~normal[1:], False))[labelled].tolist()
        kept += normal[sinus].tolist()
        if labelled.any():
            errors.append(100 * abs((result.indices["rmssd"] or 0) / _rmssd(window.record.intervals, sinus) - 1))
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
