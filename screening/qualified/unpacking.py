"""Taking signature files out of an upload, which may hold zips, within limits that are checked before unpacking."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from zipfile import ZipFile, ZipInfo

from django.core.files import File

from analysis.reader_types import ReadError
from analysis.readers.limits import MEGABYTE
from analysis.readers.zips import ZIP_SIGNATURE, extract, member_name, open_zip
from screening.qualified import refusals
from screening.qualified.refusals import RefusedError

MAX_SIGNATURES = 200
LARGEST_SIGNATURE_MB = 5
"""A signature is a few kilobytes, unless its tool has put whole revocation lists into it."""
LARGEST_UPLOAD_MB = 100
"""It admits a zip of the whole folder, with the PDFs beside their signatures."""
_NOT_SIGNATURES = (".pdf", "/", ".ds_store", "thumbs.db", "desktop.ini")


@dataclass(frozen=True)
class SentFile:
    name: str
    size: int
    read: Callable[[], bytes]
    """Returns the content, or raises `RefusedError`."""


def unpack(uploads: Sequence["File[bytes]"]) -> list[SentFile]:
    """Return the files of an upload, with each zip's members in its place. Raises `RefusedError`.

    The PDFs that come along are left out, unless nothing else was sent.
    """
    if not uploads:
        raise RefusedError(refusals.NO_FILE)
    _require_limits(0, sum(upload.size for upload in uploads))
    sent = [file for upload in uploads for file in _files_in(upload.name or "", upload.read())]
    sent = [file for file in sent if not _is_beside_the_point(file.name)] or sent
    _require_limits(len(sent), sum(file.size for file in sent))
    return [file if file.size <= LARGEST_SIGNATURE_MB * MEGABYTE else _too_large(file.name) for file in sent]


def _require_limits(count: int, size: int) -> None:
    if count > MAX_SIGNATURES or size > LARGEST_UPLOAD_MB * MEGABYTE:
        raise RefusedError(refusals.TOO_MUCH, count=MAX_SIGNATURES, limit=LARGEST_UPLOAD_MB)


def _files_in(name: str, content: bytes) -> list[SentFile]:
    if not content.startswith(ZIP_SIGNATURE):
        return [SentFile(name, len(content), lambda: content)]
    try:
        archive = open_zip(content)
    except ReadError:
        return [_refused(name, RefusedError(refusals.UNREADABLE_ZIP))]
    members = [SentFile(member_name(one), one.file_size, partial(_extract, archive, one)) for one in archive.infolist()]
    wanted = [member for member in members if not _is_beside_the_point(member.name)]
    return wanted or [_refused(name, RefusedError(refusals.EMPTY_ZIP))]


def _is_beside_the_point(name: str) -> bool:
    return name.lower().endswith(_NOT_SIGNATURES) or name.rpartition("/")[2].startswith("._")


def _extract(archive: ZipFile, member: ZipInfo) -> bytes:
    try:
        return extract(archive, member)
    except ReadError as error:
        raise RefusedError(refusals.UNREADABLE_ZIP) from error


def _too_large(name: str) -> SentFile:
    return _refused(name, RefusedError(refusals.TOO_LARGE, limit=LARGEST_SIGNATURE_MB))


def _refused(name: str, refusal: RefusedError) -> SentFile:
    def refuse() -> bytes:
        raise refusal

    return SentFile(name, 0, refuse)
