"""A bulk upload: every file becomes an examination, waits to be assigned, or says why it cannot."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time
from pathlib import PurePosixPath

from django.db import transaction
from django.utils import timezone

from analysis.readers import Choices, ReadError
from analysis.readers.archives import CLUTTER
from analysis.readers.limits import check_expanded_size
from analysis.readers.sheets.workbook import workbook_format
from analysis.readers.zips import ENCRYPTED, ZIP_SIGNATURE, extract, member_name, open_zip
from analysis.record import Record
from analysis.text import Text
from patients.audit import audit
from patients.models import Action, Patient, Staff
from screening.campaigns.bulk.matching import Roster
from screening.campaigns.models import BulkContent, BulkFile, Campaign, Fate
from screening.examinations.models import Examination
from screening.examinations.uploads import (
    ReadFile,
    RepeatedRecordingError,
    as_one_file,
    is_possible,
    record_in,
    time_in,
)
from screening.jobs.models import Status
from screening.jobs.queues import in_bulk
from screening.jobs.running import JobError

_EMPTY_ARCHIVE = Text("The archive holds no files.", "В архиве нет файлов.")
_SOMEONE_ELSES = Text(
    "The same recording is filed under another person. If that is the mistake, move it on its page.",
    "Такая же запись уже есть у другого человека. Если ошибка там, перенесите её со страницы обследования.",
)
_IMPOSSIBLE_DATE = Text(
    "The date in the file is in the future or before the birth. Upload it on the person's page, with the right date.",
    "Дата в файле — в будущем или раньше рождения. Загрузите его со страницы пациента и укажите верную дату.",
)


@dataclass(frozen=True)
class Delivery:
    """What the files of one upload have in common."""

    campaign: Campaign
    uploaded_by: Staff
    recorded_on: date
    posture: str


@transaction.atomic
def accept(delivery: Delivery, files: Iterable[tuple[str, bytes]]) -> list[BulkFile]:
    """Store the files with the people whom their names mean, and queue them."""
    roster = Roster.of(delivery.campaign.people)
    contents = [
        BulkContent(file=BulkFile(**vars(delivery), path=path, patient_id=roster.match(path).sure), content=content)
        for path, content in _with_companions(files)
    ]
    accepted = BulkFile.objects.bulk_create([each.file for each in contents], batch_size=200)
    BulkContent.objects.bulk_create(contents, batch_size=50)
    for file in accepted:
        file.send()
    return accepted


def _with_companions(files: Iterable[tuple[str, bytes]]) -> Iterable[tuple[str, bytes]]:
    """The files of a WFDB record share their header's name, and go on as one."""
    listed = [(path.replace("\0", ""), content) for path, content in files]
    records = {path[:-4] for path, _ in listed if path.lower().endswith(".hea")}
    together: dict[str, dict[str, bytes]] = defaultdict(dict)
    for path, content in listed:
        if (stem := path.rpartition(".")[0]) in records:
            together[stem][PurePosixPath(path).name] = content
        else:
            yield path, content
    for stem, parts in together.items():
        name, content = as_one_file(parts)
        yield str(PurePosixPath(stem).with_name(name)), content


def with_suggestions(campaign: Campaign, files: Sequence[BulkFile]) -> list[tuple[BulkFile, list[Patient]]]:
    """Each file with those on today's roster whom its name may mean: people are imported, merged and removed."""
    doubtful = [file for file in files if file.fate == Fate.DOUBTFUL]
    roster = Roster.of(campaign.people if doubtful else Patient.objects.none())
    meant = {file: roster.match(file.path).meant for file in doubtful}
    people = {str(person.id): person for person in Patient.objects.filter(id__in=set().union(*meant.values()))}
    return [(file, [people[id] for id in meant.get(file, ()) if id in people]) for file in files]


