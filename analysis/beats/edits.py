"""A user's corrections to the beats of a record."""

import dataclasses
import math
from dataclasses import dataclass

import numpy as np

from analysis.arrays import Floats, Marks, Mask
from analysis.record import Mark, Record
from analysis.text import Text

REACH_S = 0.02
"""How near to a beat a time must be to mean that beat."""
SHORTEST_INTERVAL_S = 0.1

_NO_BEAT = Text("There is no beat at {time:.3f} s.", "На отметке {time:.3f} с нет сокращения.")
_TOO_CLOSE = Text(
    "A beat at {time:.3f} s would lie within {limit:.0f} ms of another. Move that one instead.",
    "Сокращение на отметке {time:.3f} с окажется ближе {limit:.0f} мс к соседнему. Переместите соседнее.",
)
_OUTSIDE = Text(
    "A beat can be put only between the first and the last beat, and {time:.3f} s is outside them.",
    "Сокращение можно поставить только между первым и последним; отметка {time:.3f} с лежит за их пределами.",
)
_IN_GAP = Text(
    "Nothing was recorded at {time:.3f} s, so no beat can be put there.",
    "На отметке {time:.3f} с в записи пропуск, поэтому поставить сокращение нельзя.",
)
_FIRST = Text(
    "The first beat sets the record's time and cannot be moved. Delete it, or mark its interval as an artefact.",
    "От первого сокращения отсчитывается время записи, поэтому переместить его нельзя. "
    "Удалите его или отметьте интервал как артефакт.",
)
_NOTHING_LEFT = Text("The only interval cannot be deleted.", "Нельзя удалить единственный интервал.")


@dataclass(frozen=True)
class BeatEdit:
    """One correction: delete the beat at `removed_s`, add one at `added_s`, or with both move it.

    Times are on the record's axis.
    """

    removed_s: float | None = None
    added_s: float | None = None


class BeatEditError(ValueError):
    """An edit names no beat, or would put one where none can be."""

    def __init__(self, text: Text) -> None:
        super().__init__(text)
        self.text = text


@dataclass(frozen=True, eq=False)
class _Timeline:
    """Points in time from 0, and for each the stretch that ends there: an interval with its mark, or a gap."""

    times_s: Floats
    lost: Mask
    marks: Marks

    def without(self, at: int) -> "_Timeline":
        if at == 0:
            return _Timeline(self.times_s, self.lost | (np.arange(len(self.lost)) == 1), self.marks)
        lost, marks = self.lost.copy(), self.marks.copy()
        lost[at + 1 : at + 2] |= lost[at]
        marks[at + 1 : at + 2] = Mark.NORMAL
        return _Timeline(np.delete(self.times_s, at), np.delete(lost, at), np.delete(marks, at))

    def with_beat(self, time_s: float) -> "_Timeline":
        at = int(np.searchsorted(self.times_s, time_s))
        if not 0 < at < len(self.times_s):
            raise BeatEditError(_OUTSIDE.format(time=time_s))
        if self.lost[at]:
            raise BeatEditError(_IN_GAP.format(time=time_s))
        _require_spacing(time_s, self.times_s[at - 1], self.times_s[at])
        marks = np.insert(self.marks, at, Mark.NORMAL)
        marks[at + 1] = Mark.NORMAL
        return _Timeline(np.insert(self.times_s, at, time_s), np.insert(self.lost, at, False), marks)

    def moved(self, at: int, time_s: float) -> "_Timeline":
        if at == 0:
            raise BeatEditError(_FIRST)
        before = self.times_s[at - 1]
        after = self.times_s[at + 1] if at + 1 < len(self.times_s) else 2 * self.times_s[at] - before
        if not before < time_s < after:
            return self.without(at).with_beat(time_s)
        _require_spacing(time_s, before, after)
        times_s, marks = self.times_s.copy(), self.marks.copy()
        times_s[at], marks[at : at + 2] = time_s, Mark.NORMAL
        return _Timeline(times_s, self.lost, marks)

    def beat_at(self, time_s: float) -> int:
        at = int(np.abs(self.times_s - time_s).argmin())
        if not math.isclose(self.times_s[at], time_s, abs_tol=REACH_S):
            raise BeatEditError(_NO_BEAT.format(time=time_s))
        return at


def apply_beat_edits(record: Record, edits: tuple[BeatEdit, ...]) -> Record:
    """Return the record with the edits applied in order. Every other beat keeps its time.

    The intervals beside an edit lose their known marks. Positions after an added or deleted beat shift by one.
    """
    if not edits:
        return record
    timeline = _timeline_of(record)
    for edit in edits:
        if edit.removed_s is not None:
            at = timeline.beat_at(edit.removed_s)
            timeline = timeline.without(at) if edit.added_s is None else timeline.moved(at, edit.added_s)
        elif edit.added_s is not None:
            timeline = timeline.with_beat(edit.added_s)
    kept = np.flatnonzero(~timeline.lost[1:]) + 1
    if not kept.size:
        raise BeatEditError(_NOTHING_LEFT)
    starts_s, ends_s = timeline.times_s[kept - 1], timeline.times_s[kept]
    return dataclasses.replace(
        record,
        intervals=((ends_s - starts_s) * 1000).round(3),
        gaps=((starts_s - np.append(0, ends_s[:-1])) * 1000).round(3),
        known_marks=timeline.marks[kept],
    )


def _timeline_of(record: Record) -> _Timeline:
    resumed = np.flatnonzero(record.gaps)
    times_s = np.insert(record.times_s, resumed, record.times_s[resumed] - record.intervals[resumed] / 1000)
    lost = np.insert(np.zeros(len(record), dtype=np.bool_), resumed, True)
    marks = np.insert(record.known_marks, resumed, Mark.NORMAL)
    return _Timeline(np.insert(times_s, 0, 0), np.insert(lost, 0, False), np.insert(marks, 0, Mark.NORMAL))


def _require_spacing(time_s: float, before_s: float, after_s: float) -> None:
    if min(time_s - before_s, after_s - time_s) < SHORTEST_INTERVAL_S:
        raise BeatEditError(_TOO_CLOSE.format(time=time_s, limit=SHORTEST_INTERVAL_S * 1000))
