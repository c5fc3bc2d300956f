import math

import numpy as np
import pytest

from analysis.assessment.adjusted_pars import ADJUSTED_INDICES
from analysis.assessment.cohort import RESTING_KEYS, CohortError, read_cohort
from analysis.assessment.curve_fitting import fit_curve
from analysis.assessment.curves import Curves, centre_terms
from analysis.assessment.norms import NormTable, shipped_norms
from analysis.indices import RESTING
from benchmarks.accuracy import voss
from screening.cli import main
from tests.analysis.series import sine_series

Z_90 = 1.2816


def test_the_norms_cover_the_main_indices_and_those_of_pars_and_name_no_other_than_resting_ones():
    # Any other index may join the catalogue before a refit, which needs recordings that the project does not hold.
    needed = {*ADJUSTED_INDICES, *(index.key for index in RESTING if index.main)}
    assert needed <= set(shipped_norms().curves) <= set(RESTING_KEYS)


def test_an_index_without_a_norm_gets_no_percentile():
    table = shipped_norms()
    assert list(table.norms(table.scores({"hr": 70, "new": 1}, 40, "F"), 40, "F")) == ["hr"]


@pytest.mark.parametrize("first_year", voss.PUBLISHED)
def test_the_medians_lie_within_30_percent_of_an_independent_cohorts(first_year):
    for ours, theirs in voss.medians(first_year):
        assert ours == pytest.approx(theirs, rel=0.3)


@pytest.mark.parametrize(("age", "sex"), [(18, "F"), (45, "M"), (70, "F"), (110, "M")])
def test_percentiles_agree_with_the_printed_band(age, sex):
    table = shipped_norms()
    norms = table.norms(dict.fromkeys(table.curves, 0.0), age, sex)
    assert all(norm.p10 <= norm.p50 <= norm.p90 for norm in norms.values())
    for percentile in (10, 50, 90):
        values = {key: getattr(norm, f"p{percentile}") for key, norm in norms.items()}
        inner = {
            key: value for key, value in values.items() if table.curves[key].least < value < table.curves[key].greatest
        }
        placed = table.norms(table.scores(inner, age, sex), age, sex)
        assert len(placed) > 60
        assert {norm.percentile for norm in placed.values()} == {percentile}


def test_percentiles_never_fall_as_a_value_rises_far_beyond_the_cohort():
    table = shipped_norms()
    rows = [table.scores(dict.fromkeys(table.curves, value), 40, "F") for value in (-1e6, -1, 0, 0.5, 1, 100, 1e9)]
    scores = np.array([list(row.values()) for row in rows])
    assert not np.isnan(scores).any()
    assert (scores[1:] >= scores[:-1]).all()


def test_the_curves_are_flat_beyond_the_data():
    assert shipped_norms().scores({"sdnn": 30}, 76, "M") == shipped_norms().scores({"sdnn": 30}, 110, "M")


def cohort(count=3000):
    random = np.random.default_rng(0)
    age, male = random.uniform(20, 75, count), random.random(count) < 0.5
    return age, male, random.normal(size=count)


def test_a_known_log_normal_law_is_recovered():
    age, male, noise = cohort()
    curve = fit_curve(np.exp(4 - 0.02 * (age - 40) + 0.2 * male + 0.5 * noise), centre_terms(age, male))
    expected = [math.exp(4 - 0.4 + 0.2 + 0.5 * z) for z in (-Z_90, 0, Z_90)]
    assert Curves([curve]).bands(60, male=True)[0] == pytest.approx(expected, rel=0.06)


def test_a_pile_at_zero_takes_its_middle_rank_and_does_not_bend_the_rest():
    age, male, noise = cohort()
    curves = Curves([fit_curve(np.maximum(10 * noise, 0), centre_terms(age, male))])
    # Half of the people have 0, so its rank is the 25th percentile.
    assert curves.scores(np.array([0.0]), 45, male=False)[0] == pytest.approx(-0.674, abs=0.08)
    assert curves.bands(45, male=False)[0, 2] == pytest.approx(10 * Z_90, rel=0.1)


def write_cohort(folder, count):
    random = np.random.default_rng(0)
    (folder / "rr").mkdir()
    rows = [f"{number},{20 + number},{'FM'[number % 2]}" for number in range(count)]
    (folder / "subjects.csv").write_text("\n".join(["record,age,sex", *rows, "absent,,"]))
    for number in range(count):
        sines = [(random.uniform(10, 30), hz) for hz in (0.03, 0.1, 0.25)]
        series = np.array(sine_series(random.uniform(800, 1000), *sines, duration_s=605))
        np.savetxt(folder / "rr" / f"{number}.csv", series + random.normal(0, 4, len(series)), "%.1f")


def test_the_command_fits_a_table_that_reads_back(tmp_path, monkeypatch):
    monkeypatch.setattr("screening.cli.fit_norms.RESTING_KEYS", ("hr", "sdnn", "si", "rmssd", "hf", "ic", "lf", "vlf"))
    write_cohort(tmp_path, 52)
    assert main(["fit-norms", str(tmp_path), "--output", str(tmp_path / "norms.json"), "--credit", "simulated"]) == 0
    table = NormTable.from_json((tmp_path / "norms.json").read_text(encoding="utf-8"))
    assert (table.credit, sum(table.people.values())) == ("simulated", 52)
    assert 60 < table.norms({"hr": 0.0}, 45, "F")["hr"].p50 < 75


def test_the_command_refuses_a_cohort_too_small_to_fit(tmp_path, capsys):
    write_cohort(tmp_path, 3)
    assert main(["fit-norms", str(tmp_path), "--output", str(tmp_path / "norms.json")]) == 2
    assert "At least 50" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("listing", "reason"),
    [
        ("id,age\n", "needs the columns"),
        ("record,age,sex\n1,old,F\n", "line 2"),
        ("record,age,sex\n1,30,F\n", "1.csv"),
    ],
)
def test_a_faulty_listing_is_refused_with_the_place(tmp_path, listing, reason):
    (tmp_path / "subjects.csv").write_text(listing)
    with pytest.raises(CohortError, match=reason):
        list(read_cohort(tmp_path))
