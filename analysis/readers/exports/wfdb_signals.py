"""The waveforms of a WFDB record."""

import dataclasses
from functools import partial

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
    channels = [
        Channel(signal.label, header.rate * signal.per_frame, partial(_samples, source, header, at))
        for at, signal in enumerate(header.signals)
    ]
    record = read_channels(channels, source.choices, "wfdb", Text(NAME, NAME))
    lead = record.waves[0]
    is_short = len(lead.samples) / lead.rate < header.length / header.rate - 1
    return dataclasses.replace(record, notes=(*record.notes, *[_UNFINISHED] * is_short))


def _samples(source: SourceFile, header: Header, at: int) -> NDArray[np.float32]:
    signal = header.signals[at]
    data = source.data if source.path.name.casefold() == signal.file.casefold() else source.companion(signal.file)
    if data is None:
        raise ReadError(_MISSING.format(name=signal.file))
    if signal.format not in _BITS:
        raise ReadError(_UNSUPPORTED.format(format=signal.format))
    sizes = [other.per_frame * (other.file == signal.file) for other in header.signals]
    values = _decode(np.frombuffer(data, np.uint8)[signal.offset :], signal.format)
    frames = values[: len(values) // sum(sizes) * sum(sizes)].reshape(-1, sum(sizes))[: header.length or None]
    check_duration(len(frames) / header.rate)
    samples = frames[signal.skew :, sum(sizes[:at]) : sum(sizes[: at + 1])].flatten()
    check_samples(len(samples))
    samples[samples == -(2 ** (_BITS[signal.format] - 1))] = np.nan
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
