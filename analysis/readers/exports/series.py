"""Functions that the device formats share: finding a list of intervals in a file, and building its record."""

import dataclasses
import re
from datetime import datetime

import numpy as np

from analysis.arrays import Floats
from analysis.reader_types import ReadError, Reading
from analysis.readers.limits import check_count, check_duration
from analysis.readers.refusals import DAMAGED
from analysis.readers.strays import STRAYS_LEFT_OUT, find_strays
from analysis.readers.tables.cells import numbers
from analysis.readers.timing import assemble
from analysis.readers.units import MILLISECONDS, require_intervals
from analysis.record import Record
from analysis.text import Text


def damaged(name: str) -> ReadError:
    return ReadError(DAMAGED.format(format=name))


def section(text: str, name: str) -> str | None:
    """The lines under `[name]`, up to the next such heading."""
    heading = re.search(rf'^[ \t"]*\[{name}\].*$', text, re.MULTILINE | re.IGNORECASE)
    if not heading:
        return None
    end = re.compile(r'^[ \t"]*\[', re.MULTILINE).search(text, heading.end())
    return text[heading.end() : end.start() if end else None]


def setting(text: str, key: str) -> str:
    match = re.search(rf'^[ \t"]*{key}[ \t]*=(.*)$', text, re.MULTILINE | re.IGNORECASE)
    return match[1].strip(' \t";,') if match else ""


def first_column(lines: str, name: str) -> Floats:
    check_count(lines.count("\n") // 2)
    return values_of(re.findall(r'^[ \t"]*([^\s";]+)', lines, re.MULTILINE), name)


def values_of(words: list[str], name: str) -> Floats:
    """Parse words as numbers. A device writes nothing else there, so anything else raises `ReadError` as damage."""
    check_count(len(words))
    values = numbers(words)
    if not (values >= 0).all():
        raise damaged(name)
    return values


def device_record(
    intervals_ms: Floats, format: str, name: str, recorded_at: datetime | None, gaps_ms: Floats | None = None
) -> Record:
    notes: tuple[Text, ...] = ()
    if gaps_ms is None and (strays := find_strays(intervals_ms)).any():
        intervals_ms, notes = intervals_ms[~strays], (STRAYS_LEFT_OUT.format(count=np.count_nonzero(strays)),)
    if not intervals_ms.size or not np.isfinite(intervals_ms).all() or (intervals_ms < 0).any():
        raise damaged(name)
    require_intervals(intervals_ms, "ms")
    check_duration((intervals_ms.sum() + (0 if gaps_ms is None else gaps_ms[1:].sum())) / 1000)
    reading = Reading(Text(name, name), unit=MILLISECONDS)
    record = assemble(intervals_ms, gaps_ms)
    return dataclasses.replace(record, format=format, notes=notes, recorded_at=recorded_at, reading=reading)
