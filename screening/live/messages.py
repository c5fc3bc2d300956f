"""The JSON that passes between a station and the server. docs/devices.md describes it."""

import json
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from typing import Any

from django.http import HttpRequest, JsonResponse

from analysis.devices import PROTOCOLS
from analysis.devices.capture import Chunk
from analysis.devices.monitor import trend
from analysis.devices.probing import LISTEN_S, PROBES, SILENCE_S
from analysis.devices.protocol import SerialLink
from analysis.devices.strap_track import Beat
from screening.formatting import localized
from screening.live.models import LiveRecording

MAX_CHUNKS_AT_ONCE = 40
LARGEST_CHUNK_BYTES = 64 * 1024
RECENT_CHUNKS = 40


@dataclass(frozen=True)
class ChunkBatch:
    first: int
    chunks: list[Chunk]
    last: bool

    @property
    def end(self) -> int:
        return self.first + len(self.chunks)


def body_of(request: HttpRequest) -> dict[str, Any]:
    """Return the request's body as a JSON object. Raises `ValueError` if it is not one."""
    try:
        body = json.loads(request.body)
    except (ValueError, RecursionError):
        body = None
    if not isinstance(body, dict):
        raise ValueError("The body must be a JSON object.")
    return body


def chunk_from(plain: object) -> Chunk:
    chunk = Chunk.from_plain(plain)
    if not 0 < len(chunk.data) <= LARGEST_CHUNK_BYTES:
        raise ValueError(f"A chunk holds from 1 to {LARGEST_CHUNK_BYTES} bytes.")
    return chunk


def batch_from(request: HttpRequest) -> ChunkBatch:
    body = body_of(request)
    first, chunks = body.get("first"), body.get("chunks")
    if type(first) is not int or first < 0 or not isinstance(chunks, list) or len(chunks) > MAX_CHUNKS_AT_ONCE:
        raise ValueError(f"Give `first`, a number from 0, and up to {MAX_CHUNKS_AT_ONCE} `chunks`.")
    return ChunkBatch(first, [chunk_from(chunk) for chunk in chunks], bool(body.get("last")))


def json_error(error: object, status: int = 400, **more: object) -> JsonResponse:
    return JsonResponse({"error": str(error), **more}, status=status)


def status_of(live: LiveRecording) -> dict[str, Any]:
    """Return the recording's status for a station, with the number of the `next` chunk.

    `outcome` is the page to go to, once the recording has ended. `lost_at_s` asks for a confirmation.
    """
    status = {"next": live.chunk_count, "outcome": live.get_absolute_url() if live.ending else None}
    return status if live.ending or live.pulse_lost_at_s is None else status | {"lost_at_s": live.pulse_lost_at_s}


def position_of(live: LiveRecording) -> dict[str, Any]:
    """Return the chunk number and the time at which a station resumes the recording.

    Its clock must not start behind the chunks that are stored.
    """
    elapsed_ms = 1000 * max(live.elapsed_s, live.received_until_s())
    return {"id": live.id, "protocol": live.protocol, "next": live.chunk_count, "elapsed_ms": round(elapsed_ms, 1)}


def updates_of(live: LiveRecording, first: int) -> list[Any]:
    """Return the monitor's stored updates from chunk `first` on."""
    rows = live.chunks.filter(number__gte=first, number__lt=live.chunk_count)
    return [shown for shown in rows.values_list("shown", flat=True) if shown]


def history_of(live: LiveRecording) -> dict[str, Any]:
    """Return all that the monitor draws, for a page that is new or far behind. `updates` repeats the last beats."""
    rows = live.chunks.filter(number__lt=live.chunk_count, beats__isnull=False).values_list("beats", flat=True)
    beats = [Beat(*beat) for row in rows for beat in row or ()]
    return {
        "window": live.window,
        "beats": beats,
        "trend": [vars(step) for step in trend(beats, live.window)],
        "updates": updates_of(live, live.chunk_count - RECENT_CHUNKS),
        "marks": list(live.marks.values("key", "at_s", "comment")),
    }


def device_catalogue() -> dict[str, Any]:
    """Return the protocols and probes that the page needs to recognize and drive a device."""
    return {
        "listen_s": LISTEN_S,
        "silence_s": SILENCE_S,
        "protocols": {
            name: {
                "label": localized(protocol.label),
                "has_wave": protocol.rate is not None,
                "start": _byte_lists(protocol.commands.start),
                "keep_alive": _byte_lists(protocol.commands.keep_alive),
                "keep_alive_s": protocol.commands.keep_alive_s,
                "stop": _byte_lists(protocol.commands.stop),
            }
            for name, protocol in PROTOCOLS.items()
        },
        "probes": [
            {
                "number": number,
                "source": "serial" if isinstance(probe.link, SerialLink) else "bluetooth",
                "link": asdict(probe.link),
                "send": _byte_lists(probe.send),
                "expected": probe.expected,
                "patience_s": probe.patience_s,
            }
            for number, probe in enumerate(PROBES)
        ],
    }


def _byte_lists(commands: Iterable[bytes]) -> list[list[int]]:
    return [list(command) for command in commands]
