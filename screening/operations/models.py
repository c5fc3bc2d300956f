"""The models behind the status page: backup runs, job faults and running workers."""

from datetime import timedelta

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

WORKER_GONE_AFTER = timedelta(minutes=1)


class Backup(models.Model):
    """One run of `ritmscreen backup`. With neither an end nor a failure, it is still running or was killed."""

    audited_as = _("Backup")

    started_at = models.DateTimeField(default=timezone.now)
    finished_at = models.DateTimeField(null=True)
    failed = models.BooleanField(default=False)

    class Meta:
        ordering = ["-started_at"]

    def __str__(self) -> str:
        return f"Backup of {self.started_at:%Y-%m-%d %H:%M}"


class Fault(models.Model):
    """A record that a job failed through no fault of its input. The status page reads these instead of all the jobs."""

    job = models.UUIDField()
    at = models.DateTimeField(default=timezone.now, db_index=True)
    reason = models.JSONField()

    def __str__(self) -> str:
        return f"Fault in job {self.job}"


class Worker(models.Model):
    """A running worker's heartbeat, renewed at each sweep."""

    name = models.CharField(max_length=255, primary_key=True)
    places = models.JSONField()
    """How many jobs it runs at once, by queue."""
    seen_at = models.DateTimeField()

    def __str__(self) -> str:
        return self.name
