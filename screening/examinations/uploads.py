"""Storing and reading uploaded files, opening an examination of a recording, and deleting unused ones."""

import hashlib
import io
import zipfile
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass
from datetime import timedelta
from typing import Any, Self
from uuid import UUID

from django.db import transaction
from django.db.models import F
from django.utils import timezone

from analysis.readers import AmbiguousFileError, Choices, ReadError, read_bytes, require_length
from analysis.record import Record
from analysis.storage import pack, pack_waves
from patients.audit import audit, audit_each
from patients.concurrency import lock_name, lock_row
from patients.extra_values import store_values
from patients.models import Action, Organization, Patient, Staff
from screening.examinations.analyses import compute, next_analysis, request_analysis
from screening.examinations.changed_facts import is_outdated
from screening.examinations.models import Analysis, Cause, Examination, OriginalFile, Recording, WaveBlock
from screening.examinations.models.examination import examinations_saved
from screening.examinations.standing_rules import set_first_standing, update_unusable_standings
from screening.jobs.base_model import Status, requeue_fields
from screening.jobs.queue_names import Queue
from screening.jobs.queues import PACKED_SIGNATURES
from screening.jobs.runner import JobError, run_job
from screening.query_parts import in_parts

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


def fingerprint_of(record: Record) -> str:
    """Return a hash of the intervals, the same however the file was named or saved."""
    return hashlib.sha256(record.intervals.astype("<f8").tobytes()).hexdigest()


def pack_into(recording: Recording, record: Record) -> Iterator[WaveBlock]:
    """Put the record into the recording's fields, and return the rows of its waves. Nothing is saved."""
    recording.packed = pack(record)
    recording.fingerprint = fingerprint_of(record)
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

    def analyse(self, examination: Examination, staff: Staff) -> None:
        """Make the recording's examination at rest, with its result and its standing, for `save_examinations`.

        Nothing is saved. A long record, or one whose analysis crashes, is left to a job of its own.
        """
        _attach(examination, self.recording, staff)
        analysis = examination.current = next_analysis(examination, Cause.RECORDED, staff)
        if analysis.queue == Queue.QUICK:
            with suppress(Exception):  # The job will meet the same fault, and report it.
                compute(analysis)
                analysis.status, analysis.attempts = Status.DONE, 1
        set_first_standing(examination)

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


def examinations_of(organization_id: UUID, fingerprints: Collection[str]) -> dict[str, list[Examination]]:
    """Return the clinic's examinations of these recordings, annulled ones too, by fingerprint and oldest first."""
    found: dict[str, list[Examination]] = {}
    for part in in_parts(sorted(fingerprints)):
        same = Examination.objects.filter(recording__fingerprint__in=part)
        # Narrowed to the clinic afterwards: SQLite would choose that index, and walk all of the clinic's examinations.
        for each in same.annotate(fingerprint=F("recording__fingerprint")).order_by("created_at"):
            if each.organization_id == organization_id:
                found.setdefault(vars(each)["fingerprint"], []).append(each)
    return found


def lock_fingerprints(fingerprints: Collection[str]) -> None:
    """Make others who bring the same intervals wait until the transaction ends."""
    for fingerprint in sorted(fingerprints):
        lock_name(fingerprint)


def earlier_examinations(recording: Recording) -> list[Examination]:
    """Return the clinic's examinations in force of the same intervals from other uploads, oldest first."""
    same = examinations_of(recording.patient.organization_id, [recording.fingerprint]).get(recording.fingerprint, [])
    return [each for each in same if not each.annulled_at and each.recording_id != recording.id]


def require_new(recording: Recording) -> None:
    """Raise `RepeatedRecordingError` unless the recording is new. Call it in the transaction that examines it."""
    lock_fingerprints([recording.fingerprint])
    if earlier := earlier_examinations(recording):
        raise RepeatedRecordingError(earlier, recording.patient_id)


@transaction.atomic
def open_examination(examination: Examination, recording: Recording, staff: Staff, **changes: Any) -> Examination:
    """Save a new examination of the recording and queue its analysis. If the recording has one already, return that."""
    lock_row(Recording, recording.id)
    if existing := Examination.objects.filter(recording=recording).first():
        return existing
    _attach(examination, recording, staff)
    examination.save()
    examinations_saved.send(Examination, examinations=[examination])
    store_values([examination], are_new=True)
    request_analysis(examination, Cause.RECORDED, staff, **changes)
    audit(staff, Action.CREATED, examination)
    return examination


def _attach(examination: Examination, recording: Recording, staff: Staff) -> None:
    examination.recording = recording
    examination.patient = recording.patient
    examination.organization_id = recording.patient.organization_id
    examination.simulated = recording.record.simulated
    examination.created_by = staff


def save_examinations(files: Sequence[ParsedFile], actor: Staff | Organization) -> None:
    """Store files that `ParsedFile.analyse` has prepared, with a few statements for all of them.

    Call it in the transaction that found them new. One whose card has changed meanwhile is analysed again.
    """
    examinations = [file.recording.examination for file in files]
    people = Patient.objects.filter(id__in={each.patient_id for each in examinations})
    cards = {card.id: card for card in people.select_for_update(no_key=True).order_by("id")}
    Recording.objects.bulk_create([file.recording for file in files])
    OriginalFile.objects.bulk_create([OriginalFile(recording=file.recording, content=file.content) for file in files])
    WaveBlock.objects.bulk_create([block for file in files for block in file.waves], batch_size=20)
    # An examination and its analysis point at each other. The database checks that at the commit.
    Examination.objects.bulk_create(examinations)
    Analysis.objects.bulk_create([each.analysis for each in examinations])
    examinations_saved.send(Examination, examinations=examinations)
    store_values(examinations, are_new=True)
    audit_each(actor, Action.CREATED, examinations)
    for examination in examinations:
        if examination.analysis.is_pending:
            examination.analysis.send()
        examination.patient = cards[examination.patient_id]
        if is_outdated(examination):
            request_analysis(examination, Cause.DETAILS, None)
    update_unusable_standings(cards.keys())


def delete_unused_recordings() -> None:
    """Delete the uploads that have not become an examination within `UNUSED_KEPT_FOR`."""
    Recording.objects.filter(examination=None, uploaded_at__lt=timezone.now() - UNUSED_KEPT_FOR).only("id").delete()
