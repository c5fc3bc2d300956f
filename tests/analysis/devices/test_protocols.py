"""Frames from the vendors' tables and from real devices, with the readings that their sources give."""

import itertools

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analysis.devices import PROTOCOLS
from analysis.devices.frame import Frame
from analysis.devices.protocol import Decoder
from benchmarks.reference import REFERENCE_DATA
from tests.analysis.devices.streams import OXIMETERS, played
from tests.reference_data import needs_reference_data

BERRY = "FF AA 07 08 61 60 48 47 A6 00 23 22 32 01 02 03 04 55 64 E8"
EXAMPLES = [
    ("contec-legacy", "C5 40 08 48 62", {"beat": True, "strength": 5, "wave": 64, "bar": 8, "pulse": 72, "spo2": 98}),
    ("contec-legacy", "84 32 46 02 61", {"beat": False, "strength": 4, "wave": 50, "bar": 6, "pulse": 130, "spo2": 97}),
    ("contec-legacy", "A4 32 06 48 61", {"contact": "good", "sample": 50}),
    ("contec-legacy", "94 32 06 00 00", {"sample": None, "pulse": None, "spo2": None}),
    ("contec-legacy", "84 32 26 48 61", {"contact": "searching", "sample": None}),
    ("contec-v7", "01 E0 84 93 92 BC E3 FF FF", {"strength": 4, "wave": 19, "bar": 2, "pulse": 60, "spo2": 99}),
    ("contec-v7", "01 E0 85 B3 96 C1 E1 FF FF", {"strength": 5, "wave": 51, "bar": 6, "pulse": 65, "spo2": 97}),
    ("contec-v7", "01 E0 85 B3 96 C1 E1 FF FF", {"perfusion_pct": None, "contact": "good"}),
    ("contec-v7", "01 E9 80 C0 90 FF FF FF FF", {"contact": "off", "wave": 64, "pulse": None, "spo2": None}),
    ("contec-v7", "01 88 85 B3 86 82 E1 AC 81", {"pulse": 130, "perfusion_pct": 3.0}),
    ("berry-bci", "86 21 05 51 63", {"strength": 6, "wave": 33, "bar": 5, "pulse": 81, "spo2": 99}),
    ("berry-bci", "90 00 50 7F 7F", {"contact": "off", "wave": None, "pulse": None, "spo2": None}),
    ("berry-bci", "A6 21 05 51 63", {"contact": "off"}),
    ("berry", BERRY, {"beat": True, "spo2": 97, "pulse": 72, "intervals_ms": (830,), "wave": 50, "rate": 100}),
    ("nonin-2", "01 98 63 00 FC", {"contact": "off", "wave": 99}),
    ("nonin-2", "01 83 80 00 04", {"contact": "good", "beat": True, "wave": 128}),
    ("nonin-2", "01 83 80 00 04 01 82 85 48 50", {"wave": 133, "pulse": 72}),
    ("nonin-2", "01 83 80 00 04 01 82 85 48 50 01 82 8A 62 6F", {"wave": 138, "pulse": 72, "spo2": 98}),
    ("nonin-7", "81 80 10 00 11", {"wave": 32784, "contact": "good"}),
    ("ble-heart-rate", "06 10 4E BA 03 9F 03", {"pulse": 78, "intervals_ms": (931.641, 905.273)}),
    ("ble-heart-rate", "04 16 3C 00 04", {"contact": "good", "pulse": 60, "intervals_ms": (1000,)}),
    ("ble-heart-rate", "07 19 48 00 0A 00 55 03", {"pulse": 72, "intervals_ms": (833.008,)}),
    ("ble-heart-rate", "02 04 00", {"contact": "off", "intervals_ms": ()}),
]


def in_pieces(name, data, cuts):
    decoder = Decoder()
    borders = itertools.pairwise([0, *sorted(cuts), len(data)])
    return [frame for first, stop in borders for frame in decoder.feed(PROTOCOLS[name], data[first:stop])]


def however_split(name, data):
    """The frames, having checked that every cut in two and every even split gives the same."""
    whole = PROTOCOLS[name].decode(data)
    for size in range(1, len(data)):
        assert in_pieces(name, data, [size]) == whole
        assert in_pieces(name, data, range(size, len(data), size)) == whole
    return whole


@pytest.mark.parametrize(("name", "wire", "reading"), EXAMPLES)
def test_an_example_frame_reads_as_stated_however_it_is_split(name, wire, reading):
    frame = however_split(name, bytes.fromhex(wire))[-1]
    for field, value in reading.items():
        assert getattr(frame, field) == pytest.approx(value, abs=0.001), field


