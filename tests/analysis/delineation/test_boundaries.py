"""Wave boundaries on simulated ECGs whose own are known."""

import numpy as np
import pytest

import analysis
from analysis.beats.detection import make_wave
from analysis.delineation.boundaries import find_boundaries
from tests.analysis.delineation.known_ecg import known_ecg

KEYS = ("p_onset", "qrs_onset", "qrs_end", "t_end")
TOLERANCE_S = 0.01


def boundaries(ecg, samples=None):
    return find_boundaries(make_wave(ecg.samples if samples is None else samples, ecg.rate, "ecg"), ecg.r)


def assert_right(found, ecg, keys=KEYS, beats=slice(None), tolerance_s=TOLERANCE_S):
    for key in keys:
        assert getattr(found, key)[beats] == pytest.approx(getattr(ecg, key)[beats], abs=tolerance_s), key


def varying(mean, spread, seed, beats=60):
    return np.random.default_rng(seed).normal(mean, spread, beats)


@pytest.mark.parametrize("rate", [100, 130, 250, 360, 500, 1000, 2048])
def test_delineate_finds_every_boundary_at_any_rate(rate):
    ecg = known_ecg(rate=rate, cycle=varying(0.9, 0.04, 1))
    waves = analysis.delineate(ecg.samples, rate=rate)
    assert list(waves) == ["r", *KEYS]
    for key, times_s in waves.items():
        assert times_s == pytest.approx(getattr(ecg, key), abs=0.012), key


@pytest.mark.parametrize("gain", [-1, 1e-6, -1e6])
def test_the_unit_and_the_polarity_change_only_the_st_level(gain):
    ecg = known_ecg(st=0.1)
    plain, scaled = boundaries(ecg), boundaries(ecg, gain * (ecg.samples + 3))
    assert_right(scaled, plain, tolerance_s=1e-5)
    assert scaled.st == pytest.approx(gain * 0.1, rel=0.1)


@pytest.mark.parametrize(
    "shape",
    [
        {"pq": 0.11},
        {"pq": 0.34},
        {"qrs": 0.16, "qt": 0.46},
        {"qt": 0.3},
        {"qt": 0.6, "cycle": 1.0},
        {"t": -0.3},
        {"t": 0.9},
        {"p": -0.1},
        {"cycle": 1.8, "qt": 0.48},
        {"cycle": 0.5, "qt": 0.3, "pq": 0.14},
        {"beats": 4},
        {"beats": 1500, "rate": 250},
    ],
    ids=str,
)
def test_unusual_beats_are_measured_and_not_pulled_towards_the_usual(shape):
    ecg = known_ecg(**shape)
    assert_right(boundaries(ecg), ecg)


@pytest.mark.parametrize("rate", [130, 500])
def test_each_series_follows_its_own_beat_to_beat_changes(rate):
    pq, qrs, qt = varying(0.16, 0.006, 1), varying(0.09, 0.004, 2), varying(0.38, 0.012, 3)
    found = boundaries(known_ecg(rate=rate, cycle=varying(0.9, 0.04, 4), pq=pq, qrs=qrs, qt=qt))
    assert np.std(found.qrs_onset - found.p_onset - pq) < 0.001
    assert np.std(found.qrs_end - found.qrs_onset - qrs) < 0.001
    assert np.std(found.t_end - found.qrs_onset - qt) < 0.001


def test_breathing_and_mains_hum_add_no_variability():
    breath = np.sin(1.3 * np.arange(60))
    ecg = known_ecg(cycle=1 + 0.15 * breath, r=1 + 0.2 * breath, t=0.3 + 0.05 * breath)
    found = boundaries(ecg, ecg.samples + 0.3 * np.sin(1.3 * ecg.times_s) + 0.1 * np.sin(100 * np.pi * ecg.times_s))
    for key in KEYS:
        assert np.std(getattr(found, key) - getattr(ecg, key)) < 0.001, key


def test_qt_follows_a_sudden_change_of_heart_rate():
    ecg = known_ecg(120, cycle=np.repeat([1.0, 0.6], 60), qt=np.repeat([0.41, 0.32], 60))
    assert_right(boundaries(ecg), ecg, beats=np.r_[:50, 70:120])


def test_moderate_noise_leaves_the_boundaries_in_place():
    ecg = known_ecg(noise=0.04)
    assert_right(boundaries(ecg), ecg, tolerance_s=0.015)


@pytest.mark.parametrize("st", [-0.2, 0, 0.15])
def test_the_st_level_is_free_of_baseline_wander(st):
    ecg = known_ecg(st=st)
    found = boundaries(ecg, ecg.samples + 0.5 * np.sin(2 * np.pi * 0.25 * ecg.times_s))
    assert found.st[1:-1] == pytest.approx(st, abs=0.02)


def test_ventricular_beats_get_their_own_boundaries_and_no_p_wave():
    odd = np.arange(60) % 5 == 3
    shape = {"r": (-1.5, 1), "qrs": (0.15, 0.09), "qt": (0.44, 0.38), "p": (0, 0.15)}
    cycle = np.select([odd, np.roll(odd, 1)], [0.6, 1.2], 0.9)
    ecg = known_ecg(cycle=cycle, **{name: np.where(odd, *values) for name, values in shape.items()})
    found = boundaries(ecg)
    assert_right(found, ecg, KEYS[1:])
    assert_right(found, ecg, beats=~odd)
    assert np.isnan(found.p_onset[odd]).all()


