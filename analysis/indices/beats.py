"""The stretch of a record that indices are computed on."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

from analysis.arrays import Floats, Marks, Mask
from analysis.record import Mark, Record


@dataclass(frozen=True, eq=False)
class Beats:
    """Marked intervals on their real time axis. Whatever several families need is computed here, once."""

    intervals: Floats
    times_s: Floats
    marks: Marks
    after_gap: Mask

    @classmethod
    def of(cls, record: Record, marks: Marks, part: slice = slice(None)) -> Self:
        return cls(record.intervals[part], record.times_s[part], marks[part], record.gaps[part] > 0)

    @cached_property
    def normal(self) -> Mask:
        normal: Mask = self.marks == Mark.NORMAL
        return normal

    @cached_property
    def nn(self) -> Floats:
        """The normal intervals, in ms."""
        return self.intervals[self.normal]

    @cached_property
    def pairs(self) -> tuple[Floats, Floats]:
        """Each normal interval and the next, where nothing was left out or lost between them."""
        adjacent = self.normal[:-1] & self.normal[1:] & ~self.after_gap[1:]
        return self.intervals[:-1][adjacent], self.intervals[1:][adjacent]
