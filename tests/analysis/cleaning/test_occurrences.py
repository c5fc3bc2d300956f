"""A finding says when, how long and how often."""

import pytest

import analysis
from analysis.inputs import Edits, MarkedStretch
from analysis.record import Mark, Record
from analysis.simulation import simulate_fibrillation
from tests.analysis.cleaning.cases import analyzed, merged, replaced
from tests.analysis.series import resting_series, sine_series


def seconds(series, count):
    return pytest.approx(sum(series[:count]) / 1000, abs=0.002)


def spans(found):
    return [(place["start_s"], place["end_s"]) for place in found["places"]]


def test_each_pause_has_its_time_and_length():
    series = replaced(50, 2, [2600, 4000], replaced(200, 1, [3000]))
    found = analyzed(series)["quality"]["occurrences"]
    assert list(found) == ["pause"]
    assert (found["pause"]["count"], found["pause"]["total_s"]) == (3, 9.6)
    assert spans(found["pause"]) == [(seconds(series, at), seconds(series, at + 1)) for at in (50, 51, 200)]


def test_a_dismissed_pause_is_not_counted():
    edits = Edits((MarkedStretch(50, 50, Mark.ARTEFACT),))
    found = analyzed(replaced(50, 1, [2600], replaced(200, 1, [3000])), edits=edits)["quality"]["occurrences"]
    assert (found["pause"]["count"], found["pause"]["total_s"]) == (1, 3)


def test_of_many_pauses_all_are_counted_and_the_longest_ten_are_placed():
    series = resting_series(600)
    for number in range(15):
        series[30 * number + 10] = 3000 + 100 * (number * 7 % 15)
    found = analyzed(series)["quality"]["occurrences"]["pause"]
    assert found["count"] == 15
    assert sorted(round(end - start, 1) for start, end in spans(found)) == [tenths / 10 for tenths in range(35, 45)]
    assert spans(found) == sorted(spans(found))


def test_a_run_is_one_occurrence_with_its_beats_and_rate():
    series = replaced(100, 0, [400] * 6)
    found = analyzed(series)["quality"]["occurrences"]["fast_run"]
    assert found["count"] == 1
    assert found["places"] == [
        {"start_s": seconds(series, 100), "end_s": seconds(series, 106), "intervals": 6, "hr": 150}
    ]


def test_dropped_beats_are_placed_one_by_one():
    series = merged(50, 2, merged(150, 2, merged(250, 2)))
    found = analyzed(series)["quality"]["occurrences"]["dropped_beats"]
    assert [start for start, _ in spans(found)] == [seconds(series, at) for at in (50, 149, 248)]


def test_a_slow_heart_is_placed_with_its_rate():
    (place,) = analyzed(sine_series(60_000 / 35, (10, 0.1)))["quality"]["occurrences"]["slow"]["places"]
    assert (place["start_s"], place["end_s"], place["hr"]) == pytest.approx((0, 300, 35), abs=2)


@pytest.mark.parametrize(("rest_s", "code"), [(600, "irregular"), (1800, "irregular_elsewhere")])
def test_an_irregular_stretch_is_placed_to_five_minutes(rest_s, code):
    series = resting_series(rest_s) + list(simulate_fibrillation(hr=80, duration_s=600).intervals)
    found = analyzed(series)["quality"]["occurrences"][code]
    assert spans(found) == [pytest.approx((rest_s, rest_s + 600), abs=3)]


def test_a_test_counts_the_pauses_of_all_its_stages():
    series = replaced(100, 1, [3000], replaced(500, 1, [3500], resting_series(660)))
    result = analysis.run_protocol(Record.from_intervals(series), "orthostatic", {"stand": 310}).to_dict()
    assert spans(result["quality"]["occurrences"]["pause"]) == [
        (seconds(series, at), seconds(series, at + 1)) for at in (100, 500)
    ]
