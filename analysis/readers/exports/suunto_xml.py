"""Suunto's .sml and the older Moveslink .xml. The latter is not well formed, so the text is searched, not parsed."""

import re

from analysis.reader_types import ReadError
from analysis.readers.dates import find_moment
from analysis.readers.exports.series import damaged, device_record, values_of
from analysis.readers.limits import check_count
from analysis.readers.source import Format, SourceFile
from analysis.record import Record
from analysis.text import Text

NAME = "Suunto"
NO_INTERVALS = Text(
    "This Suunto file holds no beat-to-beat intervals. Record with the chest strap, and export again.",
    "В этом файле Suunto нет интервалов между сокращениями. Запишите с нагрудным датчиком и выгрузите заново.",
)
_SIGNATURE = re.compile(r"<(?:\w+:)?(?:sml|DeviceLog|IBI|R-R)[\s>]|<header>\s*<\w+>[^<]*</\w+>.*<samples>", re.I | re.S)
_INTERVALS = re.compile(r"<(?:\w+:)?(?:R-R\s*>\s*<(?:\w+:)?Data|IBI)\s*>(?:\s*<!\[CDATA\[)?([^<\]]*)(?:\]\]>\s*)?(</)?")
_DATE = re.compile(r"<(?:\w+:)?DateTime>([^<]{1,60})<")


def _read(source: SourceFile) -> Record:
    words: list[str] = []
    for found in _INTERVALS.finditer(source.text):
        if not found[2]:
            raise damaged(NAME)
        check_count(len(words) + len(found[1]) // 8)
        words += found[1].replace(",", " ").split()
    if not words:
        raise ReadError(NO_INTERVALS)
    date = _DATE.search(source.text)
    return device_record(values_of(words, NAME), "suunto", NAME, find_moment(date[1]) if date else None)


FORMAT = Format(
    lambda source: (
        source.head.startswith("<") and bool(_SIGNATURE.search(source.head[:8000]) or "<IBI>" in source.text)
    ),
    _read,
)
