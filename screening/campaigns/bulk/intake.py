"""Processing a bulk upload: each file becomes an examination, waits for a user's answer, or fails with a reason."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from pathlib import PurePosixPath

from django.db import transaction

from analysis.readers import Choices, ReadError
from analysis.readers.limits import check_expanded_size
from analysis.readers.sheets.workbook import workbook_format
from analysis.readers.zips import ZIP_SIGNATURE, member_name, open_zip
from analysis.record import Record
from analysis.text import Text
from patients.audit import audit
from patients.models import Action, Patient, Staff
from screening.campaigns.bulk.matching import FileMatcher
from screening.campaigns.bulk.unpacking import Member, entries_of, members_of, with_wfdb_records_packed
from screening.campaigns.models import BulkContent, BulkFile, BulkOutcome, Campaign
from screening.examinations.dating import RecordingTime, UnclearDateError, stated_time
from screening.examinations.models import Examination, Recording
from screening.examinations.uploads import (
    ParsedFile,
    RepeatedRecordingError,
    read_record,
    require_new,
    save_examinations,
)
from screening.jobs.base_model import Status, requeue_fields
from screening.jobs.queues import in_bulk
from screening.jobs.runner import JobError

SOMEONE_ELSES = Text(
    "The same recording is filed under another person. If that is the mistake, move it on its page.",
    "Такая же запись уже есть у другого человека. Если ошибка там, перенесите её со страницы обследования.",
)
MAX_MEMBERS_KEPT = 100


@dataclass(frozen=True)
class BulkUpload:
    """What the files of one upload have in common."""

    campaign: Campaign
    uploaded_by: Staff
    recorded_on: date
    posture: str


@transaction.atomic
def accept(delivery: BulkUpload, files: Iterable[tuple[str, bytes]], *, unpacked: bool = False) -> list[BulkFile]:
    """Store the files, each with the person whom its name surely means, and queue them.

    `unpacked` files are of one archive.
    """
    matcher = FileMatcher.of(delivery.campaign.people, delivery.campaign.employer_id)
    members = with_wfdb_records_packed(Member.of(path, content) for path, content in files)
    contents = [
        BulkContent(file=BulkFile(**vars(delivery), path=path, members=_member_names(content)), content=content)
        for path, content in ((member.path, _content_of(member)) for member in members)
    ]
    names = [(each.file.path, each.file.members) for each in contents]
    matches = matcher.match_unpacked(names) if unpacked else [matcher.match(*name) for name in names]
    for each, match in zip(contents, matches, strict=True):
        each.file.patient_id, each.file.members = match.sure, each.file.members[:MAX_MEMBERS_KEPT]
    accepted = BulkFile.objects.bulk_create([each.file for each in contents], batch_size=200)
    BulkContent.objects.bulk_create(contents, batch_size=50)
    for file in accepted:
        file.send()
    return accepted


def _member_names(content: bytes) -> list[str]:
    """Return the names of the files in a ZIP archive.

    There are none for any other file, or for a damaged archive, which its job will refuse.
    """
    with suppress(ReadError):
        if content.startswith(ZIP_SIGNATURE) and not workbook_format(content):
            return [member_name(entry) for entry in entries_of(open_zip(content))]
    return []


def with_suggestions(campaign: Campaign, files: Sequence[BulkFile]) -> list[tuple[BulkFile, list[Patient]]]:
    """Pair each file with the people whom its name may mean, if its owner is in doubt.

    The roster is read afresh, since people are imported, merged and removed.
    """
    doubtful = [file for file in files if file.fate == BulkOutcome.DOUBTFUL]
    matcher = FileMatcher.of(campaign.people if doubtful else Patient.objects.none(), campaign.employer_id)
    meant = {file: matcher.match(file.path, file.members).meant for file in doubtful}
    people = {str(person.id): person for person in Patient.objects.filter(id__in=set().union(*meant.values()))}
    return [(file, [people[id] for id in meant.get(file, ()) if id in people]) for file in files]


def assign(file: BulkFile, patient: Patient, staff: Staff) -> bool:
    """Give a file its person and queue it again. Return whether it was still waiting for one."""
    return _answer(file, BulkOutcome.DOUBTFUL, staff, patient=patient)


def confirm_day(file: BulkFile, day: date, staff: Staff) -> bool:
    """Give a file its day and queue it again. Return whether it was still waiting for one."""
    return _answer(file, BulkOutcome.UNDATED, staff, recorded_on=day, day_is_confirmed=True)


@transaction.atomic
def _answer(file: BulkFile, question: BulkOutcome, staff: Staff, **answer: object) -> bool:
    waiting = BulkFile.objects.filter(id=file.id, status=Status.DONE, fate=question)
    if not waiting.update(**answer, fate="", **requeue_fields()):
        return False
    audit(staff, Action.CHANGED, file)
    file.send()
    return True


def process_file(file: BulkFile) -> tuple[()]:
    """Run a bulk file's job: unpack it, file it as an examination, or mark it as needing a user's answer.

    Filing and unpacking delete the content in their own transaction, so a second run finds nothing to do.
    """
    stored = BulkContent.objects.filter(file=file).values_list("content", flat=True).first()
    if stored is None:
        return ()
    content = bytes(stored)
    if not file.patient_id and _is_archive_of_many(file, content):
        _unpack(file, content)
        return ()
    try:
        record = read_record(content, PurePosixPath(file.path).name, Choices())
    except JobError as error:
        raise JobError(error.text) from error
    if file.patient:
        _file_as_examination(file, file.patient, content, record)
    else:
        file.fate = BulkOutcome.DOUBTFUL
    return ()


def _is_archive_of_many(file: BulkFile, content: bytes) -> bool:
    """Return whether the file is a ZIP archive that did not itself come out of one.

    An archive within an archive is one person's export, as is one that is named after somebody.
    """
    try:
        return "/" not in file.path and content.startswith(ZIP_SIGNATURE) and not workbook_format(content)
    except ReadError as error:
        raise JobError(error.text) from error


def _unpack(file: BulkFile, content: bytes) -> None:
    members = _extract_members(content)
    with transaction.atomic():
        if _claim_content(file, BulkOutcome.UNPACKED):
            upload = BulkUpload(file.campaign, file.uploaded_by, file.recorded_on, file.posture)
            accept(upload, ((f"{file.path}/{name}", member) for name, member in members), unpacked=True)


def _extract_members(content: bytes) -> list[tuple[str, bytes]]:
    try:
        members = members_of(open_zip(content))
        check_expanded_size(sum(member.size for member in members))
    except ReadError as error:
        raise JobError(error.text) from error
    return [(member.path, _content_of(member)) for member in members]


def _content_of(member: Member) -> bytes:
    try:
        return member.load()
    except ReadError:
        # A damaged member goes on as the stub of an archive, which its own job refuses as damaged.
        return ZIP_SIGNATURE[0]


def _claim_content(file: BulkFile, fate: BulkOutcome) -> bool:
    """Delete the file's stored content and set its outcome. Return `False` if another run has done so."""
    taken, _ = BulkContent.objects.filter(file=file).only("file").delete()
    if taken:
        # The members' names have served, and in an archive of many they would outlast a person's erasure.
        file.fate, file.members = fate, []
        BulkFile.objects.filter(id=file.id).update(fate=fate, members=[])
    else:
        file.refresh_from_db(fields=["fate", "members", "examination"])
    return bool(taken)


