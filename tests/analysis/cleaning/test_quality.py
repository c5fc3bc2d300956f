import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analysis.cleaning import clean_record
from analysis.record import Mark, Record
from tests.analysis.cleaning.cases import analyzed, with_premature_beats
from tests.analysis.series import resting_series, sine_series


@pytest.mark.parametrize(("count", "grade"), [(6, "good"), (7, "acceptable"), (15, "acceptable"), (16, "unusable")])
def test_the_grade_follows_the_share_left_out(count, grade):
    series = resting_series(310)[:300]
    result = analyzed(series, known_marks=dict.fromkeys(range(100, 100 + count), Mark.ARTEFACT))
    quality = result["quality"]
    assert (quality["grade"], quality["interpolated_count"]) == (grade, count)
    assert quality["excluded_pct"] == pytest.approx(count / 3)
    assert quality["interpolated_s"] == pytest.approx(sum(series[100 : 100 + count]) / 1000, abs=0.01)
    assert (result["pars"] is None) == (grade == "unusable")


def test_unrecorded_time_counts_as_left_out():
    quality = analyzed(resting_series(270), gaps={100: 30_000})["quality"]
    assert (quality["grade"], quality["interpolated_s"]) == ("unusable", 30)
    assert quality["excluded_pct"] == pytest.approx(10, abs=0.1)


def test_one_huge_interval_cannot_stand_in_for_the_minutes_it_hides():
    assert analyzed([*resting_series(240), 60_000])["obstacles"] == ["unusable"]


def test_a_constant_series_gets_no_light_and_valid_json():
    result = analyzed([800] * 375)
    assert (result["quality"]["grade"], result["pars"], result["indices"]["sdnn"]) == ("unusable", None, 0)
    assert result["indices"]["si"] is None
    assert json.loads(json.dumps(result, allow_nan=False))["withheld"]["si"]


@pytest.mark.parametrize("count", [0, 1, 3, 11])
def test_too_few_intervals_are_told_the_length_needed(count):
    assert "too short: at least 270 s" in analyzed(resting_series()[:count])["withheld"]["pars"]


@pytest.mark.parametrize(("duration_s", "assessed"), [(268, False), (271, True), (298, True), (328, True)])
def test_about_five_minutes_are_taken_whole(duration_s, assessed):
    series = resting_series(duration_s)
    result = analyzed(series)
    assert (result["fragment"]["first"], result["fragment"]["stop"]) == (0, len(series))
    assert (result["pars"] is not None) == assessed


def test_the_fragment_is_the_earliest_of_the_best_class():
    assert analyzed(with_premature_beats([10, 30], resting_series(600)))["fragment"]["start_s"] == 0
    result = analyzed(resting_series(600), known_marks=dict.fromkeys(range(50, 100), Mark.ARTEFACT))
    assert 93 < result["fragment"]["start_s"] < 97
    assert result["quality"]["grade"] == "good"


@pytest.mark.parametrize(
    ("series", "stationary"),
    [
        (resting_series(), True),
        (np.array(resting_series()) + np.linspace(100, -100, len(resting_series())), False),
        (sine_series(1000, (10, 0.1), duration_s=150) + sine_series(1000, (60, 0.1), duration_s=150), False),
    ],
    ids=["steady", "drifting mean", "growing variance"],
)
def test_drift_is_a_warning_only(series, stationary):
    result = analyzed(series)
    assert result["quality"]["stationary"] is stationary
    assert any("drifted" in caution for caution in result["cautions"]) is not stationary
    assert result["pars"]


@settings(max_examples=150, deadline=None)
@given(
    st.lists(
        st.tuples(
            st.sampled_from([0, 100, 250, 400, 800, 810, 1600, 2500, 400_000]), st.integers(1, 40), st.booleans()
        ),
        max_size=25,
    )
)
def test_any_series_is_cleaned_and_no_impossible_interval_is_kept(stretches):
    series, gaps = [], {}
    for length_ms, count, after_gap in stretches:
        gaps[len(series)] = 5000 * after_gap
        series += [length_ms] * count
    record = Record.from_intervals(series, gaps=gaps)
    cleaned = clean_record(record)
    kept = record.intervals[cleaned.marks == Mark.NORMAL]
    assert ((kept >= 250) & (kept <= 2500)).all()
    assert 0 <= cleaned.quality.excluded_pct <= 100
