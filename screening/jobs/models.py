"""Work for a Celery worker. The row is the truth about it; a message only says where to look."""

import logging
from functools import partial
from typing import ClassVar

from django.db import models, transaction
from django.utils import timezone
from kombu.exceptions import OperationalError

from analysis.text import Text
from patients.ownership import Owned
from screening.config.celery import app

logger = logging.getLogger(__name__)


class Status(models.TextChoices):
    QUEUED = "queued"
    RUNNING = "running"
    DONE = "done"
    FAILED = "failed"


PENDING = [Status.QUEUED, Status.RUNNING]


class Job(Owned):
    task_name: ClassVar[str]

    status = models.CharField(max_length=10, choices=Status, default=Status.QUEUED)
    attempts = models.PositiveSmallIntegerField(default=0)
    lease = models.UUIDField(null=True)
    """Names the run that may finish this job, so that a run given up for lost cannot write over a later one."""
    touched_at = models.DateTimeField(default=timezone.now)
    """When the job was last sent to the broker, or its worker last showed a sign of life."""
    failure = models.JSONField(null=True)

    class Meta:
        abstract = True
        indexes = [
            models.Index(fields=["touched_at"], condition=models.Q(status__in=PENDING), name="%(class)s_pending")
        ]

    @property
    def is_pending(self) -> bool:
        return self.status in PENDING

    @property
    def is_done(self) -> bool:
        return self.status == Status.DONE

    @property
    def failure_text(self) -> Text | None:
        return Text(**self.failure) if self.failure else None

    def send(self) -> None:
        """Tell the workers, once the row is committed."""
        transaction.on_commit(partial(publish, self.task_name, str(self.id)))

    def retry(self) -> None:
        failed = type(self)._default_manager.filter(id=self.id, status=Status.FAILED)
        if failed.update(status=Status.QUEUED, attempts=0, failure=None, touched_at=timezone.now()):
            self.send()


def publish(task_name: str, id: str) -> None:
    try:
        app.send_task(task_name, args=[id], ignore_result=True)
    except OperationalError as error:
        logger.warning("The broker did not take job %s, so the sweep will send it again: %s", id, error)
