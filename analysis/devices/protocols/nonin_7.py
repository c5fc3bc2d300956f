"""Nonin's serial data format 7, with a 16-bit wave."""

from functools import partial

from analysis.devices.frame import Frame
from analysis.devices.protocol import Protocol
from analysis.devices.protocols import nonin
from analysis.text import Text


def _split(raw: bytes) -> tuple[int, int] | None:
    return (raw[0], raw[1] << 8 | raw[2]) if raw[0] & nonin.ALWAYS_SET else None


def _encode(frame: Frame, index: int) -> bytes:
    return nonin.finish(bytes((nonin.status_of(frame, index), *divmod(frame.wave or 0, 256))), frame, index)


PROTOCOL = Protocol(
    "nonin-7",
    Text("Nonin, data format 7", "Nonin, формат данных 7"),
    rate=nonin.RATE,
    parse=partial(nonin.parse, _split),
    encode=_encode,
    wave_range=(0, 65535),
    serial=nonin.SERIAL,
    commands=nonin.choosing_format(7),
)
