"""The Bluetooth Heart Rate Service. In a stream each measurement follows one byte that holds its length."""

import struct

from analysis.devices.frame import Frame
from analysis.devices.protocol import BluetoothLink, Decoder, Protocol, Step
from analysis.text import Text

_WIDE_RATE, _IN_CONTACT, _SENSES_CONTACT, _HAS_ENERGY, _HAS_INTERVALS = 1, 2, 4, 8, 16
_TICK_MS = 1000 / 1024


def read_measurement(value: bytes) -> Frame | None:
    """Decode one value of the characteristic 0x2A37. Return `None` if its length does not fit its flags."""
    if not value:
        return None
    flags = value[0]
    rate_end = 3 if flags & _WIDE_RATE else 2
    start = rate_end + (2 if flags & _HAS_ENERGY else 0)
    ticks = value[start:] if flags & _HAS_INTERVALS else b""
    if len(value) < start or len(ticks) % 2:
        return None
    return Frame(
        contact="off" if flags & _SENSES_CONTACT and not flags & _IN_CONTACT else "good",
        pulse=int.from_bytes(value[1:rate_end], "little") or None,
        intervals_ms=tuple(count * _TICK_MS for (count,) in struct.iter_unpack("<H", ticks) if count),
    )


def _parse(buffer: bytes, at: int, decoder: Decoder) -> Step:
    size = 1 + buffer[at]
    if len(buffer) - at < size:
        return None
    frame = read_measurement(buffer[at + 1 : at + size])
    if frame is None:
        decoder.junk += 1
        return size, None
    return size, decoder.after_junk(frame, 1)


def _encode(frame: Frame, index: int) -> bytes:
    flags = _SENSES_CONTACT | _IN_CONTACT * (frame.contact != "off") | _HAS_INTERVALS * bool(frame.intervals_ms)
    ticks = b"".join(struct.pack("<H", round(interval / _TICK_MS)) for interval in frame.intervals_ms)
    return bytes((2 + len(ticks), flags, frame.pulse or 0)) + ticks


PROTOCOL = Protocol(
    "ble-heart-rate",
    Text("Bluetooth heart-rate strap", "Нагрудный пульсометр Bluetooth"),
    rate=None,
    parse=_parse,
    encode=_encode,
    bluetooth=BluetoothLink(
        service="0000180d-0000-1000-8000-00805f9b34fb", notify="00002a37-0000-1000-8000-00805f9b34fb", messages=True
    ),
)
