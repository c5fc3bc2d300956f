"""Storing an import's files as they arrive, and reading each one to learn its fingerprint and its dates."""

import hashlib
import logging
from collections.abc import Collection, Iterable, Sequence
from dataclasses import asdict, replace
from pathlib import PurePosixPath
from typing import IO

from django.db import DEFAULT_DB_ALIAS, connections, transaction

from analysis.readers import Choices, ReadError
from analysis.readers.limits import check_file_size
from analysis.readers.sheets.workbook import workbook_format
from analysis.readers.zips import ZIP_SIGNATURE, open_large_zip
from analysis.record import Record
from analysis.storage import pack, unpack
from analysis.text import Text
from patients.models import Staff
from screening.archives.batches import in_groups, queue_batches
from screening.archives.models import (
    DATES,
    WAITING,
    ArchiveBatch,
    ArchiveContent,
    ArchiveFile,
    ArchiveImport,
    BatchKind,
    FileState,
)
from screening.campaigns.bulk.unpacking import Member, members_of, with_wfdb_records_packed
from screening.campaigns.manifest import LARGEST_BYTES
from screening.campaigns.manifest.files import readable
from screening.examinations.dating import FileDates
from screening.examinations.uploads import fingerprint_of, read_record
from screening.jobs.runner import CRASHED, JobError
from screening.operations.disk import has_room_for

logger = logging.getLogger(__name__)

MAX_FILES = 50_000
"""The files of one import: as many as a manifest may have rows."""
MAX_UNPACKED_BYTES = 2 * 2**30
"""The unpacked size of a zip that is sent on a page: ten times the largest that can be sent (ours)."""
LONGEST_PATH = 600
"""Limited by PostgreSQL's index on the path."""
READ_FIELDS = ("state", "fingerprint", "dates_json", "failure", "question_json")
_STAGED_TOGETHER = 200

_TOO_MANY = Text(
    "An import takes up to 50,000 files. Split the archive, by year for example.",
    "За один раз можно загрузить до 50 000 файлов. Разделите архив, например по годам.",
)
_EXPANDS_TOO_FAR = Text(
    "The zip unpacks to more than 2 GB. Unpack it and choose the folder.",
    "После распаковки архив больше 2 ГБ. Распакуйте его и выберите папку.",
)
_NO_ROOM = Text(
    "The server's disk has no room for {size} MB of recordings. Free some space and try again.",
    "На диске сервера нет места для {size} МБ записей. Освободите место и повторите попытку.",
)
_LONG_PATH = Text("A file's path is too long: {path}…", "Слишком длинный путь к файлу: {path}…")


class ImportClosedError(Exception):
    """Raised when an import has been undone or discarded meanwhile. Nothing was changed."""


def is_zip(file: IO[bytes], name: str) -> bool:
    """Return whether the file is a zip, and no workbook, which begins alike. Raises `ReadError`."""
    file.seek(0)
    if not (start := file.read(4)).startswith(ZIP_SIGNATURE):
        return False
    if name.lower().endswith(".zip"):
        return True
    content = start + file.read(LARGEST_BYTES)
    return len(content) > LARGEST_BYTES or not workbook_format(content)


def members_of_zip(file: IO[bytes], *, max_bytes: int | None = MAX_UNPACKED_BYTES) -> list[Member]:
    """Return the files of a zip, which must stay open until they are loaded. Raises `ReadError`."""
    # Folders and what macOS adds for each file are listed too.
    members = members_of(open_large_zip(file, 3 * MAX_FILES))
    if max_bytes and sum(member.size for member in members) > max_bytes:
        raise ReadError(_EXPANDS_TOO_FAR)
    return members


def as_recordings(members: Iterable[Member]) -> list[tuple[str, Member]]:
    """Return each recording with the path that a manifest knows it by: for a WFDB record, its header's.

    A zip may hold two files at one path. The second gets a number, so that neither is lost.
    """
    found: dict[str, Member] = {}
    for member in with_wfdb_records_packed(replace(each, path=_plain_path(each.path)) for each in members):
        path = first = next((part for part in member.parts if part.lower().endswith(".hea")), member.path)
        if len(path) > LONGEST_PATH:
            raise ReadError(_LONG_PATH.format(path=path[:80]))
        while path in found:
            path = f"{first} ({len(found)})" if path == first else f"{path}+"
        found[path] = member
    return list(found.items())


def _plain_path(path: str) -> str:
    """Return the path without empty parts, and without characters that a database would refuse."""
    text = readable(path).replace("\0", "").encode(errors="replace").decode()
    return "/".join(part for part in text.split("/") if part not in ("", ".", "..")) or "_"


def load(archive: ArchiveImport, path: str, member: Member) -> tuple[ArchiveFile, bytes]:
    """Return a member as an unsaved file with its content. One that cannot be loaded is refused at once."""
    file = ArchiveFile(archive=archive, path=path, file_name=PurePosixPath(member.path).name[-255:], size=member.size)
    try:
        check_file_size(member.size)
        content = member.load()
    except ReadError as error:
        file.state, file.failure = FileState.REFUSED, asdict(error.text)
        return file, b""
    file.digest = hashlib.sha256(content).hexdigest()
    return file, content


