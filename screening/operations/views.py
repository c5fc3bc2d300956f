"""The status page: what an administrator needs to know of the installation's health. It names no patient."""

from collections import Counter
from dataclasses import dataclass
from datetime import datetime, timedelta
from importlib.metadata import version

from django.conf import settings
from django.db import connection
from django.db.models import Count, Exists, Min, OuterRef, Q, QuerySet
from django.http import HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django_stubs_ext import StrOrPromise

from analysis.text import Text
from patients.access import StaffRequest, require_role
from patients.models import Staff
from patients.roles import Role
from screening.conclusions.models import SigningKey
from screening.formatting import localized
from screening.jobs.base_model import IS_PENDING, Job, Status
from screening.jobs.queue_names import Queue
from screening.jobs.queues import messages_waiting
from screening.jobs.sweep import job_models
from screening.operations.disk import free_bytes
from screening.operations.models import WORKER_GONE_AFTER, Backup, Fault, Worker
from screening.qualified import engine
from screening.qualified.models import TrustedRoot

OVERDUE_AFTER = timedelta(minutes=10)
FAILURES_OF_LAST = timedelta(days=7)
FAILURES_SHOWN = 20
BACKUP_DUE_AFTER = timedelta(days=2)
KEYS_EXPIRING_WITHIN = timedelta(days=60)
LITTLE_ROOM_BYTES = 2**30
QUEUE_NAMES = {
    Queue.QUICK: gettext_lazy("Single records"),
    Queue.BULK: gettext_lazy("Batches"),
    Queue.LONG: gettext_lazy("Long records"),
}
KIND_NAMES = {"Analysis": gettext_lazy("Analysis")}


@dataclass(frozen=True)
class Backlog:
    """The pending jobs of one kind."""

    kind: StrOrPromise
    queued: int
    running: int
    oldest: datetime | None


@dataclass(frozen=True)
class Failure:
    kind: StrOrPromise
    id: str
    at: datetime
    reason: Text


@dataclass(frozen=True)
class QueueState:
    name: StrOrPromise
    code: str
    places: int
    messages: int | None


@dataclass(frozen=True)
class Health:
    backlogs: list[Backlog]
    failures: list[Failure]
    queues: list[QueueState]
    broker_answers: bool
    last_backup: Backup | None
    backup_has_failed: bool
    keys: list[SigningKey]
    free_bytes: int | None
    release: str
    database: str
    is_embedded: bool
    has_gost_engine: bool | None = None
    """None in a clinic that has entered no root for qualified signatures."""


@require_role(Role.ADMINISTRATOR)
def status(request: StaffRequest) -> HttpResponse:
    health = health_for(request.staff)
    return render(request, "operations/status.html", {"health": health, "concerns": health_warnings(health)})


def health_for(administrator: Staff) -> Health:
    now = timezone.now()
    jobs = [model._default_manager.filter(**{model.owner: administrator.organization_id}) for model in job_models()]
    failures = [failure for kind in jobs for failure in _failures(kind, now - FAILURES_OF_LAST)]
    waiting = messages_waiting()
    last_attempt = Backup.objects.first()
    keys_in_use = SigningKey.objects.filter(
        physician__organization=administrator.organization_id, physician__is_active=True, retired_at=None
    )
    expiring_keys = keys_in_use.filter(expires_at__lt=now + KEYS_EXPIRING_WITHIN)
    uses_gost = TrustedRoot.objects.visible_to(administrator).roots().exists()
    return Health(
        backlogs=[_backlog(kind) for kind in jobs],
        failures=sorted(failures, key=lambda failure: failure.at, reverse=True)[:FAILURES_SHOWN],
        queues=_queues({} if settings.EMBEDDED_WORKER else waiting or {}),
        broker_answers=waiting is not None,
        last_backup=Backup.objects.exclude(finished_at=None).first(),
        backup_has_failed=bool(last_attempt and last_attempt.failed),
        keys=list(expiring_keys.select_related("physician").order_by("expires_at")),
        free_bytes=free_bytes(),
        release=version("ritmscreen"),
        database=connection.display_name,
        is_embedded=settings.EMBEDDED_WORKER,
        has_gost_engine=engine.is_available() if uses_gost else None,
    )


def health_warnings(health: Health) -> list[str]:
    """Return a sentence for each problem that needs action, the most pressing first."""
    now = timezone.now()
    unserved = ", ".join(queue.code for queue in health.queues if not queue.places)
    is_overdue = any(backlog.oldest and backlog.oldest < now - OVERDUE_AFTER for backlog in health.backlogs)
    is_low_on_space = health.free_bytes is not None and health.free_bytes < LITTLE_ROOM_BYTES
    is_backup_due = not health.last_backup or health.last_backup.started_at < now - BACKUP_DUE_AFTER
    possible = [
        (not health.broker_answers, _("The broker does not answer. Jobs are kept, and wait until it is back.")),
        (unserved, _("No worker serves these queues: %(queues)s. Start “ritmscreen worker”.") % {"queues": unserved}),
        (is_low_on_space, _("Less than 1 GB is free on the disk. Uploads will be refused when it runs out.")),
        (is_overdue, _("A job has waited for over ten minutes. Check the workers, or add one.")),
        (health.backup_has_failed, _("The latest backup failed. Run “ritmscreen backup” to see why.")),
        (is_backup_due, _("No backup was made in the last two days. Run “ritmscreen backup”, and schedule it.")),
        (health.failures, _("Some jobs failed. Each can be tried again from its own page; the log has the details.")),
        (health.has_gost_engine is False, localized(engine.ABSENT)),
        (health.keys, _("Some signing keys are expiring. Each physician makes a new one under “Signing key”.")),
    ]
    return [sentence for applies, sentence in possible if applies]


def _kind_name(jobs: QuerySet[Job]) -> StrOrPromise:
    name = jobs.model.__name__
    return KIND_NAMES.get(name) or getattr(jobs.model, "audited_as", name)


def _backlog(jobs: QuerySet[Job]) -> Backlog:
    # The sweep renews `touched_at`, which would make a stuck job look young.
    fields = {field.name for field in jobs.model._meta.fields}
    since = next(name for name in ("created_at", "uploaded_at", "touched_at") if name in fields)
    # Asked this way round, or SQLite starts from the organization and reads every job that it ever had.
    pending = jobs.model._default_manager.filter(IS_PENDING, Exists(jobs.filter(id=OuterRef("id"))))
    figures = pending.aggregate(
        queued=Count("id", filter=Q(status=Status.QUEUED)),
        running=Count("id", filter=Q(status=Status.RUNNING)),
        oldest=Min(since),
    )
    return Backlog(_kind_name(jobs), **figures)


def _failures(jobs: QuerySet[Job], since: datetime) -> list[Failure]:
    """Return the jobs that a fault has failed since then, and that are still failed.

    A refused file is left out: it is no fault of the installation, and its reason may quote the file.
    """
    still_failed = jobs.filter(id=OuterRef("job"), status=Status.FAILED)
    faults = Fault.objects.filter(Exists(still_failed), at__gte=since).order_by("-at")[:FAILURES_SHOWN]
    return [Failure(_kind_name(jobs), str(fault.job), fault.at, Text(**fault.reason)) for fault in faults]


def _queues(waiting: dict[Queue, int]) -> list[QueueState]:
    alive = Worker.objects.filter(seen_at__gte=timezone.now() - WORKER_GONE_AFTER)
    places = sum((Counter(worker.places) for worker in alive), Counter[str]())
    return [QueueState(name, queue.value, places[queue], waiting.get(queue)) for queue, name in QUEUE_NAMES.items()]
