"""Noise is unusable, and nothing else."""

import numpy as np
import pytest

import analysis
from analysis.dynamics.functional import PROTOCOLS
from analysis.dynamics.simulation import simulate_trial
from analysis.inputs import Edits, MarkedStretch
from analysis.record import Mark, Record
from analysis.simulation import simulate_fibrillation, simulate_wave
from tests.analysis.cleaning.cases import analyzed, replaced
from tests.analysis.delineation.known_ecg import known_ecg
from tests.analysis.series import resting_series

NOISES = {
    "white": lambda random, count: random.normal(size=count),
    "drifting": lambda random, count: random.normal(size=count).cumsum(),
    "spiky": lambda random, count: random.standard_t(2, count),
    "lowest bits": lambda random, count: random.normal(0, 0.2, count).round(),
}


@pytest.mark.parametrize("noise", NOISES)
@pytest.mark.parametrize(("kind", "rate"), [("ecg", 130), ("ecg", 250), ("ppg", 60)])
def test_pure_noise_has_no_rhythm_no_alert_and_no_waves(noise, kind, rate):
    samples = NOISES[noise](np.random.default_rng(1), 320 * rate)
    result = analysis.analyze(Record.from_waveforms(rate=rate, **{kind: samples}), 40, "F").to_dict()
    assert set(result["obstacles"]) - {"short"} == {"unusable"}
    assert (result["quality"]["rhythm"], result["quality"]["alerts"], result["waves"]) == (None, [], None)


def test_intervals_that_come_at_random_moments_are_noise():
    result = analyzed(200 + np.random.default_rng(2).exponential(900, 280))
    assert (result["quality"]["rhythm"], result["obstacles"]) == (None, ["unusable"])


@pytest.mark.parametrize("kind", ["ecg", "ppg"])
def test_a_minute_of_noise_hides_neither_a_regular_rhythm_nor_fibrillation(kind):
    for record, rhythm in (
        (Record.from_intervals(resting_series()), "sinus"),
        (simulate_fibrillation(hr=80), "irregular"),
    ):
        samples = simulate_wave(record, kind, rate=125)
        samples[125 * 100 : 125 * 150] = np.random.default_rng(3).normal(0, 0.6, 125 * 50)
        quality = analysis.analyze(Record.from_waveforms(rate=125, **{kind: samples})).cleaned.quality
        assert (quality.rhythm, quality.alerts, quality.grade) == (rhythm, (), "unusable")


def test_a_pause_amid_noise_is_the_sensors_but_one_in_clean_signal_still_alerts():
    poor = dict.fromkeys(range(100, 160, 2), Mark.ARTEFACT)
    assert analyzed(replaced(131, 1, [3000]), known_marks=poor)["quality"]["alerts"] == []
    assert analyzed(replaced(231, 1, [3000]), known_marks=poor)["quality"]["alerts"] == ["pause"]


def test_a_pause_beside_a_few_poor_intervals_is_not_dropped_from_a_record_that_would_be_scored():
    result = analyzed(replaced(131, 1, [3000]), known_marks=dict.fromkeys(range(125, 131), Mark.ARTEFACT))
    assert (result["quality"]["alerts"], result["pars"]) == (["pause"], None)


def test_intervals_that_a_user_takes_as_normal_are_screened_after_all():
    series = simulate_fibrillation(hr=80).intervals
    poor = dict.fromkeys(range(len(series)), Mark.ARTEFACT)
    assert analyzed(series, known_marks=poor)["quality"]["rhythm"] is None
    edits = Edits((MarkedStretch(0, len(series) - 1, Mark.NORMAL),))
    for result in (analyzed(series, known_marks=poor, edits=edits), analyzed(series, known_marks=poor, clean=False)):
        assert (result["quality"]["rhythm"], result["pars"]) == ("irregular", None)


def test_confirming_sinus_rhythm_gives_noise_no_score():
    series = 200 + np.random.default_rng(2).exponential(900, 280)
    assert analyzed(series, clean=False, edits=Edits(sinus_confirmed=True))["pars"] is None


