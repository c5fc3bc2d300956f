"""Opening a MATLAB or BIOPAC file with its library, in a process of its own."""

import os
import pickle
import subprocess
import sys
from typing import Any

from analysis.reader_types import ReadError
from analysis.readers.exports import library_process as script
from analysis.readers.exports.series import damaged
from analysis.readers.limits import MAX_EXPANDED_BYTES, MEGABYTE
from analysis.text import Text

_MEMORY_BYTES, _MEMORY_PER_BYTE = 512 * MEGABYTE, 4
_SECONDS, _SECONDS_PER_MEGABYTE = 20, 1
TOO_MUCH_DATA = Text(
    "This {format} file is damaged, or holds too much data. Save the one recording alone, or a shorter period.",
    "Файл {format} повреждён или содержит слишком много данных. Сохраните только нужную запись или её часть.",
)


def open_with_library(data: bytes, format: str, unpacked_bytes: int) -> dict[str, Any]:
    """Return what `library_process` makes of a file. Its time and memory are limited by the file's unpacked size."""
    command = [sys.executable, "-P", script.__file__, format, str(_MEMORY_BYTES + _MEMORY_PER_BYTE * unpacked_bytes)]
    try:
        done = subprocess.run(
            command,
            input=data,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            timeout=_SECONDS + _SECONDS_PER_MEGABYTE * unpacked_bytes / MEGABYTE,
            # Each thread of the linear-algebra library would take its own share of the cap on memory.
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"},
            check=False,
        )
    except subprocess.TimeoutExpired as error:
        raise damaged(format) from error
    if done.returncode == script.TOO_LARGE or len(done.stdout) > MAX_EXPANDED_BYTES + MEGABYTE:
        raise ReadError(TOO_MUCH_DATA.format(format=format))
    if done.returncode:
        raise damaged(format)
    content: dict[str, Any] = pickle.loads(done.stdout)
    return content
