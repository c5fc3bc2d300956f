"""The public collections of intervals, cut into consecutive five minutes."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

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
        whole = Record.from_intervals(table["rr_ms"])
        for part in five_minute_parts(whole)[:most]:
            if part.stop > part.start:
                labels = {name: table[name][part] for name, _ in kinds if name != "rr_ms"}
                yield Window(Record.from_intervals(whole.intervals[part]), labels)


def percent(outcomes: ArrayLike) -> float:
    return 100 * float(np.mean(np.asarray(outcomes, dtype=np.float64)))
