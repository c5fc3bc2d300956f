"""Detecting a long loss of the pulse, after which the sensor may be on someone else, and leaving that span out.

From then until an operator confirms the person, chunks are acknowledged, but neither shown nor analysed.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import Any

from django.db import transaction

from analysis.devices.capture import Chunk
from analysis.devices.monitor.monitor import NO_PULSE_FOR_S, Update
from patients.audit import audit
from patients.models import Action, Staff
from screening.live.models import LiveRecording

LONG_LOSS_S = 30
"""Time without a pulse after which the operator must confirm the person (ours)."""
FIRST_BEAT_S = 10
"""Extra time at the start and after a confirmation, since the monitor needs some seconds to find the first beat."""
LAST_BEAT_S = 1
"""Time kept after the pulse was last seen, so that its last beat is whole."""


class LossWatch:
    """Watches one batch of a recording's chunks for a long loss of the pulse."""

    def __init__(self, live: LiveRecording, elapsed_s: float) -> None:
        """Start from the recording's stored state.

        `elapsed_s` is the monitor's. It stands in for a pulse that an earlier release did not note.
        """
        self._live, self._lost_at_s, self._heard_s = live, live.pulse_lost_at_s, elapsed_s
        self.pulse_at_s = elapsed_s if live.pulse_at_s is None else live.pulse_at_s
        self.confirmed_s: float = max((to_s for _, to_s in live.left_out if to_s is not None), default=0)

    def note(self, update: Update) -> None:
        """Note when the pulse was last seen.

        A pulse is a beat that the monitor finds, or an oximeter's own figure: a poor wave is still one finger's.
        """
        if update.wave and update.pulse:
            self.pulse_at_s = update.elapsed_s
        elif update.beats:
            self.pulse_at_s = max(self.pulse_at_s, update.beats[-1].time_s)

    def admits(self, chunk: Chunk) -> bool:
        """Return whether the chunk is taken to be the patient's. One that comes too late starts a loss."""
        times_s = [time_ms / 1000 for time_ms, _ in chunk.reads]
        # A computer that has slept leaves the break inside a chunk.
        break_s = max((later - earlier for earlier, later in pairwise(times_s)), default=0)
        silent_until_s, self._heard_s = max(times_s[0], self._heard_s + break_s), times_s[-1]
        due_s = max(self.pulse_at_s, self.confirmed_s + FIRST_BEAT_S) + LONG_LOSS_S
        if self._lost_at_s is None and silent_until_s > due_s:
            self._lost_at_s = round(max(self.pulse_at_s + LAST_BEAT_S, self.confirmed_s), 1)
        return self._lost_at_s is None and times_s[0] >= self.confirmed_s

    def has_waited_too_long(self, at_s: float) -> bool:
        return self._lost_at_s is not None and at_s > max(self._lost_at_s, self._live.settling_s) + NO_PULSE_FOR_S

    @property
    def changes(self) -> dict[str, Any]:
        """The recording's fields to update after the batch.

        `left_out` is written only for a new loss, so that it cannot undo a confirmation made meanwhile.
        """
        is_new = self._lost_at_s != self._live.pulse_lost_at_s
        left_out = {"left_out": [*self._live.left_out, [self._lost_at_s, None]]} if is_new else {}
        return {"pulse_at_s": self.pulse_at_s, **left_out}


@transaction.atomic
def confirm_person(live: LiveRecording, lost_at_s: float, staff: Staff) -> None:
    """Let the recording go on from now. A confirmation of any other loss than the present one changes nothing."""
    live.refresh_from_db(from_queryset=LiveRecording.objects.select_for_update())
    if live.pulse_lost_at_s == lost_at_s and not live.ending:
        live.left_out[-1][1] = round(max(live.elapsed_s, live.received_until_s()), 3)
        live.save(update_fields=["left_out"])
        audit(staff, Action.CHANGED, live)


def without_left_out(chunks: Iterable[Chunk], left_out: Sequence[Sequence[Any]]) -> Iterator[Chunk]:
    """Yield the chunks without the reads in these spans. What follows a span is marked as a break in the link."""
    spans_ms = [(1000 * from_s, math.inf if to_s is None else 1000 * to_s) for from_s, to_s in left_out]
    is_after_span = False
    for chunk in chunks:
        kept = [
            (read, data)
            for read, (_, data) in zip(chunk.reads, chunk.pieces(), strict=True)
            if not any(from_ms < read[0] <= to_ms for from_ms, to_ms in spans_ms)
        ]
        if kept:
            reads, pieces = zip(*kept, strict=True)
            yield Chunk(b"".join(pieces), reads, chunk.fresh or is_after_span or reads[0] != chunk.reads[0])
        is_after_span = not kept or kept[-1][0] != chunk.reads[-1]
