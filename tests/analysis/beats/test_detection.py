import numpy as np
import pytest
from scipy.signal import butter, sosfiltfilt

from analysis import Record, detect_beats
from analysis.beats.signal import band_pass
from analysis.record import Mark
from benchmarks.accuracy import beats
from tests.analysis.beats.waves import P_WAVE, QRS, T_WAVE, beat_times, ecg_wave, humps, pulse_wave
from tests.analysis.series import resting_series, sine_series

RR = resting_series(60)
BEATS_S = beat_times(RR)
VENTRICULAR = ((-4, 0, 0.035), (1.5, 0.25, 0.07))


@pytest.mark.parametrize("rate", [100, 128, 250, 1000])
@pytest.mark.parametrize("scale", [1, -1, 1e-6, -2000])
def test_r_peaks_are_timed_between_samples_in_any_unit_and_polarity(rate, scale):
    found_s = detect_beats(scale * ecg_wave(RR, rate), rate=rate, kind="ecg")
    assert found_s == pytest.approx(BEATS_S, abs=0.004)
    assert 1000 * np.diff(found_s) == pytest.approx(RR, abs=1.5)


@pytest.mark.parametrize("rate", [30, 60, 125])
@pytest.mark.parametrize("scale", [1, -1])
def test_pulse_intervals_are_timed_between_samples_in_either_polarity(rate, scale):
    assert 1000 * np.diff(detect_beats(scale * pulse_wave(RR, rate), rate=rate, kind="ppg")) == pytest.approx(RR, abs=5)


@pytest.mark.parametrize(
    "shape",
    [(P_WAVE, *QRS, (1.3, 0.27, 0.035)), (P_WAVE, *QRS, (0.9, 0.42, 0.045)), ((0.6, -0.22, 0.02), *QRS, T_WAVE)],
    ids=["peaked T", "late T", "tall P"],
)
def test_tall_p_and_t_waves_are_no_beats(shape):
    assert detect_beats(ecg_wave(RR, 250, shape), rate=250) == pytest.approx(BEATS_S, abs=0.005)


@pytest.mark.parametrize("mean_ms", [330, 1900])
def test_fast_and_slow_hearts_are_followed(mean_ms):
    intervals = sine_series(mean_ms, (mean_ms / 40, 0.1), duration_s=60)
    assert detect_beats(ecg_wave(intervals, 250), rate=250) == pytest.approx(beat_times(intervals), abs=0.005)


def test_small_normal_beats_between_tall_ventricular_ones_are_found():
    intervals = [1600] * 40
    early_s = beat_times(intervals)[:-1] + 0.55
    wave = ecg_wave(intervals, 250)
    wave += humps(early_s, VENTRICULAR, 250, len(wave) / 250)
    assert detect_beats(wave, rate=250) == pytest.approx(np.sort([*beat_times(intervals), *early_s]), abs=0.03)


def test_a_run_of_tachycardia_is_not_thinned_out():
    intervals = [*RR[:30], *[280] * 6, *RR[30:]]
    assert detect_beats(ecg_wave(intervals, 250), rate=250) == pytest.approx(beat_times(intervals), abs=0.005)


@pytest.mark.parametrize("kind", ["ecg", "ppg"])
def test_a_pause_stays_a_pause(kind):
    intervals = [*RR[:30], 4000, *RR[30:]]
    wave = ecg_wave(intervals, 125) if kind == "ecg" else pulse_wave(intervals, 125)
    record = Record.from_waveforms(rate=125, **{kind: wave})
    assert record.intervals == pytest.approx(intervals, abs=8)
    assert record.known_marks[30] == Mark.NORMAL


@pytest.mark.parametrize("cut_s", np.arange(-0.3, 0.1, 0.04))
def test_a_pulse_cut_by_a_gap_gives_no_false_interval(cut_s):
    wave = pulse_wave(RR, 60)
    wave[round(60 * BEATS_S[20] + 30) : round(60 * (BEATS_S[25] + cut_s))] = np.nan
    after = Record.from_waveforms(rate=60, ppg=wave).intervals[20:]
    assert after == pytest.approx(RR[-len(after) :], abs=8)


def test_a_blocked_p_wave_is_no_beat():
    intervals = [*RR[:30], 2000, *RR[30:]]
    wave = ecg_wave(intervals, 250)
    wave += humps([beat_times(intervals)[30] + 1], [P_WAVE], 250, len(wave) / 250)
    assert detect_beats(wave, rate=250) == pytest.approx(beat_times(intervals), abs=0.005)


@pytest.mark.parametrize("value", [np.nan, 0.0], ids=["lost", "flat"])
def test_a_stretch_without_signal_is_a_gap(value):
    wave = ecg_wave(RR, 250)
    wave[5000:6500] = value
    record = Record.from_waveforms(rate=250, ecg=wave)
    assert np.count_nonzero(record.gaps) == 1
    assert record.intervals.max() < 1100
    assert record.duration_s == pytest.approx(sum(RR) / 1000, abs=0.01)


@pytest.mark.parametrize("kind", ["ecg", "ppg"])
def test_a_noisy_stretch_is_marked_and_the_rest_is_not(kind):
    wave = ecg_wave(RR, 125) if kind == "ecg" else pulse_wave(RR, 125)
    wave[2500:3500] += np.repeat(np.random.default_rng(2).normal(0, 0.8, 250), 4)
    record = Record.from_waveforms(rate=125, **{kind: wave})
    marked_s = record.times_s[record.known_marks == Mark.ARTEFACT]
    assert len(marked_s) >= 4
    assert 18 < marked_s.min() < marked_s.max() < 31


@pytest.mark.parametrize("kind", ["ecg", "ppg"])
def test_noise_alone_gives_no_trusted_record(kind):
    record = Record.from_waveforms(rate=125, **{kind: np.random.default_rng(3).normal(size=125 * 120)})
    assert record.intervals[record.known_marks == Mark.NORMAL].sum() < 0.6 * 120_000


@pytest.mark.parametrize("kind", ["ecg", "ppg"])
@pytest.mark.parametrize("samples", [[], [1.0], [5.0] * 5000, [np.nan] * 5000, np.arange(400)])
def test_a_wave_without_beats_gives_none(kind, samples):
    assert len(detect_beats(samples, rate=125, kind=kind)) == 0


def test_no_beat_is_lost_or_doubled_where_the_blocks_of_a_long_wave_meet():
    intervals = resting_series(1900)
    assert detect_beats(ecg_wave(intervals, 100), rate=100) == pytest.approx(beat_times(intervals), abs=0.004)


def test_the_score_counts_missed_and_false_beats():
    score = beats.score(np.arange(5.0), np.array([0, 1.01, 1.1, 3, 4.5]))
    assert (score.matched, score.f1_pct, score.interval_error_ms) == (3, 60, pytest.approx(10))


@pytest.mark.parametrize("count", [30, 126, 1000])
def test_the_band_pass_is_scipys(count):
    samples = np.random.default_rng(0).normal(5, 1, count)
    sections = butter(2, (6, 28), "bandpass", fs=125, output="sos")
    expected = sosfiltfilt(sections, samples, padlen=min(count - 1, 125))
    assert band_pass(samples, 125, (6, 28)) == pytest.approx(expected, abs=1e-12)
