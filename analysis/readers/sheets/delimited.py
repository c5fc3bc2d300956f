"""A text table as a sheet. Lines are split a block at a time, so a long file is never held as cells."""

import csv
import itertools
import re
from collections.abc import Iterable, Iterator

from analysis.reader_types import ReadError
from analysis.readers.dates import DAY_IN_WORDS
from analysis.readers.limits import MAX_INTERVALS, MAX_LINES, TOO_MANY_LINES, check_count
from analysis.readers.sheets.separator import SPACES, declared_separator, find_separator
from analysis.readers.sheets.sheet import Sheet

_BLOCK_CHARACTERS = 1 << 18
_LINES_IN_A_CELL = 20
"""The most lines that a quoted cell may span.

A quote left open longer is a stray one, and must not swallow the rest of the file.
"""
_DAY = rf"(?:\d{{1,4}}[-./]\d\d?[-./]\d{{1,4}}|{DAY_IN_WORDS})"
_WORD = re.compile(rf'"([^"]*)"|({_DAY} \d\d?:\S+(?: [AaPp][Mm]\b)?|\S+)')


def text_sheet(text: str, name: str = "") -> Sheet:
    if len(text) > MAX_INTERVALS and (text.count("\n") > MAX_LINES or text.count("\n\n\n") > MAX_INTERVALS // 2):
        raise ReadError(TOO_MANY_LINES)
    declared = declared_separator(text)
    if declared:
        text = text[text.index("\n") :]
    separator = declared or find_separator(text)

    def raw_rows() -> Iterator[list[str]]:
        return itertools.chain.from_iterable(_split(block, separator) for block in _blocks(text))

    return Sheet(name, "text", raw_rows, space_separated=separator == SPACES)


def _blocks(text: str) -> Iterator[str]:
    start = 0
    while start < len(text):
        stop = _line_end(text, start + _BLOCK_CHARACTERS)
        for _ in range(_LINES_IN_A_CELL):
            if text.count('"', start, stop) % 2 == 0:
                break
            stop = _line_end(text, stop + 1)
        yield text[start:stop]
        start = stop + 1


def _line_end(text: str, position: int) -> int:
    found = text.find("\n", position)
    return len(text) if found < 0 else found


def _split(block: str, separator: str | None) -> Iterable[list[str]]:
    if separator and len(block) > 2 * _BLOCK_CHARACTERS:
        check_count(block.count(separator) + block.count("\t") * (separator == SPACES))
    lines = block.split("\n")
    if separator == SPACES:
        if '"' in block or ":" in block or ", " in block:
            return ([(quoted or word).rstrip(",") for quoted, word in _WORD.findall(line)] for line in lines)
        return map(str.split, lines)
    if '"' in block:
        return _unquoted(lines, separator or "\x1f")
    if separator is None:
        return ([line] if line else [] for line in lines)
    return (line.split(separator) if line else [] for line in lines)


def _unquoted(lines: list[str], separator: str) -> Iterator[list[str]]:
    at = 0
    while at < len(lines):
        reader = csv.reader(lines[at : at + 1], delimiter=separator, skipinitialspace=True, strict=True)
        if lines[at].count('"') % 2:
            ahead = [f"{line}\n" for line in lines[at : at + _LINES_IN_A_CELL]]
            reader = csv.reader(ahead, delimiter=separator, skipinitialspace=True, strict=True)
        try:
            yield next(reader, [])
            at += max(1, reader.line_num)
        except csv.Error:
            cells = (cell.strip() for cell in lines[at].split(separator))
            yield [cell[1:-1] if len(cell) > 1 and cell[0] == cell[-1] == '"' else cell for cell in cells]
            at += 1
