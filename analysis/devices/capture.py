"""A device's bytes with their times of arrival, as they are sent to the server and as they are kept."""

import base64
import json
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Self

LATEST_MS = 7 * 24 * 3600 * 1000
SIMULATED_LINE = b"# simulated\n"
"""The first line of a raw capture made by the simulator."""
_VERSION = 1
_SIGNATURE = b'{"ritmscreen_capture":'


@dataclass(frozen=True)
class Chunk:
    data: bytes
    reads: tuple[tuple[float, int], ...] = ()
    """For each read from the device, when it ended (ms from the start of the recording) and how many bytes it gave."""
    fresh: bool = False
    """Whether the link was opened anew, or reported an error, just before these bytes."""

    @classmethod
    def from_plain(cls, plain: Any) -> Self:
        """Validate and load the output of `to_plain`. Raises `ValueError`."""
        try:
            data = base64.b64decode(plain["data"], validate=True)
            reads = tuple((float(time_ms), int(size)) for time_ms, size in plain["reads"])
        except (KeyError, TypeError, ValueError, OverflowError) as error:
            raise ValueError("A chunk needs `data` in base64 and `reads` as pairs of a time and a size.") from error
        if not all(0 <= time_ms <= LATEST_MS and size > 0 for time_ms, size in reads):
            raise ValueError("A read needs a time within the recording and at least one byte.")
        if sum(size for _, size in reads) != len(data):
            raise ValueError("The sizes of a chunk's reads must add up to its data.")
        return cls(data, reads, bool(plain.get("fresh")))

    def to_plain(self) -> dict[str, object]:
        return {"data": base64.b64encode(self.data).decode(), "reads": self.reads, "fresh": self.fresh}

    def pieces(self) -> Iterator[tuple[float | None, bytes]]:
        """Each read's time in seconds and its bytes. A raw capture is one piece with no time."""
        if not self.reads:
            yield None, self.data
        at = 0
        for time_ms, size in self.reads:
            yield time_ms / 1000, self.data[at : at + size]
            at += size


@dataclass(frozen=True)
class Capture:
    """All the chunks of one recording. It is stored as lines of JSON: a header, then one chunk a line."""

    protocol: str
    chunks: tuple[Chunk, ...]
    settling_s: float = 0
    """The settling time at the start, which is no part of the record."""
    simulated: bool = False

    @staticmethod
    def is_stored_in(data: bytes) -> bool:
        return data.startswith(_SIGNATURE)

    @classmethod
    def from_bytes(cls, data: bytes) -> Self:
        """Load the output of `to_bytes`. Raises `ValueError`."""
        header, *chunks = (json.loads(line) for line in data.splitlines() if line.strip())
        try:
            if header["ritmscreen_capture"] != _VERSION or not 0 <= header["settling_s"] <= LATEST_MS / 1000:
                raise ValueError("The capture's header is not of this version.")
            timed = tuple(map(Chunk.from_plain, chunks))
            return cls(str(header["protocol"]), timed, header["settling_s"], bool(header["simulated"]))
        except (KeyError, TypeError) as error:
            raise ValueError("The capture's header is incomplete.") from error

    def to_bytes(self) -> bytes:
        header = {
            "ritmscreen_capture": _VERSION,
            "protocol": self.protocol,
            "settling_s": self.settling_s,
            "simulated": self.simulated,
        }
        lines = (header, *(chunk.to_plain() for chunk in self.chunks))
        return "".join(json.dumps(line, separators=(",", ":")) + "\n" for line in lines).encode()
