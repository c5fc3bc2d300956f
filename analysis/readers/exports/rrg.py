"""The .rrg rhythmogram: a title that ends in date, time and count; the sampling rate; then seconds."""

import dataclasses
import re

import numpy as np

from analysis.reader_types import ReadError, Reading
from analysis.readers.dates import find_moment
from analysis.readers.exports.series import damaged, device_record, first_column
from analysis.readers.source import Format, SourceFile
from analysis.readers.units import SECONDS, evident_unit
from analysis.record import Mark, Record
from analysis.text import Text

_NAME = Text("Rhythmogram (.rrg)", "Ритмограмма (.rrg)")
_TITLE = re.compile(
    r"(\d\d?\.\d\d?\.\d\d(?:\d\d)?\s+\d\d?:\d\d:\d\d)[ \t]+(\d{1,9})[ \t\";]*\n\s*(?:(\d{2,5})[ \t;]*\n)?"
    r"(?=\s*\"?-?\d+[.,]\d+[ \t\";]*(?:\n|$))"
)

_RESAMPLED = Text(
    "This is an evenly resampled curve (.rrn), not beat-to-beat intervals. Use the .rrg file of the same recording.",
    "Это кривая с равным шагом по времени (.rrn), а не интервалы между сокращениями. Возьмите файл .rrg той же записи.",
)
_EDGES = Text(
    "In this format the first and the last value may be parts of intervals, so both are marked as artefacts.",
    "В этом формате первое и последнее значения могут быть неполными интервалами, поэтому они отмечены как артефакты.",
)
_COUNT = Text(
    "The title announces {announced} intervals, but the file holds {count}.",
    "Число интервалов по заголовку — {announced}, а в файле их {count}.",
)


def _title(text: str) -> re.Match[str] | None:
    match = _TITLE.search(text[:2000])
    return match if match and "\n" not in text[: match.start()].strip() else None


def _read(source: SourceFile) -> Record:
    title = _title(source.text)
    if title is None:
        raise damaged(".rrg")
    if title[3] is None:
        raise ReadError(_RESAMPLED)
    seconds = first_column(source.text[title.end() :], ".rrg")
    if evident_unit(seconds) != "s":
        raise damaged(".rrg")
    record = device_record(seconds * 1000, "rrg", ".rrg", find_moment(title[1]))
    marks = record.known_marks.copy()
    marks[np.array([0, -1])] = Mark.ARTEFACT
    notes = [*record.notes, _EDGES]
    if int(title[2]) != len(seconds):
        notes.append(_COUNT.format(announced=title[2], count=len(seconds)))
    reading = Reading(_NAME, unit=SECONDS, skipped_count=2, skipped_lines=(1, 2))
    return dataclasses.replace(record, known_marks=marks, notes=tuple(notes), reading=reading)


FORMAT = Format(lambda source: _title(source.head) is not None, _read)
