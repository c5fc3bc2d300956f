"""WFDB beat annotations (.atr, .qrs, .ecg): 16-bit words, each a code and a step in samples."""

import dataclasses
import re
from array import array
from dataclasses import dataclass

import numpy as np

from analysis.arrays import Floats, Integers, Mask
from analysis.reader_types import ReadError, Reading
from analysis.readers.exports.series import damaged
from analysis.readers.exports.wfdb_header import NAME
from analysis.readers.limits import check_count, check_duration
from analysis.readers.timing import assemble
from analysis.readers.units import require_intervals
from analysis.record import Mark, Record
from analysis.text import Text

_SKIP, _TEXT = 59, 63
_SINUS = (1, 2, 3, 25)
"""The codes of sinus beats: N, and L, R and B, which have a bundle-branch block."""
_NOT_SINUS = (4, 5, 6, 7, 8, 9, 10, 11, 12, 34, 35, 38, 41)
"""The codes of premature, escape, fusion and paced beats."""
_UNCLASSIFIED = (13, 30)
_RESOLUTION = re.compile(rb"## time resolution: (\d{1,9}(?:\.\d+)?)")

_NAME = Text("WFDB annotations", "Разметка WFDB")
_UNIT = Text("1/{rate:g} s", "1/{rate:g} с")
_NO_BEATS = Text(
    "This WFDB annotation file marks no beats. Use the record's beat annotations or its waveform.",
    "В этом файле разметки WFDB не отмечены сокращения. Возьмите разметку сокращений или сам сигнал.",
)
_LABELLED = Text(
    "The file labels {count} beats as not normal; the intervals on both sides of each are marked.",
    "Сокращений, не отнесённых в разметке к нормальным: {count}; интервалы по обе стороны от них отмечены.",
)


@dataclass(frozen=True, eq=False)
class Annotations:
    samples: Floats
    codes: Integers
    rate: float | None
    """Ticks a second, if the file has its own."""

    @property
    def is_beat(self) -> Mask:
        return np.isin(self.codes, _SINUS + _NOT_SINUS + _UNCLASSIFIED)


def parse_annotations(data: bytes) -> Annotations:
    check_count(len(data) // 16)
    words = array("H", np.frombuffer(data, "<u2", len(data) // 2).astype("=u2").tobytes())
    samples, codes = array("q"), array("B")
    at = now = 0
    while at < len(words) and words[at]:
        code, number = divmod(words[at], 1024)
        if code == _SKIP and at + 2 < len(words):
            now += ((words[at + 1] << 16 | words[at + 2]) ^ 1 << 31) - (1 << 31)
            at += 2
        elif code == _TEXT:
            at += (number + 1) // 2
        elif code < _SKIP:
            now += number
            samples.append(now)
            codes.append(code)
        at += 1
    if any(words[at:]):
        raise damaged(NAME)
    resolution = _RESOLUTION.search(data[:200])
    rate = float(resolution[1]) if resolution else 0
    return Annotations(np.array(samples, dtype=np.float64), np.array(codes, dtype=np.intp), rate if rate >= 1 else None)


def annotated_record(annotations: Annotations, rate: float) -> Record:
    is_beat = annotations.is_beat
    codes = annotations.codes[is_beat]
    intervals_ms = np.diff(annotations.samples[is_beat]) * 1000 / rate
    if not intervals_ms.size:
        raise ReadError(_NO_BEATS)
    if (intervals_ms < 0).any() or np.mean(annotations.codes > max(_NOT_SINUS)) > 0.1 + 5 / len(codes):
        raise damaged(NAME)
    require_intervals(intervals_ms, "ms")
    check_duration(intervals_ms.sum() / 1000)
    ectopic, unknown = np.isin(codes, _NOT_SINUS), np.isin(codes, _UNCLASSIFIED)
    marks = np.select([ectopic[1:] | ectopic[:-1], unknown[1:] | unknown[:-1]], [Mark.ECTOPIC, Mark.ARTEFACT])
    labelled = np.count_nonzero(ectopic | unknown)
    return dataclasses.replace(
        assemble(intervals_ms, marks=marks),
        format="wfdb",
        notes=(_LABELLED.format(count=labelled),) if labelled else (),
        reading=Reading(_NAME, unit=_UNIT.format(rate=rate)),
    )
