import dataclasses
import json

import numpy as np
import pytest

import analysis
from analysis.devices import PROTOCOLS
from analysis.devices.assembly import assemble
from analysis.devices.capture import Capture, Chunk
from analysis.devices.frame import Frame
from analysis.devices.monitor import Monitor, Plan, latest_window, trend
from analysis.devices.monitor.countdown import Countdown
from analysis.devices.playback import Faults, play_record
from analysis.devices.strap_track import Beat
from analysis.simulation import simulate_fibrillation
from tests.analysis.devices.streams import played, rhythm, strap_report, strap_reports


def watch(name, chunks, hurried=False, **plan):
    """Each chunk's update and the state after it, until the monitor ends the recording."""
    state, steps = "", []
    for chunk in chunks:
        monitor = Monitor.from_json(state)
        update = monitor.step(PROTOCOLS[name], Plan(**plan), chunk, hurried=hurried)
        steps.append((update, state := monitor.to_json()))
        if update.ending:
            break
    return [update for update, _ in steps], [state for _, state in steps]


def beats_of(intervals):
    return [Beat(time_s, interval) for time_s, interval in zip(np.cumsum(intervals) / 1000, intervals, strict=True)]


@pytest.mark.parametrize("hurried", [False, True])
@pytest.mark.parametrize("name", ["contec-v7", "nonin-7"])
def test_the_monitor_shows_every_sample_and_beat_once(name, hurried):
    playback = played(name, spo2=95, clock_error_pct=3)
    updates, _ = watch(name, playback.chunks(), hurried)
    assert [sample for update in updates for sample in update.wave] == [frame.wave for frame in playback.frames]
    shown = [beat.interval_ms for update in updates for beat in update.beats]
    assert len(shown) >= len(rhythm(60)) - (6 if hurried else 4)
    first = int(np.abs(rhythm(60).intervals[:3] - shown[0]).argmin())
    assert shown == pytest.approx(rhythm(60).intervals[first : first + len(shown)], abs=6)
    assert {update.contact for update in updates} == {"good"}
    assert (updates[-1].spo2, updates[-1].pulse) == (95, pytest.approx(66, abs=5))


def test_a_clock_between_two_whole_rates_does_not_bias_the_beats():
    steady = analysis.Record.from_intervals([1000] * 60)
    playback = play_record(PROTOCOLS["contec-v7"], steady, Faults(clock_error_pct=0.8))
    shown = [beat.interval_ms for update in watch("contec-v7", playback.chunks())[0] for beat in update.beats]
    assert np.mean(shown) == pytest.approx(1000, abs=1)


def test_a_hurried_monitor_searches_half_as_often_and_keeps_a_slow_pulse():
    playback = play_record(PROTOCOLS["contec-v7"], analysis.Record.from_intervals([1700] * 40))
    calm, hurried = (watch("contec-v7", playback.chunks(), hurried)[0] for hurried in (False, True))
    assert sum(bool(update.beats) for update in hurried) <= 68 / 3 < sum(bool(update.beats) for update in calm)
    assert {update.contact for update in hurried} == {"good"}


def test_passing_through_json_changes_nothing():
    chunks, monitor = list(played("nonin-2", dropouts=((20, 1),)).chunks(1)), Monitor()
    assert watch("nonin-2", chunks)[0] == [monitor.step(PROTOCOLS["nonin-2"], Plan(), chunk) for chunk in chunks]


def test_a_state_whose_beats_are_plain_numbers_is_read_too():
    state = json.loads(Monitor().to_json()) | {"recent": [[1.5, 800, 0, False], [2.25, 750, 30, True]]}
    assert Monitor.from_json(json.dumps(state)).recent.tolist() == [[1.5, 800, 0, 0], [2.25, 750, 30, 1]]


def test_the_state_stops_growing():
    _, states = watch("contec-v7", played("contec-v7", 1200).chunks(10, 0.25), length_s=3600)
    assert len(states[-1]) < 1.1 * len(states[30]) < 16_000


def test_a_finger_out_is_told_in_the_chunk_that_holds_it_and_stops_the_countdown():
    updates, _ = watch("contec-v7", played("contec-v7", finger_out=((30, 6),)).chunks())
    out = [update for update in updates if update.contact == "off"]
    assert 30 < out[0].elapsed_s < 30.4
    assert (out[0].pulse, out[0].spo2) == (None, None)
    assert out[6].remaining_s == out[-1].remaining_s


def test_a_movement_is_told_in_the_chunk_that_holds_it():
    playback = played("contec-v7")
    frames = list(playback.frames)
    frames[1805:1815] = [Frame(level) for level in (0, 127) * 5]
    updates, _ = watch("contec-v7", dataclasses.replace(playback, frames=frames).chunks())
    assert 30 < next(update.elapsed_s for update in updates if update.contact == "moving") < 30.4


