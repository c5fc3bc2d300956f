import dataclasses
import json
import struct
import zlib

import numpy as np
import pytest

from analysis.readers import read_bytes
from analysis.record import Mark, Record, Saturation
from analysis.storage import pack, pack_waves, unpack, unpack_waves
from tests.analysis.readers.files import every_format


@pytest.mark.parametrize("name", ["table.csv", "a.rrg", "export.xml", "wave.edf"])
def test_a_stored_record_comes_back_whole(name):
    record = dataclasses.replace(read_bytes(every_format()[name]), simulated=True, spo2=Saturation(97.5, 94))
    again = unpack(pack(record))
    for field in dataclasses.fields(Record):
        if field.name not in ("waves", "slow_wave", "ecg"):
            assert np.array_equal(getattr(again, field.name), getattr(record, field.name)), field.name
    assert bool(again.ecg) == (name == "wave.edf")
    np.testing.assert_equal(again.ecg and vars(again.ecg), record.ecg and vars(record.ecg))
    assert pack(again) == pack(record)


def test_the_first_stored_form_stays_readable():
    about = {"format": "text", "source": "intervals", "notes": [], "recorded_at": None, "simulated": False}
    header = json.dumps({"count": 2, "reading": None, **about}).encode()
    content = struct.pack("<I", len(header)) + header + struct.pack("<4d2B", 800, 810.5, 0, 900, 0, 4)
    record = unpack(b"RSR\x01" + zlib.compress(content))
    assert (record.intervals.tolist(), record.gaps.tolist()) == ([800, 810.5], [0, 900])
    assert record.known_marks.tolist() == [Mark.NORMAL, Mark.ARTEFACT]


def test_blocks_of_waves_join_into_the_same_samples():
    record = read_bytes(every_format()["wave.edf"])
    starts_s, blocks = zip(*pack_waves(record), strict=True)
    assert np.diff(starts_s) == pytest.approx([60, 60])
    for again, wave in zip(unpack_waves(*blocks), record.waves, strict=True):
        assert (again.kind, again.rate, again.start_s) == (wave.kind, wave.rate, wave.start_s)
        assert np.array_equal(again.samples, wave.samples)
    assert unpack_waves(blocks[1])[0].start_s == pytest.approx(starts_s[1], abs=0.005)


def test_a_record_without_waves_has_no_blocks():
    assert list(pack_waves(Record.from_intervals([800]))) == []


@pytest.mark.parametrize(
    ("change", "cause"), [(lambda d: d[:-3], "damaged"), (lambda d: b"RSR\x02" + d[4:], "version")]
)
def test_damaged_or_later_bytes_are_refused(change, cause):
    with pytest.raises(ValueError, match=cause):
        unpack(change(pack(Record.from_intervals([800, 810]))))