@pytest.mark.parametrize("beats", [12, 200])
@pytest.mark.parametrize("seed", range(4))
def test_fibrillation_has_no_p_wave(beats, seed):
    ecg = known_ecg(beats, cycle=np.random.default_rng(seed).uniform(0.55, 1.1, beats), p=0, qt=0.35)
    found = boundaries(ecg, ecg.samples + 0.06 * np.sin(12 * np.pi * ecg.times_s + 3 * np.sin(ecg.times_s)))
    assert np.isnan(found.p_onset).all()
    assert_right(found, ecg, ("qrs_onset", "qrs_end"), tolerance_s=0.012)


def test_one_beat_with_no_p_wave_loses_only_its_p_onset():
    ecg = known_ecg(p=np.where(np.arange(60) == 20, 0, 0.15))
    found = boundaries(ecg)
    assert np.flatnonzero(np.isnan(found.p_onset)).tolist() == [20]
    assert_right(found, ecg, KEYS[1:])


@pytest.mark.parametrize("noise", [0, 0.01, 0.03])
@pytest.mark.parametrize("beats", [10, 60])
def test_a_flat_t_wave_has_no_end(beats, noise):
    ecg = known_ecg(beats, t=0, noise=noise)
    found = boundaries(ecg)
    assert np.isnan(found.t_end).all()
    assert_right(found, ecg, KEYS[:3])


@pytest.mark.parametrize(("cycle", "hidden"), [(0.38, ["p_onset"]), (0.33, ["p_onset", "t_end"])])
def test_a_p_wave_merged_into_the_t_wave_is_withheld(cycle, hidden):
    ecg = known_ecg(cycle=cycle, qt=0.27, pq=0.14)
    found = boundaries(ecg)
    assert np.isnan([getattr(found, key) for key in hidden]).all()
    assert_right(found, ecg, ("qrs_onset", "qrs_end"))


def test_beats_in_a_burst_of_noise_are_withheld_and_their_neighbours_are_not():
    ecg = known_ecg()
    burst = (ecg.times_s > ecg.r[20] - 0.3) & (ecg.times_s < ecg.r[25] + 0.5)
    found = boundaries(ecg, ecg.samples + burst * np.random.default_rng(1).normal(0, 0.8, len(burst)))
    assert np.isnan([getattr(found, key)[20:26] for key in (*KEYS, "st")]).all()
    assert_right(found, ecg, beats=np.r_[:20, 26:60])


def test_lost_signal_withholds_only_the_wave_that_it_covers():
    ecg = known_ecg()
    samples = np.where(np.abs(ecg.times_s - ecg.t_end[30]) < 0.05, np.nan, ecg.samples)
    samples[::97] = np.nan
    found = boundaries(ecg, samples)
    assert np.flatnonzero(np.isnan(found.t_end)).tolist() == [30]
    assert_right(found, ecg, KEYS[:3])


def test_beats_on_both_sides_of_a_long_loss_are_measured():
    ecg = known_ecg(120)
    lost = (ecg.times_s > ecg.r[29] + 0.6) & (ecg.times_s < ecg.r[90] - 0.4)
    waves = analysis.delineate(np.where(lost, np.nan, ecg.samples), ecg.rate)
    for key in KEYS:
        assert waves[key] == pytest.approx(getattr(ecg, key)[np.r_[:30, 90:120]], abs=TOLERANCE_S)


def test_a_wave_cut_off_by_the_record_is_withheld():
    ecg = known_ecg(10)
    first, stop = round((ecg.r[0] - 0.12) * ecg.rate), round((ecg.r[-1] + 0.2) * ecg.rate)
    waves = analysis.delineate(ecg.samples[first:stop], ecg.rate)
    assert [np.flatnonzero(np.isnan(waves[key])).tolist() for key in KEYS] == [[0], [], [], [9]]


NOISE = np.random.default_rng(2).normal(size=15_000)
NO_ECG = {
    "empty": [],
    "one sample": [1.0],
    "flat": np.ones(15_000),
    "lost": np.full(15_000, np.nan),
    "white noise": NOISE,
    "drift": NOISE.cumsum(),
    "sawtooth": np.arange(15_000) % 14_000,
    "hum": np.sin(np.arange(15_000) * 2 * np.pi * 50 / 500),
}


@pytest.mark.parametrize("name", NO_ECG)
def test_a_signal_with_no_heart_in_it_has_no_boundaries(name):
    waves = analysis.delineate(NO_ECG[name], rate=500)
    assert not np.isfinite([waves[key] for key in KEYS]).any()
    # Nor if beats are claimed in it.
    found = find_boundaries(make_wave(NO_ECG[name], 500, "ecg"), np.arange(1, 29, 0.813))
    assert not np.isfinite([getattr(found, key) for key in (*KEYS, "st")]).any()


@pytest.mark.parametrize(("samples", "rate", "message"), [([0.0], 10, "rate must be"), ([[0.0]], 500, "flat series")])
def test_wrong_arguments_are_named(samples, rate, message):
    with pytest.raises(ValueError, match=message):
        analysis.delineate(samples, rate=rate)
