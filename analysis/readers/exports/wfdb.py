"""WFDB records, which are several files. Beats come from an annotation file, or else are found in the waveform."""

import dataclasses
from collections.abc import Iterator

import numpy as np

from analysis.reader_types import ReadError
from analysis.readers.decoding import decode
from analysis.readers.exports.wfdb_annotations import Annotations, annotated_record, parse_annotations
from analysis.readers.exports.wfdb_header import Header, is_header, parse_header
from analysis.readers.exports.wfdb_signals import read_signals
from analysis.readers.questions import choose_rate, with_question
from analysis.readers.sheets.workbook import workbook_format
from analysis.readers.source import Format, SourceFile
from analysis.record import Record
from analysis.text import Text

ANNOTATION_SUFFIXES = (".atr", ".qrsc", ".ecg", ".qrs", ".wqrs", ".gqrs", ".sqrs", ".xqrs", ".ann", ".ari", ".wabp")
"""The suffixes of annotation files. Those of annotations that people have checked come first."""

_NO_HEADER = Text(
    "These WFDB annotations came without their .hea file, which holds the sampling rate. "
    "Give both files together, or say: what was the rate?",
    "Разметка WFDB загружена без файла .hea, в котором указана частота дискретизации. "
    "Загрузите оба файла вместе или укажите частоту.",
)
_HEADER_ALONE = Text(
    "This is only the header of a WFDB record. Give it together with its annotation (.atr) or signal (.dat) file.",
    "Это только заголовок записи WFDB. Загрузите его вместе с файлом разметки (.atr) или сигнала (.dat).",
)
_SIGNAL_ALONE = Text(
    "This is a binary file of an unknown kind. If it is a WFDB signal, give it together with its .hea file; "
    "otherwise export the R-R intervals as text or CSV.",
    "Это двоичный файл неизвестного формата. Если это сигнал WFDB, загрузите его вместе с файлом .hea; "
    "иначе выгрузите интервалы R-R в виде текста или CSV.",
)
_BEATS_ELSEWHERE = Text(
    "The record's main annotation file marks no beats, so they were taken from “{name}”.",
    "В основном файле разметки не отмечены сокращения, поэтому они взяты из файла «{name}».",
)
_SEGMENTED = Text(
    "This WFDB record is made of segments. Give one segment's header and signal file.",
    "Эта запись WFDB состоит из сегментов. Загрузите заголовок и файл сигнала одного сегмента.",
)


def _recognizes(source: SourceFile) -> bool:
    suffix = source.path.suffix.lower()
    if source.head and is_header(source.head, source.name):
        return True
    if source.head and (source.data[:4000].isascii() or suffix not in (".dat", *ANNOTATION_SUFFIXES)):
        return False
    if source.head:
        # Samples that stay in a narrow range can pass for 8-bit text.
        return _header_beside(source) is not None
    return not workbook_format(source.data) and (
        suffix in (".dat", *ANNOTATION_SUFFIXES) or bool(_header_beside(source))
    )


def _header_beside(source: SourceFile) -> bytes | None:
    return source.companion(f"{source.path.stem}.hea")


def is_signal_file(source: SourceFile) -> bool:
    """Whether a header beside this file lists it as a signal, as PhysioNet's headers list .mat files."""
    return source.path.name.casefold().encode() in (_header_beside(source) or b"").lower().split()


def _read(source: SourceFile) -> Record:
    if source.head and is_header(source.head, source.name):
        header = parse_header(source.text)
        record = _from_header(source, header)
    elif (data := _header_beside(source)) is not None:
        header = parse_header(decode(data))
        is_signal = source.path.suffix.lower() == ".dat" or is_signal_file(source)
        record = read_signals(source, header) if is_signal else _from_annotations(source, source.data, header)
    elif source.path.suffix.lower() == ".dat":
        raise ReadError(_SIGNAL_ALONE)
    else:
        return _from_annotations(source, source.data, None)
    return dataclasses.replace(record, recorded_at=header.recorded_at, simulated=header.simulated)


def _from_header(source: SourceFile, header: Header) -> Record:
    if not _has_signal(source, header) and (found := next(_annotation_files(source, header), None)):
        return _from_annotations(source, found[1], header)
    if not header.signals:
        raise ReadError(_SEGMENTED if header.is_segmented else _HEADER_ALONE)
    return read_signals(source, header)


def _has_signal(source: SourceFile, header: Header) -> bool:
    present = {name.casefold() for name in source.companions}
    return any(signal.file.casefold() in present for signal in header.signals)


def _annotation_files(source: SourceFile, header: Header | None) -> Iterator[tuple[str, bytes]]:
    signal_files = {signal.file.casefold() for signal in header.signals} if header else set()
    for name in (source.path.stem + suffix for suffix in ANNOTATION_SUFFIXES):
        if name.casefold() not in signal_files and (data := source.companion(name)) is not None:
            yield name, data


def _from_annotations(source: SourceFile, data: bytes, header: Header | None) -> Record:
    """Read annotations. If they mark only rhythms, the beats come from the record's other annotations or its signal."""
    annotations = parse_annotations(data)
    if np.count_nonzero(annotations.is_beat) > 1:
        return _annotated(source, annotations, header)
    for name, other in _annotation_files(source, header):
        try:
            beats = parse_annotations(other)
        except ReadError:
            continue
        if np.count_nonzero(beats.is_beat) > 1:
            return _noting_origin(_annotated(source, beats, header), name)
    if header and _has_signal(source, header):
        return _noting_origin(read_signals(source, header), header.signals[0].file)
    # No rate can make beats of these, so none is asked for.
    return annotated_record(annotations, 1)


def _annotated(source: SourceFile, annotations: Annotations, header: Header | None) -> Record:
    if rate := annotations.rate or (header.rate if header else None):
        return annotated_record(annotations, rate)
    rate, question = choose_rate(_NO_HEADER, source.choices.rate)
    return with_question(annotated_record(annotations, rate), question)


def _noting_origin(record: Record, name: str) -> Record:
    return dataclasses.replace(record, notes=(_BEATS_ELSEWHERE.format(name=name), *record.notes))


FORMAT = Format(_recognizes, _read)
