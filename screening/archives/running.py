"""Running an import's jobs: one for a worker, or all of a clinic's for a command that has no worker beside it."""

from collections.abc import Callable
from uuid import UUID

from screening.archives.filing import file_batch
from screening.archives.models import ArchiveBatch, BatchKind
from screening.archives.staging import read_batch
from screening.archives.undoing import undo_batch
from screening.jobs.base_model import Status, requeue_fields
from screening.jobs.runner import run_job

WORK: dict[str, Callable[[ArchiveBatch], None]] = {
    BatchKind.READ: read_batch,
    BatchKind.FILE: file_batch,
    BatchKind.UNDO: undo_batch,
}


def run_batch(id: UUID | str) -> None:
    def work(batch: ArchiveBatch) -> tuple[()]:
        WORK[batch.kind](batch)
        return ()

    def delete(batch: ArchiveBatch) -> None:
        batch.delete()

    run_job(ArchiveBatch, id, work, then=delete)


def run_all_batches(organization_id: UUID, on_done: Callable[[int], object]) -> None:
    """Do the clinic's batches in this process, and tell `on_done` the size of each. A failed one is tried once more.

    A batch that is running elsewhere is taken over last: its process may have been killed, and two runs do no harm.
    """
    batches = ArchiveBatch.objects.filter(archive__organization=organization_id)
    batches.filter(status=Status.FAILED).update(**requeue_fields())
    while True:
        queued = batches.filter(status=Status.QUEUED).order_by("touched_at", "id")
        if batch := queued.first():
            run_batch(batch.id)
            on_done(len(batch.items))
        elif not batches.filter(status=Status.RUNNING).update(**requeue_fields()):
            return
