"""What must hold for every series. The examples are derandomized, so a run is repeatable."""

import dataclasses
import json
from datetime import datetime

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analysis import Options, Record, analyze
from analysis.indices import compute_indices
from tests.analysis.indices.measuring import beats

seeded = settings(derandomize=True, deadline=None, database=None, max_examples=60)
seeds = st.integers(0, 2**32 - 1)
# Any duration, with the plausible ones and the borders of the limits well represented.
durations = st.one_of(st.floats(250, 2500), st.floats(0, 100_000), st.sampled_from([0, 0.001, 50, 250, 2500, 60_000]))


@st.composite
def records(draw):
    """A repeated motif, or noise around it, with some values replaced and some time lost."""
    random = np.random.default_rng(draw(seeds))
    count = draw(st.sampled_from([0, 1, 2, 4, 12, 40, 100, 375, 700, 2600]))
    motif = draw(st.lists(durations, min_size=1, max_size=4))
    intervals = np.abs(np.resize(motif, count) + random.normal(0, draw(st.sampled_from([0, 0.001, 5, 60, 400])), count))
    places = st.dictionaries(st.integers(0, count - 1), durations, max_size=4) if count else st.just({})
    for place, value in draw(places).items():
        intervals[place] = value
    record = Record.from_intervals(intervals, gaps=draw(places))
    return dataclasses.replace(record, recorded_at=draw(st.sampled_from([None, datetime(2026, 3, 1, 22)])))  # noqa: DTZ001


options = st.builds(
    Options,
    step_ms=st.sampled_from([250, 500, 1000]),
    band_edges_hz=st.sampled_from([(0, 0.04, 0.15, 0.4), (0, 0.005, 0.01, 0.015), (0.3, 0.4, 0.49, 0.5)]),
    ar_order=st.sampled_from([None, 8, 16, 20]),
    on_request=st.booleans(),
)


@settings(seeded, max_examples=250)
@given(records(), st.booleans(), options)
def test_any_series_gives_valid_json_with_a_reason_for_each_null(record, clean, options):
    found = analyze(record, 45, "F", clean=clean, options=options).to_dict()
    assert json.loads(json.dumps(found, allow_nan=False)) == found
    assert len(found["marks"]) == len(record)
    sections = {"": found["indices"], "on_request.": found["on_request"], "long_term.": found["long_term"]}
    for prefix, values in sections.items():
        for key, value in (values or {}).items():
            assert (value is None) == (prefix + key in found["withheld"]), key
    for method, powers in found["spectra"].items():
        for key in (key for key, value in powers.items() if value is None):
            assert found["withheld"].keys() & {f"spectra.{method}", f"spectra.{method}.{key}"}


def sinus(seed):
    """Five minutes of correlated noise, in whole even milliseconds so that scaling rounds nothing."""
    random = np.random.default_rng(seed)
    wander = np.convolve(random.normal(0, random.uniform(4, 12), 404), [1, 0.8, 0.6, 0.4, 0.2], "valid")
    return 2 * ((random.uniform(760, 820) + wander) / 2).round()


def indices(intervals):
    return compute_indices(beats(intervals))[0]


LENGTHS = ["sdnn", "rmssd", "sdsd", "sd1", "sd2", "mxdmn", "scatter_length", "scatter_width"]
SHAPES = ["skewness", "kurtosis", "cc1", "sampen", "apen", "dfa_alpha1", "dfa_alpha2"]


@seeded
@given(seeds, st.sampled_from([1.5, 2, 2.5]))
def test_stretching_time_stretches_each_index_by_its_unit(seed, factor):
    before, after = indices(sinus(seed)), indices(factor * sinus(seed))
    exponents = {"hr": -1, "mean_nn": 1, "variance": 2, "scatter_area": 2, "cv": 0, "mxrmn": 0}
    for key, exponent in (exponents | dict.fromkeys(LENGTHS, 1) | dict.fromkeys(SHAPES, 0)).items():
        assert after[key] == pytest.approx(before[key] * factor**exponent, abs=1e-9), key


@seeded
@given(seeds, st.sampled_from([50, 100, 300]))
def test_a_slower_pulse_with_the_same_swings_keeps_its_variability(seed, shift_ms):
    before, after = indices(sinus(seed)), indices(sinus(seed) + shift_ms)
    for key in [*LENGTHS, *SHAPES, "nn50", "pnn50", "amo", "sim", "par", "tri_index_10", "log_index"]:
        assert after[key] == pytest.approx(before[key], abs=1e-9), key
    assert after["mo"] == before["mo"] + shift_ms


@seeded
@given(seeds)
def test_doubling_the_swings_gives_four_times_the_power_and_the_same_shares(seed):
    swings = (sinus(seed) - sinus(seed).mean()) / 20  # Small, so that the beats hardly move in time.
    before, after = indices(800 + swings), indices(800 + 2 * swings)
    for key in ("tp", "vlf", "lf", "hf"):
        assert after[key] == pytest.approx(4 * before[key], rel=0.02)
    for key in ("vlf_pct", "lf_pct", "hf_pct", "lf_hf", "ic"):
        assert after[key] == pytest.approx(before[key], rel=0.02)


@seeded
@given(seeds)
def test_statistics_and_histograms_read_the_same_backwards(seed):
    forwards, backwards = indices(sinus(seed)), indices(sinus(seed)[::-1])
    for key in [*LENGTHS, "hr", "pnn50", "si", "tri_index", "tinn", "sim", "par", "cc1"]:
        assert backwards[key] == pytest.approx(forwards[key]), key


@seeded
@given(seeds)
def test_shares_add_up_and_bounds_hold(seed):
    found = indices(sinus(seed))
    assert found["vlf_pct"] + found["lf_pct"] + found["hf_pct"] == pytest.approx(100)
    assert found["lf_nu"] + found["hf_nu"] == pytest.approx(100)
    assert found["min_nn"] <= found["mean_nn"] <= found["max_nn"]
    assert found["sd1"] ** 2 + found["sd2"] ** 2 == pytest.approx(2 * found["variance"], rel=0.04)
