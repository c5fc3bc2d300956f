"""BerryMed's newer protocol: packets of 20 bytes with a counter and a checksum, over Bluetooth."""

import struct

from analysis.devices.frame import Contact, Frame, valid_pulse, valid_spo2
from analysis.devices.protocol import Commands, Decoder, Protocol, Step
from analysis.devices.protocols.berry_bci import BLUETOOTH
from analysis.text import Text

_HEADER = b"\xff\xaa"
# Header, counter, status, SpO2, pulse, interval, perfusion, wave, rate. The instant values, the infrared sample
# and the battery are passed over.
_BODY = struct.Struct("<2sBBBxBxHBxB5xB")
_SIZE = _BODY.size + 1
_SENSOR_OFF, _NO_FINGER, _NO_PULSE, _BEAT = 1, 2, 4, 8
_INTERVAL_UNIT_MS = 5.0
_RATES = (1, 50, 100, 200)
_CHECKSUMS_TO_TRUST = 3


def _parse(buffer: bytes, at: int, decoder: Decoder) -> Step:
    if len(buffer) - at < _SIZE:
        return None
    header, counter, *_ = _BODY.unpack_from(buffer, at)
    if header != _HEADER:
        return decoder.skip()
    memory = decoder.memory
    good_checksums = memory.get("sound", 0)
    if sum(buffer[at : at + _BODY.size]) % 256 == buffer[at + _BODY.size]:
        memory["sound"] = min(good_checksums + 1, _CHECKSUMS_TO_TRUST)
    elif good_checksums == _CHECKSUMS_TO_TRUST:
        return decoder.skip()
    # Some units never get the checksum right. Theirs is a packet if the next one starts where it should.
    elif len(buffer) - at < _SIZE + len(_HEADER):
        return None
    elif not buffer.startswith(_HEADER, at + _SIZE):
        return decoder.skip()
    else:
        memory["sound"] = 0
    frame = _frame(buffer, at)
    lost = (counter - memory.get("counter", counter - 1) - 1) % 256
    memory["counter"] = counter
    # A counter that stands still counts nothing.
    return _SIZE, decoder.after_junk(frame, _SIZE) if lost == 255 else frame._replace(lost=lost)


def _frame(buffer: bytes, at: int) -> Frame:
    _, _, status, spo2, pulse, interval, perfusion, wave, rate = _BODY.unpack_from(buffer, at)
    contact: Contact = "off" if status & (_SENSOR_OFF | _NO_FINGER) else "searching" if status & _NO_PULSE else "good"
    return Frame(
        wave=wave or None,
        contact=contact,
        pulse=valid_pulse(pulse),
        spo2=valid_spo2(spo2),
        beat=bool(status & _BEAT),
        perfusion_pct=perfusion / 10 or None,
        # Beats are still timed in the wave: nothing says whether this field repeats between them.
        intervals_ms=(interval * _INTERVAL_UNIT_MS,) if interval else (),
        rate=min(_RATES, key=lambda known: abs(known - rate)) if rate else None,
    )


def _encode(frame: Frame, index: int) -> bytes:
    status = _NO_FINGER * (frame.contact == "off") | _NO_PULSE * (frame.contact == "searching") | _BEAT * frame.beat
    interval = round(sum(frame.intervals_ms) / _INTERVAL_UNIT_MS)
    values = (frame.spo2 or 127, frame.pulse or 255, interval, round(10 * (frame.perfusion_pct or 0)), frame.wave or 0)
    body = _BODY.pack(_HEADER, index % 256, status, *values, frame.rate or 100)
    return body + bytes([sum(body) % 256])


PROTOCOL = Protocol(
    "berry",
    Text("BerryMed, newer protocol", "BerryMed, новый протокол"),
    rate=100,
    parse=_parse,
    encode=_encode,
    wave_range=(1, 100),
    bluetooth=BLUETOOTH,
    commands=Commands(start=(b"\xe1", b"\xf1")),  # This protocol; 100 packets a second.
)
