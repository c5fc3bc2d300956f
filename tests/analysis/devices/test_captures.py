import numpy as np
import pytest

import analysis
from analysis.devices import PROTOCOLS, read_capture
from analysis.devices.capture import Capture
from analysis.devices.frame import Frame
from analysis.record import Saturation
from tests.analysis.devices.streams import OXIMETERS, played, rhythm, strap_report


@pytest.mark.parametrize("name", OXIMETERS)
def test_raw_bytes_are_taken_at_the_nominal_rate_unless_one_is_given(name):
    playback, true_ms = played(name, clock_error_pct=3), rhythm(60).intervals.mean()
    assert read_capture(playback.data, name).intervals.mean() == pytest.approx(1.03 * true_ms, rel=0.003)
    record = read_capture(playback.data, name, playback.rate)
    assert record.intervals.mean() == pytest.approx(true_ms, rel=0.003)
    assert (record.format, record.source, record.simulated) == (name, "ppg", False)


def test_a_stored_original_keeps_its_times_and_its_label():
    playback = played("nonin-7", clock_error_pct=3)
    record = read_capture(Capture("nonin-7", tuple(playback.chunks()), simulated=True).to_bytes(), "nonin-7")
    assert record.simulated
    assert "77.25" in record.notes[-1].en
    assert record.intervals.mean() == pytest.approx(rhythm(60).intervals.mean(), rel=0.003)


def test_spo2_is_averaged_while_the_finger_is_in_and_one_wild_frame_is_not_its_minimum():
    frames = list(played("contec-v7", finger_out=((42, 6),)).frames[:3240])
    frames[:720] = [frame._replace(spo2=89) for frame in frames[:720]]
    frames[2000] = frames[2000]._replace(spo2=35)
    data = b"".join(PROTOCOLS["contec-v7"].encode(frame, 0) for frame in frames)
    # 12 s at 89% and 36 s at 97%.
    assert read_capture(data, "contec-v7").spo2 == Saturation(95.0, 89.0)


def test_a_berry_that_says_it_sends_50_packets_a_second_is_believed():
    frames = [frame._replace(rate=50) for frame in played("berry").frames[::2]]
    record = read_capture(b"".join(map(PROTOCOLS["berry"].encode, frames, range(len(frames)))), "berry")
    assert record.intervals.mean() == pytest.approx(rhythm(60).intervals.mean(), rel=0.003)


@pytest.mark.parametrize("chosen", PROTOCOLS)
@pytest.mark.parametrize("real", ["contec-v7", "berry", "nonin-2", "nonin-7"])
def test_another_devices_bytes_are_refused_with_its_name(real, chosen):
    if real != chosen:
        with pytest.raises(analysis.ReadError, match=rf"come from .*\({real}\)"):
            read_capture(played(real).between(0, 1500), chosen)


@pytest.mark.parametrize("name", PROTOCOLS)
@pytest.mark.parametrize(
    "data", [b"", b"812\n790\n" * 400, np.random.default_rng(1).bytes(30_000), bytes(5000)], ids=len
)
def test_what_is_no_capture_is_refused(name, data):
    with pytest.raises(analysis.ReadError, match="not those of"):
        read_capture(data, name)


@pytest.mark.parametrize(
    ("name", "data", "rate", "cause"),
    [
        ("elox", b"", None, "no device called 'elox'.*contec-v7"),
        ("berry", b'{"ritmscreen_capture":2}', None, "later version"),
        ("berry", Capture("berry", ()).to_bytes() + b'{"data":"AA', None, "damaged"),
        ("berry", Capture("nonin-2", ()).to_bytes(), None, "nonin-2"),
        ("ble-heart-rate", b"", 60, "no sample rate"),
        ("ble-heart-rate", strap_report(1, Frame(pulse=70)).data * 60, None, "no beat-to-beat intervals"),
    ],
)
def test_a_refusal_names_its_cause(name, data, rate, cause):
    with pytest.raises(analysis.ReadError, match=cause):
        read_capture(data, name, rate)


@pytest.mark.parametrize("rate", [0, -60, 1e9, float("nan")])
def test_an_impossible_rate_is_refused(rate):
    with pytest.raises(analysis.ReadError, match="cannot be analysed"):
        read_capture(played("contec-v7").data, "contec-v7", rate)
