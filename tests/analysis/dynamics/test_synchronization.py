import json
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from scipy.signal import butter, sosfiltfilt

import analysis
from analysis.dynamics.simulation import coupled_rhythms, simulate_pair, simulate_pulse
from analysis.dynamics.synchronization.live import DELAY_S, LiveSynchronization
from analysis.dynamics.synchronization.phases import Locking
from analysis.dynamics.synchronization.wording import finding
from analysis.simulation import simulate_fibrillation, simulate_rest, simulate_wave
from analysis.storage import pack, unpack

TIMES_S = np.arange(3300) / 5
RATE = 50


def sine(hz, phase=0.0):
    return 1.4 * np.sin(2 * np.pi * hz * TIMES_S + phase)


@cache
def coupled(coupling=0.8, duration_s=600):
    return simulate_pulse(*coupled_rhythms(coupling, duration_s, seed=1), duration_s, RATE)


def analysed(wave):
    return analysis.analyze(analysis.Record.from_waveforms(rate=RATE, ppg=wave))


def streamed(*pieces):
    stream = LiveSynchronization(RATE)
    for piece in pieces:
        stream.feed(piece)
    return stream


@cache
def coupled_stream():
    return streamed(coupled())


@pytest.mark.parametrize(("heart_hz", "vessels_hz", "s"), [(0.1, 0.1, 100), (0.08, 0.12, 0), (0.1, 0.115, 0)])
def test_locked_rhythms_are_synchronized_and_detuned_ones_are_not(heart_hz, vessels_hz, s):
    record = simulate_pair(sine(heart_hz), sine(vessels_hz, 2), 600)
    found = analysis.analyze(record).synchronization
    assert found.s == pytest.approx(s, abs=2)
    assert found.beats_from == "ecg"
    wave = simulate_pulse(sine(heart_hz), sine(vessels_hz, 2), 600, RATE)
    assert analysed(wave).synchronization.s == pytest.approx(s, abs=2)
    assert streamed(wave).locking.s == pytest.approx(s, abs=2)


def test_noisy_rhythms_that_are_locked_are_significant():
    found = analysed(coupled(1)).synchronization
    assert found.s >= 80
    assert found.p == 1 / 200
    assert "more than chance" in found.finding.en


@pytest.mark.parametrize(("s", "said"), [(24.94, "24.9% of the time, which is under"), (24.96, "25% of the time; ")])
def test_the_sentence_agrees_with_the_printed_share(s, said):
    assert said in finding(s, significant=True).en


def test_the_stretch_lies_where_the_rhythms_were_locked():
    vessels = np.where((TIMES_S > 200) & (TIMES_S < 400), sine(0.1), sine(0.125))
    (stretch,) = analysed(simulate_pulse(sine(0.1), vessels, 600, RATE)).synchronization.stretches_s
    assert stretch == pytest.approx((200, 400), abs=5)


@pytest.mark.parametrize(("slope", "s"), [(0.0139, 100), (-0.0139, 100), (0.0141, 0)])
def test_the_slope_is_in_radians_a_sample(slope, s):
    assert Locking.of(0, slope * np.arange(1000), np.ones(1000, dtype=bool)).s == s


def test_a_stretch_under_40_seconds_does_not_count():
    assert [Locking.of(0, np.zeros(count), np.ones(count, dtype=bool)).s for count in (399, 400)] == [0, 100]


def test_a_wave_with_its_slow_part_filtered_out_gets_no_number():
    filtered = sosfiltfilt(butter(2, 0.5, "highpass", fs=RATE, output="sos"), coupled())
    bare = simulate_wave(simulate_rest(hr=70, vlf=500, lf=600, hf=400, duration_s=600), "ppg", rate=RATE)
    for wave in (filtered, bare):
        result = analysed(wave)
        assert result.synchronization is None
        assert "filter it out" in result.withheld["synchronization"].en
        assert streamed(wave).lacks_slow_waves
    assert not coupled_stream().lacks_slow_waves


def test_eight_minutes_are_accepted_with_a_caution_and_seven_are_not():
    assert "ten minutes" in analysed(coupled()[: 480 * RATE]).synchronization.cautions[0].en
    assert "eight minutes" in analysed(coupled()[: 420 * RATE]).withheld["synchronization"].en


def test_an_irregular_rhythm_gets_no_number():
    wave = simulate_wave(simulate_fibrillation(hr=70, duration_s=600), "ppg", rate=RATE)
    assert "Irregular" in analysed(wave).withheld["synchronization"].en
    assert streamed(wave).is_irregular
    assert not coupled_stream().is_irregular


def test_a_lost_minute_is_left_out_by_both_methods():
    wave = simulate_pulse(sine(0.1), sine(0.1), 600, RATE)
    wave[250 * RATE : 310 * RATE] = np.nan
    offline, live = analysed(wave).synchronization, streamed(wave).locking
    assert offline.judged_s == pytest.approx(600 - 60 - 2 * 40, abs=8)
    assert live.judged_s == pytest.approx(600 - DELAY_S - 20 - 60 - 40, abs=12)
    assert offline.s == live.s == 100


def test_the_result_ignores_the_waves_unit_and_survives_storage():
    record = analysis.Record.from_waveforms(rate=RATE, ppg=coupled())
    expected = analysis.analyze(record).synchronization
    assert analysis.analyze(unpack(pack(record))).synchronization == expected
    assert analysed(1000 * coupled() + 30_000).synchronization.s == pytest.approx(expected.s, abs=0.2)
    assert "has none" in analysis.analyze(replace(record, waves=())).withheld["synchronization"].en


def test_the_live_result_does_not_depend_on_the_chunks_or_on_a_restart():
    wave = coupled().copy()
    wave[9000:9400] = np.nan
    whole = streamed(wave)
    cuts = np.sort(np.random.default_rng(0).integers(0, len(wave), 400))
    assert streamed(*np.split(wave, cuts)).to_plain() == whole.to_plain()
    restarted = LiveSynchronization(RATE)
    for piece in np.array_split(wave, 23):
        restarted = LiveSynchronization.from_plain(json.loads(json.dumps(restarted.to_plain(), allow_nan=False)))
        restarted.feed(piece)
    assert restarted.angles == whole.angles
    assert restarted.locking.s == whole.locking.s > 0


def test_the_live_method_is_causal_and_as_late_as_it_says():
    early, whole = streamed(coupled()[: 300 * RATE]), coupled_stream()
    assert early.angles == whole.angles[: len(early.angles)]
    assert early.locking.times_s[early.locking.judged][-1] == pytest.approx(300 - DELAY_S, abs=0.5)
