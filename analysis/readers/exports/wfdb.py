"""WFDB records, which are several files. Beats come from an annotation file, or else are found in the waveform."""

import dataclasses

from analysis.reader_types import ReadError
from analysis.readers.decoding import decode
from analysis.readers.exports.wfdb_annotations import annotated_record, parse_annotations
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


def _read(source: SourceFile) -> Record:
    if source.head and is_header(source.head, source.name):
        header = parse_header(source.text)
        record = _from_header(source, header)
    elif (data := _header_beside(source)) is not None:
        header = parse_header(decode(data))
        is_signal = source.path.suffix.lower() == ".dat" or any(s.file == source.path.name for s in header.signals)
        record = read_signals(source, header) if is_signal else _from_annotations(source.data, header)
    else:
        return _without_header(source)
    return dataclasses.replace(record, recorded_at=header.recorded_at, simulated=header.simulated)


def _from_header(source: SourceFile, header: Header) -> Record:
    present = {name.casefold() for name in source.companions}
    if not any(signal.file.casefold() in present for signal in header.signals):
        for suffix in ANNOTATION_SUFFIXES:
            if (data := source.companion(source.path.stem + suffix)) is not None:
                return _from_annotations(data, header)
    if not header.signals:
        raise ReadError(_SEGMENTED if header.is_segmented else _HEADER_ALONE)
    return read_signals(source, header)


def _from_annotations(data: bytes, header: Header) -> Record:
    annotations = parse_annotations(data)
    return annotated_record(annotations, annotations.rate or header.rate)


def _without_header(source: SourceFile) -> Record:
    if source.path.suffix.lower() == ".dat":
        raise ReadError(_SIGNAL_ALONE)
    annotations = parse_annotations(source.data)
    if annotations.rate:
        return annotated_record(annotations, annotations.rate)
    rate, question = choose_rate(_NO_HEADER, source.choices.rate)
    return with_question(annotated_record(annotations, rate), question)


FORMAT = Format(_recognizes, _read)
