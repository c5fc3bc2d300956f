"""The public collections of intervals, cut into consecutive five minutes."""

import csv
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from analysis.cleaning.fragment import five_minute_parts
from analysis.record import Record
from benchmarks.reference import REFERENCE_DATA


@dataclass(frozen=True, eq=False)
class Window:
    person: str
    record: Record
    labels: Mapping[str, NDArray[np.str_]]
    """The file's other columns, a value for each interval."""


def read_windows(collection: str, most: int | None = None) -> Iterator[Window]:
    """Up to `most` windows of each record, from its start."""
    for path in sorted((REFERENCE_DATA / collection / "rr").glob("*.csv")):
        header, *rows = csv.reader(path.read_text(encoding="utf-8").splitlines())
        columns = dict(zip(header, np.array(rows).T, strict=True))
        whole = Record.from_intervals(columns.pop("rr_ms").astype(np.float64))
        for part in five_minute_parts(whole)[:most]:
            if part.stop > part.start:
                labels = {name: column[part] for name, column in columns.items()}
                yield Window(path.stem, Record.from_intervals(whole.intervals[part]), labels)


def percent(outcomes: ArrayLike) -> float:
    return 100 * float(np.mean(np.asarray(outcomes, dtype=np.float64)))
