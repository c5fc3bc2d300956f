"""The .hea file of a WFDB record."""

import re
from dataclasses import dataclass
from datetime import datetime

from analysis.readers.channels import millivolts_in
from analysis.readers.dates import find_moment
from analysis.readers.exports.series import damaged
from analysis.readers.writing import says_simulated

NAME = "WFDB"
_DEFAULT_RATE_HZ = 250
_RECORD = re.compile(
    r"[\w.-]+(?P<segments>/\d+)?[ \t]+(?P<signals>\d{1,4})"
    r"(?:[ \t]+(?P<rate>\d{1,9}(?:\.\d*)?(?:e[-+]?\d\d?)?)(?:/\S+)?(?:[ \t]+(?P<length>\d{1,15})"
    r"(?:[ \t]+(?P<time>[\d:.]+)(?:[ \t]+(?P<date>[\d/]+))?)?)?)?"
)
_SIGNAL = re.compile(
    r"(?P<file>\S+)[ \t]+(?P<format>\d{1,3})(?:x(?P<per_frame>\d{1,4}))?(?::(?P<skew>\d{1,9}))?"
    r"(?:\+(?P<offset>\d{1,9}))?"
    r"(?:[ \t]+(?P<gain>-?\d{1,12}(?:\.\d*)?(?:[eE][-+]?\d\d?)?)[^\s/]*(?:/(?P<unit>\S*))?"
    r"(?:[ \t]+-?\d+){0,5}(?:[ \t]+(?P<label>.*))?)?"
)


@dataclass(frozen=True)
class Signal:
    file: str
    format: int
    per_frame: int
    skew: int
    offset: int
    gain: float
    label: str
    mv_per_unit: float | None = None
    """The millivolts in one unit of the samples once they are divided by the gain; `None` if uncalibrated."""


@dataclass(frozen=True)
class Header:
    rate: float
    """Frames a second."""
    length: int
    """The record's length in frames; 0 if unknown."""
    signals: tuple[Signal, ...]
    is_segmented: bool
    recorded_at: datetime | None
    simulated: bool


def _lines(text: str) -> list[str]:
    return [line for line in map(str.strip, text[:200_000].split("\n")) if line and not line.startswith("#")]


def is_header(text: str, name: str) -> bool:
    """Whether a text is a WFDB header. Unless it is named .hea, it must list a signal file to be told from numbers."""
    lines = _lines(text[:8000])
    if not lines or not _RECORD.fullmatch(lines[0]):
        return False
    return name.lower().endswith(".hea") or (len(lines) > 1 and bool(re.match(r"\S+\.(dat|mat)\s+\d", lines[1])))


def parse_header(text: str) -> Header:
    lines = _lines(text)
    record = _RECORD.fullmatch(lines[0]) if lines else None
    if not record or (rate := float(record["rate"] or _DEFAULT_RATE_HZ)) < 0.001:
        raise damaged(NAME)
    count = 0 if record["segments"] else int(record["signals"])
    signals = tuple(_signal(match) for line in lines[1 : 1 + count] if (match := _SIGNAL.fullmatch(line)))
    if len(signals) != count:
        raise damaged(NAME)
    recorded_at = find_moment(f"{record['date'].replace('/', '.')} {record['time']}") if record["date"] else None
    simulated = any(map(says_simulated, text[:200_000].split("\n")))
    return Header(rate, int(record["length"] or 0), signals, bool(record["segments"]), recorded_at, simulated)


def _signal(match: re.Match[str]) -> Signal:
    per_frame, skew, offset = (int(match[key] or 0) for key in ("per_frame", "skew", "offset"))
    gain = float(match["gain"] or 0)
    gain, mv = (gain, millivolts_in(match["unit"] or "mV")) if 1e-9 < abs(gain) < 1e12 else (200, None)
    return Signal(match["file"], int(match["format"]), max(1, per_frame), skew, offset, gain, match["label"] or "", mv)
