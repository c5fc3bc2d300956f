"""NeuroKit2's version of Lipponen and Tarvainen's correction, scored like our marks on the same windows."""

import math
from dataclasses import replace

import numpy as np

from analysis.arrays import Mask
from analysis.record import Record
from benchmarks.accuracy import incart, waves
from benchmarks.accuracy.figure import Figure
from benchmarks.accuracy.premature import in_sinus_rhythm, mark_figures
from benchmarks.accuracy.windows import read_windows

_KINDS = ("ectopic", "missed", "extra", "longshort")


def figures() -> list[Figure]:
    scored = mark_figures(in_sinus_rhythm(read_windows("arrhythmia")), _neurokit_cleaning)
    scored += incart.premature_figures(_neurokit_cleaning)
    named = [replace(one, name=f"NeuroKit2: {one.name}", at_least=-math.inf, at_most=math.inf) for one in scored]
    return [*named, *waves.peer_figures()]


def _neurokit_cleaning(record: Record) -> tuple[Mask, float]:
    """Its first pass names the faulty beats; its default, repeated correction gives the RMSSD."""
    import neurokit2

    peaks_ms = np.rint(np.append(0, 1000 * record.times_s)).astype(np.intp)
    faults, _ = neurokit2.signal_fixpeaks(peaks_ms, sampling_rate=1000, iterative=False, method="Kubios")
    _, corrected_ms = neurokit2.signal_fixpeaks(peaks_ms, sampling_rate=1000, iterative=True, method="Kubios")
    kept = np.ones(len(peaks_ms), dtype=np.bool_)
    kept[[beat for kind in _KINDS for beat in faults[kind]]] = False
    return kept[1:], float(np.sqrt(np.mean(np.diff(corrected_ms, 2) ** 2)))