@needs_reference_data
def test_the_real_cms50e_capture():
    data = (REFERENCE_DATA / "captures" / "contec_v7_cms50e.bin").read_bytes()
    frames = however_split("contec-v7", data)
    waves = [frame.wave for frame in frames]
    assert (len(frames), waves[:5], sum(waves)) == (102, [19, 19, 18, 18, 18], 3051)
    assert {(frame.pulse, frame.spo2, frame.perfusion_pct, frame.lost) for frame in frames} == {(60, 99, None, 0)}


@needs_reference_data
def test_the_replies_in_a_real_session_are_not_live_data():
    data = (REFERENCE_DATA / "captures" / "contec_v7_cms50dplus_session.bin").read_bytes()
    frames = however_split("contec-v7", data)
    assert [frame.wave for frame in frames] == [51, 48, 46, 44, 43, 42, 42]
    assert {(frame.pulse, frame.spo2, frame.lost) for frame in frames} == {(65, 97, 0)}


@pytest.mark.parametrize("name", PROTOCOLS)
@settings(max_examples=30, deadline=None)
@given(
    damage=st.lists(st.tuples(st.integers(0, 600), st.integers(0, 30), st.binary(max_size=30)), max_size=6),
    cuts=st.lists(st.integers(0, 600), max_size=40),
)
def test_a_damaged_stream_decodes_the_same_however_it_is_split(name, damage, cuts):
    frames = (Frame(10 + n % 80, pulse=70, spo2=97, intervals_ms=(800.0,)) for n in range(120))
    data = bytearray(b"".join(PROTOCOLS[name].encode(frame, n) for n, frame in enumerate(frames)))
    for at, length, noise in damage:
        data[at : at + length] = noise
    assert in_pieces(name, bytes(data), cuts) == PROTOCOLS[name].decode(bytes(data))


@pytest.mark.parametrize("name", OXIMETERS)
def test_what_the_simulator_encodes_is_decoded(name):
    sent = [Frame(17, pulse=142, spo2=91)] * 25 + [Frame(contact="off")] * 3
    frames = PROTOCOLS[name].decode(b"".join(PROTOCOLS[name].encode(frame, n) for n, frame in enumerate(sent)))
    assert [(frame.sample, frame.pulse, frame.spo2) for frame in (frames[24], frames[27])] == [
        (17, 142, 91),
        (None, None, None),
    ]


@pytest.mark.parametrize("name", OXIMETERS)
def test_a_dropped_byte_costs_one_frame_and_is_noticed(name):
    playback = played(name)
    frames = PROTOCOLS[name].decode(playback.between(0, 60) + playback.between(60, 150)[1:])
    assert (len(frames), [frame.lost for frame in frames if frame.lost]) == (149, [1])


@pytest.mark.parametrize("name", OXIMETERS)
def test_joining_a_stream_in_mid_frame_is_no_loss(name):
    frames = PROTOCOLS[name].decode(played(name).between(0, 100)[2:])
    assert (len(frames), sum(frame.lost for frame in frames)) == (99, 0)


@pytest.mark.parametrize("name", ["berry", "nonin-2", "nonin-7"])
def test_a_protocol_that_counts_its_frames_notices_whole_ones_missing(name):
    playback = played(name)
    frames = PROTOCOLS[name].decode(playback.between(0, 45) + playback.between(57, 150))
    assert sum(frame.lost for frame in frames) == 12


def test_a_berry_unit_that_never_gets_its_checksum_right_is_read():
    data = bytearray(played("berry").between(0, 50))
    data[19::20] = bytes((checksum + 1) % 256 for checksum in data[19::20])
    assert len(PROTOCOLS["berry"].decode(bytes(data))) == 49


def test_a_sound_berry_unit_has_its_corrupt_packet_dropped():
    data = bytearray(played("berry").between(0, 50))
    data[20 * 30 + 12] ^= 0x20
    assert [n for n, frame in enumerate(PROTOCOLS["berry"].decode(bytes(data))) if frame.lost] == [30]


def test_the_commands_are_the_vendors():
    def spelt(commands):
        return [command.hex(" ").upper() for command in commands]

    contec = PROTOCOLS["contec-v7"].commands
    assert spelt(contec.start + contec.keep_alive + contec.stop) == [
        f"7D 81 {code} 80 80 80 80 80 80" for code in ("A1", "AF", "A2")
    ]
    assert spelt(PROTOCOLS["nonin-7"].commands.start) == ["02 70 02 02 07 03", "02 70 04 02 07 21 9E 03"]
    assert spelt(PROTOCOLS["nonin-2"].commands.start) == ["02 70 02 02 02 03", "02 70 04 02 02 21 99 03"]
