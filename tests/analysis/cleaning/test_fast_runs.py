import pytest

import analysis
from tests.analysis.series import resting_series


def analysed(run, at=150, duration_s=300):
    calm = resting_series(duration_s)
    return analysis.analyze(analysis.Record.from_intervals(calm[:at] + run + calm[at:]), age=40, sex="M").to_dict()


@pytest.mark.parametrize(("beats", "at", "duration_s"), [(3, 150, 300), (12, 150, 300), (12, 500, 600)])
def test_a_run_of_fast_beats_anywhere_in_a_sitting_withholds_pars(beats, at, duration_s):
    result = analysed([340] * beats + [1250], at, duration_s)
    assert (result["quality"]["alerts"], result["pars"]) == (["fast_run"], None)


def test_a_run_at_twice_the_sinus_rate_is_not_taken_for_doubled_beats():
    assert analysed([510, 490, 500, 505, 1300])["quality"]["alerts"] == ["fast_run"]


def test_one_doubled_beat_after_another_is_no_run():
    assert analysed([420, 580, 410, 590])["quality"]["alerts"] == []


def test_a_couplet_is_no_run():
    assert analysed([520, 480, 1400])["quality"]["alerts"] == []
