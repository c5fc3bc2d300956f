"""Decoding the messages of a FIT file that hold beats or times. Positions and serial numbers are stepped over.

A general decoder builds every field of every message, which takes minutes on a day's file.
"""

import struct
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from analysis.reader_types import ReadError
from analysis.readers.exports.series import damaged
from analysis.readers.limits import MAX_HOURS, TOO_LONG

NAME = "FIT"
RECORD, EVENT, HRV, HR, BEAT_INTERVALS, RAW_BBI = 20, 21, 78, 132, 290, 372
_FIELDS = {
    RECORD: {},
    EVENT: {},
    HRV: {0: ("time", "H")},
    HR: {0: ("fraction", "H"), 6: ("bpm", "B"), 9: ("event_timestamp", "I"), 10: ("event_timestamp_12", "B")},
    BEAT_INTERVALS: {0: ("timestamp_ms", "H"), 1: ("time", "H")},
    RAW_BBI: {0: ("timestamp_ms", "H"), 1: ("data", "H"), 2: ("time", "H"), 3: ("quality", "B"), 4: ("gap", "B")},
}
"""The name and `struct` code of each field that is read, by its number in Garmin's profile."""
_TIMESTAMP, _NO_TIME = 253, 0xFFFFFFFF
_COMPRESSED_TIME, _DEFINITION, _DEVELOPER_FIELDS = 0x80, 0x40, 0x20
_MAX_MESSAGES = MAX_HOURS * 3600 * 8


class Message(NamedTuple):
    number: int
    timestamp_s: int | None
    fields: dict[str, tuple[int, ...]]


@dataclass(frozen=True)
class _Layout:
    number: int
    size: int
    timestamp: struct.Struct | None
    fields: dict[str, struct.Struct]


class FitFile:
    """A FIT file, or several in a row, as a watch joins a strap's download to its own."""

    def __init__(self, data: bytes) -> None:
        self.is_whole = True
        self._parts: list[memoryview] = []
        view, start = memoryview(data), 0
        while self.is_whole and data[start + 8 : start + 12] == b".FIT":
            first = start + data[start]
            size = int.from_bytes(data[start + 4 : start + 8], "little")
            self.is_whole = size > 0 and first + size + 2 <= len(data)
            is_changed = self.is_whole and _checksum(view[start : first + size + 2])
            if data[start] < 12 or is_changed or len(self._parts) > 10_000:
                raise damaged(NAME)
            self._parts.append(view[first : first + size if size else None])
            start = first + size + 2

    def messages(self) -> Iterator[Message]:
        for count, message in enumerate(message for part in self._parts for message in _messages(part)):
            if count > _MAX_MESSAGES:
                raise ReadError(TOO_LONG)
            if message:
                yield message


def _messages(body: memoryview) -> Iterator[Message | None]:
    """Yield each message, or `None` for one that is of no use."""
    layouts: dict[int, _Layout] = {}
    at = latest_s = 0
    while at < len(body):
        header = body[at]
        at += 1
        if header & (_COMPRESSED_TIME | _DEFINITION) == _DEFINITION:
            layouts[header & 0xF], at = _read_definition(body, at, bool(header & _DEVELOPER_FIELDS))
            yield None
            continue
        layout = layouts.get(header >> 5 & 3 if header & _COMPRESSED_TIME else header & 0xF)
        if layout is None:
            raise damaged(NAME)
        if at + layout.size > len(body):
            return
        stamp_s = None
        if layout.timestamp and (written_s := layout.timestamp.unpack_from(body, at)[0]) != _NO_TIME:
            latest_s = stamp_s = written_s
        elif header & _COMPRESSED_TIME and latest_s:
            latest_s = stamp_s = latest_s + (header - latest_s) % 32
        if layout.number in _FIELDS:
            fields = {name: field.unpack_from(body, at) for name, field in layout.fields.items()}
            yield Message(layout.number, stamp_s, fields)
        else:
            yield None
        at += layout.size


def _read_definition(body: memoryview, at: int, has_developer_fields: bool) -> tuple[_Layout, int]:
    head = bytes(body[at : at + 5]).ljust(5, b"\0")
    order = ">" if head[1] else "<"
    (number,) = struct.unpack_from(f"{order}H", head, 2)
    end = at + 5 + 3 * head[4]
    size, timestamp, fields, wanted = 0, None, {}, _FIELDS.get(number, {})
    for key, length in zip(body[at + 5 : end : 3], body[at + 6 : end : 3], strict=False):
        if key in wanted:
            name, code = wanted[key]
            if count := length // struct.calcsize(order + code):
                fields[name] = struct.Struct(f"{order}{size}x{count}{code}")
        elif (key, length) == (_TIMESTAMP, 4):
            timestamp = struct.Struct(f"{order}{size}xI")
        size += length
    if has_developer_fields and end < len(body):
        first, end = end + 1, end + 1 + 3 * body[end]
        size += sum(body[first + 1 : end : 3])
    return _Layout(number, size, timestamp, fields), end


def _remainder(byte: int) -> int:
    for _ in range(8):
        byte = byte >> 1 ^ (0xA001 if byte & 1 else 0)
    return byte


_REMAINDERS = tuple(map(_remainder, range(256)))


def _checksum(data: memoryview) -> int:
    """CRC-16/ARC, which is zero over data that ends in its own checksum."""
    crc = 0
    for byte in data:
        crc = crc >> 8 ^ _REMAINDERS[(crc ^ byte) & 0xFF]
    return crc
