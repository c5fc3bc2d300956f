"""`Monitor`, which turns each chunk into an update of the display. The state between steps is small, and plain JSON."""

import base64
from dataclasses import dataclass, field
from typing import Literal, Self, TypeAlias

import numpy as np
import orjson
from numpy.typing import ArrayLike

from analysis.arrays import Floats
from analysis.cleaning.fragment import STANDARD_S
from analysis.devices import refusals
from analysis.devices.capture import Chunk
from analysis.devices.frame import Contact
from analysis.devices.monitor.countdown import Countdown
from analysis.devices.monitor.pulse_watch import PulseWatch
from analysis.devices.monitor.sliding import MAX_WINDOW_BEATS, USUAL_WINDOW_BEATS, Sliding, latest_window
from analysis.devices.protocol import Decoder, Protocol
from analysis.devices.strap_track import Beat, StrapTrack
from analysis.devices.wave_track import WaveTrack
from analysis.reader_types import ReadError
from analysis.text import Text

Ending: TypeAlias = Literal["complete", "no_pulse", "poor_signal", "refused"]

# All ours.
SEARCHING_AFTER_S = 6
FIRST_BEAT_WITHIN_S = 12
NO_PULSE_FOR_S = 300
"""The time without a beat that ends a recording, since the sensor may then be on someone else."""
NO_INTERVALS_FOR_S = 20
NO_FRAMES_IN_BYTES = 3000
PATIENCE_S = 600
"""How much longer than planned a recording may run while it waits for a clean signal."""


@dataclass(frozen=True)
class Plan:
    length_s: float = 300
    settling_s: float = 0
    window: int = USUAL_WINDOW_BEATS
    """Beats in the sliding window."""


@dataclass(frozen=True)
class Update:
    elapsed_s: float
    contact: Contact
    pulse: int | None
    spo2: int | None
    rate: float | None
    wave: list[int]
    """The new samples; -1 where there is none."""
    beats: list[Beat]
    sliding: Sliding | None
    settling_s: float
    remaining_s: float
    restarted: bool
    ending: Ending | None
    refusal: Text | None


