"""The expected values are those of the simulated rhythm that was played."""

import dataclasses

import numpy as np
import pytest

import analysis
from analysis.devices import read_capture
from analysis.devices.assembly import assemble
from analysis.devices.capture import Capture, Chunk
from analysis.devices.frame import Frame
from tests.analysis.devices.streams import OXIMETERS, delayed, played, real_wave, rhythm, strap_report, strap_reports
from tests.reference_data import needs_reference_data


def recorded(name, chunks, **options):
    return assemble(Capture(name, tuple(chunks), **options))


def assert_true_to(record, truth):
    """Every interval is a played one in its right place. One that spanned a loss would be 10 ms out, or more."""
    first = int(np.abs(truth.intervals[:4] - record.intervals[0]).argmin())
    times_s = record.times_s - record.times_s[0] + truth.times_s[first]
    nearest = np.abs(truth.times_s[:, None] - times_s).argmin(axis=0)
    assert np.abs(truth.times_s[nearest] - times_s).max() < 0.1
    trusted = record.known_marks == 0
    assert np.abs(truth.intervals[nearest] - record.intervals)[trusted].max() < 8
    assert trusted.mean() > 0.9


def jitter(most_ms, seed=0):
    random = np.random.default_rng(seed)
    return lambda time_ms: random.uniform(0, most_ms)


@pytest.mark.parametrize("name", OXIMETERS)
@pytest.mark.parametrize("error_pct", [3, -3])
def test_a_clock_3_pct_off_leaves_the_heart_rate_right(name, error_pct):
    playback = played(name, clock_error_pct=error_pct)
    found = recorded(name, delayed(playback.chunks(), jitter(40)))
    assert found.rate == pytest.approx(playback.rate, rel=0.0005)
    assert found.record.intervals.mean() == pytest.approx(rhythm(60).intervals.mean(), rel=0.003)
    assert not found.record.gaps.any()


@needs_reference_data
def test_a_real_wave_from_a_fast_clock_gives_the_indices_of_the_wave_itself():
    wave = [frame.wave for frame in real_wave("nonin-7").frames]
    expected = analysis.analyze(analysis.Record.from_waveforms(rate=75, ppg=wave)).indices
    chunks = delayed(real_wave("contec-v7", clock_error_pct=3).chunks(), jitter(40))
    indices = analysis.analyze(recorded("contec-v7", chunks).record).indices
    assert indices["hr"] == pytest.approx(expected["hr"], rel=0.003)
    assert indices["rmssd"] == pytest.approx(expected["rmssd"], rel=0.02)


@pytest.mark.parametrize("name", ["contec-v7", "berry-bci", "berry", "nonin-2"])
@pytest.mark.parametrize("seconds", [0.06, 1 / 3, 2.56, 20])
def test_frames_that_vanish_whole_become_a_gap(name, seconds):
    playback = played(name, dropouts=((25.2, seconds),), clock_error_pct=2)
    found = recorded(name, delayed(playback.chunks(read_s=0.02), jitter(10)))
    assert np.count_nonzero(found.record.gaps) == 1
    assert seconds < found.record.gaps.sum() / 1000 < seconds + 3.5
    assert found.rate == pytest.approx(playback.rate, rel=0.0005)
    assert_true_to(found.record, rhythm(60))


def test_losses_in_quick_succession_and_at_the_very_end_are_all_gaps():
    playback = played("contec-legacy", dropouts=((20, 0.2), (21.5, 0.3), (30, 1), (36, 0.1), (57, 0.3)))
    assert_true_to(recorded("contec-legacy", playback.chunks()).record, rhythm(60))


@pytest.mark.parametrize("share", [0.01, 0.08])
@pytest.mark.parametrize(("name", "together"), [("contec-v7", 1), ("berry-bci", 4)])
def test_a_link_that_keeps_dropping_frames_gets_no_verdict(name, together, share):
    playback = played(name, 300)
    lost = np.repeat(np.random.default_rng(1).random(len(playback.frames)) < share, together)
    frames = [None if is_lost else frame for frame, is_lost in zip(playback.frames, lost, strict=False)]
    record = recorded(name, dataclasses.replace(playback, frames=frames).chunks()).record
    assert analysis.analyze(record).cleaned.quality.grade == "unusable"


@pytest.mark.parametrize("name", OXIMETERS)
def test_a_finger_out_is_a_gap_and_no_pause(name):
    record = read_capture(played(name, finger_out=((30, 5),)).data, name)
    assert 5 < record.gaps.sum() / 1000 < 7.5
    assert_true_to(record, rhythm(60))
    assert analysis.analyze(record).cleaned.quality.alerts == ()


