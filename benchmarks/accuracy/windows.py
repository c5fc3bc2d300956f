"""The public collections of intervals, cut into consecutive five minutes."""

import csv
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike, NDArray

from analysis.arrays import Floats
from analysis.cleaning.fragment import five_minute_parts
from analysis.record import Record
from benchmarks.reference import REFERENCE_DATA


@dataclass(frozen=True, eq=False)
class Window:
    record: Record
    labels: Mapping[str, NDArray[np.str_]]
    """The file's other columns, a value for each interval."""


def read_windows(collection: str, most: int | None = None) -> Iterator[Window]:
    """Up to `most` windows of each record, from its start."""
    for path in sorted((REFERENCE_DATA / collection / "rr").glob("*.csv")):
        header, *rows = path.read_text(encoding="utf-8").splitlines()
        kinds = [(name, "f8" if name == "rr_ms" else "U8") for name in header.split(",")]
        table = np.loadtxt(rows, np.dtype(kinds), comments=None, delimiter=",")
        yield from windows_of(table["rr_ms"], {name: table[name] for name, _ in kinds if name != "rr_ms"})[:most]


def windows_of(intervals: Floats, labels: Mapping[str, NDArray[np.str_]] = {}) -> list[Window]:
    whole = Record.from_intervals(intervals)
    return [
        Window(Record.from_intervals(whole.intervals[part]), {name: column[part] for name, column in labels.items()})
        for part in five_minute_parts(whole)
        if part.stop > part.start
    ]


def read_cohort(name: str) -> Iterator[tuple[Path, dict[str, str]]]:
    """Each file of a folder of `cohorts`, with its row of the index."""
    folder = REFERENCE_DATA / "cohorts" / name
    for row in csv.DictReader((folder / "index.csv").read_text(encoding="utf-8").splitlines()):
        yield folder / row["file"], row


def percent(outcomes: ArrayLike) -> float:
    return 100 * float(np.mean(np.asarray(outcomes, dtype=np.float64)))
