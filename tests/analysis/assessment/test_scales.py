import math

import numpy as np
import pytest

from analysis.assessment import TEXTBOOK, Cutoffs, Scoring, wording
from analysis.assessment.ladder import zone_of
from analysis.assessment.norms import shipped_norms
from analysis.assessment.pars import score_pars
from analysis.assessment.repeat import RepeatModel

ORDINARY = {"hr": 70, "mxdmn": 220, "cv": 5, "amo": 40, "lf_pct": 30, "vlf_pct": 35}
AVERAGE = dict.fromkeys(("hr", "sdnn", "si", "rmssd", "hf", "ic", "lf", "vlf"), 0.0)


def fixed(scoring=None, **indices):
    return score_pars(ORDINARY | indices, None, scoring or Scoring(), shipped_norms())


def adjusted(**scores):
    return score_pars(ORDINARY, AVERAGE | scores, Scoring(), shipped_norms())


def strained(z):
    return adjusted(hr=z, sdnn=-z, si=z, rmssd=-z, hf=-z, ic=z, lf=-z, vlf=-z)


@pytest.mark.parametrize(
    ("indices", "criteria"),
    [
        ({}, (0, 0, 0, 0, 0)),
        ({"hr": 90, "lf_pct": 55, "vlf_pct": 15.9}, (2, 0, 0, 2, -2)),
        ({"hr": 80, "lf_pct": 40, "vlf_pct": 45}, (1, 0, 0, 1, 1)),
        ({"hr": 60, "lf_pct": 20, "vlf_pct": 25, "mxdmn": 300}, (0, 0, 0, 0, 0)),
        ({"hr": 51, "lf_pct": 11, "vlf_pct": 60}, (-1, 0, 0, -1, 2)),
        ({"hr": 50.9, "lf_pct": 10.9, "vlf_pct": 16}, (-2, 0, 0, -2, -1)),
        ({"mxdmn": 60, "cv": 2, "amo": 81}, (0, 2, 2, 0, 0)),
        ({"mxdmn": 60, "cv": 2.1, "amo": 80}, (0, 1, 1, 0, 0)),
        ({"mxdmn": 501, "amo": 25}, (0, -2, -1, 0, 0)),
        ({"mxdmn": 501, "amo": 19}, (0, -2, -2, 0, 0)),
    ],
)
def test_the_fixed_scale_follows_the_textbook_table_to_its_borders(indices, criteria):
    pars = fixed(**indices)
    assert tuple(pars.fixed.criteria.values()) == criteria
    assert pars.score == max(sum(map(abs, criteria)), 1)


@pytest.mark.parametrize(("z", "points"), [(0.99, 0), (1, 1), (2, 2), (-1.49, 0), (-1.5, -1), (-2.5, -2)])
def test_an_adjusted_criterion_scores_sooner_on_its_strain_side(z, points):
    criteria = adjusted(hr=z, sdnn=-z, lf=-z, vlf=-z).adjusted.criteria
    assert criteria == {"A": points, "B": points, "C": 0, "D": -points, "E": -points}


def test_strain_on_every_criterion_is_red_but_high_variability_stops_at_seven():
    assert (strained(3).score, strained(3).zone, strained(3).adjusted.parasympathetic) == (10, "red", False)
    assert (strained(-3).score, strained(-3).zone, strained(-3).adjusted.parasympathetic) == (7, "yellow", True)


def test_borderline_is_near_a_zones_edge_and_not_in_its_middle():
    assert [strained(z).borderline for z in (0, 1.02, 4)] == [False, True, False]


def test_a_repeat_has_the_mean_and_scatter_of_the_pairs_it_was_fitted_on():
    random = np.random.default_rng(0)
    first = random.normal(size=(4000, 2))
    second = first @ [[0.9, 0.3], [0, 0.5]] + [1, 0] + random.normal(0, [0.2, 0.6], first.shape)
    outcomes = RepeatModel.fit(np.stack((first, second), axis=1)).outcomes(np.array([1.0, 2.0]))
    assert outcomes.mean(axis=0) == pytest.approx([1.9, 1.3], abs=0.05)
    assert outcomes.std(axis=0) == pytest.approx([0.2, 0.6], rel=0.05)


def test_zones_end_at_three_and_seven():
    assert [zone_of(score) for score in range(1, 11)] == ["green"] * 3 + ["yellow"] * 4 + ["red"] * 3


def test_an_organizations_cutoffs_replace_the_textbooks():
    own = Scoring("fixed", TEXTBOOK.with_values({"a_plus1_hr": 68}, version="2"))
    assert (fixed().fixed.criteria["A"], fixed(own).fixed.criteria["A"]) == (0, 1)


@pytest.mark.parametrize(
    ("values", "problem"),
    [
        ({"a_plus1_hr": 90}, "HR cut-off for +1 must be below the one for +2"),
        ({"a_minus1_hr": 85}, "for -1 must be below the one for +1"),
        ({"b_plus2_mxdmn": 200}, "for +2 must be below the one for +1"),
        ({"b_minus2_mxdmn": 250}, "for -1 must be below the one for -2"),
        ({"c_minus1_amo": 55}, "for -1 must be below the one for +1"),
        ({"d_plus2_lf_pct": 101}, "at most 100"),
        ({"e_minus2_vlf_pct": math.nan}, "must be a number"),
    ],
)
def test_cutoffs_out_of_order_or_range_are_refused_with_the_reason(values, problem):
    cutoffs = TEXTBOOK.with_values(values, version="2")
    assert problem in cutoffs.problems()[0].en
    with pytest.raises(ValueError, match="cut-off"):
        Scoring("fixed", cutoffs)


def test_a_table_with_a_condition_missing_or_unknown_is_refused():
    assert Cutoffs("2", TEXTBOOK.conditions[1:]).problems()
    with pytest.raises(ValueError, match="No such cut-off: f_plus1_hr"):
        TEXTBOOK.with_values({"f_plus1_hr": 1}, version="2")


@pytest.mark.parametrize("scale", ["adjusted", "fixed"])
def test_every_score_of_every_criterion_has_a_sentence_of_its_own(scale):
    sentences = [wording.criterion_sentence(scale, letter, score) for letter in "ABCDE" for score in range(-2, 3)]
    assert len({one.en for one in sentences}) == len({one.ru for one in sentences}) == 25
    assert any("tachycardia" in one.en for one in sentences) == (scale == "fixed")
