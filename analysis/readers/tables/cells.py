"""Parsing a cell as a number, a time, a word or nothing."""

import datetime as dt
import math
import re
import unicodedata
from collections.abc import Sequence
from enum import IntEnum, auto

import numpy as np

from analysis.arrays import Floats
from analysis.readers.dates import DAY_IN_WORDS
from analysis.readers.sheets.sheet import Cell

DAY_S = 86_400
_LARGEST = 1e30
_EPOCH = dt.datetime.fromisoformat("1970-01-01")
_NUMBER = re.compile(
    r"(?:='?\"?|['\"])?([-+]?)(?:(\d{1,3}(?:([ ',.])\d{3})(?:\3\d{3})*)(?!\3)(?:[.,](\d+))?"
    r"|(\d*)[.,]?(\d*)([eE][-+]?\d+)?)"
    r"\"? ?(?:ms|msec|s|sec|мс|с|сек)?\.?[,;]?"
)
_CLOCK = re.compile(
    rf"(?:(?:\d{{1,4}}[-./]\d\d?[-./]\d{{1,4}}|{DAY_IN_WORDS})[ T,]+)?"
    r"(?:(\d{1,3}):)?(\d\d?):(\d\d)(?:[.,:](\d+))?"
    r" ?(?:([ap])\.?m\.?)? ?(?:Z|UTC|[+-]\d\d:?\d\d)?",
    re.IGNORECASE,
)
_NO_VALUE = re.compile(
    r"[-–—?.*x]+|[-+]?(nan|inf)|n/?a|null|none|н/?д|err(or)?|#[\w/]+[!?]|#n/a|#н/д|#{3,}", re.IGNORECASE
)


class Kind(IntEnum):
    EMPTY = auto()
    NUMBER = auto()
    CLOCK = auto()
    NO_VALUE = auto()
    """A sign that a value is missing, such as `NaN`, a dash or a spreadsheet's error."""
    WORD = auto()


def kind_of(cell: Cell) -> Kind:
    if not math.isnan(number(cell)):
        return Kind.NUMBER
    if not math.isnan(clock_s(cell)):
        return Kind.CLOCK
    text = str(cell).strip()
    return Kind.EMPTY if not text else Kind.NO_VALUE if _NO_VALUE.fullmatch(text) else Kind.WORD


def number(cell: Cell) -> float:
    """Parse a cell as a number, or return NaN. A lone comma or dot is a decimal mark."""
    if isinstance(cell, str):
        try:
            value = math.nan if "_" in cell else float(cell.replace(",", "."))
        except ValueError:
            value = _formatted_number(unicodedata.normalize("NFKC", cell[:100]).strip().replace("−", "-"))
    else:
        value = float(cell) if isinstance(cell, int | float) and not isinstance(cell, bool) else math.nan
    return value if abs(value) < _LARGEST else math.nan


def _formatted_number(text: str) -> float:
    """Parse a number with groups of thousands, a unit, or the quote that keeps it as text in a spreadsheet."""
    match = _NUMBER.fullmatch(text) if 0 < len(text) < 40 else None
    if not match:
        return math.nan
    sign, grouped, mark, after_groups, whole, fraction, exponent = match.groups("")
    if grouped and mark in ",." and grouped.count(mark) == 1 and not after_groups:
        whole, fraction = grouped.split(mark)
    elif grouped:
        whole, fraction = grouped.replace(mark, ""), after_groups
    return float(f"{sign}{whole}.{fraction}{exponent}") if whole or fraction else math.nan


def clock_s(cell: Cell) -> float:
    """Parse a cell as a time, or return NaN.

    It is in seconds since 1970 where the date is beyond doubt, else since midnight.
    """
    if isinstance(cell, str):
        return _clock_text_s(cell.strip()) if ":" in cell else math.nan
    if isinstance(cell, dt.datetime):
        return cell.timestamp() if cell.tzinfo else (cell - _EPOCH).total_seconds()
    if isinstance(cell, dt.time):
        return cell.hour * 3600 + cell.minute * 60 + cell.second + cell.microsecond / 1e6
    return cell.total_seconds() if isinstance(cell, dt.timedelta) else math.nan


def _clock_text_s(text: str) -> float:
    if text[4:5] == "-":
        try:
            return clock_s(dt.datetime.fromisoformat(text.removesuffix(" UTC")))
        except (ValueError, OverflowError):
            pass
    match = _CLOCK.fullmatch(text) if len(text) < 60 else None
    if not match:
        return math.nan
    hours, minutes, seconds, fraction, half = match.groups("")
    hour = int(hours or 0) % 12 + 12 * (half.lower() == "p") if half else int(hours or 0)
    return hour * 3600 + int(minutes) * 60 + float(f"{seconds}.{fraction}")


def numbers(cells: Sequence[Cell]) -> Floats:
    """Apply `number` to each cell, with a fast path where all are plain."""
    try:
        plain = "\n".join(cells)  # type: ignore[arg-type]  # a workbook's cells raise TypeError
        texts = plain.replace(",", ".").replace("_", "?").split("\n")
        values = np.array([float(text or "nan") for text in texts]).reshape(len(cells))
    except (TypeError, ValueError):
        return np.fromiter(map(number, cells), np.float64, len(cells))
    values[np.abs(values) >= _LARGEST] = np.nan
    return values


def clocks_s(cells: Sequence[Cell]) -> Floats:
    return np.fromiter(map(clock_s, cells), np.float64, len(cells))


def unwrapped(times_s: Floats) -> Floats:
    """Add a day to times of day at each midnight, so that they keep rising."""
    known = np.flatnonzero(np.isfinite(times_s))
    steps = np.diff(times_s[known], prepend=times_s[known[:1]])
    running = times_s.copy()
    running[known] += DAY_S * np.cumsum((steps < -0.75 * DAY_S) & (steps >= -DAY_S) & (times_s[known] < DAY_S))
    return running
