"""Finding an oximeter on a serial port, recognizing its protocol, and keeping it streaming."""

import contextlib
import time
from collections.abc import Callable, Iterable, Sequence

import serial
from serial.tools import list_ports

from analysis.devices.capture import Chunk
from analysis.devices.probing import LISTEN_S, PROBES, SILENCE_S, Probe
from analysis.devices.protocol import Protocol, SerialLink

Clock = Callable[[], float]
_READ_TIMEOUT_S = 0.1
_LARGEST_READ = 4096


class Port:
    """An open serial port. Raises `OSError` when it cannot be opened, or once its cable is pulled."""

    def __init__(self, name: str, link: SerialLink, clock: Clock = time.monotonic) -> None:
        self.name, self.link, self.clock = name, link, clock
        self.protocol: Protocol | None = None
        parity = serial.PARITY_ODD if link.parity == "odd" else serial.PARITY_NONE
        try:
            self._serial = serial.Serial(name, link.baud, parity=parity, timeout=_READ_TIMEOUT_S, exclusive=True)
        except OSError:
            raise
        except Exception as error:
            # pyserial lets a driver's refusal of the settings through as it comes.
            raise OSError(f"{name} refuses {link.baud} baud: {error}") from error
        self._asked_s = self._kept_alive_s = self.heard_s = clock()

    def send(self, commands: Iterable[bytes]) -> None:
        for command in commands:
            self._serial.write(command)

    def read(self) -> tuple[float, bytes]:
        """Return the time and the bytes that have arrived. It waits a moment for a first byte."""
        data = self._serial.read(1)
        data += self._serial.read(min(self._serial.in_waiting, _LARGEST_READ))
        now_s = self.clock()
        if data:
            self.heard_s = now_s
        if self.protocol:
            self._keep_streaming(self.protocol, now_s)
        return now_s, data

    def listen(self, patience_s: float) -> Chunk:
        """Read `LISTEN_S` of data to recognize the device by, or less if it is silent.

        The length is measured by the reads themselves, so that a busy computer too has enough to tell the rate.
        """
        started_s = self.clock()
        give_up_s, reads, heard = started_s + patience_s, list[tuple[float, int]](), b""
        while not reads or reads[-1][0] - reads[0][0] < 1000 * LISTEN_S:
            time_s, data = self.read()
            if data:
                give_up_s = time_s + SILENCE_S
                reads.append((1000 * (time_s - started_s), len(data)))
                heard += data
            elif time_s >= give_up_s:
                break
        return Chunk(heard, tuple(reads))

    def close(self) -> None:
        with contextlib.suppress(OSError):
            self.send(self.protocol.commands.stop if self.protocol else ())
        with contextlib.suppress(OSError):
            self._serial.close()

    def _keep_streaming(self, protocol: Protocol, now_s: float) -> None:
        if now_s - max(self.heard_s, self._asked_s) > SILENCE_S:
            self._asked_s = now_s
            self.send(protocol.commands.start)
        if now_s - self._kept_alive_s >= protocol.commands.keep_alive_s:
            self._kept_alive_s = now_s
            self.send(protocol.commands.keep_alive)


def usb_ports() -> list[str]:
    return [port.device for port in list_ports.comports() if port.vid is not None]


def serial_probes(device: str | None) -> list[Probe]:
    return [probe for probe in PROBES if isinstance(probe.link, SerialLink) and device in (None, *probe.expected)]


def connect(name: str, probes: Sequence[Probe], clock: Clock = time.monotonic) -> Port | None:
    """Try each probe and return the open port with its protocol, or `None` if no known device is heard."""
    for probe in probes:
        assert isinstance(probe.link, SerialLink)
        with contextlib.ExitStack() as unless_recognized:
            port = unless_recognized.enter_context(contextlib.closing(Port(name, probe.link, clock)))
            port.send(probe.send)
            port.protocol = probe.identify(port.listen(probe.patience_s))
            if port.protocol:
                unless_recognized.pop_all()
                return port
    return None