def test_noise_in_a_long_record_is_no_finding_elsewhere():
    noise = list(np.random.default_rng(4).uniform(300, 3000, 400))
    series = resting_series(1500)
    poor = dict.fromkeys(range(len(series), len(series) + len(noise)), Mark.ARTEFACT)
    result = analyzed(series + noise, known_marks=poor)
    assert result["quality"]["elsewhere"] == []
    assert result["long_term"]["segments"]["rhythm"][:7] == ["sinus"] * 5 + [None] * 2


def test_noise_that_nothing_flagged_stays_out_of_a_long_records_indices():
    rest, noise = resting_series(1800), list(200 + np.random.default_rng(2).exponential(900, 560))
    with_noise, without = (analyzed(series)["long_term"] for series in (rest + noise, rest))
    assert with_noise["rmssd"] == pytest.approx(without["rmssd"], rel=0.02)


@pytest.mark.parametrize("hr", [160, 200])
def test_a_wide_tachycardia_has_no_quiet_stretch_but_is_not_noise(hr):
    times_s = np.arange(75_000) / 250
    phase = 2 * np.pi * hr / 60 * times_s + 0.3 * np.sin(times_s)
    samples = np.sin(phase) + 0.2 * np.sin(2 * phase + 1) + 0.08 * np.sin(3 * phase + 2)
    samples += np.random.default_rng(0).normal(0, 0.02, len(samples))
    result = analysis.analyze(Record.from_waveforms(rate=250, ecg=samples))
    assert (result.cleaned.quality.alerts, result.indices["hr"]) == (("fast",), pytest.approx(hr, abs=1))


@pytest.mark.parametrize("noisy_s", [(0, 300), (340, 640)])
def test_noise_in_a_functional_test_withholds_its_grade_and_names_no_rhythm(noisy_s):
    record, trial = simulate_trial(PROTOCOLS["orthostatic"])
    samples = simulate_wave(record, "ppg", rate=60)
    noisy = samples[60 * noisy_s[0] : 60 * noisy_s[1]]
    noisy[:] = np.random.default_rng(1).normal(0, 0.5, len(noisy))
    test = analysis.analyze(Record.from_waveforms(rate=60, ppg=samples), 40, "F", trial=trial).functional_test
    assert not test.judged
    assert "ECG" not in test.reaction.en


@pytest.mark.parametrize("at", [32, 40])
def test_noise_before_a_scored_fragment_does_not_excuse_a_pause_within_it(at):
    poor = dict.fromkeys(range(28), Mark.ARTEFACT)
    result = analyzed(replaced(at, 1, [3600], resting_series(400)), known_marks=poor)
    assert (result["quality"]["alerts"], result["pars"]) == (["pause"], None)


@pytest.mark.parametrize(("beats", "cycle_ms"), [(3, 400), (5, 330), (12, 380), (30, 330)])
def test_a_run_of_wide_complexes_in_a_clean_ecg_alerts(beats, cycle_ms):
    ecg = known_ecg(330, rate=250, cycle=np.r_[[0.9] * 100, (beats * cycle_ms + 1200) / 1000, [0.9] * 229])
    for number in range(1, beats + 1):
        from_beat = ecg.times_s - ecg.r[99] - number * cycle_ms / 1000
        for height, after_s, width_s in ((1.3, 0, 0.035), (-0.5, 0.07, 0.03), (-0.45, 0.17, 0.05)):
            ecg.samples[:] += height * np.exp(-0.5 * ((from_beat - after_s) / width_s) ** 2)
    result = analysis.analyze(Record.from_waveforms(rate=250, ecg=ecg.samples))
    assert "fast_run" in result.assessment.obstacles


@pytest.mark.parametrize("hz", [16.7, 50.02, 60])
def test_hum_is_no_tachycardia(hz):
    record = Record.from_waveforms(rate=250, ecg=np.sin(2 * np.pi * hz * np.arange(75_000) / 250))
    assert analysis.analyze(record).cleaned.quality.alerts == ()