@pytest.mark.parametrize("name", ["contec-v7", "contec-legacy", "nonin-7"])
def test_a_torn_frame_in_a_raw_capture_is_a_gap(name):
    playback = played(name)
    record = read_capture(playback.between(0, 2010)[:-2] + playback.between(2012, len(playback.frames)), name)
    assert np.count_nonzero(record.gaps) == 1
    assert_true_to(record, rhythm(60))


@pytest.mark.parametrize(
    "delay_ms",
    [
        jitter(150),
        lambda time_ms: 1000 - time_ms % 1000,
        lambda time_ms: 28_000 - time_ms if 20_000 < time_ms < 28_000 else 0,
        lambda time_ms: max(0, 3000 - time_ms),
    ],
    ids=["jitter", "a burst each second", "a stall of 8 s", "a backlog at the start"],
)
def test_late_bytes_are_not_lost_bytes(delay_ms):
    found = recorded("contec-v7", delayed(played("contec-v7").chunks(), delay_ms))
    assert found.rate == pytest.approx(60, rel=0.001)
    assert not found.record.gaps.any()


def test_a_reconnection_is_a_gap_even_when_no_time_seems_to_have_passed():
    chunks = list(played("contec-v7").chunks())
    chunks[90] = dataclasses.replace(chunks[90], fresh=True)
    record = recorded("contec-v7", chunks).record
    assert np.count_nonzero(record.gaps) == 1
    assert_true_to(record, rhythm(60))


@pytest.mark.parametrize(("real", "chosen"), [("contec-legacy", "berry-bci"), ("berry-bci", "contec-legacy")])
def test_the_wrong_twin_is_refused_by_the_clock_by_the_given_rate_and_by_the_devices_own_pulse(real, chosen):
    playback = played(real)
    with pytest.raises(analysis.ReadError, match=f"{playback.rate:.0f} samples a second, so it is .*{real}"):
        recorded(chosen, playback.chunks())
    with pytest.raises(analysis.ReadError, match=real):
        read_capture(playback.data, chosen, playback.rate)
    with pytest.raises(analysis.ReadError, match=f"device itself shows .*{real}"):
        read_capture(playback.data, chosen)


def test_a_rate_far_from_the_nominal_is_refused():
    with pytest.raises(analysis.ReadError, match="90 samples a second instead of 75"):
        recorded("nonin-2", played("nonin-2", clock_error_pct=20).chunks())


def test_bytes_that_come_all_at_once_cannot_be_timed():
    data = played("contec-v7").data
    with pytest.raises(analysis.ReadError, match="in bursts"):
        recorded("contec-v7", [Chunk(data, ((100, len(data)),))])


def test_the_settling_time_is_left_out():
    found = recorded("contec-v7", played("contec-v7").chunks(), settling_s=20)
    assert 20 < found.zero_s < 21.2
    assert found.record.duration_s == pytest.approx(38.5, abs=1.5)


@pytest.mark.parametrize("each_beat", [False, True])
def test_a_straps_intervals_come_through_with_no_gap(each_beat):
    reports = delayed(strap_reports(rhythm(300), each_beat=each_beat), jitter(80))
    record = recorded("ble-heart-rate", reports).record
    assert record.intervals == pytest.approx(rhythm(300).intervals, abs=0.5)
    assert not record.gaps.any()


@pytest.mark.parametrize("each_beat", [False, True])
@pytest.mark.parametrize("count", [1, 10])
def test_a_straps_lost_reports_are_a_gap(each_beat, count):
    reports = strap_reports(rhythm(60), each_beat=each_beat)
    record = recorded("ble-heart-rate", reports[:25] + reports[25 + count :]).record
    assert np.count_nonzero(record.gaps) == 1
    assert record.duration_s == pytest.approx(rhythm(60).duration_s, abs=0.5)


def test_a_straps_true_pause_stays_an_interval():
    paused = analysis.Record.from_intervals([900] * 20 + [3600] + [900] * 20)
    record = recorded("ble-heart-rate", strap_reports(paused)).record
    assert (round(record.intervals.max()), record.gaps.sum()) == (3600, 0)


def test_a_straps_reports_that_were_only_held_up_are_no_gap():
    reports = delayed(strap_reports(rhythm(60)), lambda time_ms: 30_000 - time_ms if 20_000 < time_ms < 30_000 else 0)
    assert not recorded("ble-heart-rate", reports).record.gaps.any()


def test_a_strap_off_the_skin_is_a_gap_with_or_without_times():
    reports = strap_reports(rhythm(60))
    reports[20:26] = [strap_report(second + 1, Frame(contact="off", intervals_ms=(333,))) for second in range(20, 26)]
    raw = read_capture(b"".join(report.data for report in reports), "ble-heart-rate")
    for record in (recorded("ble-heart-rate", reports).record, raw):
        assert record.gaps.sum() == pytest.approx(6000, abs=1000)
        assert record.intervals.min() > 700
