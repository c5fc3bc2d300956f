"""`Record`, the beat-to-beat intervals of a recording, which is the input of every analysis."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import datetime
from enum import IntEnum
from functools import cached_property
from typing import Literal, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from analysis.arrays import Floats, Marks, Mask
from analysis.reader_types import Reading
from analysis.text import Text

Source: TypeAlias = Literal["intervals", "ecg", "ppg"]
WaveKind: TypeAlias = Literal["ecg", "ppg"]


class Mark(IntEnum):
    """The class of an interval: normal, or why it is left out. The numbers are stored, so they never change."""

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
    mv_per_unit: float | None = None
    """The millivolts in one unit of an ECG's samples; `None` where the amplitude is not calibrated."""

    def between(self, from_s: float, to_s: float) -> "Wave":
        """The samples taken from `from_s` up to `to_s`."""
        first, stop = (max(0, math.ceil((time_s - self.start_s) * self.rate)) for time_s in (from_s, to_s))
        return replace(self, samples=self.samples[first:stop], start_s=self.start_s + first / self.rate)


@dataclass(frozen=True)
class Saturation:
    """An oximeter's SpO2 over the recording."""

    mean_pct: float
    min_pct: float


@dataclass(frozen=True, eq=False)
class Record:
    """Beat-to-beat intervals with what is known about them. The three arrays have one length and are read-only."""

    intervals: Floats
    """The raw reading, in ms."""
    gaps: Floats
    """Unrecorded time just before each interval, in ms; 0 where it follows the previous one directly."""
    known_marks: Marks
    """Each interval's mark from the file or the beat detector. `NORMAL` leaves the decision to cleaning."""
    format: str = "intervals"
    source: Source = "intervals"
    notes: tuple[Text, ...] = ()
    recorded_at: datetime | None = None
    simulated: bool = False
    reading: Reading | None = None
    """How the file was understood; `None` for a record that came from no file."""
    waves: tuple[Wave, ...] = ()
    """The waveforms, if any. The beats were found in the first."""
    spo2: Saturation | None = None
    slow_wave: Wave | None = None
    """The pulse wave at 5 Hz, which a stored record keeps in place of its waves."""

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

    @classmethod
    def from_waveforms(cls, *, rate: float, ecg: ArrayLike | None = None, ppg: ArrayLike | None = None) -> "Record":
        """Find the beats in the ECG if there is one, else in the pulse wave. Both waves stay with the record."""
        from analysis.beats.detection import make_wave, record_from_waves  # which imports this module

        given: dict[WaveKind, ArrayLike | None] = {"ecg": ecg, "ppg": ppg}
        waves = [make_wave(samples, rate, kind) for kind, samples in given.items() if samples is not None]
        if not waves:
            raise ValueError("Give an ECG, a pulse wave or both.")
        return record_from_waves(waves)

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


def join_stretches(
    lengths_ms: Floats, lost: Mask, marks: ArrayLike = Mark.NORMAL, gaps_ms: Floats | None = None
) -> Record:
    """Build a record from successive stretches of time. A lost one is no interval: it joins the gap before the next."""
    kept = np.flatnonzero(~lost)
    lost_so_far = np.cumsum(np.where(lost, lengths_ms, 0) + (0 if gaps_ms is None else gaps_ms))[kept]
    gaps = np.diff(lost_so_far, prepend=lost_so_far[:1])
    known_marks = np.broadcast_to(marks, lost.shape)[kept].astype(np.uint8)
    return Record(lengths_ms[kept].round(3), gaps.round(3), known_marks)
