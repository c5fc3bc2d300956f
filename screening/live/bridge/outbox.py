"""The bridge's side of a recording: numbered chunks that wait until the server has acknowledged them."""

import contextlib
import hashlib
import json
import math
import os
import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from analysis.devices.capture import Chunk
from screening.config.data_folder import data_folder
from screening.live.bridge.client import Server, ServerRefusedError
from screening.live.bridge.port import Clock

CHUNK_S = 0.5
BATCH = 30
REPORT_EVERY_S = 0.5
REPORT_WHILE_RECORDING_S = 5
QUIET_AFTER_S = 1
"""Time without a chunk after which the bridge reports often again.

The page can then tell a silent device from a lost link.
"""
_LARGEST_CHUNK = 8192


@dataclass
class Outbox:
    """One recording's reads and unacknowledged chunks. `first` is the number of the first chunk that waits."""

    id: str
    ticket: str
    protocol: str
    first: int
    zero_s: float
    """When the recording began, by the bridge's clock. Infinite for an earlier run's chunks, so none is added."""
    waiting: list[Chunk] = field(default_factory=list)
    reads: list[tuple[float, bytes]] = field(default_factory=list)
    fresh: bool = True

    def add(self, time_s: float, data: bytes) -> None:
        if data and time_s >= self.zero_s:
            self.reads.append((time_s, data))
        is_full = sum(len(data) for _, data in self.reads) >= _LARGEST_CHUNK
        if self.reads and (is_full or time_s - self.reads[0][0] >= CHUNK_S):
            self.seal()

    def seal(self) -> None:
        """Turn the collected reads into a chunk that waits to be sent."""
        if self.reads:
            reads = tuple((round(1000 * (time_s - self.zero_s), 1), len(data)) for time_s, data in self.reads)
            self.waiting.append(Chunk(b"".join(data for _, data in self.reads), reads, self.fresh))
            self.reads, self.fresh = [], False


class UnsentFile:
    """The file that keeps unsent chunks between runs, one for each server. Its methods raise `OSError`."""

    def __init__(self, server_url: str) -> None:
        self.path: Path = data_folder() / f"bridge-unsent-{hashlib.sha256(server_url.encode()).hexdigest()[:12]}.json"

    def read(self) -> Any:
        """Return what was written, or `None`. Raises `ValueError` too."""
        return json.loads(self.path.read_bytes()) if self.path.exists() else None

    def write(self, content: Mapping[str, object]) -> None:
        """Write the file atomically, so that a power failure leaves it whole. Only this account can read it."""
        self.path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        draft = self.path.with_suffix(".draft")
        with os.fdopen(os.open(draft, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o600), "w") as file:
            json.dump(content, file)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(self.path)

    def remove(self) -> None:
        self.path.unlink(missing_ok=True)


class Sender:
    """Collects the device's bytes into chunks and sends them to the server.

    The port's thread gives it bytes, and another thread calls `exchange`, so a slow network delays no read.
    """

    def __init__(self, server: Server, clock: Clock, say: Callable[[str], None]) -> None:
        self.server, self.clock, self.say = server, clock, say
        self.outbox: Outbox | None = None
        self._device: tuple[str | None, bool] = (None, False)
        self._lock = threading.Lock()
        self._reported_s = self._sent_s = -math.inf
        self._unsent, self._kept_until = UnsentFile(server.url), 0

    def take_up_unsent(self) -> None:
        """Queue what an earlier run could not send."""
        try:
            if kept := self._unsent.read():
                chunks = [Chunk.from_plain(chunk) for chunk in kept["chunks"]]
                outbox = Outbox(kept["id"], kept["ticket"], kept["protocol"], kept["first"], math.inf, chunks)
                self._follow(outbox, "Sending what was recorded before the bridge was stopped.")
                self._kept_until = outbox.first + len(chunks)
        except (OSError, ValueError, KeyError, TypeError) as error:
            self.say(f"{self._unsent.path} cannot be read, so its data are not sent: {error}")

    def keep_unsent(self) -> bool:
        """Write the chunks that wait to the disk, and return whether there are any. Raises `OSError`."""
        with self._lock:
            outbox, waiting = self.outbox, list(self.outbox.waiting if self.outbox else ())
        if outbox and waiting and outbox.first + len(waiting) != self._kept_until:
            about = {"id": outbox.id, "ticket": outbox.ticket, "protocol": outbox.protocol, "first": outbox.first}
            self._unsent.write(about | {"chunks": [chunk.to_plain() for chunk in waiting]})
            self._kept_until = outbox.first + len(waiting)
        return bool(waiting)

    def use_device(self, protocol: str | None, simulated: bool = False) -> None:
        with self._lock:
            self._device = (protocol, simulated)
            if self.outbox:
                self.outbox.seal()
                self.outbox.fresh = True

    def hear(self, time_s: float, data: bytes) -> None:
        """Add a read to the current recording, if there is one and it is of this device's protocol."""
        with self._lock:
            if self.outbox and self.outbox.protocol == self._device[0]:
                self.outbox.add(time_s, data)

    def exchange(self) -> None:
        """Send the waiting chunks, and the bridge's status when it is due. Raises as `Server.post` does."""
        while self.outbox and self.outbox.waiting:
            self._send(self.outbox)
        if self._kept_until:
            self._kept_until = 0
            with contextlib.suppress(OSError):
                self._unsent.remove()
        if self.outbox and self.outbox.zero_s == math.inf:
            self._follow(None, "It is sent.")
        is_flowing = self.outbox and self.clock() - self._sent_s < QUIET_AFTER_S
        if self.clock() - self._reported_s >= (REPORT_WHILE_RECORDING_S if is_flowing else REPORT_EVERY_S):
            self._report()

    def _send(self, outbox: Outbox) -> None:
        batch = {"first": outbox.first, "chunks": [chunk.to_plain() for chunk in outbox.waiting[:BATCH]]}
        try:
            answer = self.server.post(f"/live/{outbox.id}/chunks/", batch, outbox.ticket)
        except ServerRefusedError as refusal:
            # Signing out revokes a ticket, but not the pairing.
            ticket = self._post_report(renew=outbox.id).get("ticket")
            if ticket and ticket != outbox.ticket:
                outbox.ticket = ticket
            else:
                self._follow(None, str(refusal))
            return
        self._sent_s = self.clock()
        with self._lock:
            del outbox.waiting[: answer["next"] - outbox.first]
            outbox.first = answer["next"]
        if answer["outcome"]:
            self._follow(None, "The recording has ended.")

    def _post_report(self, **more: str) -> Any:
        protocol, simulated = self._device
        return self.server.post("/live/bridge/", {"protocol": protocol, "simulated": simulated, **more})

    def _report(self) -> None:
        recording = self._post_report()["recording"]
        self._reported_s = self.clock()
        if recording is None and self.outbox:
            self._follow(None, "The recording has ended.")
        elif recording and not (self.outbox and self.outbox.id == recording["id"]):
            zero_s = self._reported_s - recording["elapsed_ms"] / 1000
            outbox = Outbox(recording["id"], recording["ticket"], recording["protocol"], recording["next"], zero_s)
            self._follow(outbox, "Recording.")

    def _follow(self, outbox: Outbox | None, news: str) -> None:
        """Switch to another recording's outbox, or to none, and print the news."""
        with self._lock:
            self.outbox = outbox
        self.say(news)