@dataclass
class Monitor:
    pulse_watch: PulseWatch = field(default_factory=PulseWatch)
    strap: StrapTrack = field(default_factory=StrapTrack)
    countdown: Countdown = field(default_factory=Countdown)
    recent: Floats = field(default_factory=lambda: _rows([]))
    """The latest beats, a row each. They are stored as bytes: as numbers, they would slow every later chunk."""
    beat_count: int = 0
    elapsed_s: float = 0
    unframed_bytes: int = 0
    bare_reports: int = 0
    """The number of a strap's reports that came with a pulse but no interval."""
    shown: tuple[Contact, int | None, int | None] = ("searching", None, None)

    @classmethod
    def from_json(cls, text: str) -> Self:
        if not text:
            return cls()
        state = orjson.loads(text)
        watch, strap, recent = state["pulse_watch"], state["strap"], state["recent"]
        for track in (watch["track"], strap):
            track["decoder"] = Decoder(**track["decoder"])
        watch["track"] = WaveTrack(**watch["track"])
        parts = {
            "pulse_watch": PulseWatch(**watch),
            "strap": StrapTrack(**strap),
            "countdown": Countdown(**state["countdown"]),
            "recent": _rows(np.frombuffer(base64.b64decode(recent), "<f8") if isinstance(recent, str) else recent),
        }
        return cls(**state | parts)

    def to_json(self) -> str:
        recent = base64.b64encode(self.recent.tobytes()).decode()
        return orjson.dumps(vars(self) | {"recent": recent}, option=orjson.OPT_SERIALIZE_NUMPY).decode()

    def step(self, protocol: Protocol, plan: Plan, chunk: Chunk, *, hurried: bool = False) -> Update:
        """Process a chunk and return what to show.

        It costs the same however long the recording has run. A `hurried` step costs less, and may put beats off.
        """
        self.elapsed_s = max([self.elapsed_s, *(time_ms / 1000 for time_ms, _ in chunk.reads)])
        try:
            wave, beats = self._read(protocol, chunk, hurried)
        except ReadError as error:
            return self._update(plan, [], [], error.text)
        self.recent = np.concatenate((self.recent, _rows(beats)))[-MAX_WINDOW_BEATS:]
        self.beat_count += len(beats)
        for beat in beats:
            if beat.time_s - beat.interval_ms / 1000 >= plan.settling_s:
                self.countdown.count(beat, plan.length_s)
        return self._update(plan, wave, beats)

    def record_start_s(self, plan: Plan) -> float:
        """Return when the record starts, after the settling time.

        A record under five minutes has no fragment to choose, so it starts after a loss that restarted the count.
        """
        is_cut = plan.length_s < STANDARD_S and not self.countdown.remaining_s(plan.length_s)
        return max(plan.settling_s, self.countdown.restarted_at_s if is_cut else 0)

    def _read(self, protocol: Protocol, chunk: Chunk, hurried: bool) -> tuple[list[int], list[Beat]]:
        if protocol.rate:
            frames, wave, beats = self.pulse_watch.step(protocol, chunk, hurried=hurried)
        else:
            frames, wave, beats = self.strap.feed(protocol, chunk), [], list(self.strap.take_beats())
            with_pulse = (frame for frame in frames if frame.contact != "off" and frame.pulse)
            self.bare_reports += sum(not frame.intervals_ms for frame in with_pulse)
            if self.bare_reports >= NO_INTERVALS_FOR_S and not (beats or self.beat_count):
                raise ReadError(refusals.NO_INTERVALS)
        self.unframed_bytes = 0 if frames else self.unframed_bytes + len(chunk.data)
        if self.unframed_bytes > NO_FRAMES_IN_BYTES and not self.beat_count:
            raise ReadError(refusals.NO_FRAMES.format(device=protocol.label))
        if frames:
            last = frames[-1]
            contact = self.pulse_watch.contact(len(wave)) if wave and last.contact == "good" else last.contact
            self.shown = (contact, None, None) if contact == "off" else (contact, last.pulse, last.spo2)
        return wave, beats

    def _update(self, plan: Plan, wave: list[int], beats: list[Beat], refusal: Text | None = None) -> Update:
        contact, pulse, spo2 = self.shown
        silent_s = self.elapsed_s - (float(self.recent[-1, 0]) if self.beat_count else 0)
        if contact == "good" and silent_s > (SEARCHING_AFTER_S if self.beat_count else FIRST_BEAT_WITHIN_S):
            contact = "searching"
        remaining_s = self.countdown.remaining_s(plan.length_s)
        return Update(
            elapsed_s=round(self.elapsed_s, 3),
            contact=contact,
            pulse=pulse,
            spo2=spo2,
            rate=round(self.pulse_watch.rate, 2) or None,
            wave=wave,
            beats=beats,
            sliding=latest_window(self.recent, plan.window, self.beat_count - len(self.recent)) if beats else None,
            settling_s=round(max(0, plan.settling_s - self.elapsed_s), 1),
            remaining_s=round(remaining_s, 1),
            restarted=bool(self.countdown.restarted_at_s),
            ending="refused" if refusal else self._ending(plan, remaining_s, silent_s),
            refusal=refusal,
        )

    def _ending(self, plan: Plan, remaining_s: float, silent_s: float) -> Ending | None:
        if not remaining_s:
            return "complete"
        if silent_s > NO_PULSE_FOR_S and self.elapsed_s > plan.settling_s:
            return "no_pulse"
        return "poor_signal" if self.elapsed_s > plan.settling_s + plan.length_s + PATIENCE_S else None


def _rows(beats: ArrayLike) -> Floats:
    return np.asarray(beats, dtype="<f8").reshape(-1, len(Beat._fields))
