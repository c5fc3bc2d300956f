"""What Nonin's formats 2 and 7 share: five bytes with a checksum, and packets of 25 frames that carry the numbers."""

from collections.abc import Callable

from analysis.devices.frame import Contact, Frame, valid_pulse, valid_spo2
from analysis.devices.protocol import Commands, Decoder, SerialLink, Step

RATE = 75
SERIAL = (SerialLink(9600),)
ALWAYS_SET = 0x80
_SIZE = 5
_PACKET_FRAMES = 25
_FRAMES_TO_LOCK = 3
_DISCONNECTED, _ARTEFACT, _OUT_OF_TRACK, _ALARM, _PULSE_MARK, _FIRST = 0x40, 0x20, 0x10, 0x08, 0x06, 0x01
_GOOD_PULSE = 0x02
_NO_PULSE, _NO_SPO2 = 511, 127


def parse(split: Callable[[bytes], tuple[int, int] | None], buffer: bytes, at: int, decoder: Decoder) -> Step:
    """Parse one frame. `split` gives a frame's status and wave, or `None` if its marker bits are wrong."""
    # No byte value is unique to a frame's start, so after junk it takes several good frames running.
    for start in range(at, at + _SIZE * (_FRAMES_TO_LOCK if decoder.junk else 1), _SIZE):
        raw = buffer[start : start + _SIZE]
        if len(raw) < _SIZE:
            return None
        fields = split(raw) if sum(raw[:-1]) % 256 == raw[-1] else None
        if fields is None:
            return decoder.skip()
        if start == at:
            status, wave = fields
    off, moving = status & (_DISCONNECTED | _ALARM), status & (_ARTEFACT | _OUT_OF_TRACK)
    contact: Contact = "off" if off else "moving" if moving else "good"
    frame = decoder.after_junk(Frame(wave, contact, beat=bool(status & _PULSE_MARK)), _SIZE)
    frame = _count_packet_frames(frame, bool(status & _FIRST), decoder.memory)
    return _SIZE, _with_pulse_and_spo2(frame, buffer[at + 3], decoder.memory)


def _count_packet_frames(frame: Frame, first: bool, memory: dict[str, int]) -> Frame:
    """Count the frames of a packet, and report a loss if it ends with the wrong length.

    Where the loss lies is unknown.
    """
    seen, guessed = memory.get("seen", 0), memory.get("guessed", 0) + frame.lost
    if not first:
        memory.update(seen=seen and seen + 1, guessed=guessed)
        return frame
    memory.update(seen=1, guessed=0)
    unnoticed = -seen % _PACKET_FRAMES - guessed
    return frame._replace(lost=frame.lost + unnoticed, doubtful=seen + guessed) if unnoticed > 0 else frame


def _with_pulse_and_spo2(frame: Frame, slot: int, memory: dict[str, int]) -> Frame:
    """Add the pulse and SpO2 to a frame, from the plain values in a packet's first three frames.

    Those for display linger after the finger has left.
    """
    place = 0 if memory["guessed"] else memory["seen"]
    if place == 1:
        memory["high"] = slot & 0x03
    elif place == 2:
        memory["pulse"] = memory["high"] << 7 | slot & 0x7F
    elif place == 3:
        memory["spo2"] = slot
    return frame._replace(pulse=valid_pulse(memory.get("pulse", 0), _NO_PULSE), spo2=valid_spo2(memory.get("spo2", 0)))


def status_of(frame: Frame, index: int) -> int:
    flags = {"good": 0, "moving": _ARTEFACT, "searching": _OUT_OF_TRACK, "off": _OUT_OF_TRACK | _ALARM}
    return ALWAYS_SET | flags[frame.contact] | _GOOD_PULSE * frame.beat | _FIRST * (index % _PACKET_FRAMES == 0)


def finish(head: bytes, frame: Frame, index: int) -> bytes:
    """Add the slot and the checksum to a frame's first three bytes."""
    pulse = frame.pulse or _NO_PULSE
    slot = {0: pulse >> 7, 1: pulse & 0x7F, 2: frame.spo2 or _NO_SPO2}.get(index % _PACKET_FRAMES, 0)
    return head + bytes((slot, (sum(head) + slot) % 256))


def choosing_format(number: int) -> Commands:
    """Return the commands that select a data format: the Onyx II 9560's, then the WristOx2 3150's.

    An Xpod needs neither.
    """
    wrist = bytes((0x70, 0x04, 0x02, number, 0x21))
    return Commands(start=(bytes((2, 0x70, 2, 2, number, 3)), bytes((2, *wrist, sum(wrist) % 256, 3))))
