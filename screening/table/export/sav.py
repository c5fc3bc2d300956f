"""Writing an SPSS system file (.sav) in UTF-8, in constant memory. Needs no Django.

The layout follows "System File Format" in the GNU PSPP developer's guide. A file states each text's width and the
number of cases before its data, so the rows wait in a temporary file until the last one has been seen.
"""

import marshal
import struct
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime, time
from enum import Enum
from itertools import islice, zip_longest
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

LONGEST_NAME, LONGEST_LABEL, LONGEST_VALUE_LABEL, LONGEST_TEXT = 64, 255, 120, 255  # In bytes.
_RESERVED = {"all", "and", "by", "eq", "ge", "gt", "le", "lt", "ne", "not", "or", "to", "with"}
_DAY_ZERO = date(1582, 10, 14).toordinal()
_MISSING = -sys.float_info.max
_NOTE_LINE = 80
_CELLS_IN_A_BATCH, _BYTES_IN_A_BLOCK = 30_000, 2**18
_BIAS, _RAW_CODE, _SPACES_CODE, _MISSING_CODE = 100, 253, 254, 255
_TEXT_FORMAT, _NOMINAL, _SCALE = 1, 1, 3


class Type(Enum):
    """A variable's type, as the code and the width of its print format."""

    NUMBER = (5, 12)
    DATE = (38, 10)
    TIME = (21, 8)
    TEXT = (_TEXT_FORMAT, 0)


@dataclass(frozen=True)
class Variable:
    name: str
    label: str
    type: Type
    decimals: int = 0
    """How many are shown. A number is stored whole."""
    value_labels: Mapping[int, str] = field(default_factory=dict)
    """Read after the last row, so the rows' source may add to them."""


def legal_names(names: Iterable[str], size: int = LONGEST_NAME) -> list[str]:
    """Return the names as SPSS accepts them: a letter first, no reserved word, `size` bytes, distinct in any case."""
    legal: dict[str, str] = {}
    for name in names:
        base = "_".join("".join(one if one.isalpha() or one in "0123456789_" else " " for one in name).split())
        base = base.strip("_")
        if not base[:1].isalpha() or base.lower() in _RESERVED:
            base = f"v_{base}"
        candidate, number = _cut(base, size).rstrip("_"), 1
        while candidate.casefold() in legal:
            number += 1
            candidate = f"{_cut(base, size - len(str(number)) - 1)}_{number}"
        legal[candidate.casefold()] = candidate
    return list(legal.values())


