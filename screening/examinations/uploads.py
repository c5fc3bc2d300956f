"""Storing and reading uploaded files, opening an examination of a recording, and deleting unused ones."""

import hashlib
import io
import zipfile
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass
from datetime import timedelta
from typing import Any, Self
from uuid import UUID

from django.db import connection, transaction
from django.utils import timezone

from analysis.readers import AmbiguousFileError, Choices, ReadError, read_bytes, require_length
from analysis.record import Record
from analysis.storage import pack, pack_waves
from patients.audit import audit
from patients.concurrency import lock_row
from patients.models import Action, Patient, Staff
from screening.examinations.analyses import request_analysis
from screening.examinations.models import Cause, Examination, OriginalFile, Recording, WaveBlock
from screening.jobs.base_model import Status, requeue_fields
from screening.jobs.queues import PACKED_SIGNATURES
from screening.jobs.runner import JobError, run_job

READ_AT_ONCE_BYTES = 1_000_000
"""The largest file that is read within the request. A larger one goes to a worker."""
PACKED_READ_AT_ONCE_BYTES = 100_000
UNUSED_KEPT_FOR = timedelta(days=1)


class RepeatedRecordingError(Exception):
    """Raised when the clinic already has an examination of this recording. Nothing was saved."""

    def __init__(self, earlier: list[Examination], patient_id: UUID) -> None:
        super().__init__("The recording has been examined before.")
        self.earlier = earlier
        self.own = next((each for each in earlier if each.patient_id == patient_id), None)
        """The same person's examination of the recording, or None if it is filed under someone else."""


def store_upload(patient: Patient, staff: Staff, files: Mapping[str, bytes]) -> Recording:
    """Store the upload and start reading it."""
    name, content = as_one_file(files)
    with transaction.atomic():
        recording = Recording.objects.create(patient=patient, uploaded_by=staff, file_name=name[-255:])
        OriginalFile.objects.create(recording=recording, content=content)
        audit(staff, Action.CREATED, recording)
    return _start_reading(recording, content)


def read_again(recording: Recording, choices: Choices) -> Recording:
    """Read the file with the user's answers, unless it has become an examination's original meanwhile."""
    with transaction.atomic():
        lock_row(Recording, recording.id)
        unused = Recording.objects.filter(id=recording.id, examination=None)
        if not unused.update(choices=asdict(choices), **requeue_fields()):
            return recording
        recording.wave_blocks.all().delete()
    return _start_reading(recording, bytes(recording.original.content))


def _start_reading(recording: Recording, content: bytes) -> Recording:
    if is_read_at_once(content):
        run_job(Recording, recording.id, read)
    else:
        recording.send()
    return Recording.objects.get(id=recording.id)


def is_read_at_once(content: bytes) -> bool:
    return len(content) <= (PACKED_READ_AT_ONCE_BYTES if content.startswith(PACKED_SIGNATURES) else READ_AT_ONCE_BYTES)


def read(recording: Recording) -> Iterator[WaveBlock]:
    """Read the recording's original file into its fields, and return the rows of its waves. This is the job's work."""
    content = OriginalFile.objects.values_list("content", flat=True).get(recording=recording)
    recording.question = None
    return pack_into(recording, read_record(bytes(content), recording.file_name, Choices(**recording.choices)))


def read_record(content: bytes, file_name: str, choices: Choices) -> Record:
    """Parse a file into a record. Raise `JobError`, with the reader's question if any, when it is refused."""
    try:
        record = read_bytes(content, file_name, choices)
        require_length(record)
    except ReadError as error:
        question = asdict(error.question) if isinstance(error, AmbiguousFileError) else None
        raise JobError(error.text, question=question) from error
    return record


def pack_into(recording: Recording, record: Record) -> Iterator[WaveBlock]:
    """Put the record into the recording's fields, and return the rows of its waves. Nothing is saved."""
    recording.packed = pack(record)
    recording.fingerprint = hashlib.sha256(record.intervals.astype("<f8").tobytes()).hexdigest()
    return (WaveBlock(recording=recording, start_s=start_s, content=block) for start_s, block in pack_waves(record))


@dataclass(frozen=True)
class ParsedFile:
    """A file whose record has been read, as unsaved database rows. Building them first keeps the transaction short."""

    recording: Recording
    content: bytes
    waves: list[WaveBlock]

    @classmethod
    def of(cls, record: Record, content: bytes, **fields: Any) -> Self:
        """Build the unsaved rows of a record and its file. `fields` are those of `Recording`."""
        recording = Recording(status=Status.DONE, **fields)
        recording.original = OriginalFile(content=content)
        return cls(recording, content, list(pack_into(recording, record)))

    def save(self) -> None:
        """Store the recording, its original and its waves. Call it in a transaction."""
        self.recording.save(force_insert=True)
        OriginalFile.objects.create(recording=self.recording, content=self.content)
        WaveBlock.objects.bulk_create(self.waves, batch_size=20)

    @transaction.atomic(savepoint=False)
    def examine(self, examination: Examination, staff: Staff, **changes: Any) -> Examination:
        """Save the rows, and open an examination of the recording."""
        self.save()
        return open_examination(examination, self.recording, staff, **changes)

    @transaction.atomic
    def examine_once(self, examination: Examination, staff: Staff, **changes: Any) -> Examination:
        """Do as `examine`, but raise `RepeatedRecordingError` if the clinic has this recording already."""
        require_new(self.recording)
        return self.examine(examination, staff, **changes)


def as_one_file(files: Mapping[str, bytes]) -> tuple[str, bytes]:
    """Return the name and content of the one file, or of a ZIP of several that came together, as WFDB's do."""
    if len(files) == 1:
        return next(iter(files.items()))
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return f"{min(files).rsplit('.', 1)[0]}.zip", buffer.getvalue()


def earlier_examinations(recording: Recording) -> list[Examination]:
    """Return the clinic's examinations of the same intervals from other uploads, oldest first."""
    same = (
        Examination.objects.in_force()
        .filter(recording__fingerprint=recording.fingerprint)
        .exclude(recording=recording.id)
    )
    # Narrowed to the clinic afterwards: SQLite would choose that index, and walk all of the clinic's examinations.
    found = same.select_related("patient").order_by("created_at")
    return [each for each in found if each.organization_id == recording.patient.organization_id]


def require_new(recording: Recording) -> None:
    """Raise `RepeatedRecordingError` unless the recording is new. Call it in the transaction that examines it.

    Others who bring the same intervals wait here until that transaction ends. SQLite's writers take turns already.
    """
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_xact_lock(hashtextextended(%s, 0))", [recording.fingerprint])
    if earlier := earlier_examinations(recording):
        raise RepeatedRecordingError(earlier, recording.patient_id)


@transaction.atomic
def open_examination(examination: Examination, recording: Recording, staff: Staff, **changes: Any) -> Examination:
    """Save a new examination of the recording and queue its analysis. If the recording has one already, return that."""
    lock_row(Recording, recording.id)
    if existing := Examination.objects.filter(recording=recording).first():
        return existing
    examination.recording = recording
    examination.patient = recording.patient
    examination.organization_id = recording.patient.organization_id
    examination.simulated = recording.record.simulated
    examination.created_by = staff
    examination.save()
    request_analysis(examination, Cause.RECORDED, staff, **changes)
    audit(staff, Action.CREATED, examination)
    return examination


def delete_unused_recordings() -> None:
    """Delete the uploads that have not become an examination within `UNUSED_KEPT_FOR`."""
    Recording.objects.filter(examination=None, uploaded_at__lt=timezone.now() - UNUSED_KEPT_FOR).only("id").delete()
