import pytest

from analysis.assessment.hemodynamics import hemodynamics
from analysis.assessment.reserve import functional_reserve
from analysis.inputs import Circumstances


@pytest.mark.parametrize(
    ("state", "means", "fr", "sn", "probability", "risk"),
    [
        ("norm", (75.4, 124.0, 12.24, 23.25), 1.866, -0.306, 0.859, 1),
        ("prenosological", (82.4, 320.5, 1.88, 18.17), 0.095, 0.752, 0.707, 3),
        ("premorbid", (80.9, 636.7, 0.40, 19.01), -2.730, 0.644, 0.765, 7),
        ("pathological", (94.8, 1374.3, 0.57, 13.2), -9.501, -0.157, 1.000, 10),
    ],
)
def test_the_published_group_means_reproduce(state, means, fr, sn, probability, risk):
    reserve = functional_reserve(**dict(zip(("hr", "si", "pnn50", "hf_pct"), means, strict=True)))
    assert (reserve.state, reserve.risk) == (state, risk)
    assert (reserve.fr, reserve.sn, reserve.probabilities[state]) == pytest.approx((fr, sn, probability), abs=6e-4)


def test_a_rigid_rhythm_does_not_overflow_the_probabilities():
    reserve = functional_reserve(hr=110, si=1e6, pnn50=0, hf_pct=5)
    assert (reserve.risk, sum(reserve.probabilities.values())) == (10, pytest.approx(1))


def body(systolic=120, diastolic=80, height=175, weight=75):
    return Circumstances(systolic_mmhg=systolic, diastolic_mmhg=diastolic, height_cm=height, weight_kg=weight)


@pytest.mark.parametrize(
    # 0.77 + 1.68 + 0.64 + 0.56 + 0.675 - 1.575 - 0.27 = 2.48, and 0.014 more for each mm Hg.
    ("systolic", "value", "grade"),
    [(120, 2.48, "satisfactory"), (128.5, 2.60, "strained"), (165, 3.11, "unsatisfactory"), (195, 3.53, "breakdown")],
)
def test_bersenevas_index_is_graded_as_printed(systolic, value, grade):
    index = hemodynamics(70, 40, body(systolic)).berseneva
    assert (index.value, index.grade) == (value, grade)


@pytest.mark.parametrize(
    ("diastolic", "value", "grade"), [(60, 25, "sympathetic"), (68, 15, "balanced"), (100, -25, "parasympathetic")]
)
def test_kerdos_index_is_balanced_within_15(diastolic, value, grade):
    index = hemodynamics(80, 40, body(diastolic=diastolic)).kerdo
    assert (index.value, index.grade) == (value, grade)


def test_each_index_is_given_only_with_all_that_it_needs():
    assert hemodynamics(70, 40, Circumstances()) is None
    assert hemodynamics(70, 40, body(weight=None)).berseneva is None
    assert hemodynamics(70, 12, body()).berseneva is None
