"""FIT, from Garmin and others. Only intervals and times are read: positions and serial numbers are stepped over.

A general decoder builds every field of every message, which takes minutes on a day's file.
"""

import dataclasses
import struct
from array import array
from dataclasses import dataclass, field

import numpy as np

from analysis.reader_types import ReadError
from analysis.readers.dates import from_unix
from analysis.readers.exports.series import damaged, device_record
from analysis.readers.limits import check_count
from analysis.readers.source import Format, SourceFile
from analysis.readers.timing import arrival_gaps
from analysis.record import Record
from analysis.text import Text

_NAME = "FIT"
_HRV, _RECORD, _EVENT = 78, 20, 21
_TIMESTAMP = 253
_PADDING, _NO_TIME = 0xFFFF, 0xFFFFFFFF
_EPOCH_UNIX_S = 631_065_600
_SMALLEST_GAP_MS = 10_000
"""The shortest delay that counts as a gap (ours).

The interval messages have no time, and a watch may stamp its other messages several seconds apart.
"""
_COMPRESSED_TIME, _DEFINITION, _DEVELOPER_FIELDS = 0x80, 0x40, 0x20

_NO_INTERVALS = Text(
    "This FIT file holds no beat-to-beat intervals. Switch on “Log HRV” in the watch, wear a chest strap, "
    "and record again.",
    "В этом файле FIT нет интервалов между сокращениями. Включите в часах запись ВСР (Log HRV), наденьте "
    "нагрудный датчик и повторите запись.",
)
_UNFINISHED = Text(
    "The FIT file is unfinished, so its checksum could not be checked. The intervals up to the break were read.",
    "Файл FIT не завершён, поэтому проверить контрольную сумму нельзя. Прочитаны интервалы до места обрыва.",
)


@dataclass(frozen=True)
class _Layout:
    size: int
    intervals: struct.Struct | None
    timestamp: struct.Struct | None
    is_timed: bool


@dataclass
class _Log:
    intervals_ms: "array[int]" = field(default_factory=lambda: array("H"))
    stamps_s: "array[int]" = field(default_factory=lambda: array("L"))
    """For each interval, the time of the last sample or event before it; 0 before the first."""


def _read(source: SourceFile) -> Record:
    data, log, start, is_whole = source.data, _Log(), 0, True
    while is_whole and data[start + 8 : start + 12] == b".FIT":
        first = start + data[start]
        size = int.from_bytes(data[start + 4 : start + 8], "little")
        is_whole = size > 0 and first + size + 2 <= len(data)
        if data[start] < 12 or (is_whole and _checksum(data[start : first + size + 2])):
            raise damaged(_NAME)
        _read_messages(data[first : first + size if size else None], log)
        start = first + size + 2
    intervals_ms, stamps_s = np.array(log.intervals_ms, dtype=np.float64), np.array(log.stamps_s, dtype=np.float64)
    if not intervals_ms.size:
        raise ReadError(_NO_INTERVALS) if is_whole else damaged(_NAME)
    stamps_s[stamps_s == 0] = np.nan
    recorded_at = next((from_unix(stamp + _EPOCH_UNIX_S) for stamp in stamps_s if stamp > 0), None)
    gaps_ms = arrival_gaps(stamps_s * 1000, intervals_ms, _SMALLEST_GAP_MS)
    record = device_record(intervals_ms, "fit", _NAME, recorded_at, gaps_ms)
    return record if is_whole else dataclasses.replace(record, notes=(_UNFINISHED,))


def _read_messages(messages: bytes, log: _Log) -> None:
    layouts: dict[int, _Layout] = {}
    at = now_s = 0
    while at < len(messages):
        header = messages[at]
        at += 1
        if header & (_COMPRESSED_TIME | _DEFINITION) == _DEFINITION:
            layouts[header & 0xF], at = _read_definition(messages, at, bool(header & _DEVELOPER_FIELDS))
            continue
        layout = layouts.get(header >> 5 & 3 if header & _COMPRESSED_TIME else header & 0xF)
        if layout is None:
            raise damaged(_NAME)
        if at + layout.size > len(messages):
            return
        if layout.timestamp and (stamp := layout.timestamp.unpack_from(messages, at)[0]) != _NO_TIME:
            now_s = stamp
        elif header & _COMPRESSED_TIME and layout.is_timed and now_s:
            now_s = min(_NO_TIME, now_s + (header - now_s) % 32)
        if layout.intervals:
            values = [value for value in layout.intervals.unpack_from(messages, at) if value != _PADDING]
            log.intervals_ms.extend(values)
            log.stamps_s.extend([now_s] * len(values))
            check_count(len(log.intervals_ms))
        at += layout.size


def _read_definition(messages: bytes, at: int, has_developer_fields: bool) -> tuple[_Layout, int]:
    head = messages[at : at + 5].ljust(5, b"\0")
    order = ">" if head[1] else "<"
    (number,) = struct.unpack_from(f"{order}H", head, 2)
    end = at + 5 + 3 * head[4]
    is_timed = number in (_RECORD, _EVENT)
    size, intervals, timestamp = 0, None, None
    for key, length in zip(messages[at + 5 : end : 3], messages[at + 6 : end : 3], strict=False):
        if (number, key) == (_HRV, 0):
            intervals = struct.Struct(f"{order}{size}x{length // 2}H")
        elif is_timed and (key, length) == (_TIMESTAMP, 4):
            timestamp = struct.Struct(f"{order}{size}xI")
        size += length
    if has_developer_fields and end < len(messages):
        first, end = end + 1, end + 1 + 3 * messages[end]
        size += sum(messages[first + 1 : end : 3])
    return _Layout(size, intervals, timestamp, is_timed), end


def _remainder(byte: int) -> int:
    for _ in range(8):
        byte = byte >> 1 ^ (0xA001 if byte & 1 else 0)
    return byte


_REMAINDERS = tuple(map(_remainder, range(256)))


def _checksum(data: bytes) -> int:
    """CRC-16/ARC, which is zero over data that ends in its own checksum."""
    crc = 0
    for byte in data:
        crc = crc >> 8 ^ _REMAINDERS[(crc ^ byte) & 0xFF]
    return crc


FORMAT = Format(lambda source: source.data[8:12] == b".FIT", _read)
