"""Whatever is done to a file, reading it ends in a record or a `ReadError`, in bounded time and memory."""

import gzip
import random
import struct
import time
import tracemalloc

import numpy as np
import pytest

from analysis.readers import MAX_FILE_BYTES, ReadError, limits, read, read_bytes
from analysis.storage import pack
from tests.analysis.readers import files
from tests.analysis.readers.files import RR, every_format, lines, zipped

SPLICES = [b"\x00", b"\xff" * 4, b'"', b",", b";", b"\n", b"-", b"9" * 30, b"1e308", b"nan", b"[", b"<", b":", b" 0 "]
SLOW_TO_OPEN = (".xlsx", "a.xls", ".ods")
RUNAWAY_S = 10
"""Of processor time, for a file that takes milliseconds. It catches a hang, and is no speed target."""


def damaged(data, dice):
    # Headers are short, and decide the most.
    at = dice.randrange(min(len(data), dice.choice((40, 300, 1500, len(data)))))
    return dice.choice(
        (
            lambda: data[:at],
            lambda: data[at:],
            lambda: data[:at] + dice.randbytes(1) + data[at + 1 :],
            lambda: data[:at] + (splice := dice.choice(SPLICES)) + data[at + len(splice) :],
            lambda: data[:at] + dice.choice(SPLICES) + data[at:],
            lambda: data[:at] + data[at + dice.randrange(50) :],
            lambda: data[:at] + data,
            lambda: bytes(dice.randrange(256) if dice.random() < 0.02 else byte for byte in data[:2000]) + data[2000:],
        )
    )()


def assert_ends_well(data, name, companions=None):
    started = time.process_time()
    try:
        record = read_bytes(data, name, companions=companions or {})
    except ReadError as error:
        assert error.text.en  # noqa: PT017
    else:
        assert 0 < len(record) <= limits.MAX_INTERVALS
        assert record.duration_s <= limits.MAX_HOURS * 3600
        assert pack(record)
    assert time.process_time() - started < RUNAWAY_S


@pytest.mark.parametrize("name", every_format())
def test_a_damaged_file_ends_in_a_record_or_a_refusal(name):
    dice = random.Random(name)
    for _ in range(6 if name.endswith(SLOW_TO_OPEN) else 12 if "wave" in name else 30):
        assert_ends_well(damaged(every_format()[name], dice), name)


@pytest.mark.parametrize("name", ["r.hea", "r.dat", "r.atr"])
def test_a_wfdb_record_with_one_damaged_file_ends_in_a_record_or_a_refusal(name):
    dice, whole = random.Random(name), files.wfdb_signal(212) | {"r.atr": files.annotations()}
    for _ in range(25):
        data = damaged(whole[name], dice)
        assert_ends_well(data, name, whole | {name: data})


def peak_megabytes(action):
    tracemalloc.start()
    try:
        action()
        return tracemalloc.get_traced_memory()[1] / limits.MEGABYTE
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("name", [name for name in every_format() if not name.endswith(SLOW_TO_OPEN)])
def test_a_damaged_file_takes_little_memory(name):
    dice = random.Random(f"memory {name}")
    assert_ends_well(every_format()[name], name)
    variants = [damaged(every_format()[name], dice) for _ in range(1 if "wave" in name else 2)]
    assert peak_megabytes(lambda: [assert_ends_well(data, name) for data in variants]) < 30


def test_150_hours_of_text_are_read_and_more_are_refused():
    laps = 150 * 3_600_000 // sum(RR)
    lap = every_format()["plain.txt"]
    assert np.array_equal(read_bytes(lap * laps).intervals, np.tile(RR, laps))
    with pytest.raises(ReadError, match="longer than 150 hours"):
        read_bytes(lines(["2000", "2100"]).encode() * 135_000)


def test_a_file_of_blank_lines_is_refused_unparsed():
    with pytest.raises(ReadError, match="mostly blank"):
        read_bytes(b"\n" * 5_000_000 + b"800")


def test_a_file_over_the_limit_is_refused_unread(tmp_path):
    with (tmp_path / "large.txt").open("wb") as file:
        file.truncate(MAX_FILE_BYTES + 1)

    def refuse():
        with pytest.raises(ReadError, match="larger than 200 MB"):
            read(tmp_path / "large.txt")

    assert peak_megabytes(refuse) < 1


@pytest.mark.parametrize(
    "packed",
    [gzip.compress, lambda data: zipped({"a.txt": data}), lambda data: zipped({"xl/workbook.xml": data})],
    ids=["gzip", "zip", "xlsx"],
)
def test_nothing_unpacks_past_the_limit(packed, monkeypatch):
    monkeypatch.setattr(limits, "MAX_EXPANDED_BYTES", 100_000)
    with pytest.raises(ReadError, match="unpacks to more than"):
        read_bytes(packed(b"800\n" * 30_000))


def test_a_zip_that_understates_its_size_is_not_unpacked_further():
    data = zipped({"a.txt": b"800\n" * 5_000_000}).replace(struct.pack("<I", 20_000_000), struct.pack("<I", 400))

    def refuse():
        with pytest.raises(ReadError, match="damaged"):
            read_bytes(data)

    assert peak_megabytes(refuse) < 5


def test_archives_do_not_nest():
    with pytest.raises(ReadError, match="another archive"):
        read_bytes(zipped({"inner.zip": every_format()["a.zip"]}))


@pytest.mark.parametrize("root", ["<sml><R-R><Data>&e9;</Data></R-R></sml>", "<HealthData>&e9;</HealthData>"])
def test_xml_entities_never_expand(root):
    entities = "".join(f'<!ENTITY e{n} "{f"&e{n - 1};" * 10 if n else "800 "}">' for n in range(10))
    with pytest.raises(ReadError):
        read_bytes(f'<?xml version="1.0"?><!DOCTYPE x [{entities}]>{root}'.encode())


def test_one_far_cell_does_not_make_a_workbook_fill_memory():
    with pytest.raises(ReadError, match="million cells"):
        read_bytes(files.xlsx(RR=[[800], *[[]] * 60_000, {"XFD": 1}]))


def test_repeated_cells_do_not_make_a_workbook_fill_memory():
    with pytest.raises(ReadError, match="workbook"):
        read_bytes(files.ods([800], repeated=1_000_000))
