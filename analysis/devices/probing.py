"""The order in which a station tries link settings and commands on a device that it does not know."""

from dataclasses import dataclass

from analysis.devices.capture import Chunk
from analysis.devices.protocol import BluetoothLink, Protocol, SerialLink
from analysis.devices.protocols import PROTOCOLS
from analysis.devices.recognition import recognize

LISTEN_S = 1.3
"""How long a probe listens, from the first read to the last: enough to tell 60 frames a second from 100."""
SILENCE_S = 1.5
"""The silence after which a device is asked to start again."""


@dataclass(frozen=True)
class Probe:
    """One attempt to identify a device: the link to open, the commands to send and the protocols to expect."""

    link: SerialLink | BluetoothLink
    send: tuple[bytes, ...]
    expected: tuple[str, ...]

    @property
    def patience_s(self) -> float:
        """How long to wait for the first byte. A strap reports only once a second."""
        if isinstance(self.link, BluetoothLink):
            return 4.0 if self.link.messages else 1.5
        return 1.0 if self.send else 0.5

    def identify(self, heard: Chunk) -> Protocol | None:
        # A port over classic Bluetooth, like a pseudo-terminal, carries any protocol at any speed.
        serial = isinstance(self.link, SerialLink)
        possible = (each for each in PROTOCOLS.values() if (each.serial if serial else each.bluetooth == self.link))
        fitting = recognize(heard, possible)
        if len(fitting) > 1:
            fitting = [protocol for protocol in fitting if self.link in _links(protocol)]
        return fitting[0] if len(fitting) == 1 else None


def _links(protocol: Protocol) -> tuple[SerialLink | BluetoothLink, ...]:
    return (*protocol.serial, protocol.bluetooth) if protocol.bluetooth else protocol.serial


def _probes() -> tuple[Probe, ...]:
    """List the probes in order.

    On each link the first only listens, so a device gets a command only if it makes no sense without one.
    """
    probes = []
    for link in dict.fromkeys(link for protocol in PROTOCOLS.values() for link in _links(protocol)):
        users = [protocol for protocol in PROTOCOLS.values() if link in _links(protocol)]
        probes.append(Probe(link, (), tuple(protocol.name for protocol in users)))
        probes += [Probe(link, each.commands.start, (each.name,)) for each in users if each.commands.start]
    return tuple(probes)


PROBES = _probes()
