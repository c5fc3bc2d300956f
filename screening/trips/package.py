"""A trip's package as a file: a plain label, then a manifest and tables in a backup's encrypted format.

The label holds ids only. It lets the clinic find the trip's code, and tell a cut file from an altered one. What makes a
package authentic is the encryption, under which the manifest repeats the label.
"""

import hashlib
import json
import os
import struct
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field
from datetime import datetime
from functools import cache
from gzip import GzipFile
from importlib.metadata import version
from typing import IO
from uuid import UUID

from django.db.migrations.loader import MigrationLoader
from django.utils import timezone
from django.utils.translation import gettext as _

from screening.operations.backup import archive
from screening.operations.backup.archive import BLOCK_BYTES, BackupError, sealing, unsealed
from screening.operations.backup.contents import write_line

MAGIC = b"RitmScreen field trip\n"
SUFFIX = ".ritmtrip"
_IDS = struct.Struct(">?16s16s")
_SIZE = struct.Struct(">Q")
_LABEL_BYTES = len(MAGIC) + _IDS.size + 2 * _SIZE.size + hashlib.sha256().digest_size
_ALL_ONES = 2**64 - 1


class TripError(Exception):
    """Raised when a package cannot be written, opened or merged. The message is for the user. Nothing has changed."""


@cache
def schema_digest() -> str:
    names = sorted(".".join(key) for key in MigrationLoader(None).graph.nodes)
    return hashlib.sha256(" ".join(names).encode()).hexdigest()[:8]


def this_release() -> str:
    """Return the version with a digest of its tables. Both ends of a package must have the same."""
    return f"{version('ritmscreen')} ({schema_digest()})"


@dataclass(frozen=True)
class Label:
    is_return: bool
    organization_id: UUID
    trip_id: UUID


@dataclass(frozen=True)
class Manifest:
    is_return: bool
    organization_id: str
    trip_id: str
    campaign_id: str
    name: str
    time_zone: str
    left_at: str
    packages: list[tuple[str, int]]
    """As `Laptop.packages`. The last is this one."""
    made_at: str = field(default_factory=lambda: timezone.now().isoformat())
    release: str = field(default_factory=this_release)

    @property
    def id(self) -> str:
        return self.packages[-1][0]

    @property
    def number(self) -> int:
        return len(self.packages) - 1

    @property
    def made(self) -> datetime:
        return datetime.fromisoformat(self.made_at)

    @property
    def left(self) -> datetime:
        return datetime.fromisoformat(self.left_at)

    @property
    def label(self) -> Label:
        return Label(self.is_return, UUID(self.organization_id), UUID(self.trip_id))


@contextmanager
def writing(file: IO[bytes], manifest: Manifest, code: str) -> Iterator[GzipFile]:
    """Yield the stream for the tables. The file must be empty, readable and seekable, and is left at its start."""
    file.write(bytes(_LABEL_BYTES))
    with sealing(file, code) as stream:
        write_line(stream, asdict(manifest))
        yield stream
    size, label = file.tell(), manifest.label
    ids = _IDS.pack(label.is_return, label.organization_id.bytes, label.trip_id.bytes)
    digest = _digest(ids, file)
    file.seek(0)
    # The size is followed by its complement, so that damage to it is not taken for a cut.
    file.write(MAGIC + ids + _SIZE.pack(size) + _SIZE.pack(size ^ _ALL_ONES) + digest)
    file.seek(0)


def read_label(file: IO[bytes]) -> Label:
    """Check that the file is a whole, unaltered package, and return its label."""
    actual = file.seek(0, os.SEEK_END)
    file.seek(0)
    head = file.read(_LABEL_BYTES)
    if head.startswith(archive.NAME):
        raise TripError(_("This file is a backup, not a field trip's package."))
    if not head or not MAGIC.startswith(head[: len(MAGIC)]):
        raise TripError(_("This file is not a field trip's package. Choose the one whose name ends in .ritmtrip."))
    cut = TripError(_("The package is cut short: only a part of it was copied. Copy it again."))
    if len(head) < _LABEL_BYTES:
        raise cut
    ids = head[len(MAGIC) :][: _IDS.size]
    size, complement = struct.unpack_from(">QQ", head, len(MAGIC) + _IDS.size)
    if size ^ complement == _ALL_ONES and actual < size:
        raise cut
    if size ^ complement != _ALL_ONES or not head.endswith(_digest(ids, file)):
        raise _altered()
    is_return, organization, trip = _IDS.unpack(ids)
    return Label(is_return, UUID(bytes=organization), UUID(bytes=trip))


@contextmanager
def reading(file: IO[bytes], label: Label, code: str) -> Iterator[tuple[Manifest, GzipFile]]:
    """Yield the manifest and the stream of tables. Only a stream that was read to its end is known to be whole."""
    file.seek(_LABEL_BYTES)
    try:
        stream = unsealed(file, code)
    except BackupError:
        raise TripError(_("This is not the code of this package's trip. Check each character.")) from None
    try:
        fields = json.loads(stream.readline())
        if fields["release"] != this_release():
            sides = {"theirs": fields["release"], "ours": this_release()}
            raise TripError(
                _(
                    "The package is from RitmScreen %(theirs)s, and this is %(ours)s. "
                    "Install the later version on both computers, and save the package again."
                )
                % sides
            )
        manifest = Manifest(**fields)
        if manifest.label != label:
            raise _altered()
        yield manifest, stream
    except BackupError:
        raise _altered() from None


def _altered() -> TripError:
    return TripError(_("The package was altered or damaged after it was saved. Save it and copy it again."))


def _digest(ids: bytes, file: IO[bytes]) -> bytes:
    digest = hashlib.sha256(ids)
    file.seek(_LABEL_BYTES)
    while block := file.read(BLOCK_BYTES):
        digest.update(block)
    return digest.digest()