def test_it_stops_by_itself_after_settling_and_the_planned_clean_time():
    updates, _ = watch("berry", played("berry").chunks(1), length_s=30, settling_s=15)
    assert (updates[9].settling_s, updates[9].remaining_s) == (pytest.approx(5, abs=0.2), 30)
    assert updates[-1].ending == "complete"
    assert 45 < updates[-1].elapsed_s < 50


@pytest.mark.parametrize(
    ("faults", "ends_s"),
    [
        ({"finger_out": ((100, 5),)}, 309),
        ({"finger_out": ((100, 40),)}, 443),
        ({"dropouts": ((8, 14),)}, 336),
        ({"dropouts": ((50, 6), (90, 6))}, 367),
    ],
    ids=["a short loss", "a long loss", "an early loss", "two losses"],
)
def test_when_the_countdown_ends_the_record_gets_a_verdict(faults, ends_s):
    chunks = list(played("contec-legacy", 460, **faults).chunks(4, 0.25))
    updates, _ = watch("contec-legacy", chunks)
    assert (updates[-1].ending, updates[-1].elapsed_s) == ("complete", pytest.approx(ends_s, abs=6))
    record = assemble(Capture("contec-legacy", tuple(chunks[: len(updates)]))).record
    assert analysis.analyze(record, age=40, sex="M").to_dict()["pars"] is not None


def test_an_irregular_rhythm_does_not_prolong_the_recording():
    updates, _ = watch("ble-heart-rate", strap_reports(simulate_fibrillation(hr=80, duration_s=80)), length_s=60)
    assert (updates[-1].ending, updates[-1].elapsed_s) == ("complete", pytest.approx(61, abs=1.5))


def test_a_longer_recording_adds_up_its_clean_time_across_any_loss():
    countdown = Countdown()
    for beat in (Beat(1, 1000), Beat(62, 1000, gap_ms=60_000), Beat(63, 1000, poor=True)):
        countdown.count(beat, 600)
    assert countdown.remaining_s(600) == 598


@pytest.mark.parametrize(("real", "chosen"), [("contec-legacy", "berry-bci"), ("berry-bci", "contec-legacy")])
def test_the_wrong_twin_is_caught_within_seconds_and_shows_no_beat(real, chosen):
    updates, _ = watch(chosen, played(real).chunks())
    assert (updates[-1].ending, real in updates[-1].refusal.en) == ("refused", True)
    assert updates[-1].elapsed_s < 10
    assert not any(update.beats for update in updates)


def test_a_stream_of_noise_is_refused():
    noise = [Chunk(bytes(500), ((1000 * second, 500),)) for second in range(20)]
    assert "not those of" in watch("nonin-2", noise)[0][-1].refusal.en


def test_a_sensor_that_sends_no_intervals_is_refused():
    updates, _ = watch("ble-heart-rate", [strap_report(second, Frame(pulse=70)) for second in range(1, 60)])
    assert (updates[-1].elapsed_s, "no beat-to-beat" in updates[-1].refusal.en) == (20, True)


def test_five_minutes_without_a_pulse_end_the_recording():
    updates, _ = watch("contec-v7", played("contec-v7", 460, finger_out=((40, 400),)).chunks(5))
    assert (updates[-1].ending, updates[-1].elapsed_s) == ("no_pulse", pytest.approx(342, abs=5))


def test_a_signal_that_never_stays_clean_ends_the_recording():
    reports = [report for second, report in enumerate(strap_reports(rhythm(1200))) if second % 100 < 70]
    updates, _ = watch("ble-heart-rate", reports)
    assert (updates[-1].ending, updates[-1].elapsed_s) == ("poor_signal", 901)


def test_the_sliding_indices_are_those_of_the_last_beats():
    intervals = rhythm(300).intervals
    assert latest_window(beats_of(intervals[:19]), 20).indices == {}
    for window in (20, 200):
        indices = latest_window(beats_of(intervals), window).indices
        assert indices["sdnn"] == pytest.approx(np.std(intervals[-window:], ddof=1), abs=0.01)
        assert indices["mxdmn"] == pytest.approx(np.ptp(intervals[-window:]), abs=0.01)
        assert None not in (indices["sim"], indices["par"], indices["si"])


def test_a_premature_beat_is_left_out_of_the_window():
    intervals = rhythm(60).intervals.copy()
    intervals[50:52] = 550, 1270
    sliding = latest_window(beats_of(intervals), 30, first_number=1000)
    assert sliding.left_out == [1050, 1051]
    assert sliding.indices["mxdmn"] < 250


def test_a_trend_of_any_length_has_a_bounded_number_of_points_and_ends_at_the_last_beat():
    beats = beats_of(rhythm(1200).intervals)
    steps = trend(beats, 100)
    assert 200 < len(steps) <= 400
    assert [step.time_s for step in steps] == sorted(step.time_s for step in steps)
    assert steps[-1].indices == latest_window(beats, 100).indices
