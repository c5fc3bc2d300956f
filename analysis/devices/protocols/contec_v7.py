"""Contec's protocol V7.0: later CMS50D+, CMS50E, EW and FW, and Pulox PO-250.

A packet is a type byte with bit 7 clear, a byte that gathers the payload's top bits, and the payload with bit 7 set.
"""

import re

from analysis.devices.frame import Contact, Frame, valid_pulse, valid_spo2
from analysis.devices.protocol import Commands, Decoder, Protocol, SerialLink, Step
from analysis.text import Text

_SIZE = 9
_PACKET = re.compile(rb"[\x00-\x7f][\x80-\xff]{0,8}")
_LIVE, _COMMAND = 0x01, 0x7D
_SEARCHED_TOO_LONG, _BEEP, _FINGER_OUT = 0x10, 0x40, 0x80
_SEARCHING = 0x80
_NO_PERFUSION = 0x10
_HIGHEST_PERFUSION = 2200
_IDLE_WAVE = 64


def _parse(buffer: bytes, at: int, decoder: Decoder) -> Step:
    match = _PACKET.match(buffer, at)
    if not match:
        return decoder.skip()
    packet = match[0]
    if len(packet) < _SIZE and match.end() == len(buffer):
        return None
    if packet[0] != _LIVE:
        return len(packet), None
    if len(packet) < _SIZE:
        return decoder.skip()
    payload = bytes(byte & 0x7F | (packet[1] >> place & 1) << 7 for place, byte in enumerate(packet[2:]))
    return _SIZE, decoder.after_junk(_frame(payload), _SIZE)


def _frame(payload: bytes) -> Frame:
    status, wave, graph, pulse, spo2 = payload[:5]
    perfusion = int.from_bytes(payload[5:], "little")
    searching = wave & _SEARCHING or status & _SEARCHED_TOO_LONG
    contact: Contact = "off" if status & _FINGER_OUT else "searching" if searching else "good"
    return Frame(
        wave=wave & 0x7F,
        contact=contact,
        pulse=valid_pulse(pulse),
        spo2=valid_spo2(spo2),
        strength=min(status & 0x0F, 8),
        bar=graph & 0x0F,
        beat=bool(status & _BEEP),
        perfusion_pct=None if graph & _NO_PERFUSION or perfusion > _HIGHEST_PERFUSION else perfusion / 100,
    )


def _pack(kind: int, payload: bytes) -> bytes:
    top_bits = sum(byte >> 7 << place for place, byte in enumerate(payload))
    return bytes((kind, *(byte | 0x80 for byte in (top_bits, *payload))))


def _encode(frame: Frame, index: int) -> bytes:
    perfusion = 0xFFFF if frame.perfusion_pct is None else round(100 * frame.perfusion_pct)
    payload = (
        (frame.strength or 0) | _BEEP * frame.beat | _FINGER_OUT * (frame.contact == "off"),
        (_IDLE_WAVE if frame.wave is None else frame.wave) | _SEARCHING * (frame.contact == "searching"),
        (frame.bar or 0) | _NO_PERFUSION * (frame.perfusion_pct is None),
        frame.pulse or 0xFF,
        frame.spo2 or 0x7F,
    )
    return _pack(_LIVE, bytes(payload) + perfusion.to_bytes(2, "little"))


def _command(code: int) -> tuple[bytes]:
    """Encode a command. Code AE erases the device's stored recordings, and must never be sent."""
    return (_pack(_COMMAND, bytes([code]) + bytes(6)),)


PROTOCOL = Protocol(
    "contec-v7",
    Text("Contec CMS50, protocol 7", "Contec CMS50, протокол 7"),
    rate=60,
    parse=_parse,
    encode=_encode,
    wave_range=(0, 127),
    serial=(SerialLink(115200),),
    commands=Commands(start=_command(0xA1), keep_alive=_command(0xAF), stop=_command(0xA2)),
)
