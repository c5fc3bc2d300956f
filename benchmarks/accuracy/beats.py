"""R peaks against the cardiologists' labels of MIT-BIH, and pulse beats against the ECG beside them in BIDMC."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.signal import resample_poly

import analysis
from analysis.arrays import Floats, Integers
from analysis.readers.exports.wfdb_annotations import parse_annotations
from analysis.record import Record
from benchmarks.accuracy.bidmc import BIDMC_HZ, Patient, patients
from benchmarks.accuracy.figure import Figure
from benchmarks.reference import REFERENCE_DATA

TOLERANCE_S = 0.15
BEAT_CODES = (*range(1, 14), 25, 30, 34, 35, 38, 41)
OXIMETER_HZ, OXIMETER_TOP = 60, 127


@dataclass(frozen=True)
class Score:
    matched: int
    expected: int
    found: int
    interval_error_ms: float

    @property
    def f1_pct(self) -> float:
        return 200 * self.matched / (self.expected + self.found)


def score(expected_s: Floats, found_s: Floats) -> Score:
    """Each found beat answers for one expected beat at most. An interval counts if it joins two successive matches."""
    nearest = _nearest(found_s, expected_s)
    is_match = np.abs(found_s[nearest] - expected_s) <= TOLERANCE_S
    is_match &= _nearest(expected_s, found_s)[nearest] == np.arange(len(expected_s))
    joined = is_match[1:] & is_match[:-1] & (np.diff(nearest) == 1)
    errors_s = np.abs(np.diff(found_s[nearest]) - np.diff(expected_s))[joined]
    return Score(int(is_match.sum()), len(expected_s), len(found_s), 1000 * float(errors_s.mean()))


def _nearest(sorted_s: Floats, wanted_s: Floats) -> Integers:
    after = np.searchsorted(sorted_s, wanted_s).clip(1, len(sorted_s) - 1)
    return np.where(wanted_s - sorted_s[after - 1] < sorted_s[after] - wanted_s, after - 1, after)


def beat_times_s(record: Record) -> Floats:
    """From the first sample of the record's wave."""
    resumed_s = (record.times_s - record.intervals / 1000)[record.gaps > 0]
    times_s: Floats = np.sort(np.concatenate(([0], resumed_s, record.times_s)))
    return times_s - record.waves[0].start_s


def r_peak_score(header: Path) -> Score:
    record = analysis.read(header, analysis.Choices(channel="1"))
    wave = record.waves[0]
    labels = parse_annotations(header.with_suffix(".atr").read_bytes())
    expected_s = labels.samples[np.isin(labels.codes, BEAT_CODES)] / wave.rate
    return score(expected_s, beat_times_s(record))


def as_oximeter(pulse: Floats) -> Floats:
    """The wave as a finger oximeter sends it: 60 Hz and 7 bits."""
    slow = resample_poly(pulse, OXIMETER_HZ, BIDMC_HZ, padtype="line")
    return np.asarray(np.rint((slow - slow.min()) / np.ptp(slow) * OXIMETER_TOP), dtype=np.float64)


def without_delay(expected_s: Floats, found_s: Floats) -> Floats:
    """The delay may be near a whole beat, so both the beat before and the nearest one are tried as its start."""
    before = expected_s[(np.searchsorted(expected_s, found_s) - 1).clip(0)]
    delays = [np.median(found_s - beats) for beats in (before, expected_s[_nearest(expected_s, found_s)])]
    shifted: list[Floats] = [found_s - delay for delay in delays]
    return min(shifted, key=lambda times_s: score(expected_s, times_s).interval_error_ms)


def pulse_score(patient: Patient) -> Score:
    expected_s = beat_times_s(patient.record)
    found_s = analysis.detect_beats(as_oximeter(patient.pulse), rate=OXIMETER_HZ, kind="ppg")
    return score(expected_s, without_delay(expected_s, found_s))


def figures() -> list[Figure]:
    peaks = [r_peak_score(path) for path in sorted((REFERENCE_DATA / "arrhythmia" / "wfdb").glob("*.hea"))]
    pulses = [pulse_score(patient) for patient in patients()]
    matched, expected, found = np.sum([(one.matched, one.expected, one.found) for one in peaks], axis=0).tolist()
    in_peaks, in_pulses = f"{expected:,} beats in {len(peaks)} records", f"median of {len(pulses)} records"
    pulse_f1, error_ms = np.median([(one.f1_pct, one.interval_error_ms) for one in pulses], axis=0).tolist()
    return [
        Figure("R peaks, F1", 200 * matched / (expected + found), in_peaks, at_least=99.3, precision=2),
        Figure("Pulse beats at 60 Hz, F1", pulse_f1, in_pulses, at_least=99.3, precision=2),
        Figure("Pulse intervals at 60 Hz, mean error", error_ms, in_pulses, at_most=6, unit=" ms"),
    ]
