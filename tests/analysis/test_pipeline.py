import json

import numpy as np
import pytest

from analysis import Record, analyze
from analysis.serialization import translated
from tests.analysis.indices.measuring import result
from tests.analysis.series import resting_series


def test_a_constant_series_has_reasons_in_place_of_ratios_and_no_light():
    found = json.loads(json.dumps(result([800] * 375, on_request=True), allow_nan=False))
    assert found["indices"]["sdnn"] == 0
    assert found["pars"] is None
    for key in ("si", "lf_hf"):
        assert found["indices"][key] is None
        assert "do not vary" in found["withheld"][key]


@pytest.mark.parametrize("count", [0, 1, 3, 11])
@pytest.mark.parametrize("clean", [True, False])
def test_a_few_intervals_are_too_short_and_the_length_needed_is_named(count, clean):
    found = result(resting_series()[:count], clean=clean, on_request=True)
    assert set(found["indices"].values()) == {None}
    assert "too short: at least 30 s" in found["withheld"]["sdnn"]
    assert "too short" in found["withheld"]["pars"]


@pytest.mark.parametrize(("key", "needed_s"), [("sdnn", 30), ("hf", 60), ("lf", 120), ("vlf", 270), ("tp", 270)])
def test_an_index_appears_at_the_length_it_needs(key, needed_s):
    short = result(resting_series(needed_s - 2))
    assert short["indices"][key] is None
    assert f"{needed_s} s" in short["withheld"][key]
    assert result(resting_series(needed_s))["indices"][key] is not None


def test_just_under_five_minutes_is_assessed():
    assert result(resting_series(298))["pars"] is not None


def test_a_record_that_is_mostly_gaps_has_statistics_but_no_spectrum():
    found = analyze(Record.from_intervals(resting_series(150), gaps={70: 150_000})).to_dict()
    assert found["indices"]["hr"] == pytest.approx(60, abs=0.5)
    assert found["indices"]["hf"] is found["spectra"]["welch"]["hf"] is None
    assert "too much to interpolate" in found["withheld"]["hf"]


def test_impossible_intervals_taken_as_normal_are_named():
    assert "cannot be heartbeats" in result([*resting_series(), 0, 1], clean=False)["withheld"]["sdnn"]


@pytest.mark.parametrize("age", [-1, 200, float("nan"), "45", True])
def test_an_impossible_age_is_refused(age):
    with pytest.raises(ValueError, match="age must be"):
        analyze(Record.from_intervals(resting_series()), age=age)


def test_an_unknown_sex_is_refused():
    with pytest.raises(ValueError, match="'F' or 'M'"):
        analyze(Record.from_intervals(resting_series()), sex="female")


def test_an_age_from_numpy_is_accepted():
    record = Record.from_intervals(resting_series())
    assert analyze(record, np.int64(45), "F").to_dict() == analyze(record, 45, "F").to_dict()


def test_a_result_carries_the_russian_of_its_sentences():
    found = result(resting_series(40))
    assert translated(found, "ru")["withheld"]["hf"] == "Запись слишком короткая: нужно не менее 60 с."
    assert translated(found, "en") == found
