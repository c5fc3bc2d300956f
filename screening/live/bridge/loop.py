"""The bridge's two loops: one reads the port, and the other talks to the server."""

import contextlib
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field

from screening.live.bridge.client import Server, ServerRefusedError
from screening.live.bridge.outbox import Sender
from screening.live.bridge.port import Clock, Port, connect, serial_probes, usb_ports
from screening.live.bridge.simulator_lock import is_simulated

RETRY_S = 1.0
EXCHANGE_EVERY_S = 0.05
GIVE_UP_SILENCE_S = 10
"""Silence after which the port is probed again, since another oximeter may have been plugged into the same cable."""


@dataclass
class BridgeLoop:
    server: Server
    port_name: str | None = None
    """The serial port to read, or `None` for the only USB serial port."""
    device: str | None = None
    clock: Clock = time.monotonic
    say: Callable[[str], None] = lambda line: print(line, flush=True)
    stopping: threading.Event = field(default_factory=threading.Event)

    def __post_init__(self) -> None:
        self.sender = Sender(self.server, self.clock, self.say)
        self._news: dict[str, str] = {}

    def run(self) -> None:
        """Read and send until `stopping` is set or the caller is interrupted.

        Raises `ServerRefusedError` once the bridge is unpaired.
        """
        self.sender.take_up_unsent()
        reader = threading.Thread(target=self._keep_reading, name="port")
        reader.start()
        try:
            while reader.is_alive() and not self.stopping.wait(EXCHANGE_EVERY_S):
                self._exchange()
        finally:
            self.stopping.set()
            reader.join()
            # On the disk first: the last try may take long, and be interrupted too.
            self._keep_unsent()
            with contextlib.suppress(OSError, ServerRefusedError):
                self.sender.exchange()
            if self._keep_unsent():
                self.say("Some data have not reached the server. They are kept: start the bridge again to send them.")

    def _exchange(self) -> None:
        try:
            self.sender.exchange()
            self._tell("server", f"Connected to {self.server.url}.")
        except OSError:
            self._tell("server", f"{self.server.url} does not answer. What is recorded waits here: keep this running.")
            self._keep_unsent()
            self.stopping.wait(RETRY_S)

    def _keep_unsent(self) -> bool:
        try:
            return self.sender.keep_unsent()
        except OSError as error:
            self._tell("disk", f"Unsent data cannot be saved, and are lost if the bridge stops: {error}")
            return False

    def _keep_reading(self) -> None:
        while not self.stopping.is_set():
            try:
                if port := self._find():
                    with contextlib.closing(port):
                        self._read(port)
            except OSError as error:
                self._tell("port", f"The port cannot be read: {error}. Trying again.")
            self.sender.use_device(None)
            self.stopping.wait(RETRY_S)

    def _find(self) -> Port | None:
        # Probing writes to a port, so it is never tried on one of several.
        names = [self.port_name] if self.port_name else usb_ports()
        if len(names) != 1:
            several = f"There are several ports: {', '.join(names)}. Name the oximeter's with --port."
            self._tell("port", several if names else "There is no USB serial port. Plug the oximeter in.")
            return None
        outbox = self.sender.outbox
        port = connect(names[0], serial_probes(outbox.protocol if outbox else self.device), self.clock)
        if port is None or port.protocol is None:
            self._tell("port", f"No known oximeter is heard on {names[0]}. Switch it on, or keep its data with --save.")
            return None
        if self.device not in (None, port.protocol.name):
            port.close()
            self._tell("port", f"The device on {names[0]} is {port.protocol.name}, not {self.device}. Change --device.")
            return None
        self._tell("port", f"{port.protocol.label} ({port.protocol.name}) is on {names[0]}.")
        self.sender.use_device(port.protocol.name, is_simulated(names[0]))
        return port

    def _read(self, port: Port) -> None:
        while not self.stopping.is_set() and self.clock() - port.heard_s < GIVE_UP_SILENCE_S:
            self.sender.hear(*port.read())

    def _tell(self, topic: str, line: str) -> None:
        """Print a status line, unless it repeats the last one on this topic."""
        if self._news.get(topic) != line:
            self._news[topic] = line
            self.say(line)
