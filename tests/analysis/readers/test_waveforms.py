"""ECGs and pulse waves in EDF, WFDB and tables."""

import edfio
import numpy as np
import pytest

from analysis.readers import AmbiguousFileError, Choices, ReadError, read_bytes
from analysis.record import Record
from analysis.simulation.files import control_file
from tests.analysis.beats.waves import ecg_wave, pulse_wave
from tests.analysis.readers import files
from tests.analysis.readers.files import RR, START, commas, lines, wave_rows

ECG, PULSE = ecg_wave(RR, 250), pulse_wave(RR, 100)
WATCH = ["Name,Sample", 'Date of Birth,"Jan 1, 1980"', "Sample Rate,250 hertz", "", "Lead,Lead I", "Unit,µV", ""]
TABLES = {
    "seconds": (lines("Time [s],II", wave_rows("{t},{v:.3f}", ECG, 250)), "ecg"),
    "milliseconds": (lines("time,ECG", wave_rows("{ms:g},{v:.3f}", ECG, 250)), "ecg"),
    "Russian": (lines("Время, с;ФПГ", commas(wave_rows("{t};{v:.4f}", PULSE, 100))), "ppg"),
    "raw counts like intervals": (lines("t_ms,ppg", wave_rows("{ms:g},{v:.0f}", 600 + 300 * PULSE, 100)), "ppg"),
    "a stated rate": (lines("# Sampling rate: 250 Hz", "n,ecg", wave_rows("{n},{v:.3f}", ECG, 250)), "ecg"),
    "a stated rate, raw counts": (lines("fs = 100", "pleth", wave_rows("{v:.0f}", 600 + 300 * PULSE, 100)), "ppg"),
    "rounded times": (lines("time,ecg", wave_rows("{t:.3f},{v:.3f}", ecg_wave(RR, 360), 360)), "ecg"),
    "a held interval beside it": (lines("time,rr,ecg", wave_rows("{t},800,{v:.3f}", ECG, 250)), "ecg"),
    "a watch": (lines(WATCH, wave_rows("{v:.3f}", 900 * ECG, 250)), "ecg"),
    "a Russian watch": (
        lines("Частота замеров,250 Гц", "Отведение,Отведение I", "", commas(wave_rows("{v:.3f}", 900 * ECG, 250))),
        "ecg",
    ),
    "Empatica": (lines("1709631000.00", "64.000000", wave_rows("{v:.2f}", 50 * pulse_wave(RR, 64), 64)), "ppg"),
}


def assert_beats(record, source):
    assert record.source == source
    assert record.intervals[: len(RR)] == pytest.approx(RR, abs=2 if source == "ecg" else 6)


@pytest.mark.parametrize("table", TABLES)
def test_a_waveform_in_a_table_gives_its_intervals(table):
    text, source = TABLES[table]
    assert_beats(read_bytes(text.encode()), source)


@pytest.mark.parametrize(
    ("wave", "signal", "rate"),
    [
        (1000 + 200 * ECG, "ecg", "250"),
        (ECG, "ecg", "250"),
        (0.5 + PULSE / 2, "ppg", "100"),
        (60 + 40 * PULSE, "ppg", "100"),
    ],
    ids=["counts like ms", "millivolts", "like seconds", "like heart rate"],
)
def test_bare_samples_are_never_taken_for_intervals(wave, signal, rate):
    data = lines(wave_rows("{v:.4f}", wave, 1)).encode()
    for choices, field in ((Choices(), "signal"), (Choices(signal=signal), "rate")):
        with pytest.raises(AmbiguousFileError) as asked:
            read_bytes(data, choices=choices)
        assert asked.value.question.field == field
    assert_beats(read_bytes(data, choices=Choices(signal=signal, rate=rate)), signal)


def test_rows_missing_from_a_waveform_are_a_gap():
    table = wave_rows("{t},{v:.3f}", ECG, 250)
    record = read_bytes(lines("time,ecg", table[:10_000], table[12_500:]).encode())
    assert np.count_nonzero(record.gaps) == 1
    assert record.duration_s == pytest.approx(sum(RR) / 1000, abs=0.01)


@pytest.mark.parametrize("signal", ["intervals", "ecg", "ppg"])
def test_the_simulators_files_read_back_as_simulated(signal):
    record = read_bytes(control_file(Record.from_intervals(RR), signal))
    assert record.simulated
    assert_beats(record, signal)


@pytest.mark.parametrize("writer", [(edfio.Edf, edfio.EdfSignal), (edfio.Bdf, edfio.BdfSignal)], ids=["EDF", "BDF"])
def test_the_ecg_is_read_by_default_and_the_pulse_wave_kept(writer):
    record = read_bytes(files.edf(("ECG II", "Pleth"), *writer))
    assert_beats(record, "ecg")
    assert ([wave.kind for wave in record.waves], record.recorded_at) == (["ecg", "ppg"], START)
    assert record.waves[0].samples[:1000] == pytest.approx(ECG[:1000], abs=1e-3)


@pytest.mark.parametrize("channel", ["pleth", "3"])
def test_another_channel_can_be_chosen(channel):
    record = read_bytes(files.edf(), choices=Choices(channel=channel))
    assert_beats(record, "ppg")
    assert "pulse-rate variability" in record.notes[0].en


def test_unlabelled_channels_bring_questions():
    data = files.edf(("A", "B"))
    for choices, field in ((Choices(), "channel"), (Choices(channel="A"), "signal")):
        with pytest.raises(AmbiguousFileError, match=f"Choose the {field}"):
            read_bytes(data, choices=choices)
    assert_beats(read_bytes(data, choices=Choices(channel="A", signal="ecg")), "ecg")


def test_an_edf_of_trends_is_refused():
    with pytest.raises(ReadError, match="only slow trends"):
        read_bytes(files.edf(()))


def test_a_break_in_a_discontinuous_edf_is_a_gap():
    data = files.edf().replace(b"EDF+C", b"EDF+D")
    for second in reversed(range(100, 130)):
        data = data.replace(b"+%d\x14\x14" % second, b"+%d\x14\x14" % (second + 50))
    record = read_bytes(data)
    assert np.count_nonzero(record.gaps) == 1
    assert 50 < record.gaps.sum() / 1000 < 52


@pytest.mark.parametrize("format", [16, 24, 32, 61, 80, 160, 212])
@pytest.mark.parametrize("given", ["r.hea", "r.dat"])
def test_a_wfdb_signal_is_read_in_every_usual_storage_format(format, given):
    both = files.wfdb_signal(format)
    record = read_bytes(both[given], given, companions=both)
    assert_beats(record, "ecg")
    assert (record.reading.column, record.recorded_at) == ("MLII", START)


@pytest.mark.parametrize(("given", "missing"), [("r.hea", r"r\.dat"), ("r.dat", r"\.hea")])
def test_half_of_a_wfdb_record_names_the_other_half(given, missing):
    with pytest.raises(ReadError, match=missing):
        read_bytes(files.wfdb_signal()[given], given)


def test_a_flat_line_is_refused():
    with pytest.raises(ReadError, match="No heartbeats"):
        read_bytes(lines("time,ecg", wave_rows("{t},0", ECG, 250)).encode())
