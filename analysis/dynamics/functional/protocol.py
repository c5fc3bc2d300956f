"""`Protocol`, a test's stages, and `Trial`, one run of it.

Both are stored with an analysis, so new fields need defaults.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import pairwise
from numbers import Real

from analysis.text import Text

SHORTEST_STAGE_S = 5

_UNKNOWN_STAGE = Text(
    "This protocol has no stage '{key}' to mark. Its marks are: {keys}.",
    "В этом протоколе нельзя отметить этап «{key}». Возможные отметки: {keys}.",
)
_UNMARKED = Text("Mark the start of the stage “{name}” ({key}).", "Отметьте начало этапа «{name}» ({key}).")
_OUTSIDE = Text(
    "The stage “{name}” must start within the record, which lasts {length:.0f} s.",
    "Начало этапа «{name}» должно находиться в пределах записи длительностью {length:.0f} с.",
)
_OUT_OF_ORDER = Text(
    "The stage “{name}” must start at least {least} s after “{previous}”.",
    "Этап «{name}» должен начинаться не раньше чем через {least} с после начала этапа «{previous}».",
)


class ProtocolError(ValueError):
    """The protocol is unknown, or the marks do not fit it."""

    def __init__(self, text: Text) -> None:
        super().__init__(text)
        self.text = text


@dataclass(frozen=True)
class Stage:
    key: str
    name: Text
    prompt: Text
    """What the operator tells the person."""
    length_s: float
    transient_s: float = 0
    """The length of the transient at the stage's start, which is shown but left out of its indices."""
    open_ended: bool = False
    """Whether the operator ends the stage; `length_s` is then the longest that it may last."""
    breaths_per_minute: float | None = None


@dataclass(frozen=True)
class Protocol:
    key: str
    name: Text
    stages: tuple[Stage, ...]
    """The stages in order. The first is the resting baseline."""
    contraindications: tuple[Text, ...] = ()

    @property
    def length_s(self) -> float:
        return sum(stage.length_s for stage in self.stages)


@dataclass(frozen=True)
class Span:
    """A stage with its start and end in a record."""

    stage: Stage
    start_s: float
    end_s: float

    @property
    def length_s(self) -> float:
        return self.end_s - self.start_s

    @property
    def outlasts_transient(self) -> bool:
        return self.length_s >= self.stage.transient_s


@dataclass(frozen=True)
class Trial:
    """One run of a protocol: when its stages began, and whether it was stopped."""

    protocol: Protocol
    marks: Mapping[str, float] = field(default_factory=dict)
    """When each stage after the baseline starts, in seconds of the record. The last stages may be left unmarked."""
    aborted: Text | None = None
    """Why the test was stopped early."""
    transitions_seen: bool = True
    """Whether the start of each stage was recorded. Stages recorded apart may lack their first seconds."""
    stopped_s: float | None = None
    """When the test was stopped, if that is known. What the record holds after it belongs to no stage."""

    def spans(self, duration_s: float) -> tuple[Span, ...]:
        """Return the spans of the stages that took place.

        One that no mark ends lasts as planned, or until the record ends.
        """
        self._check_keys()
        stages = self.protocol.stages[: len(self.marks) + 1]
        starts_s = [0.0, *(self._start_s(stage, duration_s) for stage in stages[1:])]
        for (previous, previous_s), (stage, start_s) in pairwise(zip(stages, starts_s, strict=True)):
            if start_s - previous_s < SHORTEST_STAGE_S - 1e-6:
                text = _OUT_OF_ORDER.format(name=stage.name, previous=previous.name, least=SHORTEST_STAGE_S)
                raise ProtocolError(text)
        end_s = min(duration_s, starts_s[-1] + stages[-1].length_s) if self.marks else duration_s
        if self.marks and self.stopped_s is not None:
            end_s = min(end_s, max(self.stopped_s, starts_s[-1]))
        return tuple(map(Span, stages, starts_s, [*starts_s[1:], end_s]))

    def _check_keys(self) -> None:
        later = self.protocol.stages[1:]
        keys = [stage.key for stage in later]
        for key in self.marks:
            if key not in keys:
                raise ProtocolError(_UNKNOWN_STAGE.format(key=key, keys=", ".join(keys)))
        for stage in later[: max(len(self.marks), 0 if self.aborted else 1)]:
            if stage.key not in self.marks:
                raise ProtocolError(_UNMARKED.format(name=stage.name, key=stage.key))

    def _start_s(self, stage: Stage, duration_s: float) -> float:
        start_s: object = self.marks[stage.key]
        if not (isinstance(start_s, Real) and math.isfinite(start_s) and 0 <= float(start_s) < duration_s):
            raise ProtocolError(_OUTSIDE.format(name=stage.name, length=duration_s))
        return float(start_s)
