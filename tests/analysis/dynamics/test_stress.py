import json
import math

import numpy as np
import pytest
from scipy.signal import lombscargle

import analysis
from analysis.dynamics.simulation import beat_by_beat, simulate_episodes
from analysis.dynamics.stress.sliding import sliding_spectrum
from analysis.indices import Beats
from analysis.simulation import simulate_fibrillation, simulate_rest

CALM = {"hr": 64, "vlf": 500, "lf": 500, "hf": 700}


def joined(*records):
    return analysis.Record.from_intervals(np.concatenate([record.intervals for record in records]))


def stress_of(record, **arguments):
    return analysis.analyze(record, **arguments).stress


def test_a_windows_powers_are_those_of_scipys_lomb_scargle():
    record = simulate_episodes(400, [(200, 300)])
    marks = (np.arange(len(record)) % 13 == 0).astype(np.uint8)
    beats = Beats.of(record, marks)
    found = sliding_spectrum(beats, 0, 400)
    for number in (0, 14, 30):
        inside = (beats.nn_times_s >= 10 * number) & (beats.nn_times_s < 10 * number + 100)
        nn, lines = beats.nn[inside], np.arange(1, 41)
        power = 2 / len(nn) * lombscargle(beats.nn_times_s[inside], nn - nn.mean(), 2 * np.pi * lines / 100)
        assert found.tp[number] == pytest.approx(power.sum() - power[-1] / 2, rel=0.02)
        assert found.lf[number] == pytest.approx(power[3:15].sum() - (power[3] + power[14]) / 2, rel=0.02)


def test_a_sine_carries_half_its_squared_amplitude():
    record = beat_by_beat(lambda t: 800 + 30 * math.sin(0.2 * math.pi * t) + 20 * math.sin(0.5 * math.pi * t), 300)
    found = sliding_spectrum(Beats.of(record, record.known_marks), 0, 300)
    assert found.tp == pytest.approx(450 + 200, rel=0.04)
    assert found.lf_hf == pytest.approx(450 / 200, rel=0.06)


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize(
    "after",
    [
        {"hr": 85, "vlf": 100, "lf": 200, "hf": 30},
        {"hr": 74, "vlf": 200, "lf": 300, "hf": 60},
        CALM | {"hr": 85},
        {"hr": 64, "vlf": 30, "lf": 150, "hf": 5},
    ],
    ids=["strong", "mild", "rate alone", "spectrum alone"],
)
def test_a_step_is_located_to_the_beat(after, seed):
    before = simulate_rest(**CALM, duration_s=400 + 3 * seed, seed=seed)
    (episode,) = stress_of(joined(before, simulate_rest(**after, duration_s=300, seed=seed + 9))).episodes
    assert abs(episode.beat - len(before)) <= 2
    assert episode.onset_s == pytest.approx(before.duration_s, abs=2.1)
    assert (episode.hr_before, episode.hr_after) == pytest.approx((64, after["hr"]), abs=3)
    assert episode.sign == ("acceleration" if after["hf"] == CALM["hf"] else "spectrum")


def test_rest_and_calming_down_are_no_episodes():
    tense = simulate_rest(hr=85, vlf=100, lf=200, hf=30, duration_s=400)
    assert stress_of(joined(tense, simulate_rest(**CALM, duration_s=900))).onsets_s == ()


def test_an_episode_ends_with_the_recovery_or_after_half_an_hour():
    short, endless = stress_of(simulate_episodes(5000, [(500, 900), (2000, 5000)])).episodes
    assert short.end_s == pytest.approx(915, abs=30)
    assert endless.end_s == pytest.approx(2000 + 1800, abs=30)


def test_150_hours_are_searched_whole():
    hour = simulate_episodes(3600, [(1800, 2200)])
    result = analysis.analyze(analysis.Record.from_intervals(np.tile(hour.intervals, 150)))
    onsets_s = np.array([episode.onset_s for episode in result.stress.episodes if episode.hr_after > 78])
    assert onsets_s == pytest.approx(1800 + hour.duration_s * np.arange(150), abs=3)
    assert len(result.stress.trajectory.risk) > 1700


def test_the_trajectory_begins_at_the_resting_reserve_and_loses_it_under_stress():
    result = analysis.analyze(simulate_episodes(1200, [(600, 1200)]))
    path, rest = result.stress.trajectory, result.assessment.reserve
    assert (path.fr[0], path.sn[0], path.risk[0]) == pytest.approx((rest.fr, rest.sn, rest.risk), abs=0.001)
    assert path.fr[-1] < path.fr[0] - 1
    assert path.risk[-1] > path.risk[0]


def test_a_rhythm_that_differs_after_a_long_gap_is_no_onset():
    rest, tense = simulate_rest(**CALM, duration_s=600), simulate_rest(hr=90, vlf=100, lf=200, hf=30, duration_s=600)
    record = analysis.Record.from_intervals(joined(rest, tense).intervals, gaps={len(rest): 900_000})
    found = stress_of(record)
    assert found.onsets_s == ()
    assert found.searched_s == pytest.approx(1200, abs=100)


def test_the_start_of_fibrillation_is_no_onset():
    rest = simulate_rest(**CALM, duration_s=1500)
    found = stress_of(joined(rest, simulate_fibrillation(hr=110, duration_s=1500)))
    assert found.onsets_s == ()
    assert max(found.trajectory.start_s) == 1200


@pytest.mark.parametrize(
    ("record", "flags", "words"),
    [
        (simulate_rest(**CALM, duration_s=580), (), "10 minutes"),
        (simulate_fibrillation(hr=90, duration_s=700), (), "Irregular"),
        (simulate_fibrillation(hr=90, duration_s=2000), (), "too little"),
        (simulate_rest(**CALM, duration_s=700), ("pacemaker",), "pacemaker"),
    ],
)
def test_what_cannot_be_searched_says_why(record, flags, words):
    result = analysis.analyze(record, circumstances=analysis.Circumstances(flags=flags)).to_dict()
    assert result["stress"] is None
    assert words in result["withheld"]["stress"]


def test_a_constant_series_gives_plain_data():
    result = analysis.analyze(analysis.Record.from_intervals([800] * 900)).to_dict()
    assert json.loads(json.dumps(result, allow_nan=False))["stress"]["onsets_s"] == []
