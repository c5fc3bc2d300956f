"""Marked sinus arrhythmia against fibrillation: by the P waves, and by the intervals and the age."""

import numpy as np
import pytest

import analysis
from analysis.assessment.wording import rhythm_name
from analysis.cleaning import clean_record
from analysis.record import Record
from analysis.simulation import simulate_fibrillation
from tests.analysis.cleaning.cases import repeated, with_premature_beats
from tests.analysis.delineation.known_ecg import known_ecg
from tests.analysis.series import resting_series


def swinging(rmssd, mean=1000, seed=0):
    """Intervals in random order, which timing alone cannot tell from fibrillation."""
    series = np.random.default_rng(seed).uniform(-1, 1, int(305_000 / mean))
    return mean + series * rmssd / np.sqrt(np.mean(np.diff(series) ** 2))


def as_ecg(intervals, rate=250, **waves):
    return known_ecg(len(intervals) + 1, rate=rate, cycle=np.append(1000, intervals) / 1000, **waves)


def analyzed_ecg(ecg, age=22):
    return analysis.analyze(Record.from_waveforms(rate=ecg.rate, ecg=ecg.samples), age, "M").to_dict()


@pytest.mark.parametrize("rmssd", [120, 170, 220])
@pytest.mark.parametrize(("mean", "rate", "noise"), [(1150, 500, 0.01), (1000, 130, 0.02), (860, 250, 0.03)])
def test_wide_swings_with_a_p_wave_before_every_beat_are_assessed_whole(rmssd, mean, rate, noise):
    series = swinging(rmssd, mean)
    assert clean_record(Record.from_intervals(series)).quality.rhythm == "irregular"
    result = analyzed_ecg(as_ecg(series, rate, noise=noise))
    assert (result["quality"]["rhythm"], result["quality"]["p_waves"]) == ("sinus", True)
    assert result["pars"]
    assert result["indices"]["rmssd"] == pytest.approx(rmssd, rel=0.03)


@pytest.mark.parametrize("f_wave_mv", [0, 0.05, 0.12])
@pytest.mark.parametrize("rmssd", [120, 220])
def test_the_same_swings_with_no_p_wave_are_irregular(rmssd, f_wave_mv):
    ecg = as_ecg(swinging(rmssd), p=0)
    phase = 2 * np.pi * (6 * ecg.times_s + np.sin(0.9 * ecg.times_s))
    ecg.samples[:] += f_wave_mv * np.sin(phase)
    result = analyzed_ecg(ecg)
    assert (result["quality"]["rhythm"], result["quality"]["p_waves"], result["pars"]) == ("irregular", False, None)


def test_the_lack_of_p_waves_decides_a_doubtful_case():
    series = swinging(80)
    assert clean_record(Record.from_intervals(series), age=20).quality.rhythm == "sinus"
    assert analyzed_ecg(as_ecg(series, p=0), age=20)["quality"]["rhythm"] == "irregular"


def test_early_beats_with_another_p_wave_are_no_sinus_arrhythmia():
    series = swinging(200)
    result = analyzed_ecg(as_ecg(series, p=np.append(0.15, np.where(series < 900, -0.12, 0.15))))
    assert (result["quality"]["p_waves"], result["pars"]) == (False, None)


def test_flutter_waves_are_not_p_waves():
    series = 220 * np.random.default_rng(1).choice([3, 4, 5], 345) + np.random.default_rng(2).normal(0, 4, 345)
    ecg = as_ecg(series, p=0, t=0.1)
    cycles = np.interp(ecg.times_s, ecg.qrs_onset, np.append(0, np.cumsum(np.rint(series / 220))))
    ecg.samples[:] += 0.12 * np.sin(2 * np.pi * cycles)
    result = analyzed_ecg(ecg)
    assert (result["quality"]["p_waves"], result["pars"]) == (False, None)


@pytest.mark.parametrize(
    "series", [repeated((700, 1000)), repeated((850, 650, 1050)), with_premature_beats(range(20, 290, 20))]
)
def test_premature_beats_stay_premature_where_their_p_wave_looks_the_same(series):
    result = analyzed_ecg(as_ecg(np.array(series)))
    assert (result["quality"]["rhythm"], result["pars"]) == ("ectopic", None)


@pytest.mark.parametrize("hr", [45, 55, 70, 110])
@pytest.mark.parametrize("seed", range(3))
def test_youth_does_not_excuse_fibrillation(hr, seed):
    assert clean_record(simulate_fibrillation(hr=hr, seed=seed), age=12).quality.rhythm == "irregular"


def test_the_same_swings_are_irregular_only_in_an_older_person():
    record = Record.from_intervals(swinging(80, seed=2))
    assert [clean_record(record, age=age).quality.rhythm for age in (12, 60, None)] == ["sinus", *["irregular"] * 2]


def test_a_fast_heart_that_alternates_from_beat_to_beat_is_irregular():
    random = np.random.default_rng(5)
    beats = 560 * np.arange(540) + random.normal(0, 17, 540)
    assert analysis.analyze(Record.from_intervals(np.diff(beats)), 62, "M").assessment.obstacles[0] == "irregular"


def test_only_p_waves_earn_the_word_sinus():
    series = np.array(resting_series())
    results = [
        analyzed_ecg(as_ecg(series)),
        analyzed_ecg(as_ecg(series, p=0)),
        analysis.analyze(Record.from_intervals(series)).to_dict(),
        analysis.analyze(Record.from_intervals(series[:10])).to_dict(),
    ]
    names = [rhythm_name(one["quality"], one["record"]["count"]).en for one in results]
    assert names == ["sinus rhythm", "regular rhythm", "regular rhythm", "not assessed"]


@pytest.mark.parametrize("width", [51, 101])
def test_the_ripple_that_a_baseline_filter_leaves_before_each_complex_is_no_p_wave(width):
    ecg = as_ecg(swinging(220, 850), p=0)
    ecg.samples[:] -= np.convolve(ecg.samples, np.ones(width) / width, "same")
    result = analyzed_ecg(ecg)
    assert (result["quality"]["rhythm"], result["quality"]["p_waves"]) == ("irregular", False)


@pytest.mark.parametrize("cycle", [400, 460, 520])
def test_a_fast_hearts_t_wave_is_no_p_wave(cycle):
    assert not analyzed_ecg(as_ecg(swinging(4, cycle), p=0, qt=0.3))["quality"]["p_waves"]


def test_in_an_older_person_an_early_beat_stays_premature_whatever_its_p_wave():
    ecg = as_ecg(swinging(220, 860))
    assert [bool(analyzed_ecg(ecg, age)["pars"]) for age in (22, 65)] == [True, False]


@pytest.mark.parametrize("ratios", [(4, 5), (5, 6, 7)])
def test_an_interval_that_jumps_between_levels_is_irregular(ratios):
    random = np.random.default_rng(1)
    series = 200 * random.choice(ratios, 400) + random.normal(0, 8, 400)
    assert clean_record(Record.from_intervals(series), age=20).quality.rhythm == "irregular"