def stage(
    archive: ArchiveImport, recordings: Sequence[tuple[str, Member]], author: Staff, choices: Choices | None = None
) -> None:
    """Store the files a few at a time, and queue their reading. Raises `ReadError` or `ImportClosedError`.

    A file that the import has already is passed over. Another content at the path of a waiting file replaces it.
    """
    size = sum(member.size for _path, member in recordings)
    if len({*archive.files.values_list("path", flat=True), *(path for path, _member in recordings)}) > MAX_FILES:
        raise ReadError(_TOO_MANY)
    if not has_room_for(size):
        raise ReadError(_NO_ROOM.format(size=size // 2**20 + 1))
    answers = {name: value for name, value in asdict(choices or Choices()).items() if value}
    for group, _size in in_groups(((each, each[1].size) for each in recordings), _STAGED_TOGETHER):
        loaded = [load(archive, path, member) for path, member in group]
        for file, _content in loaded:
            file.choices = answers
        _store(archive, loaded, author)


@transaction.atomic
def _store(archive: ArchiveImport, loaded: list[tuple[ArchiveFile, bytes]], author: Staff) -> None:
    if not archive.lock():
        raise ImportClosedError
    held = {
        each.path: each for each in archive.files.filter(path__in=[file.path for file, _ in loaded]).exclude(path="")
    }
    new = [(file, content) for file, content in loaded if _is_news(file, held.get(file.path))]
    if replaced := [held[file.path].id for file, _content in new if file.path in held]:
        archive.files.filter(id__in=replaced, state__in=WAITING).delete()
        archive.files.filter(id__in=replaced).update(path="")
    ArchiveFile.objects.bulk_create([file for file, _content in new])
    ArchiveContent.objects.bulk_create([ArchiveContent(file=file, content=content) for file, content in new])
    unread = [file for file, _content in new if file.state == FileState.UNREAD]
    queue_batches(archive, BatchKind.READ, author, ((str(file.id), file.size) for file in unread))
    archive.save_change()


def _is_news(file: ArchiveFile, held: ArchiveFile | None) -> bool:
    if not held:
        return True
    is_answered = held.state in WAITING and bool(file.choices) and file.choices != held.choices
    return held.state != FileState.QUEUED and (held.digest != file.digest or is_answered)


def read_file(file: ArchiveFile, content: bytes) -> Record | None:
    """Read the content, and put the outcome into the file's `READ_FIELDS`. Return the record unless it is refused."""
    try:
        record = read_record(content, file.file_name, Choices(**file.choices))
        file.dates_json = DATES.dump_python(FileDates.of(record, content, file.file_name), mode="json")
    except JobError as error:
        file.failure, file.question_json = asdict(error.text), error.fields["question"]
    except Exception as error:  # One file must not stop the others of its batch.
        logger.exception("A file of an archive crashed its reader")
        file.failure = asdict(CRASHED.format(error=type(error).__name__))
    else:
        file.state, file.fingerprint = FileState.READ, fingerprint_of(record)
        file.failure = file.question_json = None
        return record
    file.state = FileState.REFUSED
    return None


def contents_of(ids: Collection[str], state: FileState) -> list[ArchiveContent]:
    """Return the contents of those of a batch's files that are still in this state."""
    return list(ArchiveContent.objects.filter(file__id__in=ids, file__state=state).select_related("file"))


def record_of(stored: ArchiveContent) -> Record | None:
    """Return the record of a file that has been read. One with waves is read again, as by `read_file`."""
    return unpack(bytes(stored.packed)) if stored.packed else read_file(stored.file, bytes(stored.content))


def save_files(files: Sequence[ArchiveFile], names: Sequence[str]) -> None:
    """Write these fields of the files with one prepared statement. `bulk_update` would hold the lock for seconds."""
    options, database = ArchiveFile._meta, connections[DEFAULT_DB_ALIAS]
    fields = [field for field in options.concrete_fields if field.name in names]
    columns = ", ".join(f"{database.ops.quote_name(str(field.column))} = %s" for field in fields)
    rows = [
        [each.get_db_prep_save(getattr(file, each.attname), database) for each in (*fields, options.pk)]
        for file in files
    ]
    with database.cursor() as cursor:
        cursor.executemany(f"UPDATE {options.db_table} SET {columns} WHERE id = %s", rows)


def read_batch(batch: ArchiveBatch) -> None:
    read = []
    for stored in contents_of(batch.items, FileState.UNREAD):
        record = read_file(stored.file, bytes(stored.content))
        read.append(ArchiveContent(file=stored.file, packed=pack(record) if record and not record.waves else b""))
    with transaction.atomic():
        if batch.archive.lock():
            unread = ArchiveFile.objects.filter(id__in=batch.items, state=FileState.UNREAD)
            ids = set(unread.values_list("id", flat=True))
            read = [each for each in read if each.file_id in ids]
            save_files([each.file for each in read], READ_FIELDS)
            ArchiveContent.objects.bulk_create(
                read, update_conflicts=True, unique_fields=["file"], update_fields=["packed"]
            )


@transaction.atomic
def answer_reader(archive: ArchiveImport, like: ArchiveFile, value: str, author: Staff) -> int:
    """Answer the reader's question about a file and about all that ask the same, and read them again. Count them."""
    if not archive.lock():
        raise ImportClosedError
    if not (question := like.question):
        return 0
    refused = archive.files.filter(state=FileState.REFUSED)
    alike = [file for file in refused if file.question_json == like.question_json]
    for file in alike:
        file.state, file.choices = FileState.UNREAD, file.choices | {question.field: value}
    save_files(alike, ("state", "choices"))
    queue_batches(archive, BatchKind.READ, author, ((str(file.id), file.size) for file in alike))
    archive.save_change()
    return len(alike)
