"""ISHNE, BIOPAC, MATLAB, WFDB's companions and live captures; and the ECG formats that are refused by name."""

import datetime as dt
import json
import struct

import numpy as np
import pytest

import analysis
from analysis.devices.assembly import assemble
from analysis.devices.capture import Capture
from analysis.readers import AmbiguousFileError, Choices, ReadError, read, read_bytes
from analysis.storage import pack, unpack
from benchmarks.reference import REFERENCE_DATA
from tests.analysis.beats.waves import pulse_wave
from tests.analysis.readers import binary_files as binary
from tests.analysis.readers import files
from tests.analysis.readers.binary_files import ECG, NOISE
from tests.analysis.readers.files import RR, START, zipped
from tests.reference_data import needs_reference_data

BEATS_S = np.cumsum([600, *RR]) / 1000
RHYTHMS = struct.pack("<9H", 28 << 10 | 5, 63 << 10 | 2, 0x4E28, 59 << 10, 0, 9000, 28 << 10, 14 << 10 | 9, 0)


def assert_beats(record, within_ms=2):
    assert record.intervals == pytest.approx(RR, abs=within_ms)
    assert not record.gaps.any()


def cells(*values):
    array = np.empty(len(values), dtype=object)
    array[:] = values
    return array


def physiozoo(data, *channels):
    about = [dict(zip(("type", "unit", "enable", "name"), (*channel, "a"), strict=True)) for channel in channels]
    return {"Data": data, "Fs": 250, "Mammal": "human", "Channels": cells(*about)}


def kubios(**recording):
    seconds = np.array(RR) / 1000
    data = {"RR": seconds, "T_RR": BEATS_S, "RRs": cells(seconds[:50], seconds[50:]), "RRi": np.resize(seconds, 480)}
    return {"Res": {"f_name": "Obraztsov", "CNT": recording or {"Offset": 0}, "HRV": {"Data": data}}}


@pytest.mark.parametrize("name", ["a.ecg", "a.dat", ""])
@pytest.mark.parametrize("total", [len(ECG), 3 * len(ECG)], ids=["one lead's samples", "all samples"])
def test_ishne_is_read_with_its_date_and_without_its_patient(name, total):
    record = read_bytes(binary.ishne({2: ECG, 3: -ECG, 0: NOISE}, comment=b"Obraztsov, ward 3", announced=total), name)
    assert_beats(record)
    assert (record.recorded_at, len(record.notes)) == (START, 1)
    assert [option.value for option in record.reading.questions[0].options] == ["X", "Y", "ECG 3"]
    assert "Obraztsov" not in repr(unpack(pack(record)))


def test_ishne_without_a_date_has_none():
    assert read_bytes(binary.ishne({6: ECG}, date=(-9, -9, -9))).recorded_at is None


def test_a_lead_fault_in_ishne_is_a_gap():
    record = read_bytes(binary.ishne({6: np.where(np.abs(np.arange(len(ECG)) - 10_000) < 100, np.nan, ECG)}))
    assert np.count_nonzero(record.gaps) == 1


def test_ishne_that_is_cut_short_or_changed_says_so():
    data = binary.ishne({6: ECG})
    assert "shorter than its header" in read_bytes(data[:30_001]).notes[0].en
    assert "checksum" in read_bytes(data[:272] + b"\xf0" + data[273:]).notes[0].en


@pytest.mark.parametrize("compressed", [False, True])
def test_biopac_is_read_with_its_start(compressed):
    record = read_bytes(binary.biopac({"RSP100C": NOISE, "ECG100C": ECG}, compressed=compressed))
    assert_beats(record)
    assert (record.reading.column, record.recorded_at) == ("ECG100C", START.replace(tzinfo=dt.UTC))


def test_no_interval_spans_two_segments_of_a_biopac_file():
    record = read_bytes(binary.biopac({"ECG": np.delete(ECG, slice(15_000, 15_100))}, segments_s=(0, 60)))
    assert np.count_nonzero(record.gaps) == 1
    assert np.abs(record.intervals[:, None] - RR).min(axis=1).max() < 2
    assert "2 segments" in record.notes[-1].en


