"""A recording as it was read: the one input of every analysis."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from enum import IntEnum
from functools import cached_property
from typing import Literal, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from analysis.arrays import Floats, Marks
from analysis.reading import Reading
from analysis.text import Text

Source: TypeAlias = Literal["intervals", "ecg", "ppg"]
WaveKind: TypeAlias = Literal["ecg", "ppg"]


class Mark(IntEnum):
    """What an interval is taken to be. The numbers are stored, so they never change."""

    NORMAL = 0
    ECTOPIC = 1
    MISSED = 2
    EXTRA = 3
    ARTEFACT = 4

    @property
    def label(self) -> str:
        return self.name.lower()


@dataclass(frozen=True, eq=False)
class Wave:
    """An evenly sampled ECG or pulse wave, in any unit. A lost sample is NaN."""

    kind: WaveKind
    rate: float
    samples: NDArray[np.float32]
    start_s: float = 0.0
    """When the first sample was taken. In a record this is on its time axis, whose zero is the first beat."""


@dataclass(frozen=True, eq=False)
class Record:
    """Beat-to-beat intervals with what is known about them. The three arrays have one length and are read-only."""

    intervals: Floats
    """The raw reading, in ms."""
    gaps: Floats
    """Unrecorded time just before each interval, in ms; 0 where it follows the previous one directly."""
    known_marks: Marks
    """What the file or the beat detector says of each interval. `NORMAL` leaves the decision to cleaning."""
    format: str = "intervals"
    source: Source = "intervals"
    notes: tuple[Text, ...] = ()
    recorded_at: datetime | None = None
    simulated: bool = False
    reading: Reading | None = None
    """How the file was understood; `None` for a record that came from no file."""
    waves: tuple[Wave, ...] = ()
    """The waveforms, if any. The beats were found in the first."""

    @classmethod
    def from_intervals(
        cls,
        intervals: ArrayLike,
        *,
        gaps: Mapping[int, float] | None = None,
        known_marks: Mapping[int, Mark] | None = None,
    ) -> Self:
        """Build a record from intervals in ms. `gaps` and `known_marks` are keyed by an interval's position."""
        # Rounding keeps 1.051 s - 1.001 s from counting as more than 50 ms.
        values: Floats = np.asarray(intervals, dtype=np.float64).round(3)
        lost = np.zeros(values.shape)
        for position, length_ms in (gaps or {}).items():
            lost[position] = length_ms
        marks = np.zeros(values.shape, dtype=np.uint8)
        for position, mark in (known_marks or {}).items():
            marks[position] = mark
        return cls(values, lost, marks)

    def __post_init__(self) -> None:
        if self.intervals.ndim != 1 or not self.intervals.shape == self.gaps.shape == self.known_marks.shape:
            raise ValueError("Intervals, gaps and marks must be flat series of one length.")
        for name, values in (("interval", self.intervals), ("gap", self.gaps)):
            wrong = np.flatnonzero(~np.isfinite(values) | (values < 0))
            if wrong.size:
                raise ValueError(f"The {name} at position {wrong[0]} is {values[wrong[0]]}, which is not a duration.")
        for array in (self.intervals, self.gaps, self.known_marks):
            array.setflags(write=False)

    def __len__(self) -> int:
        return len(self.intervals)

    @cached_property
    def times_s(self) -> Floats:
        """When each interval ends, from the start of the record, with gaps counted."""
        return np.cumsum(self.intervals + self.gaps) / 1000

    @property
    def duration_s(self) -> float:
        return float(self.times_s[-1]) if len(self) else 0.0
