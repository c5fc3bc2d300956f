"""Sending again the jobs that a dead worker or a lost message left behind, and running queued jobs with no worker."""

import logging
from datetime import timedelta

from django.apps import apps
from django.conf import settings
from django.db.models import Q, QuerySet
from django.utils import timezone

from screening.config.celery import app
from screening.jobs.base_model import IS_PENDING, Job, Status
from screening.jobs.queue_names import Queue
from screening.jobs.queues import messages_waiting, publish
from screening.jobs.runner import GIVEN_UP, HEARTBEAT_S, fail_jobs

logger = logging.getLogger(__name__)

MAX_ATTEMPTS = 3
SILENT_FOR = timedelta(seconds=6 * HEARTBEAT_S)
UNCLAIMED_FOR = timedelta(minutes=2)
"""How long a queued job waits to be sent again while the broker holds messages: it is probably waiting its turn."""
UNCLAIMED_BY_IDLE_WORKERS_FOR = timedelta(seconds=15)
RESENT_INTO_A_BACKLOG = 20
"""The most unclaimed jobs of each kind that one sweep sends again while the workers are busy.

Sending a whole backlog again every two minutes would make it grow without end.
"""
MAX_RESENT = 5000


def job_models() -> list[type[Job]]:
    return [model for model in apps.get_models() if issubclass(model, Job)]


def sweep(*, everything: bool = False) -> None:
    """Send lost jobs again. `everything` is for a start of the embedded worker, whose queue died with it."""
    waiting = messages_waiting()
    if waiting is None:
        return
    now = timezone.now()
    # The embedded worker takes every message at once, so its broker is empty even in a backlog.
    idle = not settings.EMBEDDED_WORKER and not any(waiting.values())
    patience, limit = (UNCLAIMED_BY_IDLE_WORKERS_FOR, MAX_RESENT) if idle else (UNCLAIMED_FOR, RESENT_INTO_A_BACKLOG)
    silent = Q(status=Status.RUNNING, touched_at__lte=now if everything else now - SILENT_FOR)
    unclaimed = Q(status=Status.QUEUED, touched_at__lte=now if everything else now - patience)
    for model in job_models():
        jobs = model._default_manager.filter(IS_PENDING)
        if count := fail_jobs(jobs.filter(silent, attempts__gte=MAX_ATTEMPTS), GIVEN_UP.format(count=MAX_ATTEMPTS)):
            logger.error("Gave up %s jobs of kind %s after %s attempts", count, model, MAX_ATTEMPTS)
        _send_again(jobs.filter(silent), None)
        _send_again(jobs.filter(unclaimed), None if everything else limit)


def _send_again(lost: QuerySet[Job], limit: int | None) -> None:
    ids = list(lost.order_by("touched_at").values_list("id", flat=True)[:limit])
    for id in ids:
        # The condition is asked again, because every worker sweeps.
        job = lost.filter(id=id).first()
        if job and lost.filter(id=id).update(status=Status.QUEUED, touched_at=timezone.now()):
            # The row does not say whether it came in a batch, and a lost batch must not flood the quick queue.
            queue = Queue.BULK if job.queue == Queue.QUICK else job.queue
            if not publish(job.task_name, str(id), queue):
                return
    if ids:
        logger.info("Sent %s jobs of kind %s again", len(ids), lost.model)


def run_queued_jobs() -> None:
    """Do every queued job in this process, for a command that has no worker beside it."""
    app.loader.import_default_modules()
    for model in job_models():
        for id in list(model._default_manager.filter(IS_PENDING, status=Status.QUEUED).values_list("id", flat=True)):
            app.tasks[model.task_name](str(id))
