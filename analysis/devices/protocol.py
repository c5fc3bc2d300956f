"""`Protocol`, the description of a device's wire format, and the decoder that runs any of them."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from analysis.devices.frame import Frame
from analysis.text import Text


@dataclass(frozen=True)
class SerialLink:
    """A serial port's settings.

    Always eight data bits, one stop bit and no flow control: XON and XOFF are ordinary data in these streams.
    """

    baud: int
    parity: Literal["none", "odd"] = "none"


@dataclass(frozen=True)
class BluetoothLink:
    service: str
    notify: str
    write: str | None = None
    name_prefixes: tuple[str, ...] = ()
    """The name prefixes by which to find a device that does not advertise its service."""
    messages: bool = False
    """Whether a notification's end carries meaning. Each then enters the stream behind one byte with its length."""


@dataclass(frozen=True)
class Commands:
    start: tuple[bytes, ...] = ()
    """The commands for a device that is not streaming this protocol yet, or has fallen silent."""
    keep_alive: tuple[bytes, ...] = ()
    keep_alive_s: float = 5
    stop: tuple[bytes, ...] = ()


@dataclass
class Decoder:
    """The state of decoding between reads. It is plain data of bounded size."""

    rest: str = ""
    """The bytes of an unfinished frame, in hexadecimal."""
    junk: int = 0
    """The number of bytes since the last frame that belong to no frame."""
    started: bool = False
    memory: dict[str, int] = field(default_factory=dict)
    """The protocol's own state: counters, and values that take several frames."""

    def feed(self, protocol: "Protocol", data: bytes) -> Iterator[Frame]:
        """The frames that these bytes complete. The result does not depend on how a stream is split."""
        buffer, at = bytes.fromhex(self.rest) + data, 0
        while at < len(buffer) and (step := protocol.parse(buffer, at, self)):
            size, frame = step
            at += size
            if frame is not None:
                self.junk, self.started = 0, True
                yield frame
        self.rest = buffer[at:].hex()

    def skip(self) -> "Step":
        """Pass over a byte that starts no frame."""
        self.junk += 1
        return 1, None

    def after_junk(self, frame: Frame, frame_size: int) -> Frame:
        """Return the frame with the junk before it counted as lost frames.

        Before the first frame it is only a late start.
        """
        if self.junk and self.started:
            return frame._replace(lost=-(-self.junk // frame_size), doubtful=1)
        return frame


Step: TypeAlias = tuple[int, Frame | None] | None
"""How many bytes were taken, and their frame if they are one. `None` asks for more bytes."""


@dataclass(frozen=True)
class Protocol:
    name: str
    label: Text
    rate: int | None
    """Nominal frames a second. `None` for a device that sends intervals instead of a wave."""
    parse: Callable[[bytes, int, Decoder], Step]
    """Parses the buffer at a position. It must decide from a fixed number of bytes, or ask for more."""
    encode: Callable[[Frame, int], bytes]
    """The bytes of a stream's n-th frame, for the simulator."""
    wave_range: tuple[int, int] = (0, 0)
    serial: tuple[SerialLink, ...] = ()
    bluetooth: BluetoothLink | None = None
    commands: Commands = Commands()
    twin: str | None = None
    """A protocol whose frames look the same but come at another rate."""

    @property
    def frame_size(self) -> int:
        return len(self.encode(Frame(), 0))

    def decode(self, data: bytes) -> list[Frame]:
        return list(Decoder().feed(self, data))
