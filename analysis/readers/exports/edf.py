"""EDF, EDF+ and BDF. Only the needed channels are decoded, and the breaks of an EDF+D file become gaps."""

import dataclasses
import itertools
import math
import re
from dataclasses import dataclass
from datetime import datetime
from functools import partial

import numpy as np
from numpy.typing import NDArray

from analysis.arrays import Integers
from analysis.readers.channels import Channel, check_breaks, millivolts_in, read_channels
from analysis.readers.dates import find_moment
from analysis.readers.decoding import decode_unmarked
from analysis.readers.exports.series import damaged
from analysis.readers.limits import check_duration, check_samples
from analysis.readers.source import Format, SourceFile
from analysis.readers.tables.cells import number
from analysis.record import Record
from analysis.text import Text

_NAME = "EDF"
_BDF = b"\xffBIOSEMI"
_BLOCK = 256
_FIELD_WIDTHS = (16, 80, 8, 8, 8, 8, 8, 80, 8, 32)
_ONSET = re.compile(rb"\+(\d{1,9}(?:\.\d*)?)\x14")
SHORTER_THAN_ANNOUNCED = Text(
    "The file is shorter than its header says. The part that is there was read.",
    "Файл короче, чем указано в его заголовке. Прочитана имеющаяся часть.",
)


@dataclass(frozen=True)
class _Signal:
    label: str
    gain: float
    offset: float
    mv_per_unit: float | None
    first_byte: int
    count: int
    """Samples in each data record."""

    @property
    def is_text(self) -> bool:
        return self.label.endswith("DF Annotations")


def _recognizes(source: SourceFile) -> bool:
    data = source.data
    return data[:8] in (b"0       ", _BDF) and _BLOCK * (_number(data[252:256]) + 1) == _number(data[184:192])


def _read(source: SourceFile) -> Record:
    data = source.data
    width = 3 if data.startswith(_BDF) else 2
    signals = _signals(data, width)
    header_bytes, record_bytes = _BLOCK * (len(signals) + 1), width * sum(signal.count for signal in signals)
    announced, seconds = _number(data[236:244]), _number(data[244:252])
    count = (len(data) - header_bytes) // max(record_bytes, 1)
    if not (record_bytes and count > 0 and seconds >= 0):
        raise damaged(_NAME)
    count = int(announced) if 1 <= announced < count else count
    check_duration(count * seconds)
    records = np.frombuffer(data, np.uint8, count * record_bytes, header_bytes).reshape(count, record_bytes)
    onsets = _onsets(records, signals, width, seconds) if data[193:197] == b"DF+D" and seconds else None
    channels = [
        Channel(
            signal.label, signal.count / seconds, partial(_samples, records, signal, width, onsets), signal.mv_per_unit
        )
        for signal in signals
        if seconds and not signal.is_text
    ]
    name = "BDF" if width == 3 else _NAME
    record = read_channels(channels, source.choices, "edf", Text(name, name))
    return dataclasses.replace(
        record,
        recorded_at=_recorded_at(data),
        simulated=b"simulated" in data[8:168].lower(),
        notes=(*record.notes, *[SHORTER_THAN_ANNOUNCED] * (announced > count)),
    )


def _number(field: bytes) -> float:
    return number(field.decode("latin-1").strip("\0"))


def _signals(data: bytes, width: int) -> list[_Signal]:
    total = int(_number(data[252:256]))
    if total < 1 or len(data) < _BLOCK * (total + 1):
        raise damaged(_NAME)
    starts = itertools.accumulate((total * size for size in _FIELD_WIDTHS), initial=_BLOCK)
    columns = [
        [data[start + n * size : start + (n + 1) * size] for n in range(total)]
        for start, size in zip(starts, _FIELD_WIDTHS, strict=False)
    ]
    signals, first_byte = [], 0
    for label, _, unit, *ranges, _, count_field, _ in zip(*columns, strict=True):
        low, high, digital_low, digital_high = map(_number, ranges)
        count = _number(count_field)
        if not (count >= 0 and count.is_integer()):
            raise damaged(_NAME)
        # Beats are found at any scale, so a channel without a calibration keeps its raw numbers.
        gain = (high - low) / (digital_high - digital_low) if digital_high != digital_low else math.nan
        is_calibrated = 1e-20 < abs(gain) < 1e20
        gain, offset = (gain, low - gain * digital_low) if is_calibrated else (1.0, 0.0)
        mv = millivolts_in(decode_unmarked(unit)) or millivolts_in(unit.decode("latin-1")) if is_calibrated else None
        signals.append(_Signal(decode_unmarked(label).strip(" \0"), gain, offset, mv, first_byte, int(count)))
        first_byte += width * int(count)
    return signals


def _onsets(records: NDArray[np.uint8], signals: list[_Signal], width: int, seconds: float) -> NDArray[np.float64]:
    """When each data record begins, in records from the first."""
    clock = next((signal for signal in signals if signal.is_text), None)
    texts = records[:, clock.first_byte : clock.first_byte + min(32, width * clock.count)] if clock else ()
    found = [float(match[1]) for text in texts if (match := _ONSET.match(text.tobytes()))]
    if len(found) != len(records) or (np.diff(found) < 0.99 * seconds).any():
        raise damaged(_NAME)
    check_duration(found[-1] - found[0])
    return np.array([(onset - found[0]) / seconds for onset in found])


def _samples(
    records: NDArray[np.uint8], signal: _Signal, width: int, onsets: NDArray[np.float64] | None
) -> NDArray[np.float32]:
    values = little_endian(records[:, signal.first_byte : signal.first_byte + width * signal.count].ravel(), width)
    with np.errstate(over="ignore", invalid="ignore"):
        values *= signal.gain
        values += signal.offset
    if onsets is None:
        return values
    check_samples((onsets[-1] + 1) * signal.count)
    check_breaks((onsets[-1] + 1) * signal.count - len(values))
    firsts: Integers = np.rint(onsets * signal.count).astype(np.intp)
    placed = np.full(firsts[-1] + signal.count, np.nan, dtype=np.float32)
    for first, piece in zip(firsts.tolist(), values.reshape(len(records), -1), strict=True):
        placed[first : first + signal.count] = piece
    return placed


def little_endian(raw: NDArray[np.uint8], width: int) -> NDArray[np.float32]:
    """Decode signed little-endian samples of two, three or four bytes."""
    whole = np.ascontiguousarray(raw[: len(raw) // width * width])
    if width != 3:
        return whole.view(f"<i{width}").astype(np.float32)
    low, middle, high = whole.reshape(-1, 3).T
    values = high.view(np.int8).astype(np.float32)
    for byte in (middle, low):
        values *= 256
        values += byte
    return values


def _recorded_at(data: bytes) -> datetime | None:
    """Return the start of the recording, or `None` if it is hidden.

    EDF+ withholds a date as `Startdate X`, and anonymizers write the earliest that the format allows.
    """
    match = re.fullmatch(rb"(\d\d)\D(\d\d)\D(\d\d)(\d\d)\D(\d\d)\D(\d\d)", data[168:184])
    if not match or data[88:100] == b"Startdate X " or data[168:176] == b"01.01.85":
        return None
    day, month, year, hour, minute, second = map(int, match.groups())
    return find_moment(f"{day}.{month}.{year + (1900 if year >= 85 else 2000)} {hour}:{minute:02}:{second:02}")


FORMAT = Format(_recognizes, _read)
