"""The base model of a background job. The row holds the job's state; a Celery message carries only its id."""

from functools import partial
from typing import ClassVar

from django.db import models, transaction
from django.utils import timezone

from analysis.text import Text
from patients.ownership import Owned
from screening.jobs.queue_names import Queue
from screening.jobs.queues import effective_queue, publish


class Status(models.TextChoices):
    QUEUED = "queued"
    RUNNING = "running"
    DONE = "done"
    FAILED = "failed"


PENDING = [Status.QUEUED, Status.RUNNING]
IS_PENDING = models.Func(
    "status", template="%(expressions)s IN ('queued', 'running')", output_field=models.BooleanField()
)
"""A filter for queued or running jobs, as literal SQL.

SQLite uses the index of pending jobs only for a query that spells out its condition, without parameters.
"""


def requeue_fields() -> dict[str, object]:
    """Return the fields that put a job back into the queue as if it were new. Call `send` after saving them."""
    return {"status": Status.QUEUED, "attempts": 0, "failure": None, "touched_at": timezone.now()}


class Job(Owned):
    task_name: ClassVar[str]

    status = models.CharField(max_length=10, choices=Status, default=Status.QUEUED)
    attempts = models.PositiveSmallIntegerField(default=0)
    lease = models.UUIDField(null=True)
    """The id of the run that may finish this job, so that a run given up for lost cannot write over a later one."""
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

    @property
    def queue(self) -> Queue:
        """The job's queue. A model overrides this for rows that take long, or that only ever come in batches."""
        return Queue.QUICK

    def send(self) -> None:
        """Publish the job to its queue once the transaction commits."""
        transaction.on_commit(partial(publish, self.task_name, str(self.id), effective_queue(self.queue)))

    def retry(self) -> None:
        """Queue the job again if it has failed."""
        failed = type(self)._default_manager.filter(id=self.id, status=Status.FAILED)
        if failed.update(**requeue_fields()):
            self.send()
