"""The capture of a live recording, which RitmScreen keeps as the examination's original file."""

import dataclasses
import re

from analysis.readers.dates import find_moment
from analysis.readers.source import Format, SourceFile
from analysis.record import Record

_STARTED = re.compile(r"\d{4}-\d\d-\d\d-\d{4}(?=-)")
"""The minute at which the recording started, in the name that the file is given on download."""


def _read(source: SourceFile) -> Record:
    from analysis.devices.assembly import read_stored_capture  # which imports this package

    record = read_stored_capture(source.text.lstrip().encode())
    started = _STARTED.match(source.path.name)
    return dataclasses.replace(record, recorded_at=find_moment(f"{started[0]}00") if started else None)


FORMAT = Format(lambda source: bool(re.match(r'\{.{0,200}"ritmscreen_capture"\s*:', source.head)), _read)
