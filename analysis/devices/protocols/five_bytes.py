"""The frame that Contec's legacy protocol and BerryMed's BCI share: a byte with bit 7 set, then four without."""

from analysis.devices.frame import Contact, Frame, valid_pulse, valid_spo2
from analysis.devices.protocol import Decoder, Step

SIZE = 5
_SYNC, _BEEP, _NO_SIGNAL = 0x80, 0x40, 0x10
_PULSE_BIT_7, _SEARCHING, _NO_FINGER = 0x40, 0x20, 0x10


def parse(buffer: bytes, at: int, decoder: Decoder, *, unplugged_bit: int = 0, invalid_wave: int | None = None) -> Step:
    if len(buffer) - at < SIZE:
        return None
    status, wave, graph, pulse, spo2 = buffer[at : at + SIZE]
    if not status & _SYNC or (wave | graph | pulse | spo2) & _SYNC:
        return decoder.skip()
    contact: Contact = "good"
    if status & (_NO_SIGNAL | unplugged_bit) or graph & _NO_FINGER:
        contact = "off"
    elif graph & _SEARCHING:
        contact = "searching"
    frame = Frame(
        wave=None if wave == invalid_wave else wave,
        contact=contact,
        pulse=valid_pulse(pulse | (graph & _PULSE_BIT_7) << 1),
        spo2=valid_spo2(spo2),
        strength=status & 0x0F,
        bar=graph & 0x0F,
        beat=bool(status & _BEEP),
    )
    return SIZE, decoder.after_junk(frame, SIZE)


def encode(frame: Frame, index: int) -> bytes:
    pulse, off = frame.pulse or 255, frame.contact == "off"
    status = _SYNC | _BEEP * frame.beat | _NO_SIGNAL * off | (frame.strength or 0)
    graph = pulse >> 1 & _PULSE_BIT_7 | _SEARCHING * (frame.contact == "searching") | _NO_FINGER * off
    return bytes((status, frame.wave or 0, graph | (frame.bar or 0), pulse & 0x7F, frame.spo2 or 127))
