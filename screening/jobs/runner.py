"""Running a job so that repeating its task, or losing its worker, does no harm."""

import logging
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict
from typing import Any, TypeVar
from uuid import UUID, uuid4

from django.db import Error, InterfaceError, OperationalError, connection, transaction
from django.db.models import F, Model, QuerySet
from django.utils import timezone

from analysis.text import Text
from screening.config.field_laptop import adopt_clinic_time_zone
from screening.config.logs import log_context
from screening.jobs.base_model import Job, Status
from screening.operations.disk import is_disk_full
from screening.operations.models import Fault

J = TypeVar("J", bound=Job)
logger = logging.getLogger(__name__)

HEARTBEAT_S = 10
CRASHED = Text(
    "The program met an error of its own ({error}). Try again; if it recurs, tell your administrator.",
    "В программе произошла внутренняя ошибка ({error}). Повторите попытку; если ошибка повторится, "
    "сообщите администратору.",
)
GIVEN_UP = Text(
    "The work was interrupted {count} times, perhaps for lack of memory. Try again, or tell your administrator.",
    "Обработка прерывалась несколько раз ({count}), возможно, из-за нехватки памяти. Повторите попытку "
    "или сообщите администратору.",
)


class JobError(Exception):
    """Raised by a job's work to fail the job with a reason that the user is shown. `fields` are saved on the job."""

    def __init__(self, text: Text, **fields: object) -> None:
        super().__init__(text.en)
        self.text = text
        self.fields = fields


def run_job(
    model: type[J], id: UUID | str, work: Callable[[J], Iterable[Model]], then: Callable[[J], None] | None = None
) -> None:
    """Claim the job and do its work, which fills the job's own fields and returns any other rows to save with it.

    `then` runs in the transaction that saves them.
    """
    lease = uuid4()
    # A conditional UPDATE, because SQLite ignores SELECT FOR UPDATE.
    queued = model._default_manager.filter(id=id, status=Status.QUEUED)
    if not queued.update(status=Status.RUNNING, lease=lease, attempts=F("attempts") + 1, touched_at=timezone.now()):
        return
    leased: QuerySet[Any] = model._default_manager.filter(id=id, status=Status.RUNNING, lease=lease)
    adopt_clinic_time_zone()
    started = time.perf_counter()
    with log_context(job=str(id), kind=model.__name__):
        status = _run(leased, work, then)
        with log_context(status=status, ms=round((time.perf_counter() - started) * 1000)):
            logger.info("Job ended")


def fail_jobs(jobs: QuerySet[J], reason: Text) -> int:
    """Fail these jobs for a fault of the program, which unlike a refused input is shown to the administrator."""
    ids = list(jobs.values_list("id", flat=True))
    for id in ids:
        with transaction.atomic():
            if jobs.filter(id=id).update(status=Status.FAILED, failure=asdict(reason)):
                Fault.objects.create(job=id, reason=asdict(reason))
    return len(ids)


def _run(leased: QuerySet[J], work: Callable[[J], Iterable[Model]], then: Callable[[J], None] | None) -> Status:
    try:
        with _heartbeat(leased):
            if job := leased.first():
                keys_before = _foreign_keys(job)
                rows = list(work(job))
                untouched = {name for name, _ in keys_before & _foreign_keys(job)}
                _finish(leased, job, rows, untouched, then)
    except JobError as error:
        leased.update(status=Status.FAILED, failure=asdict(error.text), **error.fields)
    except Exception as error:
        if is_disk_full(error):
            # A full disk is not the job's fault, so the attempt does not count.
            with suppress(Error):
                leased.update(status=Status.QUEUED, attempts=F("attempts") - 1, touched_at=timezone.now())
            raise
        if isinstance(error, OperationalError | InterfaceError):
            raise  # The database is away; the sweep will queue the job again.
        logger.exception("A job crashed")
        fail_jobs(leased, CRASHED.format(error=type(error).__name__))
    else:
        return Status.DONE
    return Status.FAILED


def _foreign_keys(job: Job) -> set[tuple[str, object]]:
    return {(field.name, getattr(job, field.attname)) for field in job._meta.concrete_fields if field.is_relation}


@transaction.atomic
def _finish(
    leased: QuerySet[J], job: J, rows: list[Model], untouched: set[str], then: Callable[[J], None] | None
) -> None:
    """Save the job as done, with its rows, if this run still holds the lease.

    A foreign key that the work left `untouched` is not written back: two cards may have been merged meanwhile.
    """
    if leased.update(status=Status.DONE):
        job.status = Status.DONE
        fields = {field.name for field in job._meta.concrete_fields if not field.primary_key}
        job.save(update_fields=fields - untouched)
        for row in rows:
            row.save()
        if then:
            then(job)


@contextmanager
def _heartbeat(leased: QuerySet[J]) -> Iterator[None]:
    """Renew the job's `touched_at` from a thread while the block runs."""
    finished = threading.Event()

    def beat() -> None:
        while not finished.wait(HEARTBEAT_S):
            try:
                leased.update(touched_at=timezone.now())
            except Error as error:
                logger.warning("A running job could not report to the database: %s", error)
            finally:
                connection.close()

    threading.Thread(target=beat, name="heartbeat", daemon=True).start()
    try:
        yield
    finally:
        finished.set()
