"""A shift check of a person who cannot or will not give a record. It is an examination with no beats."""

import hashlib
from dataclasses import replace

from django.utils import timezone

from analysis.record import Record
from analysis.text import Text
from patients.models import Patient, Staff
from screening.examinations.models import Examination
from screening.examinations.uploads import ParsedFile

_NOTE = Text("No record was made at this check.", "На этом осмотре запись не проводилась.")


def unsaved_check(patient: Patient, purpose: str, staff: Staff) -> ParsedFile:
    """Return the rows of such a check, made now, for `save_examinations`."""
    record = replace(Record.from_intervals([]), notes=(_NOTE,))
    file = ParsedFile.of(record, b"", patient=patient, uploaded_by=staff, file_name="no-record.txt")
    # Two empty records are not one recording that was uploaded twice.
    file.recording.fingerprint = hashlib.sha256(file.recording.id.bytes).hexdigest()
    file.analyse(Examination(purpose=purpose, recorded_at=timezone.now(), time_is_known=True), staff)
    return file
