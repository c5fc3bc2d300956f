"""Read a recording from a file, whose format is recognized by its content."""

import dataclasses
import os
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from analysis.readers.decoding import decode
from analysis.readers.limits import MAX_FILE_BYTES, check_duration, check_file_size, require_length
from analysis.readers.writing import to_text
from analysis.reading import AmbiguousFileError, Choices, Option, Question, ReadError, Reading
from analysis.record import Record
from analysis.text import Text

__all__ = [
    "MAX_FILE_BYTES",
    "AmbiguousFileError",
    "Choices",
    "Option",
    "Question",
    "ReadError",
    "Reading",
    "read",
    "read_bytes",
    "require_length",
    "to_text",
]


def read(path: str | os.PathLike[str], choices: Choices = Choices()) -> Record:
    try:
        return read_bytes(Path(path).read_bytes(), Path(path).name, choices)
    except OSError as error:
        raise ReadError(Text("The file cannot be opened.", "Не удаётся открыть файл.")) from error


def read_bytes(
    data: bytes, name: str = "", choices: Choices = Choices(), companions: Mapping[str, bytes] = {}
) -> Record:
    check_file_size(len(data))
    if not data.strip():
        raise ReadError(Text("The file is empty. Export it again.", "Файл пуст. Выгрузите запись заново."))
    lines = decode(data).split("\n")
    values, skipped = [], []
    for number, line in enumerate(lines, 1):
        try:
            values.append(float(line.replace(",", ".")))
        except ValueError:
            skipped += [number] * bool(line.strip())
    if not values:
        raise ReadError(Text("The file holds no numbers.", "В файле нет чисел."))
    seconds = np.median(values) < 10
    record = Record.from_intervals(np.array(values) * (1000 if seconds else 1))
    check_duration(record.duration_s)
    unit = Text("s", "с") if seconds else Text("ms", "мс")
    reading = Reading(Text("Text", "Текст"), None, unit, len(skipped), tuple(skipped[:20]))
    return dataclasses.replace(record, format="text", reading=reading, simulated="# simulated" in lines)
