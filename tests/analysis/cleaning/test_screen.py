from dataclasses import replace

import numpy as np
import pytest

import analysis
from analysis.cleaning import clean_record
from analysis.inputs import Edits
from analysis.record import Mark, Record, Saturation
from analysis.simulation import simulate_fibrillation
from tests.analysis.cleaning.cases import analyzed, merged, repeated, replaced, with_premature_beats
from tests.analysis.series import resting_series, sine_series


def fibrillation(duration_s=300, hr=90):
    return list(simulate_fibrillation(hr=hr, duration_s=duration_s).intervals)


def assert_no_verdict(result):
    assert (result["pars"], result["norms"], result["reserve"]) == (None, None, None)
    assert result["withheld"]["pars"]


@pytest.mark.parametrize("seed", range(5))
def test_random_intervals_are_irregular(seed):
    result = analyzed(np.random.default_rng(seed).uniform(400, 1200, 375))
    assert result["quality"]["rhythm"] == "irregular"
    assert "Take an ECG" in result["withheld"]["pars"]
    assert_no_verdict(result)


@pytest.mark.parametrize("hr", [45, 70, 110, 150])
@pytest.mark.parametrize("duration_s", [60, 300])
def test_fibrillation_is_irregular_at_any_rate(hr, duration_s):
    assert analyzed(fibrillation(duration_s, hr))["quality"]["rhythm"] == "irregular"


@pytest.mark.parametrize(
    "pattern", [(560, 1140), (700, 900), (450, 650), (600, 1000, 800), (800, 800, 600), (500, 450, 1300)], ids=str
)
def test_bigeminy_and_trigeminy_are_not_high_variability(pattern):
    result = analyzed(repeated(pattern))
    assert result["quality"]["rhythm"] == "ectopic"
    assert_no_verdict(result)


def test_a_pulse_sensors_coarse_clock_is_not_an_irregular_rhythm():
    ticks = np.round(np.cumsum(sine_series(600, (8, 0.1))) * 60 / 1000)
    assert analyzed(np.diff(ticks) * 1000 / 60)["quality"]["rhythm"] == "sinus"


@pytest.mark.parametrize(("beats", "rhythm"), [(7, "sinus"), (8, "ectopic")])
def test_premature_beats_withhold_pars_once_they_take_over_five_percent(beats, rhythm):
    result = analyzed(with_premature_beats(range(20, 20 + 30 * beats, 30)))
    assert (result["quality"]["rhythm"], result["quality"]["premature_beats"]) == (rhythm, beats)
    assert (result["pars"] is None) == (rhythm == "ectopic")


def test_a_clean_fragment_does_not_hide_fibrillation_later_in_the_sitting():
    result = analyzed(resting_series(700) + fibrillation())
    assert (result["fragment"]["start_s"], result["quality"]["rhythm"]) == (0, "irregular")
    assert_no_verdict(result)


def test_a_resting_fragment_of_an_ambulatory_record_is_scored_with_a_caution():
    series = replaced(900, 1, [3000], resting_series(1500)) + fibrillation(600)
    assert analyzed(series)["obstacles"] == ["ambulatory"]
    result = analyzed(series, edits=Edits(fragment_start_s=0))
    assert result["pars"]
    assert result["quality"]["elsewhere"] == ["irregular", "pause"]
    assert sum("Outside the analysed fragment" in caution for caution in result["cautions"]) == 2
    assert clean_record(Record.from_intervals(series)).rhythms == ("sinus",) * 5 + ("irregular",) * 2


def test_a_pause_is_not_cleaned_away():
    series = resting_series()
    for at in (50, 150, 250):
        series = replaced(at, 1, [4000], series)
    result = analyzed(series)
    assert result["quality"]["alerts"] == ["pause"]
    assert_no_verdict(result)


def test_a_pause_outside_the_fragment_of_one_sitting_still_alerts():
    assert analyzed(replaced(500, 1, [2500], resting_series(600)))["quality"]["alerts"] == ["pause"]


def test_a_long_interval_at_an_end_or_in_a_lost_signal_is_no_pause():
    assert analyzed([3000, *resting_series(), 3000])["quality"]["alerts"] == []
    assert analyzed(replaced(99, 3, [3000]), known_marks={99: Mark.ARTEFACT})["quality"]["alerts"] == []
    assert analyzed(resting_series(), gaps={99: 3000})["quality"]["alerts"] == []


@pytest.mark.parametrize(
    ("hr", "alerts"), [(20, ["slow", "pause"]), (39, ["slow"]), (41, []), (119, []), (121, ["fast"])]
)
def test_a_rate_under_40_or_over_120_alerts_and_withholds(hr, alerts):
    result = analyzed(sine_series(60_000 / hr, (10, 0.10), (8, 0.17)))
    assert result["quality"]["alerts"] == alerts
    assert (result["pars"] is None) == bool(alerts)


@pytest.mark.parametrize(
    ("places", "alerts"), [((250, 50), []), ((250, 150, 50), ["dropped_beats"]), ((550, 300, 50), [])]
)
def test_three_missed_beats_in_five_minutes_alert_but_keep_pars(places, alerts):
    series = resting_series(600)
    for at in places:
        series = merged(at, 2, series)
    result = analyzed(series)
    assert result["quality"]["alerts"] == alerts
    assert result["pars"]


@pytest.mark.parametrize(("mean_pct", "alerts"), [(91.9, ["low_spo2"]), (92, [])])
def test_low_saturation_alerts_but_keeps_pars(mean_pct, alerts):
    record = replace(Record.from_intervals(resting_series()), spo2=Saturation(mean_pct, 85))
    result = analysis.analyze(record).to_dict()
    assert result["quality"]["alerts"] == alerts
    assert result["pars"]


def test_switching_cleaning_off_does_not_switch_the_screen_off():
    result = analyzed(repeated((560, 1140)), clean=False)
    assert set(result["marks"]) == {"normal"}
    assert_no_verdict(result)
