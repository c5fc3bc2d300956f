"""The waveforms of a WFDB record."""

import dataclasses
from collections.abc import Callable
from functools import lru_cache, partial

import numpy as np
from numpy.typing import NDArray

from analysis.reader_types import ReadError
from analysis.readers.channels import Channel, read_channels
from analysis.readers.exports.edf import little_endian
from analysis.readers.exports.wfdb_header import NAME, Header
from analysis.readers.limits import check_duration, check_samples
from analysis.readers.source import SourceFile
from analysis.record import Record
from analysis.text import Text

_BITS = {16: 16, 61: 16, 160: 16, 80: 8, 212: 12, 24: 24, 32: 32}
"""The bits in a sample, by storage format. The lowest value of each stands for a lost sample."""
_BLOCK_SAMPLES = 1_000_000
"""How many samples are decoded at a time, so that the other signals of the file take no memory."""

_MISSING = Text(
    "The WFDB header names the signal file {name}, which did not come with it. Give both files together.",
    "В заголовке WFDB указан файл сигнала {name}, но он не приложен. Загрузите оба файла вместе.",
)
_UNSUPPORTED = Text(
    "WFDB's storage format {format} is not read. Convert the record to format 16 or to EDF.",
    "Формат хранения WFDB {format} не поддерживается. Преобразуйте запись в формат 16 или в EDF.",
)
_UNFINISHED = Text(
    "The signal file is shorter than its header says. The part that is there was read.",
    "Файл сигнала короче, чем указано в заголовке. Прочитана имеющаяся часть.",
)


def read_signals(source: SourceFile, header: Header) -> Record:
    @lru_cache(maxsize=1)
    def load(name: str) -> bytes | None:
        return source.data if source.path.name.casefold() == name.casefold() else source.companion(name)

    channels = [
        Channel(signal.label, header.rate * signal.per_frame, partial(_samples, load, header, at), signal.mv_per_unit)
        for at, signal in enumerate(header.signals)
    ]
    record = read_channels(channels, source.choices, "wfdb", Text(NAME, NAME))
    lead = record.waves[0]
    is_short = len(lead.samples) / lead.rate < header.length / header.rate - 1
    return dataclasses.replace(record, notes=(*record.notes, *[_UNFINISHED] * is_short))


def _samples(load: Callable[[str], bytes | None], header: Header, at: int) -> NDArray[np.float32]:
    signal = header.signals[at]
    data = load(signal.file)
    if data is None:
        raise ReadError(_MISSING.format(name=signal.file))
    if signal.format not in _BITS:
        raise ReadError(_UNSUPPORTED.format(format=signal.format))
    sizes = [other.per_frame * (other.file == signal.file) for other in header.signals]
    raw, bits, width = np.frombuffer(data, np.uint8)[signal.offset :], _BITS[signal.format], sum(sizes)
    # Format 212 packs its samples in pairs.
    count = (len(raw) // 3 * 2 if bits == 12 else len(raw) * 8 // bits) // width
    count = min(count, header.length or count)
    check_duration(count / header.rate)
    check_samples(count * signal.per_frame)
    frames, step = np.empty((count, signal.per_frame), dtype=np.float32), 2 * (_BLOCK_SAMPLES // (2 * width) + 1)
    for first in range(0, count, step):
        block = frames[first : first + step]
        values = _decode(raw[first * width * bits // 8 : (first + step) * width * bits // 8], signal.format)
        block[:] = values[: len(block) * width].reshape(-1, width)[:, sum(sizes[:at]) : sum(sizes[: at + 1])]
        block[block == -(2 ** (bits - 1))] = np.nan
    samples = frames[signal.skew :].ravel()
    samples /= signal.gain
    return samples


def _decode(raw: NDArray[np.uint8], format: int) -> NDArray[np.float32]:
    if format in (16, 24, 32):
        return little_endian(raw, format // 8)
    if format == 80:
        return raw - np.float32(128)
    if format == 212:
        first, shared, second = raw[: len(raw) // 3 * 3].reshape(-1, 3).T.astype(np.int16)
        pairs = np.column_stack((first | shared << 8, second | shared >> 4 << 8))
        return (pairs << 4 >> 4).astype(np.float32).ravel()
    words = raw[: len(raw) // 2 * 2].copy()
    return words.view(">i2").astype(np.float32) if format == 61 else words.view("<u2") - np.float32(32768)