def assign(file: BulkFile, patient: Patient, staff: Staff) -> None:
    with transaction.atomic():
        waiting = BulkFile.objects.filter(id=file.id, status=Status.DONE, fate=Fate.DOUBTFUL)
        if waiting.update(patient=patient, fate="", status=Status.QUEUED, attempts=0, touched_at=timezone.now()):
            audit(staff, Action.CHANGED, file)
            file.send()


def work(file: BulkFile) -> tuple[()]:
    """Filing and unpacking take the content away in their own transaction, so a second run finds nothing to do."""
    stored = BulkContent.objects.filter(file=file).values_list("content", flat=True).first()
    if stored is None:
        return ()
    content = bytes(stored)
    if not file.patient_id and _is_archive_of_many(file, content):
        _unpack(file, content)
        return ()
    try:
        record = record_in(content, PurePosixPath(file.path).name, Choices())
    except JobError as error:
        raise JobError(error.text) from error
    if file.patient:
        _file(file, file.patient, content, record)
    else:
        file.fate = Fate.DOUBTFUL
    return ()


def _is_archive_of_many(file: BulkFile, content: bytes) -> bool:
    """An archive within an archive is one person's export, as is one that is named after somebody."""
    try:
        return "/" not in file.path and content.startswith(ZIP_SIGNATURE) and not workbook_format(content)
    except ReadError as error:
        raise JobError(error.text) from error


def _unpack(file: BulkFile, content: bytes) -> None:
    members = _members(content)
    with transaction.atomic():
        if _take(file, Fate.UNPACKED):
            delivery = Delivery(file.campaign, file.uploaded_by, file.recorded_on, file.posture)
            accept(delivery, ((f"{file.path}/{name}", member) for name, member in members))


def _members(content: bytes) -> list[tuple[str, bytes]]:
    try:
        archive = open_zip(content)
        entries = [each for each in archive.infolist() if not each.is_dir() and not CLUTTER.search(member_name(each))]
        check_expanded_size(sum(entry.file_size for entry in entries))
    except ReadError as error:
        raise JobError(error.text) from error
    if not entries:
        raise JobError(_EMPTY_ARCHIVE)
    members = []
    for entry in entries:
        try:
            members.append((member_name(entry), extract(archive, entry)))
        except ReadError as error:
            if entry.flag_bits & ENCRYPTED:
                raise JobError(error.text) from error
            # A damaged member goes on as the stub of an archive, which its own job refuses as damaged.
            members.append((member_name(entry), ZIP_SIGNATURE[0]))
    return members


def _take(file: BulkFile, fate: Fate) -> bool:
    taken, _ = BulkContent.objects.filter(file=file).only("file").delete()
    if taken:
        file.fate = fate
        BulkFile.objects.filter(id=file.id).update(fate=fate)
    else:
        file.refresh_from_db(fields=["fate", "examination"])
    return bool(taken)


def _file(file: BulkFile, patient: Patient, content: bytes, record: Record) -> None:
    name = PurePosixPath(file.path).name[-255:]
    read = ReadFile.of(record, content, patient=patient, uploaded_by_id=file.uploaded_by_id, file_name=name)
    in_file = time_in(record)
    if in_file and not is_possible(in_file, patient):
        raise JobError(_IMPOSSIBLE_DATE)
    noon = datetime.combine(file.recorded_on, time(12), timezone.get_current_timezone())
    moment = in_file or (noon if file.recorded_on < timezone.localdate(file.uploaded_at) else file.uploaded_at)
    try:
        with transaction.atomic(), in_bulk():
            if _take(file, Fate.FILED):
                examination = Examination(recorded_at=moment, time_is_known=bool(in_file), posture=file.posture)
                file.examination = read.examine_once(examination, file.uploaded_by)
                BulkFile.objects.filter(id=file.id).update(examination=file.examination)
    except RepeatedRecordingError as repeated:
        if not repeated.own:
            raise JobError(_SOMEONE_ELSES) from repeated
        with transaction.atomic():
            _take(file, Fate.REPEATED)
