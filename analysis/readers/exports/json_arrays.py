"""JSON from Suunto and Movesense, or a bare array.

The arrays are searched for and the rest is left unparsed. A day's log is mostly other samples, which as objects
would take ten times the file's size, and the Suunto app wraps its JSON in strings.
"""

import itertools
import re
from collections.abc import Iterable
from dataclasses import dataclass

from analysis.reader_types import ReadError
from analysis.readers.dates import find_moment
from analysis.readers.exports import suunto_xml
from analysis.readers.exports.series import damaged, device_record, values_of
from analysis.readers.limits import check_count
from analysis.readers.sheets.delimited import text_sheet
from analysis.readers.source import Format, SourceFile
from analysis.readers.tables import read_sheet
from analysis.record import Record
from analysis.text import Text


@dataclass(frozen=True)
class _Device:
    format: str
    name: str
    key: re.Pattern[str]


_QUOTE = r'\\?"'
_BLANKS = r"(?:\s|\\[nrt])*"
_DEVICES = (
    _Device(
        "suunto",
        suunto_xml.NAME,
        re.compile(rf'"R-R{_QUOTE}{_BLANKS}:{_BLANKS}\{{[^{{}}]{{0,200}}?"(?:Data|IBI){_QUOTE}{_BLANKS}:{_BLANKS}'),
    ),
    _Device("movesense", "Movesense", re.compile(rf'"rrData{_QUOTE}{_BLANKS}:{_BLANKS}', re.IGNORECASE)),
)
_PLAIN_KEY = re.compile(r'"(?:rr|rri|ibi|nni?)?[_ -]?(?:intervals?)?(?<!")(?:_ms|_s)?"\s*:\s*(?=\[)', re.IGNORECASE)
_VALUES = re.compile(r'\[([^\[\]{}]*)\]|\\?"([^"\\]*)\\?"|(\d[\d.]*)(?=\s*[,}])|null')
_LEADING_COMMENTS = r"(?:(?://|#|/\*|```).{0,300}\n\s*){0,20}"
_START = re.compile(_LEADING_COMMENTS + r'(?:\{\s*["}/]|\[\s*[\[{])')
_BARE_ARRAY = re.compile(_LEADING_COMMENTS + r'(?=\[\s*"?(?:\d[\d.]*|null|NaN)"?\s*,)')
_DATE = re.compile(r'"(?:DateTime|TimeISO8601)\\?"\s*:\s*\\?"([^"\\]{1,60})')

_UNKNOWN = Text(
    "This JSON file holds no one list of beat-to-beat intervals in a known layout. Export them as text or CSV.",
    "В этом файле JSON нет единого списка кардиоинтервалов известного вида. Выгрузите их в виде текста или CSV.",
)


def _read(source: SourceFile) -> Record:
    text = source.text.lstrip()
    for device in _DEVICES:
        if words := _words(text, (key.end() for key in device.key.finditer(text)), device.name):
            date = _DATE.search(text)
            recorded_at = find_moment(date[1]) if date else None
            return device_record(values_of(words, device.name), device.format, device.name, recorded_at)
    if '"DeviceLog"' in text or "suunto/sml" in text:
        raise ReadError(suunto_xml.NO_INTERVALS)
    bare = _BARE_ARRAY.match(text)
    starts = [bare.end()] if bare else [key.end() for key in itertools.islice(_PLAIN_KEY.finditer(text), 2)]
    if len(starts) != 1 or (bare and text.count("[", bare.end()) > 1):
        raise ReadError(_UNKNOWN)
    return read_sheet(text_sheet("\n".join(_words(text, starts, "JSON"))), source.choices)


def _words(text: str, starts: Iterable[int], name: str) -> list[str]:
    words: list[str] = []
    for count, start in enumerate(starts):
        found = _VALUES.match(text, start)
        if not found:
            raise damaged(name)
        listed = found[1] or found[2] or found[3] or ""
        check_count(max(count, len(words) + listed.count(",") + listed.count(" ") // 20))
        words += re.sub(r'\\[nrt"]|[",]', " ", listed).split()
    return words


FORMAT = Format(lambda source: bool(_START.match(source.head) or _BARE_ARRAY.match(source.head)), _read)
