"""Unpacking zip and gzip data, with a cap on the unpacked size."""

import gzip
import io
import struct
import zipfile
import zlib
from typing import IO

from analysis.reader_types import ReadError
from analysis.readers.decoding import decode_unmarked
from analysis.readers.limits import MAX_MEMBERS, MEGABYTE, check_expanded_size
from analysis.text import Text

ZIP_SIGNATURE = (b"PK\x03\x04", b"PK\x05\x06")
GZIP_SIGNATURE = b"\x1f\x8b\x08"
_LISTED_MEMBER = b"PK\x01\x02"
ENCRYPTED, _UTF8_NAME = 0x1, 0x800
_UNPACKING_ERRORS = (
    zipfile.BadZipFile,
    zlib.error,
    struct.error,
    EOFError,
    OSError,
    ValueError,
    RuntimeError,
    OverflowError,
)

_DAMAGED = Text(
    "The archive or workbook is damaged or incomplete. Copy or export it again.",
    "Архив или книга повреждены либо скопированы не полностью. Скопируйте или выгрузите файл заново.",
)
_LOCKED = Text(
    "The archive has a password or an unusual compression. Unpack it and use the recording itself.",
    "Архив защищён паролем или сжат редким способом. Распакуйте его и используйте сам файл записи.",
)
_TOO_MANY_FILES = Text(
    "The archive holds more than {limit} files. Unpack it and use the recording itself.",
    "В архиве больше {limit} файлов. Распакуйте его и используйте сам файл записи.",
).format(limit=MAX_MEMBERS)
_TOO_MANY_RECORDINGS = Text(
    "The archive holds more than {limit} files. Send it in parts.",
    "В архиве больше {limit} файлов. Загрузите его по частям.",
)


def open_zip(data: bytes) -> zipfile.ZipFile:
    if data.count(_LISTED_MEMBER) > MAX_MEMBERS:
        raise ReadError(_TOO_MANY_FILES)
    try:
        return zipfile.ZipFile(io.BytesIO(data))
    except _UNPACKING_ERRORS as error:
        raise ReadError(_DAMAGED) from error


def open_large_zip(file: IO[bytes], max_members: int) -> zipfile.ZipFile:
    """Open a zip of many recordings in a seekable file, of which only the list of members is kept in memory."""
    file.seek(0)
    if sum(piece.count(_LISTED_MEMBER) for piece in iter(lambda: file.read(MEGABYTE), b"")) > max_members:
        raise ReadError(_TOO_MANY_RECORDINGS.format(limit=max_members))
    try:
        return zipfile.ZipFile(file)
    except _UNPACKING_ERRORS as error:
        raise ReadError(_DAMAGED) from error


def require_extractable(member: zipfile.ZipInfo) -> None:
    # Only for these two methods does zipfile unpack no more than it is asked for.
    if member.flag_bits & ENCRYPTED or member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise ReadError(_LOCKED)


def member_name(member: zipfile.ZipInfo) -> str:
    """Decode a zip member's name.

    Windows stores Russian names in code page 866 and macOS in UTF-8, and neither says so.
    """
    name = member.filename
    if not member.flag_bits & _UTF8_NAME:
        name = decode_unmarked(name.encode("cp437", errors="replace"))
    return name.replace("\\", "/")


def extract(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    check_expanded_size(member.file_size)
    require_extractable(member)
    try:
        with archive.open(member) as stream:
            return stream.read(member.file_size + 1)
    except _UNPACKING_ERRORS as error:
        raise ReadError(_DAMAGED) from error


def gunzip(data: bytes) -> bytes:
    content = io.BytesIO()
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(data)) as stream:
            while piece := stream.read(MEGABYTE):
                check_expanded_size(content.tell() + len(piece))
                content.write(piece)
    except _UNPACKING_ERRORS as error:
        raise ReadError(_DAMAGED) from error
    return content.getvalue()
