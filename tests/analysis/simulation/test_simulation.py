from datetime import datetime

import numpy as np
import pytest

import analysis
from analysis.readers import read_bytes
from analysis.simulation import control_file, simulate_day, simulate_fibrillation, simulate_rest

POWERS = {"vlf": 300, "lf": 500, "hf": 200}


@pytest.mark.parametrize("hr", [60, 95])
@pytest.mark.parametrize("seed", range(3))
def test_a_control_record_has_the_variability_that_was_asked_for(hr, seed):
    record = simulate_rest(hr=hr, **POWERS, seed=seed)
    assert record.intervals.var() == pytest.approx(1000, rel=0.08)
    indices = analysis.analyze(record).indices
    assert {key: indices[key] for key in ("hr", *POWERS)} == pytest.approx({"hr": hr, **POWERS}, rel=0.03)


def test_the_seed_decides_the_record():
    first, again, other = (simulate_rest(hr=70, **POWERS, seed=seed).intervals.tolist() for seed in (1, 1, 2))
    assert first == again != other


def test_premature_beats_leave_the_other_beats_in_place():
    plain, early = (simulate_rest(hr=70, **POWERS, premature_beats=count) for count in (0, 4))
    assert np.count_nonzero(np.abs(plain.times_s - early.times_s) > 0.001) == 4


def test_simulated_fibrillation_is_found_irregular():
    assert analysis.analyze(simulate_fibrillation(hr=90)).cleaned.quality.rhythm == "irregular"


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"hr": 5}, "heart rate"),
        ({"lf": -1}, "LF power"),
        ({"hf": 1e7}, "below 200 ms"),
        ({"duration_s": 151 * 3600}, "150 hours"),
        ({"premature_beats": 500}, "room for"),
    ],
)
def test_an_impossible_record_is_refused(change, words):
    with pytest.raises(ValueError, match=words):
        simulate_rest(**{"hr": 70, **POWERS, **change})


@pytest.mark.parametrize(("signal", "error_ms"), [("intervals", 0), ("ecg", 1), ("ppg", 5)])
def test_a_control_file_reads_back_as_the_same_simulated_record(signal, error_ms):
    record = simulate_rest(hr=70, **POWERS, duration_s=60)
    again = read_bytes(control_file(record, signal), "control.csv")
    assert (again.simulated, again.source) == (True, signal)
    assert again.intervals == pytest.approx(record.intervals, abs=error_ms)


def test_a_control_file_keeps_its_clock():
    began = datetime(2026, 3, 1, 21, 30)  # noqa: DTZ001
    record = simulate_day(hr=70, **POWERS, recorded_at=began, duration_s=600)
    assert read_bytes(control_file(record)).recorded_at == began


def test_a_wave_too_large_to_read_is_not_written():
    with pytest.raises(ValueError, match="at most 4 hours"):
        control_file(simulate_rest(hr=70, **POWERS, duration_s=5 * 3600), "ecg")
