"""Real exports, against the readings that come with them."""

import json

import numpy as np
import pytest

from analysis.readers import AmbiguousFileError, Choices, ReadError, read
from benchmarks.reference import REFERENCE_DATA
from tests.reference_data import needs_reference_data

pytestmark = needs_reference_data
FOLDER = REFERENCE_DATA / "formats"
ENTRIES = json.loads((FOLDER / "expected.json").read_bytes())["files"] if FOLDER.is_dir() else []


def entries(key):
    return pytest.mark.parametrize("entry", [entry for entry in ENTRIES if key(entry)], ids=lambda entry: entry["path"])


def assert_reading(intervals, expected):
    assert len(intervals) == expected["n_intervals"]
    assert intervals[:5] == pytest.approx(expected["first5_ms"], abs=0.01)
    assert (intervals.min(), intervals.max()) == pytest.approx((expected["min_ms"], expected["max_ms"]), abs=0.01)
    assert intervals.sum() == pytest.approx(expected["sum_ms"], abs=1)


@entries(lambda entry: entry["expect"] == "intervals" and not entry.keys() & {"approximate", "records"})
def test_a_real_export_is_read_right(entry):
    record = read(FOLDER / entry["path"])
    assert_reading(record.intervals, entry)
    for unmarked in entry.keys() & {"normal_to_normal", "without_first_and_last"}:
        assert_reading(record.intervals[record.known_marks == 0], entry[unmarked])
    for name, expected in entry.get("sheets", {}).items():
        assert_reading(read(FOLDER / entry["path"], Choices(sheet=name)).intervals, expected)
    if "gaps" in entry:
        assert np.count_nonzero(record.gaps) == entry["gaps"]
        assert record.duration_s == pytest.approx(entry["span_ms"] / 1000, abs=0.02)


@entries(lambda entry: "records" in entry)
def test_each_reading_of_a_real_watch_is_read_on_its_own(entry):
    for number, expected in enumerate(entry["records"], 1):
        record = read(FOLDER / entry["path"], Choices(reading=str(number)))
        intervals = record.intervals
        if expected["start"] == "2021-01-02 00:59:38 +0200":
            # The given reading loses the interval from 23:59:59,06 to 00:00:00,31, which is a true one.
            assert intervals[15] == 1250
            intervals = np.delete(intervals, 15)
        assert_reading(intervals, expected)
        assert f"{record.recorded_at:%Y-%m-%d %H:%M:%S %z}" == expected["start"]


@entries(lambda entry: "approximate" in entry)
def test_the_beats_of_a_real_inverted_ecg_are_found(entry):
    expected_ms = np.diff(entry["reference_beat_samples"]) * 1000 / entry["sampling_hz"]
    errors_ms = np.abs(read(FOLDER / entry["path"]).intervals - expected_ms)
    # The given beats lie on whole samples, 3.9 ms apart, and their tolerance is "about 8 ms".
    assert np.percentile(errors_ms, 95) <= 8
    assert errors_ms.max() <= 10


@entries(lambda entry: entry["expect"] == "refuse")
def test_a_real_export_without_intervals_is_refused(entry):
    with pytest.raises(ReadError, match="beat-to-beat") as refused:
        read(FOLDER / entry["path"])
    assert not isinstance(refused.value, AmbiguousFileError)


CASES = REFERENCE_DATA / "cases"
LISTED = json.loads((CASES / "cases.json").read_bytes()) if CASES.is_dir() else []
ANSWERS = {"two-straps-one-file.csv": Choices(reading="2"), "ecg-column-named-sample.csv": Choices(signal="ecg")}


@pytest.mark.parametrize(
    "case", [case for case in LISTED if case["file"].endswith((".csv", ".txt"))], ids=lambda case: case["file"]
)
def test_a_table_of_a_kind_once_misread_is_read_right(case):
    path = CASES / case["file"]
    if case["file"].startswith("ibi-held"):
        with pytest.raises(ReadError, match="repeated on several rows"):
            read(path)
        return
    if case["file"] in ANSWERS:
        with pytest.raises(AmbiguousFileError):
            read(path)
    record = read(path, ANSWERS.get(case["file"], Choices()))
    normal = record.known_marks == 0
    differences = np.diff(record.intervals)[normal[1:] & normal[:-1] & (record.gaps[1:] == 0)]
    assert case["n"] - 2 * np.count_nonzero(record.gaps) <= len(record) <= case["n"]
    assert record.gaps.any() == ("lost" in case["file"])
    assert record.intervals.mean() == pytest.approx(case["mean_ms"], abs=0.5)
    assert np.sqrt(np.mean(differences**2)) == pytest.approx(case["rmssd_ms"], rel=0.01)


@pytest.mark.parametrize("path", ["hrv_logger/RRIntervals.csv", "polar_sensor_logger/h10_RR.txt"])
def test_the_jitter_of_real_stamps_is_neither_a_gap_nor_an_excess(path):
    record = read(FOLDER / path)
    assert not record.gaps.any()
    assert not record.known_marks.any()
    assert not record.notes
