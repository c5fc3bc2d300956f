"""BIOPAC's AcqKnowledge files (.acq), which the bioread library opens."""

import dataclasses
import struct
from functools import partial

import numpy as np
from numpy.typing import ArrayLike, NDArray

from analysis.readers.channels import Channel, millivolts_in, read_channels
from analysis.readers.dates import from_unix
from analysis.readers.exports.library import open_with_library
from analysis.readers.exports.series import damaged
from analysis.readers.limits import MAX_EXPANDED_BYTES, check_duration
from analysis.readers.source import Format, SourceFile
from analysis.record import Record
from analysis.text import Text

_NAME = "BIOPAC"
_VERSIONS, _CHANNELS = range(30, 300), range(1, 500)
_SEAM_S = 0.25
"""The signal that is dropped on each side of the seam between two segments, so that no interval spans it (ours)."""
_COMPRESSION = 20
"""The most by which a recording is taken to have been compressed (ours)."""
_SEGMENTS = Text(
    "The file joins {count} segments that were recorded apart. No interval spans two, and the time between them is "
    "not counted.",
    "Файл составлен из отдельно записанных отрезков; их число: {count}. Интервалы на стыках исключены, а время между "
    "отрезками не учитывается.",
)


def _has_header(data: bytes) -> bool:
    """Whether a file begins as AcqKnowledge's do. They have no signature, and may have either byte order."""
    for order in "<>":
        version, length, channels, step_ms = struct.unpack(f"{order}2xiih4xd", data[:24].ljust(24, b"\0"))
        if version in _VERSIONS and 24 < length < len(data) and channels in _CHANNELS and 1e-4 < step_ms < 1e7:
            return True
    return False


def _recognizes(source: SourceFile) -> bool:
    return _has_header(source.data) or (source.path.suffix.lower() == ".acq" and not source.head)


def _read(source: SourceFile) -> Record:
    if not _has_header(source.data):
        raise damaged(_NAME)
    graph = open_with_library(source.data, _NAME, min(_COMPRESSION * len(source.data), MAX_EXPANDED_BYTES))
    seams_s = sorted({start_s for start_s, _ in graph["segments"] if start_s > 0})
    channels = []
    for label, unit, rate, raw, scale, offset in graph["channels"]:
        # Beats are found at any scale, so a channel without a calibration keeps its raw numbers.
        is_calibrated = 1e-20 < abs(scale) < 1e20 and abs(offset) < 1e20
        scale, offset = (scale, offset) if is_calibrated else (1, 0)
        samples = partial(_samples, raw, rate, scale, offset, seams_s)
        channels.append(Channel(label, rate, samples, millivolts_in(unit) if is_calibrated else None))
    record = read_channels(channels, source.choices, "biopac", Text(_NAME, _NAME))
    began = next((moment for start_s, moment in graph["segments"] if start_s == 0), None)
    return dataclasses.replace(
        record,
        recorded_at=began and from_unix(began.timestamp()),
        notes=(*record.notes, *[_SEGMENTS.format(count=len(seams_s) + 1)] * bool(seams_s)),
    )


def _samples(raw: ArrayLike, rate: float, scale: float, offset: float, seams_s: list[float]) -> NDArray[np.float32]:
    with np.errstate(over="ignore", invalid="ignore"):
        samples = np.array(raw, dtype=np.float32)
        samples *= scale
        samples += offset
    check_duration(len(samples) / rate)
    for seam_s in seams_s:
        samples[max(0, round((seam_s - _SEAM_S) * rate)) : round((seam_s + _SEAM_S) * rate)] = np.nan
    return samples


FORMAT = Format(_recognizes, _read)
