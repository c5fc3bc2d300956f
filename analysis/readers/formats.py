"""Every format, in the order in which a file is tried against them. A new format is one module and one line here."""

import dataclasses

from analysis.reader_types import ReadError
from analysis.readers import tables
from analysis.readers.dates import find_moment
from analysis.readers.exports import (
    apple_health,
    biopac,
    capture,
    edf,
    empatica,
    fit,
    ishne,
    json_arrays,
    matlab,
    polar_hrm,
    rrg,
    sdf,
    suunto_xml,
    unreadable,
    wfdb,
)
from analysis.readers.limits import check_count, check_duration
from analysis.readers.refusals import EMPTY
from analysis.readers.source import SourceFile
from analysis.record import Record
from analysis.text import Text

FORMATS = (
    fit.FORMAT,
    edf.FORMAT,
    ishne.FORMAT,
    matlab.FORMAT,
    biopac.FORMAT,
    capture.FORMAT,
    polar_hrm.FORMAT,
    sdf.FORMAT,
    apple_health.FORMAT,
    suunto_xml.FORMAT,
    unreadable.FORMAT,
    json_arrays.FORMAT,
    empatica.FORMAT,
    rrg.FORMAT,
    wfdb.FORMAT,
    tables.FORMAT,
)

_ALL_LOST = Text(
    "Every row of this file is flagged as offline or disturbed. Check the sensor's contact, and record again.",
    "Все строки этого файла помечены как потеря связи или помеха. Проверьте контакт датчика и повторите запись.",
)


def read_file(source: SourceFile) -> Record:
    if not source.data or source.data.isspace():
        raise ReadError(EMPTY)
    record = next(format for format in FORMATS if format.recognizes(source)).read(source)
    if not len(record):
        raise ReadError(_ALL_LOST)
    check_count(len(record))
    check_duration(record.duration_s)
    # Elite HRV, and several loggers, keep the start of a recording only in the file's name.
    return record if record.recorded_at else dataclasses.replace(record, recorded_at=find_moment(source.path.name))
