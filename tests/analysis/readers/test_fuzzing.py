"""Seeded damage to binary files. Reading ends in a record or a `ReadError`, in bounded memory."""

import base64
import dataclasses
import io
import json
import random
import struct
import zipfile
import zlib

import numpy as np
import pytest
from fitdecode.utils import compute_crc

from analysis.readers import ReadError, limits, read_bytes
from analysis.readers.exports import library
from tests.analysis.devices import streams
from tests.analysis.readers import binary_files as binary
from tests.analysis.readers import files
from tests.analysis.readers.binary_files import every_binary_format
from tests.analysis.readers.test_damage import assert_ends_well, peak_megabytes

EXTREMES = (0, 1, -1, -2, 255, 2**15 - 1, -(2**15), 2**24, 2**31 - 1, -(2**31))
WRITTEN = (b"0", b"-1", b"-9999999", b"99999999", b"1e308", b"1e-300", b"nan", b"0.000001", b"null")
OPENED_APART = (".mat", ".acq")
"""Each of these files starts a process, so few are tried."""


def mutated(data, dice):
    """Cut a file short, flip its bits, or put an extreme number into it. Most of that happens to its header."""
    data = bytearray(data)
    for _ in range(dice.choice((1, 1, 2, 8))):
        at = dice.randrange(min(len(data), dice.choice((32, 300, 1200, 3000, len(data)))))
        kind, order = dice.randrange(6), dice.choice("<>")
        if kind == 0:
            del data[at + 1 :]
        elif kind == 1:
            data[at] ^= 1 << dice.randrange(8)
        else:
            number = {
                2: struct.pack(f"{order}H", dice.choice(EXTREMES) & 0xFFFF),
                3: struct.pack(f"{order}i", dice.choice(EXTREMES)),
                4: struct.pack(f"{order}d", dice.choice((0, -1, 1e-300, 1e300, np.nan, np.inf))),
                5: dice.choice(WRITTEN).ljust(dice.choice((0, 8))),
            }[kind]
            at -= at % dice.choice((1, 2, 4, 8))
            data[at : at + len(number)] = number
    return bytes(data)


def damaged(name, data, dice):
    """Damage a file. Mostly the damage is put where its checksum or its wrapping does not catch it."""
    if dice.random() < 0.25:
        return mutated(data, dice)
    if name.endswith(".fit"):
        body = mutated(data[data.rindex(b".FIT") + 4 : -2], dice)
        content = data[:4] + struct.pack("<I4s", len(body), b".FIT") + body
        return content + struct.pack("<H", compute_crc(content))
    if data.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = {member: archive.read(member) for member in archive.namelist()}
        member = dice.choice(sorted(members))
        return files.zipped(members | {member: mutated(members[member], dice)})
    if name.endswith(".jsonl"):
        header, *chunks = map(json.loads, data.splitlines())
        for chunk in dice.sample(chunks, dice.choice((1, 20))):
            sent = base64.b64decode(chunk["data"])
            chunk["data"] = base64.b64encode(mutated(sent, dice).ljust(len(sent))[: len(sent)]).decode()
            if dice.random() < 0.2:
                dice.choice(chunk["reads"])[0] = dice.choice((0, -1, 1e5, 6e8, np.nan))
        return files.lines(map(json.dumps, (header, *chunks))).encode()
    return mutated(data, dice)


@pytest.mark.parametrize("name", every_binary_format())
def test_a_damaged_binary_file_ends_in_a_record_or_a_refusal_in_little_memory(name):
    dice, whole = random.Random(name), every_binary_format()[name]
    if name.endswith(OPENED_APART):
        variants = [damaged(name, whole, dice) for _ in range(2)]
    else:
        assert len(read_bytes(whole, name)) > 30
        for _ in range(12):
            assert_ends_well(damaged(name, whole, dice), name)
        variants = [damaged(name, whole, dice)]
    assert peak_megabytes(lambda: [assert_ends_well(data, name) for data in variants]) < 30


def test_one_far_time_does_not_make_a_waveform_fill_memory():
    edf = every_binary_format()["breaks.edf"].replace(b"+121\x14\x14\0\0", b"+399999\x14")
    capture = binary.capture()
    late = streams.delayed(capture.chunks, lambda time_ms: 5e8 * (time_ms > 30_000))

    def refuse():
        for data in (edf, dataclasses.replace(capture, chunks=tuple(late)).to_bytes()):
            with pytest.raises(ReadError, match="breaks in this recording are too long"):
                read_bytes(data)

    assert peak_megabytes(refuse) < 30


def test_a_matlab_file_that_unpacks_past_the_limit_is_refused_unopened(monkeypatch):
    monkeypatch.setattr(limits, "MAX_EXPANDED_BYTES", 1_000_000)
    data = binary.matlab({"ecg": np.zeros(200_000)}, do_compression=True)
    with pytest.raises(ReadError, match="unpacks to more than"):
        read_bytes(data)


def test_a_matlab_cell_array_that_claims_a_billion_cells_is_refused():
    data = binary.matlab({"a": np.array([["x", "y", "z"]], dtype=object)})
    with pytest.raises(ReadError, match="MATLAB file is damaged"):
        read_bytes(data.replace(struct.pack("<2i", 1, 3), struct.pack("<2i", 1000, 1_000_000), 1))


def test_a_matlab_file_that_crashes_the_library_is_refused():
    data = binary.matlab({"rr": np.array(files.RR, dtype=float)})
    stored_as_doubles = struct.pack("<2i", 9, 8 * len(files.RR))
    with pytest.raises(ReadError, match="MATLAB file is damaged"):
        read_bytes(data.replace(stored_as_doubles, struct.pack("<2i", 8, 8 * len(files.RR))))


def test_a_biopac_channel_that_unpacks_past_the_cap_on_memory_is_refused(monkeypatch):
    monkeypatch.setattr(library, "_MEMORY_BYTES", 250 * limits.MEGABYTE)
    monkeypatch.setattr(library, "_MEMORY_PER_BYTE", 0)
    data = binary.biopac({"ECG": binary.ECG}, compressed=True)
    assert len(read_bytes(data)) == len(files.RR)
    packed = zlib.compress(np.rint(binary.ECG * 1000).astype("<i2").tobytes())
    packer = zlib.compressobj(1)
    bomb = b"".join(packer.compress(bytes(limits.MEGABYTE)) for _ in range(150)) + packer.flush()
    with pytest.raises(ReadError, match="too much data"):
        read_bytes(data[: -len(packed) - 4] + struct.pack(">i", len(bomb)) + bomb)
