"""The choice among a file's leads, and their calibration."""

import numpy as np
import pytest

from analysis.readers import AmbiguousFileError, Choices, read_bytes
from analysis.readers.channels import Channel, read_channels, wave_kind
from analysis.text import Text
from tests.analysis.beats.waves import ecg_wave, pulse_wave
from tests.analysis.readers import binary_files as binary
from tests.analysis.readers.binary_files import ECG, NOISE
from tests.analysis.readers.files import RR, lines, zipped

SECONDS = np.arange(len(ECG)) / 250
POOR = {
    "noise": NOISE,
    "an ECG under noise": ECG + 2 * NOISE,
    "mains hum": np.sin(2 * np.pi * 50 * SECONDS),
    "flat": 0 * ECG,
    "off after a minute": np.where(SECONDS < 60, ECG, 0),
    "bursts of noise": ECG + 3 * NOISE * (SECONDS % 30 < 6),
}
WRITERS = {
    "EDF": lambda first, second: binary.edf({"I": first, "II": second}),
    "WFDB": lambda first, second: zipped(binary.wfdb({"I": first, "II": second})),
    "ISHNE": lambda first, second: binary.ishne({5: first, 6: second}),
    "BIOPAC": lambda first, second: binary.biopac({"I": first, "II": second}),
    "MATLAB": lambda first, second: binary.matlab({"I": first, "II": second, "fs": 250}),
    "table": lambda *leads: lines(
        "time,I,II", (f"{t},{a:.3f},{b:.3f}" for t, a, b in zip(SECONDS, *leads, strict=True))
    ).encode(),
}


def assert_beats(record):
    assert record.intervals[:120] == pytest.approx(RR[:120], abs=2)


@pytest.mark.parametrize(("format", "fault"), [*(("EDF", fault) for fault in POOR), *((f, "noise") for f in WRITERS)])
def test_a_clearly_better_lead_is_taken_and_named(format, fault):
    record = read_bytes(WRITERS[format](POOR[fault], ECG))
    assert_beats(record)
    assert any("“II”, which is more readable than “I”" in note.en for note in record.notes)


def test_the_first_lead_is_kept_unless_another_is_clearly_better():
    record = read_bytes(WRITERS["EDF"](ECG + NOISE / 20, ECG))
    assert record.reading.column == "I"
    assert "found in “I”" in record.notes[-1].en


def test_the_user_can_choose_the_worse_lead():
    data = WRITERS["EDF"](POOR["off after a minute"], ECG)
    assert [option.value for option in read_bytes(data).reading.questions[0].options] == ["I", "II"]
    record = read_bytes(data, choices=Choices(channel="I"))
    assert (record.reading.column, record.notes) == ("I", ())


def test_an_irregular_rhythm_does_not_make_a_lead_unreadable():
    irregular = np.random.default_rng(4).integers(400, 1200, 150).tolist()
    wave = ecg_wave(irregular, 250)
    record = read_bytes(binary.edf({"I": wave, "II": np.sin(np.arange(len(wave)) / 30)}))
    assert record.intervals[:140] == pytest.approx(irregular[:140], abs=3)


def test_the_pulse_wave_is_read_only_where_no_lead_is_of_use():
    pulse = pulse_wave(RR, 250)
    assert read_bytes(binary.edf({"ECG": POOR["flat"], "Pleth": pulse})).source == "ppg"
    assert read_bytes(binary.edf({"ECG": POOR["bursts of noise"], "Pleth": pulse})).source == "ecg"


def test_a_long_record_is_judged_throughout_and_only_as_far_as_needed():
    hours = np.tile(ECG, 30)
    loaded = []

    def lead(label, samples):
        return Channel(label, 250, lambda: loaded.append(label) or samples)

    failing = np.where(np.arange(len(hours)) < len(hours) * 0.7, hours, 0)
    leads = [lead("I", failing), lead("II", hours), *(lead(f"V{n}", hours) for n in range(1, 7))]
    assert read_channels(leads, Choices(), "edf", Text("EDF", "EDF")).reading.column == "II"
    assert set(loaded) == {"I", "II"}


def test_a_lead_whose_file_is_missing_is_passed_over():
    record = binary.wfdb({"II": ECG})
    header = b"r 2 250\nother.dat 16 400 12 0 0 0 0 I\n" + record["r.hea"].partition(b"\n")[2]
    assert_beats(read_bytes(header, "r.hea", companions=record))


@pytest.mark.parametrize(
    "label", ["D1", "D3", "Lead-Off", "Leads Off", "LeadOff", "ECG LOFF", "ECG_Status1", "ECG R-R", "EEG lead 2"]
)
def test_a_label_that_only_resembles_a_leads_is_no_ecg(label):
    assert wave_kind(label) is None


@pytest.mark.parametrize("label", ["Lead II", "MLII", "V", "aVF", "ECG100C", "EKG - ERS100C", "ECG_EMG_CH1", "ЭКГ 2"])
def test_a_leads_label_is_an_ecg(label):
    assert wave_kind(label) == "ecg"


def test_an_eeg_cap_with_an_unnamed_heart_channel_brings_a_question():
    with pytest.raises(AmbiguousFileError, match="Choose the channel"):
        read_bytes(binary.edf({"A1": NOISE, "D1": NOISE, "Lead-Off": NOISE, "EXG1": ECG}))


CALIBRATED = {
    "EDF, mV": lambda: binary.edf({"II": ECG}),
    "EDF, uV": lambda: binary.edf({"II": 1000 * ECG}, "uV"),
    "EDF, µV": lambda: binary.edf({"II": 1000 * ECG}, "uV").replace(b"uV ", b"\xb5V ", 1),
    "EDF, V": lambda: binary.edf({"II": ECG / 1000}, "V"),
    "WFDB, mV by default": lambda: zipped(binary.wfdb({"II": ECG}, "400")),
    "WFDB, uV": lambda: zipped(binary.wfdb({"II": ECG}, "0.4(12)/uV")),
    "ISHNE": lambda: binary.ishne({6: ECG}),
    "BIOPAC": lambda: binary.biopac({"ECG": ECG}),
    "MATLAB": lambda: binary.matlab({"ecg": 1000 * ECG, "fs": 250, "units": "uV"}),
}
UNCALIBRATED = {
    "EDF, no unit": lambda: binary.edf({"II": ECG}, ""),
    "EDF, an impossible height": lambda: binary.edf({"II": ECG}, "V"),
    "WFDB, zero gain": lambda: zipped(binary.wfdb({"II": ECG}, "0")),
    "WFDB, no voltage": lambda: zipped(binary.wfdb({"II": ECG}, "400/NU")),
    "ISHNE, no resolution": lambda: binary.ishne({6: ECG}, nanovolts=-9),
}


@pytest.mark.parametrize("file", CALIBRATED)
def test_a_stated_calibration_gives_millivolts(file):
    wave = read_bytes(CALIBRATED[file]()).waves[0]
    assert wave.samples[:1000] * wave.mv_per_unit == pytest.approx(ECG[:1000], abs=0.005)


@pytest.mark.parametrize("file", UNCALIBRATED)
def test_an_unknown_calibration_stays_unknown(file):
    assert read_bytes(UNCALIBRATED[file]()).waves[0].mv_per_unit is None
