"""The files of a zip or of a folder, loaded one at a time. A campaign's upload and an archive's import share it."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import PurePosixPath
from typing import Self
from zipfile import ZipFile, ZipInfo

from analysis.readers import ReadError
from analysis.readers.archives import IGNORED_MEMBERS
from analysis.readers.limits import check_expanded_size
from analysis.readers.zips import ENCRYPTED, extract, member_name, require_extractable
from analysis.text import Text
from screening.examinations.uploads import as_one_file

EMPTY_ARCHIVE = Text("The archive holds no files.", "В архиве нет файлов.")


@dataclass(frozen=True)
class Member:
    """A file that is not in memory yet."""

    path: str
    size: int
    load: Callable[[], bytes]
    """Returns the content, or raises `ReadError`."""
    parts: tuple[str, ...] = ()
    """The paths of a WFDB record's files, if it packs them."""

    @classmethod
    def of(cls, path: str, content: bytes) -> Self:
        return cls(path.replace("\0", ""), len(content), lambda: content)


def entries_of(archive: ZipFile) -> list[ZipInfo]:
    """Return the zip's files, without pictures, documents and what an operating system adds."""
    files = (entry for entry in archive.infolist() if not entry.is_dir())
    return [entry for entry in files if not IGNORED_MEMBERS.search(member_name(entry))]


def members_of(archive: ZipFile) -> list[Member]:
    """Return the zip's files. Raises `ReadError` if it has none, or has a password."""
    if not (entries := entries_of(archive)):
        raise ReadError(EMPTY_ARCHIVE)
    for entry in entries:
        if entry.flag_bits & ENCRYPTED:
            require_extractable(entry)
    return [Member(member_name(entry), entry.file_size, partial(extract, archive, entry)) for entry in entries]


def with_wfdb_records_packed(members: Iterable[Member]) -> Iterator[Member]:
    """Yield the files, with those of a WFDB record, which share their header's name, packed as one."""
    listed = list(members)
    records = {member.path[:-4] for member in listed if member.path.lower().endswith(".hea")}
    together: dict[str, list[Member]] = defaultdict(list)
    for member in listed:
        if (stem := member.path.rpartition(".")[0]) in records:
            together[stem].append(member)
        else:
            yield member
    for stem, parts in together.items():
        if len(parts) == 1:
            yield parts[0]
        else:
            paths = tuple(part.path for part in parts)
            yield Member(f"{stem}.zip", sum(part.size for part in parts), partial(_packed, parts), paths)


def _packed(parts: list[Member]) -> bytes:
    check_expanded_size(sum(part.size for part in parts))
    return as_one_file({PurePosixPath(part.path).name: part.load() for part in parts})[1]
