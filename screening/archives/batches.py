"""Dividing an import's files among jobs."""

from collections.abc import Iterable, Iterator
from typing import TypeVar

from patients.models import Staff
from screening.archives.models import ArchiveBatch, ArchiveImport, BatchKind
from screening.jobs.queues import QUICK_FILE_BYTES

T = TypeVar("T")
FILES_PER_BATCH = 50
"""The files of one job and of one transaction, limited by how long a page may wait to write."""


def in_groups(sized: Iterable[tuple[T, int]], limit: int = FILES_PER_BATCH) -> Iterator[tuple[list[T], int]]:
    """Yield the items in groups that fit in memory together, each with its size in bytes. A large file goes alone."""
    group: list[T] = []
    total = 0
    for item, size in sized:
        if group and (len(group) == limit or total + size > QUICK_FILE_BYTES):
            yield group, total
            group, total = [], 0
        group.append(item)
        total += size
    if group:
        yield group, total


def queue_batches(archive: ArchiveImport, kind: BatchKind, author: Staff, sized: Iterable[tuple[object, int]]) -> None:
    """Queue jobs for these items, each of which comes with its file's size."""
    batches = [
        ArchiveBatch(archive=archive, kind=kind, author=author, items=items, is_long=size > QUICK_FILE_BYTES)
        for items, size in in_groups(sized)
    ]
    for batch in ArchiveBatch.objects.bulk_create(batches):
        batch.send()
