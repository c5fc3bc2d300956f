"""Workbooks: xlsx, xls and ods. A formula gives its stored value."""

import pickle
import re
import subprocess
import sys
from functools import partial

from analysis.reader_types import ReadError
from analysis.readers.limits import MAX_WORKBOOK_CELLS, MEGABYTE, check_expanded_size
from analysis.readers.sheets.sheet import Sheet
from analysis.readers.zips import ZIP_SIGNATURE, open_zip
from analysis.text import Text

_COMPOUND_FILE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
_MEMORY_BYTES = 1536 * MEGABYTE
_SECONDS, _SECONDS_PER_MEGABYTE = 20, 10

_DAMAGED = Text(
    "The workbook cannot be opened: it is damaged, or is not a spreadsheet. Save the sheet as CSV.",
    "Не удаётся открыть книгу: она повреждена или не является электронной таблицей. Сохраните лист в формате CSV.",
)
_LOCKED = Text(
    "The workbook is protected by a password. Save a copy without one.",
    "Книга защищена паролем. Сохраните копию без пароля.",
)
_TOO_WIDE = Text(
    "The workbook is damaged or spans more than {limit} million cells. Copy the data alone into a new workbook.",
    "Книга повреждена или занимает больше {limit} млн ячеек. Скопируйте в новую книгу только данные.",
).format(limit=MAX_WORKBOOK_CELLS // 1_000_000)


def workbook_format(data: bytes) -> str | None:
    if data.startswith(_COMPOUND_FILE):
        return "xls"
    if not data.startswith(ZIP_SIGNATURE):
        return None
    names = {name.replace("\\", "/").lower() for name in open_zip(data).namelist()}
    if names & {"xl/workbook.xml", "xl/workbook.bin"}:
        return "xlsx"
    return "ods" if {"mimetype", "content.xml"} <= names else None


def workbook_sheets(data: bytes, kind: str) -> list[Sheet]:
    from analysis.readers.sheets import workbook_process as script

    if kind != "xls":
        check_expanded_size(sum(member.file_size for member in open_zip(data).infolist()))
    command = [sys.executable, "-P", script.__file__, str(MAX_WORKBOOK_CELLS), str(_MEMORY_BYTES)]
    seconds = _SECONDS + _SECONDS_PER_MEGABYTE * len(data) / MEGABYTE
    try:
        done = subprocess.run(command, input=data, capture_output=True, timeout=seconds, check=False)
    except subprocess.TimeoutExpired as error:
        raise ReadError(_DAMAGED) from error
    if done.returncode == script.TOO_MANY_CELLS or re.search(rb"memory allocation|MemoryError|Cell limit", done.stderr):
        raise ReadError(_TOO_WIDE)
    if done.returncode:
        raise ReadError(_LOCKED if done.returncode == script.LOCKED else _DAMAGED)
    return [Sheet(name, kind, partial(iter, rows), hidden) for name, hidden, rows in pickle.loads(done.stdout)]