def _file_as_examination(file: BulkFile, patient: Patient, content: bytes, record: Record) -> None:
    read = ParsedFile.of(
        record,
        content,
        patient=patient,
        uploaded_at=file.uploaded_at,
        uploaded_by_id=file.uploaded_by_id,
        file_name=PurePosixPath(file.path).name[-255:],
    )
    try:
        when = _recording_time(file, read.recording)
        examination = Examination(recorded_at=when.at, time_is_known=when.time_is_known, posture=file.posture)
        read.analyse(examination, file.uploaded_by)
        with transaction.atomic(), in_bulk():
            if _claim_content(file, BulkOutcome.FILED):
                require_new(read.recording)
                save_examinations([read], file.uploaded_by)
                file.examination = examination
                BulkFile.objects.filter(id=file.id).update(examination=examination)
    except UnclearDateError as unclear:
        file.fate, file.possible_days = BulkOutcome.UNDATED, [day.isoformat() for day in unclear.days]
    except RepeatedRecordingError as repeated:
        if not repeated.own:
            raise JobError(SOMEONE_ELSES) from repeated
        with transaction.atomic():
            _claim_content(file, BulkOutcome.REPEATED)


def _recording_time(file: BulkFile, recording: Recording) -> RecordingTime:
    """Return when the file was recorded.

    Raises `UnclearDateError`, or `RepeatedRecordingError` where the answer would be of no use.
    """
    when = RecordingTime.on(file.recorded_on, file.uploaded_at)
    try:
        if not file.day_is_confirmed:
            when = stated_time(recording, path=file.path, usual=file.recorded_on) or when
        if not when.is_possible_for(recording.patient):
            raise UnclearDateError([])
    except UnclearDateError:
        require_new(recording)
        raise
    return when
