"""ISHNE Holter files (.ecg): a header of fixed layout, then the leads' 16-bit samples in turn.

The header's name, number and date of birth of the patient are never read.
"""

import binascii
import dataclasses
import struct
from functools import partial

import numpy as np
from numpy.typing import NDArray

from analysis.readers.channels import Channel, read_channels
from analysis.readers.dates import find_moment
from analysis.readers.exports.edf import SHORTER_THAN_ANNOUNCED
from analysis.readers.exports.series import damaged
from analysis.readers.limits import check_duration
from analysis.readers.source import Format, SourceFile
from analysis.record import Record
from analysis.text import Text

_NAME = "ISHNE"
_HEADER_BYTES, _MAX_LEADS = 522, 12
_LEADS = dict(enumerate("X Y Z I II III aVR aVL aVF V1 V2 V3 V4 V5 V6 ES AS AI".split(), 2))  # noqa: SIM905
_LEAD_FAULT = -32768
_WRONG_CHECKSUM = Text(
    "The checksum of the file's header is wrong. Check that the heart rate and the date are as expected.",
    "Контрольная сумма заголовка файла не сходится. Проверьте, соответствуют ли ЧСС и дата ожидаемым.",
)


def _read(source: SourceFile) -> Record:
    data = source.data
    if len(data) < _HEADER_BYTES:
        raise damaged(_NAME)
    checksum, _, announced, _, start = struct.unpack_from("<H4I", data, 8)
    day, month, year, _, _, _, hour, minute, second, count = struct.unpack_from("<10h", data, 138)
    codes, _, nanovolts = np.frombuffer(data, "<i2", 3 * _MAX_LEADS, 158).reshape(3, -1).tolist()
    (rate,) = struct.unpack_from("<h", data, 272)
    if not (1 <= count <= _MAX_LEADS and rate > 0 and _HEADER_BYTES <= start <= len(data) - 2 * count):
        raise damaged(_NAME)
    length = (len(data) - start) // (2 * count)
    check_duration(length / rate)
    frames = np.frombuffer(data, "<i2", length * count, start).reshape(length, count)
    channels = [
        Channel(
            _LEADS.get(codes[at], f"ECG {at + 1}"),
            rate,
            partial(_samples, frames[:, at]),
            nanovolts[at] / 1e6 if nanovolts[at] > 0 else None,
            stated_kind="ecg",
        )
        for at in range(count)
    ]
    record = read_channels(channels, source.choices, "ishne", Text(_NAME, _NAME))
    # Some recorders announce the samples of one lead, and others those of all.
    is_short = announced > length and announced != length * count
    # Many leave the checksum empty, or write its high byte first.
    right = binascii.crc_hqx(memoryview(data)[10:start], 0xFFFF)
    is_wrong = checksum not in (0, right, right >> 8 | (right & 0xFF) << 8)
    moment = f"{day}.{month}.{year} {hour}:{minute:02}:{second:02}"
    return dataclasses.replace(
        record,
        recorded_at=None if "-" in moment else find_moment(moment),
        notes=(*record.notes, *[SHORTER_THAN_ANNOUNCED] * is_short, *[_WRONG_CHECKSUM] * is_wrong),
    )


def _samples(raw: NDArray[np.int16]) -> NDArray[np.float32]:
    samples = raw.astype(np.float32)
    samples[raw == _LEAD_FAULT] = np.nan
    return samples


FORMAT = Format(lambda source: source.data.startswith(b"ISHNE1.0"), _read)
