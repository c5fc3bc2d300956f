import math

import numpy as np
import pytest
from scipy import stats

from analysis.indices import CATALOGUE, Beats
from analysis.indices.undefined import UndefinedError
from analysis.record import Mark, Record
from tests.analysis.indices.measuring import index, noise, result
from tests.analysis.series import resting_series, sine_series

FIVE = [800, 860, 800, 850, 790]
"""Deviations of -20, 40, -20, 30 and -30; differences of 60, -60, 50 and -60; sums of 1660, 1660, 1650 and 1640."""


@pytest.mark.parametrize(
    ("key", "expected"),
    {
        "mean_nn": 820,
        "hr": 60_000 / 820,
        "min_nn": 790,
        "max_nn": 860,
        "variance": 4200 / 4,
        "sdnn": 32.40,
        "cv": 3240 / 820,
        "rmssd": 57.66,
        "sdsd": math.sqrt((13_300 - 100 / 4) / 3),
        "nn50": 3,
        "pnn50": 60,
        "sd1": math.sqrt((13_300 - 100 / 4) / 3 / 2),
        "sd2": math.sqrt(275 / 3 / 2),
        "scatter_length": 20 / math.sqrt(2),
        "scatter_width": 120 / math.sqrt(2),
        "scatter_area": math.pi * 20 * 120 / 2 / 4,
    }.items(),
)
def test_five_intervals_give_the_values_worked_by_hand(key, expected):
    assert index(key, FIVE) == pytest.approx(expected, abs=0.005)


def test_shape_of_the_distribution_matches_scipy():
    intervals = (700 + np.random.default_rng(1).gamma(2, 30, 300)).round()
    assert index("skewness", intervals) == pytest.approx(stats.skew(intervals))
    assert index("kurtosis", intervals) == pytest.approx(stats.kurtosis(intervals))


@pytest.mark.parametrize("pair", [(1.001 * 1000, 1.051 * 1000), (1001.1, 1051.1), (974.4, 1024.4)])
def test_a_step_of_exactly_50_ms_is_not_counted(pair):
    assert index("nn50", pair) == 0


def test_the_smallest_step_over_50_ms_is_counted():
    assert index("nn50", [1001, 1051.001]) == 1


def test_sdsd_keeps_the_signs_of_the_differences():
    assert index("rmssd", [800, 820, 800, 820, 800]) == pytest.approx(20)
    assert index("sdsd", [800, 820, 800, 820, 800]) == pytest.approx(23.09, abs=0.005)


def test_heart_rate_is_not_the_mean_of_the_rates():
    assert index("hr", [500, 1000]) == pytest.approx(80)


def test_strict_alternation_has_no_spread_along_the_diagonal():
    intervals = [600, 1000] * 3 + [600]
    assert index("sd1", intervals) == pytest.approx(309.84, abs=0.005)
    assert index("sd2", intervals) == 0


def test_no_difference_is_taken_across_a_gap():
    intervals, gaps = [800, 810, 800, 1000, 1010, 1000], {3: 5000}
    assert index("rmssd", intervals, gaps=gaps) == pytest.approx(10)
    assert index("nn50", intervals, gaps=gaps) == 0


def test_no_difference_is_taken_across_a_left_out_interval():
    assert index("rmssd", [800, 810, 300, 1000, 1010], left_out=[2]) == pytest.approx(10)


def test_differences_are_undefined_without_two_normal_neighbours():
    with pytest.raises(UndefinedError):
        index("rmssd", [800, 300, 810], left_out=[1])


def test_a_bad_first_value_changes_no_index():
    clean, spoiled = result(resting_series()), result([9000, *resting_series()])
    assert spoiled["marks"][0] != "normal"
    assert spoiled["quality"]["interpolated_count"] == 1
    assert spoiled["indices"] == pytest.approx(clean["indices"], rel=1e-6, abs=1e-6)


def test_next_beat_correlation_is_pearsons():
    intervals = np.convolve(noise(300), [0.5, 0.5], "valid").round(3)
    assert index("cc1", intervals) == pytest.approx(stats.pearsonr(intervals[:-1], intervals[1:]).statistic)


def test_autocorrelation_of_a_sine_is_a_cosine():
    intervals = sine_series(800, (30, 0.11))
    assert index("cc1_1s", intervals) == pytest.approx(math.cos(2 * math.pi * 0.11), abs=0.005)
    assert index("cc0", intervals) == pytest.approx(1 / 0.11 / 4, abs=0.03)


def test_a_trend_has_no_first_zero_and_says_so():
    found = result(np.linspace(700, 900, 375))
    assert found["indices"]["cc0"] is None
    assert "does not reach zero" in found["withheld"]["cc0"]


def test_a_premature_beat_and_its_pause_count_as_one_beat():
    marks = dict.fromkeys([10, 11, 30, 31], Mark.ECTOPIC) | {40: Mark.ARTEFACT}
    intervals = np.full(50, 800.0)
    intervals[[10, 11, 30, 31]] = 500, 1100, 500, 1100
    record = Record.from_intervals(intervals, known_marks=marks)
    assert CATALOGUE["narr_pct"].compute(Beats.of(record, record.known_marks)) == pytest.approx(4)


def test_bigeminy_has_half_its_beats_premature_though_nothing_else_is_left():
    intervals = np.tile([560, 1140], 176) + np.random.default_rng(0).normal(0, 5, 352)
    assert result(intervals)["indices"]["narr_pct"] == pytest.approx(50, abs=2)