MATLAB = {
    "ms": {"rr": np.array(RR, dtype="u2")},
    "seconds in a column, unnamed": {"x": np.array(RR)[:, None] / 1000},
    "among others": {"IBI": RR, "weights": np.arange(20.0), "age": 50, "name": "Obraztsov"},
    "with times": {"t": BEATS_S[1:], "RR": np.array(RR) / 1000},
    "a matrix of times and intervals": {"data": np.column_stack((BEATS_S[1:], RR))},
    "beat times": {"beat_times": BEATS_S, "fs": 250},
    "sample numbers": {"qrs": np.rint(BEATS_S * 2000), "Fs": 2000},
    "an ECG": {"ECG": ECG, "sampling_rate": 250, "heart_rate": 64},
    "an ECG with a clock": {"time": np.arange(len(ECG)) / 250, "ecg": ECG},
    "an ECG with its peaks": {"ecg": ECG, "fs": 250, "r_peaks": np.rint(BEATS_S * 250)},
    "leads in rows": {"ecg": np.vstack((NOISE, ECG)), "srate": 250},
    "a rate for each signal": {"ppg": pulse_wave(RR, 100), "fs_ppg": 100, "ecg": ECG, "fs_ecg": 250},
    "a structure for each signal": {"resp": {"data": NOISE, "fs": 25}, "ecg": {"data": ECG, "fs": 250}},
    "Kubios, intervals": kubios(),
    "Kubios, ECG": kubios(EKG=ECG, rate={"EKG": 250}),
    "PhysioZoo, intervals": physiozoo(np.array(RR) / 1000, ("interval", "second", "yes")),
    "PhysioZoo, peaks": physiozoo(np.rint(BEATS_S * 250), ("peak", "index", "yes")),
    "PhysioZoo, ECG": physiozoo(
        np.column_stack((NOISE, ECG)), ("electrography", "millivolt", "no"), ("electrography", "millivolt", "yes")
    ),
    "AcqKnowledge": {
        "data": np.column_stack((NOISE, ECG)),
        "labels": ["EDA100C", "ECG100C"],
        "units": ["microsiemens", "mV"],
        "isi": 4,
        "isi_units": "ms",
    },
    "EEGLAB": {"EEG": {"data": [NOISE, ECG], "srate": 250, "chanlocs": cells({"labels": "Cz"}, {"labels": "EKG"})}},
}


@pytest.mark.parametrize("layout", MATLAB)
def test_matlab_is_read_with_no_question(layout):
    record = read_bytes(binary.matlab(MATLAB[layout], do_compression=len(layout) % 2), "a.mat")
    assert_beats(record, within_ms=4 if layout == "PhysioZoo, peaks" else 2)
    assert record.format == "matlab"
    assert "Obraztsov" not in repr(unpack(pack(record)))


def test_matlab_gives_its_start_and_its_gaps():
    kept = np.delete(np.arange(len(RR)), [50, 51])
    variables = {"t": BEATS_S[1:][kept], "rr": np.array(RR)[kept], "date": "2024-03-05", "start_time": "09:30:00"}
    record = read_bytes(binary.matlab(variables))
    assert (record.recorded_at, np.flatnonzero(record.gaps).tolist()) == (START, [50])


def test_matlab_asks_which_of_several_recordings():
    data = binary.matlab({"rest": {"rr": RR}, "standing": {"rr": RR[:60]}})
    with pytest.raises(AmbiguousFileError, match=r"rest\.rr, standing\.rr"):
        read_bytes(data)
    assert_beats(read_bytes(data, choices=Choices(sheet="rest.rr")))


def test_matlab_asks_whether_whole_intervals_beside_a_rate_are_samples():
    data = binary.matlab({"rr": np.rint(np.array(RR) / 2), "fs": 500})
    with pytest.raises(AmbiguousFileError, match="unit: samples, ms"):
        read_bytes(data)
    assert_beats(read_bytes(data, choices=Choices(unit="samples")))


def test_samples_that_a_matlab_files_clock_skips_are_a_gap():
    kept = np.delete(np.arange(len(ECG)), slice(10_000, 10_500))
    record = read_bytes(binary.matlab({"t": kept / 250, "ecg": ECG[kept], "fs": 250}))
    assert (np.count_nonzero(record.gaps), record.duration_s) == (1, pytest.approx(sum(RR) / 1000, abs=0.01))


def test_physionets_matlab_file_takes_its_rate_from_its_header_or_asks():
    data = binary.matlab({"val": np.rint(400 * ECG).astype("i2")}, format="4")
    header = {"r.hea": b"r 1 250\nr.mat 16+24 400/mV 16 0 0 0 0 II\n"}
    assert_beats(read_bytes(data, "r.mat", companions=header))
    assert_beats(read_bytes(zipped(header | {"r.mat": data})))
    with pytest.raises(AmbiguousFileError, match="Choose the rate"):
        read_bytes(data, "r.mat")
    assert_beats(read_bytes(data, "r.mat", Choices(rate="250", signal="ecg")))


def test_matlab_without_a_series_is_refused():
    with pytest.raises(ReadError, match="no array of intervals"):
        read_bytes(binary.matlab({"rmssd": 24.1, "name": "a"}))


@pytest.mark.parametrize("given", ["r.atr", "r.hea", "r.zip"])
def test_annotations_of_rhythms_alone_take_their_beats_from_the_file_beside_them(given):
    record = {"r.hea": b"r 0 1000\n", "r.atr": RHYTHMS, "r.qrs": files.annotations()}
    found = read_bytes(record.get(given) or zipped(record), given, companions=record)
    assert_beats(found, within_ms=0)
    assert "“r.qrs”" in found.notes[0].en