def write_sav(
    variables: Sequence[Variable],
    rows: Iterable[Sequence[Any]],
    file: IO[bytes],
    *,
    created_at: datetime,
    notes: Iterable[str] = (),
    spool_folder: Path | None = None,
) -> None:
    """Write the rows, in which None is a missing value. The `notes` become the file's documents.

    A label that is too long for SPSS ends in an ellipsis. A text over 255 bytes goes on in further variables, `NAME_2`
    and so on. The format's own "very long strings" would reach R's `foreign` cut in the middle of a character.
    """
    widths = {place: [1] for place, variable in enumerate(variables) if variable.type is Type.TEXT}
    count, batches, rows = 0, 0, iter(rows)
    with TemporaryFile(dir=spool_folder) as spool:
        while batch := list(islice(rows, _CELLS_IN_A_BATCH // len(variables) + 1)):
            numbers, texts = [], []
            for place, (variable, values) in enumerate(zip(variables, zip(*batch, strict=True), strict=True)):
                if place in widths:
                    texts.append(parts := _text_columns(values))
                    needed = (max(map(len, part)) for part in parts)
                    widths[place] = [max(pair) for pair in zip_longest(widths[place], needed, fillvalue=1)]
                else:
                    numbers.append(_numbers(variable, values))
            marshal.dump((len(batch), np.array(numbers, dtype="<f8").tobytes(), texts), spool)
            count, batches = count + len(batch), batches + 1
        stored = [
            replace(one, name=f"{one.name}_{part}", label=f"({part}) {one.label}") if part > 1 else one
            for place, one in enumerate(variables)
            for part in range(1, len(widths.get(place, [0])) + 1)
        ]
        stored_widths = [width for place in range(len(variables)) for width in widths.get(place, [0])]
        file.write(_dictionary(stored, stored_widths, count, created_at, notes))
        spool.seek(0)
        for _ in range(batches):
            size, packed_numbers, texts = marshal.load(spool)
            columns = [
                column
                for parts, all_widths in zip(texts, widths.values(), strict=True)
                for column in (*parts, *[[b""] * size] * (len(all_widths) - len(parts)))
            ]
            file.writelines(_cases(stored_widths, size, packed_numbers, columns))


def _text_columns(texts: Sequence[str | None]) -> list[Sequence[bytes]]:
    """Return the encoded texts as one column, or as several if one of them needs that."""
    encoded = [_encode(text) if text else b"" for text in texts]
    if max(map(len, encoded)) <= LONGEST_TEXT:
        return [encoded]
    return list(zip_longest(*(_pieces(text or "", LONGEST_TEXT) for text in texts), fillvalue=b""))


def _pieces(text: str, size: int) -> list[bytes]:
    """Return the text in pieces of at most `size` bytes, broken between words where it can be.

    A space goes with the word after it, because a reader drops those at the end of a piece.
    """
    pieces = []
    while text:
        piece = _cut(text, size)
        if len(piece) < len(text):
            piece = piece.rpartition(" ")[0].rstrip(" ") or piece
        pieces.append(piece.encode())
        text = text[len(piece) :]
    return pieces


def _numbers(variable: Variable, values: Sequence[Any]) -> Sequence[Any]:
    """Return the values as SPSS counts them: a date in seconds since 14 October 1582, a time since midnight."""
    if variable.type is Type.DATE:
        return [day and (day.toordinal() - _DAY_ZERO) * 86_400 for day in values]
    if variable.type is Type.TIME:
        return [at.hour * 3600 + at.minute * 60 + at.second if isinstance(at, time) else None for at in values]
    return values


def _encode(text: str) -> bytes:
    return text.replace("\0", "\ufffd").encode(errors="replace")


def _cut(text: str, size: int) -> str:
    """Return the whole characters that fit in `size` bytes."""
    return _encode(text)[:size].decode(errors="ignore")


def _label(text: str, size: int) -> bytes:
    return _encode(text if len(_encode(text)) <= size else _cut(text, size - len("…".encode())) + "…")


def _slots(width: int) -> int:
    """Return how many of a case's 8-byte slots a variable of this width takes. A number's width is 0."""
    return max(-(-width // 8), 1)


def _integers(*values: int) -> bytes:
    return struct.pack(f"<{len(values)}i", *values)


def _padded(data: bytes, multiple: int) -> bytes:
    return data + b" " * (-len(data) % multiple)


def _extension(subtype: int, item_size: int, data: bytes) -> bytes:
    return _integers(7, subtype, item_size, len(data) // item_size) + data


def _dictionary(
    variables: Sequence[Variable], widths: Sequence[int], count: int, created_at: datetime, notes: Iterable[str]
) -> bytes:
    """Return all that precedes the cases: the header, the variables, their labels, and the extension records."""
    records, value_labels, display, long_names = [], [], [], []
    slot = 1
    names = legal_names(variable.name for variable in variables)
    for number, (variable, name, width) in enumerate(zip(variables, names, widths, strict=True), 1):
        long_names.append(f"V{number}={name}")
        records.append(_variable_record(variable, f"V{number}", width))
        measure = _NOMINAL if width or variable.value_labels else _SCALE
        display.append(_integers(measure, min(max(width, 10), 30), int(not width)))  # Numbers align to the right.
        if variable.value_labels:
            value_labels.append(_integers(3, len(variable.value_labels)))
            for value, text in variable.value_labels.items():
                label = _label(text, LONGEST_VALUE_LABEL)
                value_labels.append(_padded(struct.pack("<dB", value, len(label)) + label, 8))
            value_labels.append(_integers(4, 1, slot))
        slot += _slots(width)
    lines = [line.lstrip().ljust(_NOTE_LINE) for note in notes for line in _pieces(" ".join(note.split()), _NOTE_LINE)]
    month = "JanFebMarAprMayJunJulAugSepOctNovDec"[3 * created_at.month - 3 :][:3]
    return b"".join(
        [
            b"$FL2" + b"@(#) SPSS DATA FILE RitmScreen".ljust(60),
            _integers(2, slot - 1, 1, 0, count) + struct.pack("<d", _BIAS),  # Layout, slots, compressed, unweighted.
            f"{created_at:%d {month} %y%H:%M:%S}".encode() + b" " * 64 + bytes(3),
            *records,
            *value_labels,
            _integers(6, len(lines)) + b"".join(lines) if lines else b"",
            # The version, no machine code, IEEE numbers, compression, little-endian, and the code page of UTF-8.
            _extension(3, 4, _integers(20, 0, 0, -1, 1, 1, 2, 65001)),
            _extension(4, 8, struct.pack("<3d", _MISSING, -_MISSING, np.nextafter(_MISSING, 0))),
            _extension(11, 4, b"".join(display)),
            _extension(13, 1, "\t".join(long_names).encode()),
            _extension(20, 1, b"UTF-8"),
            _integers(999, 0),
        ]
    )


def _variable_record(variable: Variable, short_name: str, width: int) -> bytes:
    """Return a variable's record, with a continuation record for each further slot of a text."""
    code, shown_width = variable.type.value
    print_format = code << 16 | (width or shown_width) << 8 | (0 if width else variable.decimals)
    label = _label(variable.label, LONGEST_LABEL)
    record = _integers(2, width, bool(label), 0, print_format, print_format) + short_name.encode().ljust(8)
    if label:
        record += _integers(len(label)) + _padded(label, 4)
    return record + (_integers(2, -1, 0, 0, 0, 0) + b" " * 8) * (_slots(width) - 1)


def _cases(
    widths: Sequence[int], count: int, packed_numbers: bytes, texts: Sequence[Sequence[bytes]]
) -> Iterator[bytes]:
    """Yield a batch of rows as compressed cases, a block at a time."""
    slots = [_slots(width) for width in widths]
    starts = np.cumsum([0, *slots[:-1]])
    is_text = np.array(widths) > 0
    numbers = np.frombuffer(packed_numbers, dtype="<f8").reshape(-1, count).T
    numbers = np.where(np.isfinite(numbers), numbers, _MISSING)
    step = _BYTES_IN_A_BLOCK // (8 * sum(slots)) + 1
    for first in range(0, count, step):
        rows = slice(first, first + step)
        block = np.full((len(numbers[rows]), 8 * sum(slots)), ord(" "), dtype=np.uint8)
        block.view("<f8")[:, starts[~is_text]] = numbers[rows]
        for place, column in zip(np.flatnonzero(is_text).tolist(), texts, strict=True):
            width = widths[place]
            data = np.frombuffer(b"".join([text.ljust(width) for text in column[rows]]), dtype=np.uint8)
            block[:, 8 * starts[place] : 8 * starts[place] + width] = data.reshape(-1, width)
        yield _compressed(block.view("<u8"), np.repeat(is_text, slots))


def _compressed(cases: NDArray[np.uint64], is_text: NDArray[np.bool_]) -> bytes:
    """Return the cases in SPSS's bytecode: eight one-byte codes, then the slots that their codes do not stand for."""
    codes = np.full(cases.shape, _RAW_CODE, dtype=np.uint8)
    codes[is_text & (cases == int.from_bytes(b" " * 8))] = _SPACES_CODE
    codes[~is_text & (cases.view("<f8") == _MISSING)] = _MISSING_CODE
    padding = (0, -cases.size % 8)  # A reader skips the code 0.
    eights = np.pad(codes.ravel(), padding).reshape(-1, 8)
    groups = np.hstack([eights.view("<u8"), np.pad(cases.ravel(), padding).reshape(-1, 8)])
    is_written = np.hstack([np.ones((len(eights), 1), dtype=bool), eights == _RAW_CODE])
    return bytes(groups[is_written].data)
