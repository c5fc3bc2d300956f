"""PQ, QRS and QT against the cardiologists' marks in LUDB and the QT Database, beside NeuroKit2's best method."""

import math
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.signal import resample_poly

import analysis
from analysis.arrays import Floats
from benchmarks.accuracy import windows
from benchmarks.accuracy.beats import TOLERANCE_S
from benchmarks.accuracy.figure import Figure

KEYS = ("r", "p_onset", "qrs_onset", "qrs_end", "t_end")
"""The columns of a table of beats, in seconds."""
INTERVALS = {"PQ": (1, 2), "QRS": (2, 3), "QT": (2, 4)}
"""The columns at which each interval starts and ends."""
TARGETS_MS, TARGET_MEASURED_PCT = {"PQ": 8, "QRS": 10, "QT": 12}, 92
STRAP_HZ = 130
PEER_METHOD = "prominence"
"""The most accurate of NeuroKit2's methods on LUDB, and the fastest."""
LONGEST_WAVE_S = 0.8
"""A P or T mark further than this from a QRS mark belongs to a beat that was not marked."""


@dataclass(frozen=True, eq=False)
class MarkedEcg:
    samples: Floats
    rate: float
    beats: Floats
    """A row of `KEYS` for each marked beat; NaN where a boundary has no mark."""

    def at_rate(self, rate: int) -> "MarkedEcg":
        return replace(self, samples=resample_poly(self.samples, rate, round(self.rate), padtype="line"), rate=rate)


def read_cohort(cohort: str, lead: str, marks: str) -> list[MarkedEcg]:
    """Read one lead of every record that has no pacemaker."""
    ecgs = []
    for path, row in windows.read_cohort(cohort):
        if row["group"] != "pacemaker":
            with np.load(path) as file:
                rate = float(file["fs"])
                beats = _marked_beats(file[f"{marks}_sample"] / rate, file[f"{marks}_symbol"].tolist())
                ecgs.append(MarkedEcg(file[lead].astype(np.float64), rate, beats))
    return ecgs


def _marked_beats(times_s: Floats, symbols: list[str]) -> Floats:
    """Join marks into beats. A wave's peak is "p", "t", "u" or a beat's label, with "(" before it and ")" after."""
    beats: list[list[float]] = []
    p_onset_s = math.nan
    for i, symbol in enumerate(symbols):
        onset_s = times_s[i - 1] if symbols[i - 1 : i] == ["("] else math.nan
        end_s = times_s[i + 1] if symbols[i + 1 : i + 2] == [")"] else math.nan
        if symbol == "p":
            p_onset_s = onset_s
        elif symbol == "t" and beats and times_s[i] - beats[-1][0] < LONGEST_WAVE_S:
            beats[-1][4] = end_s
        elif symbol not in "()tu":
            is_own = times_s[i] - p_onset_s < LONGEST_WAVE_S
            beats.append([times_s[i], p_onset_s if is_own else math.nan, onset_s, end_s, math.nan])
            p_onset_s = math.nan
    return np.reshape(beats, (-1, len(KEYS)))


def ours(ecg: MarkedEcg) -> Floats:
    waves = analysis.delineate(ecg.samples, ecg.rate)
    return np.column_stack([waves[key] for key in KEYS])


def peer(ecg: MarkedEcg) -> Floats:
    import neurokit2

    with warnings.catch_warnings(action="ignore"):
        clean = neurokit2.ecg_clean(ecg.samples, ecg.rate)
        peaks = neurokit2.ecg_peaks(clean, ecg.rate)[1]["ECG_R_Peaks"]
        waves = neurokit2.ecg_delineate(clean, peaks, ecg.rate, method=PEER_METHOD)[1]
    columns = [waves[f"ECG_{key}"] for key in ("P_Onsets", "R_Onsets", "R_Offsets", "T_Offsets")]
    return np.array([peaks, *columns], dtype=np.float64).T / ecg.rate


def score(name: str, ecgs: Sequence[MarkedEcg], method: Callable[[MarkedEcg], Floats] = ours) -> Iterator[Figure]:
    """Yield each interval's median error, and the share of its marked beats that were measured."""
    marked = np.vstack([ecg.beats for ecg in ecgs])
    found = np.vstack([_matched(ecg.beats, method(ecg)) for ecg in ecgs])
    for interval, (start, end) in INTERVALS.items():
        expected_s = marked[:, end] - marked[:, start]
        errors_ms = 1000 * np.abs(found[:, end] - found[:, start] - expected_s)[np.isfinite(expected_s)]
        basis = f"{len(errors_ms):,} beats in {len(ecgs)} records"
        yield Figure(f"{name}: {interval}, median error", float(np.nanmedian(errors_ms)), basis, unit=" ms")
        yield Figure(f"{name}: {interval} measured", 100 * float(np.isfinite(errors_ms).mean()), basis)


def _matched(marked: Floats, found: Floats) -> Floats:
    """Return the found beat at each marked one, or a row of NaN."""
    if not len(found):
        return np.full(marked.shape, np.nan)
    nearest = found[np.abs(found[:, 0] - marked[:, :1]).argmin(axis=1)]
    return np.where(np.abs(nearest[:, :1] - marked[:, :1]) <= TOLERANCE_S, nearest, np.nan)


def figures() -> list[Figure]:
    ludb = read_cohort("ludb", "ii", "ii")
    scored = list(score("LUDB", ludb))
    for i, target_ms in enumerate(TARGETS_MS.values()):
        scored[2 * i] = replace(scored[2 * i], at_most=target_ms)
        scored[2 * i + 1] = replace(scored[2 * i + 1], at_least=TARGET_MEASURED_PCT)
    scored += score(f"LUDB at {STRAP_HZ} Hz", [ecg.at_rate(STRAP_HZ) for ecg in ludb])
    scored += score("QT Database", read_cohort("qt", "ecg", "q1c"))
    return scored


def peer_figures() -> list[Figure]:
    return list(score("NeuroKit2: LUDB", read_cohort("ludb", "ii", "ii"), peer))