def test_annotations_of_rhythms_alone_fall_back_on_the_signal_and_else_are_refused():
    assert_beats(read_bytes(RHYTHMS, "r.atr", companions=binary.wfdb({"II": ECG})))
    with pytest.raises(ReadError, match="marks no beats"):
        read_bytes(RHYTHMS, "r.atr")


@pytest.mark.parametrize("device", ["contec-v7", "berry", "nonin-7", "ble-heart-rate"])
def test_a_live_recordings_capture_gives_the_same_record_and_stays_simulated(device, tmp_path):
    capture, path = binary.capture(device), tmp_path / f"2024-03-05-0930-{device}.capture.jsonl"
    path.write_bytes(capture.to_bytes())
    record, live = read(path), assemble(capture).record
    assert len(record) > 50
    assert (record.intervals.tolist(), record.source, record.spo2) == (live.intervals.tolist(), live.source, live.spo2)
    assert (record.simulated, record.recorded_at, record.reading.questions) == (True, START, ())


def test_a_capture_that_an_editor_saved_again_is_read():
    text = binary.capture("ble-heart-rate").to_bytes().decode()
    resaved = read_bytes(text.replace("\n", "\r\n").encode("utf-8-sig"))
    assert resaved.intervals.tolist() == read_bytes(text.encode()).intervals.tolist()


def test_an_empty_capture_is_refused():
    with pytest.raises(ReadError, match="no heartbeats"):
        read_bytes(Capture("ble-heart-rate", ()).to_bytes())


DICOM = bytes(128) + b"DICM\x02\x00\x00\x00UL" + bytes(200)


@pytest.mark.parametrize(
    ("name", "data", "cause"),
    [
        ("1.2.840", DICOM, "DICOM.*Export the ECG as EDF"),
        ("a.dcm", b"\x08\x00\x05\x00" * 50, "DICOM"),
        ("a.zip", zipped({"1": DICOM, "2": DICOM}), "DICOM"),
        ("a.ecg", struct.pack("<HIHHI2B", 7, 200, 9, 0, 136, 20, 20) + b"SCPECG" + bytes(178), "SCP-ECG"),
        ("a.xml", b'<?xml version="1.0"?>\n<!-- a -->\n<AnnotatedECG xmlns="urn:hl7-org:v3"><id/>', "HL7 aECG"),
        ("a.xml", '<hl7:AnnotatedECG xmlns:hl7="urn:hl7-org:v3">'.encode("utf-16"), "HL7 aECG"),
        ("a.ann", b"ANN  1.0" + bytes(600), r"ISHNE.*\.ecg"),
        ("a.mat", b"MATLAB 7.3 MAT-file".ljust(512) + b"\x89HDF\r\n\x1a\n", r"version 7\.3.*-v7"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_format_that_is_not_read_is_named(name, data, cause):
    with pytest.raises(ReadError, match=cause):
        read_bytes(data, name)


CASES = REFERENCE_DATA / "cases"


@needs_reference_data
@pytest.mark.parametrize(
    ("name", "gaps"),
    [
        ("fit-pause-beats-continue.fit", 0),
        ("fit-short-dropouts.fit", 3),
        ("fit-strap-download.fit", 0),
        ("noisy-first-lead.edf", 0),
        ("edf-first-lead-off.edf", 0),
        ("ishne-called-wfdb.ecg", 0),
    ],
)
def test_a_case_that_was_misread_is_read_right(name, gaps):
    expected = next(case for case in json.loads((CASES / "cases.json").read_bytes()) if case["file"] == name)
    record = read(CASES / name)
    rmssd_ms = np.sqrt(np.mean(np.diff(record.intervals)[record.gaps[1:] == 0] ** 2))
    assert (len(record), np.count_nonzero(record.gaps)) == (expected["n"], gaps)
    assert (record.intervals.mean(), rmssd_ms) == pytest.approx((expected["mean_ms"], expected["rmssd_ms"]), abs=0.1)


@needs_reference_data
@pytest.mark.parametrize(
    ("name", "lead", "count", "mean_ms"),
    [("holter.ecg", "X", 1318, 1138), ("v102s.hea", "V", 523, 572), ("biopac.acq", "EKG - ERS100C", 66, 913)],
)
def test_a_real_waveform_gives_about_the_beats_that_another_detector_found(name, lead, count, mean_ms):
    record = read(CASES / "real" / name)
    assert record.reading.column == lead
    assert (len(record), record.intervals.mean()) == pytest.approx((count, mean_ms), rel=0.04)


@needs_reference_data
def test_a_real_ecg_without_contact_is_unusable():
    assert analysis.analyze(read(CASES / "real" / "no-contact.edf")).to_dict()["quality"]["grade"] == "unusable"


@needs_reference_data
@pytest.mark.parametrize("name", ["fenix5_run.fit", "ipbike.fit"])
def test_a_real_fit_file_adds_up_to_its_clock(name):
    record = read(REFERENCE_DATA / "formats" / "garmin_fit" / name)
    assert (record.gaps.sum(), record.known_marks.sum(), record.notes) == (0, 0, ())
