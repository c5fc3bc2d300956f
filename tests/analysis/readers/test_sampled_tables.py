"""Waveforms in tables: lost and repeated packets, and what a header states."""

import json

import numpy as np
import pytest

from analysis.readers import AmbiguousFileError, Choices, ReadError, read_bytes
from tests.analysis.beats.waves import ecg_wave, pulse_wave
from tests.analysis.readers import files
from tests.analysis.readers.files import commas, lines, wave_rows

RR, RATE = files.RR[:60], 200
ECG = ecg_wave(RR, RATE)
EPOCH_MS = 1_709_631_000_000


def stamped_samples(style, size):
    """Return the lines above the samples, and the rows of each packet."""
    count = len(ECG) // size
    n = np.arange(count * size)
    packet, own_ms = n // size, EPOCH_MS + n * 1000 // RATE
    end_ms = own_ms[size - 1 :: size][packet]
    late_ms = np.random.default_rng(0).integers(0, 40, count)[packet]
    header, stamps = {
        "one stamp a packet": (["timestamp,ecg"], end_ms),
        "on its first row": (["timestamp,ecg"], np.where(n % size, "", own_ms.astype(str))),
        "times of arrival": (["timestamp,ecg"], end_ms + late_ms),
        "as each row is written": (["timestamp,ecg"], end_ms + late_ms + n % size / 64),
        "counted back from arrival": (["timestamp,ecg"], own_ms + late_ms),
        "each sample's own": (["timestamp,ecg"], own_ms),
        "whole seconds": (["timestamp,ecg"], own_ms // 1000),
        "a sample counter": ([f"# Fs = {RATE}", "sample,ecg"], n),
        "a counter that wraps": ([f"# Fs = {RATE}", "seq,ecg"], n % 1024),
        "a packet counter": ([f"# Fs = {RATE}", "packet,ecg"], packet % 64),
    }[style]
    table = [f"{stamp},{value:.3f}" for stamp, value in zip(stamps.tolist(), ECG.tolist(), strict=False)]
    return header, [table[at : at + size] for at in range(0, len(table), size)]


STYLES = [
    *("one stamp a packet", "on its first row", "times of arrival", "as each row is written"),
    *("counted back from arrival", "each sample's own", "whole seconds"),
    *("a sample counter", "a counter that wraps", "a packet counter"),
]


def assert_beats(record, expected=RR):
    assert record.intervals[: len(expected) - 1] == pytest.approx(expected[:-1], abs=2 if record.source == "ecg" else 6)
    assert not record.gaps.any()


@pytest.mark.parametrize("style", STYLES)
def test_a_complete_stream_of_packets_has_no_gap(style):
    header, packets = stamped_samples(style, 73)
    assert_beats(read_bytes(lines(header, *packets).encode()))


@pytest.mark.parametrize("size", [16, 73])
@pytest.mark.parametrize("style", STYLES)
def test_each_lost_packet_is_a_gap_and_no_interval_spans_it(style, size):
    header, packets = stamped_samples(style, size)
    lost = {len(packets) * fifth // 5 for fifth in (1, 2, 4)}
    record = read_bytes(lines(header, *(packet for at, packet in enumerate(packets) if at not in lost)).encode())
    assert np.count_nonzero(record.gaps) == 3
    assert len(record) >= len(RR) - 12
    normal = record.known_marks == 0
    beats = np.abs(record.times_s[normal, None] * 1000 - np.cumsum(RR)).argmin(axis=1)
    assert record.intervals[normal] == pytest.approx(np.array(RR)[beats], abs=3)


@pytest.mark.parametrize("style", ["one stamp a packet", "times of arrival", "each sample's own", "a sample counter"])
@pytest.mark.parametrize("every", [1, 30])
def test_a_packet_written_twice_is_read_once(style, every):
    header, packets = stamped_samples(style, 73)
    record = read_bytes(lines(header, *(one * (1 + (at % every == 0)) for at, one in enumerate(packets))).encode())
    assert_beats(record)
    assert "repeat earlier samples" in record.notes[-1].en


@pytest.mark.parametrize(("rate", "time"), [(125, "{t:.2f}"), (125, "{t:.4g}"), (256, "{t:.2f}"), (512, "{t:.3f}")])
def test_stamps_rounded_more_coarsely_than_the_samples_are_no_loss(rate, time):
    assert_beats(read_bytes(lines("time,ecg", wave_rows(time + ",{v:.3f}", ecg_wave(RR, rate), rate)).encode()))


def test_a_clock_that_contradicts_the_stated_rate_refuses_the_file():
    with pytest.raises(ReadError, match=r"states 250 samples a second.*holds 200"):
        read_bytes(lines("Sample rate: 250 Hz", "time,ecg", wave_rows("{t},{v:.3f}", ECG, RATE)).encode())


def test_two_devices_in_one_table_bring_a_question():
    pairs = zip(wave_rows("{t},A,0", ECG, RATE), wave_rows("{t},B,{v:.3f}", ECG, RATE), strict=True)
    data = lines("time,device,ecg", *pairs).encode()
    with pytest.raises(AmbiguousFileError, match="Choose the reading"):
        read_bytes(data)
    assert_beats(read_bytes(data, choices=Choices(reading="2")))


def watch(rate, lead, unit, comma=True):
    samples = wave_rows("{v:.3f}", 900 * ECG, RATE)
    return lines("Name,Sample", rate, "", "", lead, unit, "", commas(samples) if comma else samples)


def opensignals():
    device = {"sensor": ["EDA", "ECG"], "comments": "x" * 600, "sampling rate": RATE, "label": ["A1", "A2"]}
    device |= {"column": ["nSeq", "I1", "I2", "O1", "O2", "A1", "A2"], "date": "2024-3-5", "time": "9:30:1.0"}
    table = (f"{n % 16}\t0\t0\t1\t0\t{700 + n % 3}\t{512 + 200 * v:.0f}\t" for n, v in enumerate(ECG))
    return lines("# OpenSignals Text File Format", f"# {json.dumps({'20:16': device})}", "# EndOfHeader", table)


def physiozoo(kind, unit, rate=RATE):
    channel = [f"    - type:   {kind}", "      name:   data", f"      unit:   {unit}", "      enable: yes"]
    return [
        "---",
        "Mammal:    human",
        f"Fs:    {rate}",
        "Integration_level: electrocardiogram",
        "Channels:",
        *channel,
        "---",
    ]


PLAIN, TIMED = wave_rows("{v:.3f}", ECG, RATE), wave_rows("{t},{v:.3f}", ECG, RATE)
STATED = {
    "English watch": (watch("Sample Rate,200 hertz", "Lead,Lead I", "Unit,µV", comma=False), 0.001),
    "German watch": (watch("Messrate,200 Hertz", "Ableitung,Ableitung I", "Einheit,µV"), 0.001),
    "French watch": (watch("Fréquence d’échantillonnage,200 hertz", "Dérivation,Dérivation I", "Unité,µV"), 0.001),
    "Spanish watch": (watch('Frecuencia de muestreo,"200,000 hercios"', "Derivación,Derivación I", "Unidad,µV"), 0.001),
    "Russian watch": (watch("Частота замеров,200 Гц", "Отведение,Отведение I", "Единица,мкВ"), 0.001),
    "Japanese watch": (watch("サンプルレート,200ヘルツ", "リード,リードI", "単位,µV", comma=False), 0.001),
    "a watch in another language": (watch("Örnek Hızı,200 hertz", "Kanal,Kanal I", "Birim,µV"), 0.001),
    "OpenSignals": (opensignals(), None),
    "PhysioZoo": (lines(physiozoo("electrography", "millivolt"), PLAIN), 1),
    "labels and rate in comments": (lines("# Sampling Rate (Hz):= 200.00", "# Labels:= ECG", PLAIN), None),
    "a sampling interval": (lines("Signal: ECG", "Sampling interval: 5 ms", "Units: mV", PLAIN), 1),
    "a rate in the column's name": (lines("ECG (200 Hz)", PLAIN), None),
    "a column named Sample": (lines("# ECG", "Timestamp,Sample", TIMED), None),
    "time in ns": (lines("time,ecg", (f"{EPOCH_MS * 10**6 + n * 5_000_000},{v}" for n, v in enumerate(PLAIN))), None),
    "time in us": (lines("time,ecg", (f"{n * 5000},{v}" for n, v in enumerate(PLAIN))), None),
    "uV in the name": (lines("time,ecg [uV]", wave_rows("{t},{v:.0f}", 1000 * ECG, RATE)), 0.001),
    "mV in the name": (lines("time,ECG_mV", TIMED), 1),
    "V in the name": (lines("time,ECG (V)", wave_rows("{t},{v:.6f}", ECG / 1000, RATE)), 1000),
    "a row of units": (lines("Время;ЭКГ", "с;мВ", commas(wave_rows("{t};{v:.3f}", ECG, RATE))), 1),
    "lead V": (lines("time,ECG V", TIMED), None),
    "a gain": (lines("Gain: 200 units/mV", "time,ecg", TIMED), None),
}


@pytest.mark.parametrize("case", STATED)
def test_what_the_header_states_is_not_asked(case):
    text, mv_per_unit = STATED[case]
    record = read_bytes(text.encode())
    assert_beats(record)
    assert (record.source, record.waves[0].mv_per_unit) == ("ecg", mv_per_unit)


def test_opensignals_gives_its_start():
    assert read_bytes(opensignals().encode()).recorded_at.isoformat() == "2024-03-05T09:30:01"


@pytest.mark.parametrize("name", ["Sample", "Samples", "Отсчёт"])
def test_a_column_named_sample_may_be_the_signal(name):
    data = lines(f"Timestamp,{name}", wave_rows("{t},{v:.0f}", 1000 * ECG, RATE)).encode()
    with pytest.raises(AmbiguousFileError, match="Choose the signal"):
        read_bytes(data)
    assert_beats(read_bytes(data, choices=Choices(signal="ecg")))


@pytest.mark.parametrize("header", [physiozoo("peak", "index", 2000), ["# Sample rate: 2 kHz"], ["fs=2000", "R peaks"]])
def test_sample_numbers_use_the_stated_rate(header):
    assert read_bytes(lines(header, (str(2 * end) for end in np.cumsum([0, *RR]))).encode()).intervals.tolist() == RR


def test_physiozoo_peaks_in_seconds_are_not_sample_numbers():
    times = (str(end / 1000) for end in np.cumsum([0, *RR]))
    assert read_bytes(lines(physiozoo("peak", "second"), times).encode()).intervals.tolist() == RR


@pytest.mark.parametrize("start", ["2024-03-05 09:30:00", "2024-03-05T09:30:00.000Z"])
def test_empaticas_pulse_wave_may_begin_with_a_date(start):
    record = read_bytes(lines(start, "64.0", wave_rows("{v:.2f}", 50 * pulse_wave(RR, 64), 64)).encode())
    assert_beats(record)
    assert (record.source, record.recorded_at.isoformat()) == ("ppg", "2024-03-05T09:30:00+00:00")


@pytest.mark.parametrize(
    "header",
    [
        ["Sample rate: 200", "ECG 0.05-150Hz"],
        ["Sample rate: 200", "ECG (notch 50 Hz)"],
        ["ECG recorded with Fs = 200, filter 0.5-40 Hz"],
        ["Sample rate 200 Hz filter 40 Hz", "ECG"],
        ["Frequency: 50 Hz notch", "Sample rate: 200", "ECG"],
        ["ACC sample rate: 100", "ECG sample rate: 200", "ECG"],
        ["Частота режекции: 50 Гц", "Частота дискретизации: 200 Гц", "ЭКГ"],
    ],
)
def test_a_filters_frequency_or_another_sensors_rate_is_not_the_rate(header):
    assert_beats(read_bytes(lines(*header, PLAIN).encode()))


def test_a_band_in_the_columns_name_does_not_contradict_the_clock():
    assert_beats(read_bytes(lines("time,ECG 0.5-40Hz", wave_rows("{t},{v:.3f}", ECG, RATE)).encode()))


def test_two_stated_rates_bring_the_question():
    with pytest.raises(AmbiguousFileError) as asked:
        read_bytes(lines("Sample rate: 250", "ECG (200 Hz)", PLAIN).encode())
    assert asked.value.question.field == "rate"
