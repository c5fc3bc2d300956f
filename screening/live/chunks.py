"""Storing a station's chunks, each exactly once, and stepping the monitor over them."""

import logging
import threading
from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import Any

from django.db import transaction
from django.utils import timezone

from analysis.devices.capture import Chunk
from analysis.devices.monitor import Monitor, Update
from screening.live.chunk_queries import append_chunks
from screening.live.closing import request_closing, stop
from screening.live.guided_timetable import end_of_test_s, is_test_stopped
from screening.live.models import Ending, LiveRecording, StoredChunk
from screening.live.pulse_losses import LossWatch

logger = logging.getLogger(__name__)

LONGEST_S = 3 * 3600
"""The longest that a recording takes chunks, whatever times they claim."""
MAX_CHUNKS = 10 * LONGEST_S
_ONE_MONITOR = threading.Lock()
"""Lets one thread at a time step a monitor, since several spend much of their time passing the GIL to and fro."""


class ConflictError(Exception):
    """Raised when chunks do not continue those stored: another window has been sending this recording."""


def store_chunks(live: LiveRecording, first: int, chunks: Sequence[Chunk], *, last: bool = False) -> list[Any]:
    """Store the chunks numbered from `first`, and return the monitor's updates. On return they survive a crash."""
    while (updates := _try_to_store(live, first, chunks)) is None:
        live.refresh_from_db()
    if last:
        stop(live, Ending.STOPPED)
    return updates


def _try_to_store(live: LiveRecording, first: int, chunks: Sequence[Chunk]) -> list[Any] | None:
    """Store the new chunks and return the updates, or `None` if another request got in first.

    The work is done before the write, so that the lock is brief.
    """
    if live.ending and live.ending != Ending.ABANDONED:
        return []
    if first > live.chunk_count:
        raise ConflictError
    repeated = min(live.chunk_count - first, len(chunks))
    updates = _repeated_updates(live, first, chunks[:repeated]) if repeated else []
    end_s, hurried = end_of_test_s(live), _ONE_MONITOR.locked()
    with _ONE_MONITOR:
        rows, changes = _step(live, chunks[repeated:], end_s, hurried)
    if not changes:
        return updates
    with transaction.atomic():
        if not append_chunks(live, changes, rows):
            return None
        if changes["ending"]:
            request_closing(live)
    for name, value in changes.items():
        setattr(live, name, value)
    return updates + [row.shown for row in rows if row.shown]


def _repeated_updates(live: LiveRecording, first: int, chunks: Sequence[Chunk]) -> list[Any]:
    """Return the stored updates for chunks that were sent again because the answer was lost."""
    rows = list(live.chunks.filter(number__range=(first, first + len(chunks) - 1)))
    if [Chunk.from_plain(row.content) for row in rows] != list(chunks):
        raise ConflictError
    return [row.shown for row in rows if row.shown]


def _step(
    live: LiveRecording, chunks: Sequence[Chunk], end_s: float, hurried: bool
) -> tuple[list[StoredChunk], dict[str, Any]]:
    """Run the monitor over new chunks, and return their rows and the changes to the recording's fields."""
    monitor, rows = Monitor.from_json(live.monitor), list[StoredChunk]()
    losses, ending, refusal = LossWatch(live, monitor.elapsed_s), "", None
    for number, chunk in enumerate(chunks, live.chunk_count):
        if _is_too_late(live, number, chunk):
            ending = Ending.STOPPED if live.until_s is None else Ending.ABANDONED
            break
        row = StoredChunk(recording=live, number=number, content=chunk.to_plain())
        rows.append(row)
        to_s = chunk.reads[-1][0] / 1000
        if not losses.admits(chunk):
            if to_s >= end_s or losses.has_waited_too_long(to_s):
                ending = Ending.UNCONFIRMED
                break
            continue
        is_fresh = chunk.fresh or bool(live.left_out and monitor.elapsed_s <= losses.confirmed_s)
        try:
            update = monitor.step(live.device, live.plan, replace(chunk, fresh=is_fresh), hurried=hurried)
        except Exception:
            # The monitor is only a guide, and a fault in it must not cost the recording.
            logger.exception("The monitor failed on chunk %s of live recording %s", number, live.id)
            losses.pulse_at_s = to_s
            continue
        row.shown, row.beats = _update_json(number, update), update.beats or None
        losses.note(update)
        if update.ending or update.elapsed_s >= end_s:
            ending = update.ending or (Ending.STOPPED if is_test_stopped(live) else Ending.COMPLETE)
            refusal = update.refusal and asdict(update.refusal)
            break
    if not rows:
        changes = {"ending": ending} if ending and not live.ending else {}
        return [], changes
    return rows, {
        "chunk_count": live.chunk_count + len(rows),
        "monitor": monitor.to_json(),
        "heard_at": timezone.now(),
        "ending": ending,
        "refusal": refusal,
        "closed": False,
        **losses.changes,
    }


def _is_too_late(live: LiveRecording, number: int, chunk: Chunk) -> bool:
    """Return whether the chunk lies past the recording's limits, or past the moment when it was abandoned.

    What was measured after a recording had been given up may be another person's pulse.
    """
    until_s = LONGEST_S if live.until_s is None else live.until_s
    return number >= MAX_CHUNKS or chunk.reads[0][0] / 1000 > until_s


def _update_json(number: int, update: Update) -> dict[str, Any]:
    shown = vars(update) | {"number": number, "sliding": update.sliding and vars(update.sliding)}
    del shown["ending"], shown["refusal"]
    return shown
