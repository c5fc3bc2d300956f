import math

import numpy as np
import pytest
from scipy import stats

from tests.analysis.indices.measuring import index, noise, result
from tests.analysis.series import resting_series

TICK_MS = 7.8125


@pytest.mark.parametrize(
    ("key", "expected"),
    {
        "mo": 825,
        "amo": 40,
        "mxdmn": 200,
        "mxrmn": 925 / 725,
        "si": 121.2,
        "ivr": 200,
        "vpr": 6.06,
        "papr": 48.48,
    }.items(),
)
def test_pulsometry_takes_its_lengths_in_seconds(key, expected):
    assert index(key, np.repeat([725, 775, 825, 875, 925], [10, 20, 40, 20, 10])) == pytest.approx(expected, rel=1e-3)


def test_a_bin_holds_its_lower_edge():
    assert index("mo", [799.999, 800, 800, 850]) == 825


@pytest.mark.parametrize(("others", "mode"), [([910], 825), ([610], 725)])
def test_of_two_equal_bins_the_mode_is_the_one_nearer_the_median(others, mode):
    assert index("mo", [710, 710, 810, 810, *others]) == mode


def test_a_triangle_gives_its_own_base():
    intervals = np.repeat((100.5 + np.arange(9)) * TICK_MS, [1, 2, 3, 4, 5, 4, 3, 2, 1])
    assert index("tri_index", intervals) == pytest.approx(5)
    assert index("tinn", intervals) == pytest.approx(78.125)


def test_tinn_is_the_triangle_of_least_squares():
    counts = np.array([1, 0, 3, 9, 14, 20, 17, 11, 12, 5, 2, 3, 0, 0, 1])
    bins, padded = np.arange(-40, 55), np.pad(counts, 40)

    def error(feet):
        return ((np.interp(bins, [feet[0], 5, feet[1]], [0, 20, 0]) - padded) ** 2).sum()

    left, right = min(((left, right) for left in range(-15, 5) for right in range(6, 30)), key=error)
    assert index("tinn", np.repeat((100.5 + np.arange(15)) * TICK_MS, counts)) == pytest.approx(
        (right - left) * TICK_MS
    )


@pytest.mark.parametrize("decimals", [0, 1, 3])
def test_rounded_values_of_a_128_hz_recorder_keep_a_bin_each(decimals):
    intervals = np.repeat((100 + np.arange(9)) * TICK_MS, [1, 2, 3, 4, 5, 4, 3, 2, 1]).round(decimals)
    assert index("tri_index", intervals) == pytest.approx(5)


def test_differential_index_of_normal_differences_follows_the_bell_curve():
    sd = 15 * math.sqrt(2)
    top = TICK_MS * stats.norm.pdf(0, scale=sd)
    wide, narrow = (2 * sd * math.sqrt(2 * math.log(top / level)) for level in (0.01, 0.10))
    assert index("differential_index", noise(100_000, sd=15)) == pytest.approx(wide - narrow, abs=TICK_MS / 2)


@pytest.mark.parametrize("scale_ms", [20, 50])
def test_logarithmic_index_is_the_rate_of_exponential_differences(scale_ms):
    # Each excursion from 600 ms and back gives two differences of its size.
    sizes = stats.expon.ppf((np.arange(5000) + 0.5) / 5000, scale=scale_ms)
    assert index("log_index", 600 + np.column_stack((0 * sizes, sizes)).ravel()) == pytest.approx(
        1 / scale_ms, rel=0.01
    )


def test_geometric_indices_of_five_minutes_say_that_they_need_twenty():
    found = result(resting_series())
    assert "20 minutes" in found["caveats"]["tri_index"]
    assert "sdnn" not in found["caveats"]


@pytest.mark.parametrize(
    ("key", "expected"),
    {
        "sim": 4 * 40 / 4,  # The bin of 4 is exactly 20% of the fullest, so it is not above it.
        "par": 100 * (5 + 5) / 50,  # 5, 10 on the right become 10, 5.
        "tri_index_10": 50 / 20,
        "tinn_area": 2 * 50 * 10 / 20,
    }.items(),
)
def test_elographs_indices_of_a_ragged_histogram(key, expected):
    intervals = np.repeat(785 + 10 * np.arange(5), [4, 11, 20, 5, 10])
    assert index(key, intervals) == pytest.approx(expected)


def test_a_histogram_that_falls_smoothly_has_no_par():
    assert index("par", np.repeat(785 + 10 * np.arange(5), [4, 11, 20, 10, 5])) == 0


def test_density_of_a_normal_series_follows_the_bell_curve():
    slow = np.convolve(noise(40_000), np.hanning(12), "valid")
    intervals = 900 + 40 * (slow - slow.mean()) / slow.std()
    amo, range_ms = 100 * 50 * stats.norm.pdf(0, scale=40), 2 * 40 * math.sqrt(2 * math.log(50))
    assert index("mo_density", intervals) == pytest.approx(900, abs=8)
    assert index("amo_density", intervals) == pytest.approx(amo, rel=0.05)
    assert index("mxdmn_density", intervals) == pytest.approx(range_ms, rel=0.05)
    assert index("si_density", intervals) == pytest.approx(amo / (2 * 0.9 * range_ms / 1000), rel=0.08)
