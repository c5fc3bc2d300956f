"""Nonin's serial data format 2, with an 8-bit wave."""

from functools import partial

from analysis.devices.frame import Frame
from analysis.devices.protocol import Protocol
from analysis.devices.protocols import nonin
from analysis.text import Text

_START = 0x01


def _split(raw: bytes) -> tuple[int, int] | None:
    return (raw[1], raw[2]) if raw[0] == _START and raw[1] & nonin.ALWAYS_SET else None


def _encode(frame: Frame, index: int) -> bytes:
    return nonin.finish(bytes((_START, nonin.status_of(frame, index), frame.wave or 0)), frame, index)


PROTOCOL = Protocol(
    "nonin-2",
    Text("Nonin, data format 2", "Nonin, формат данных 2"),
    rate=nonin.RATE,
    parse=partial(nonin.parse, _split),
    encode=_encode,
    wave_range=(0, 255),
    serial=nonin.SERIAL,
    commands=nonin.choosing_format(2),
)
