"""Finding work that a dead worker or a lost message left behind."""

from dataclasses import asdict
from datetime import timedelta

from django.apps import apps
from django.db.models import Q
from django.utils import timezone

from analysis.text import Text
from screening.config.celery import app
from screening.jobs.models import Job, Status, publish
from screening.jobs.running import HEARTBEAT_S

MAX_ATTEMPTS = 3
SILENT_FOR = timedelta(seconds=6 * HEARTBEAT_S)
UNCLAIMED_FOR = timedelta(minutes=2)
GIVEN_UP = Text(
    "The work was interrupted {count} times, perhaps for lack of memory. Try again, or tell your administrator.",
    "Обработка прерывалась несколько раз ({count}), возможно, из-за нехватки памяти. Повторите попытку "
    "или сообщите администратору.",
).format(count=MAX_ATTEMPTS)


def job_models() -> list[type[Job]]:
    return [model for model in apps.get_models() if issubclass(model, Job)]


def sweep(*, everything: bool = False) -> None:
    """Send lost jobs again. `everything` is for a start of the embedded worker, whose queue died with it."""
    now = timezone.now()
    silent = Q(status=Status.RUNNING, touched_at__lte=now if everything else now - SILENT_FOR)
    unclaimed = Q(status=Status.QUEUED, touched_at__lte=now if everything else now - UNCLAIMED_FOR)
    for model in job_models():
        jobs = model._default_manager
        jobs.filter(silent, attempts__gte=MAX_ATTEMPTS).update(status=Status.FAILED, failure=asdict(GIVEN_UP))
        lost = jobs.filter(silent | unclaimed)
        for id in list(lost.order_by("touched_at").values_list("id", flat=True)):
            if lost.filter(id=id).update(status=Status.QUEUED, touched_at=timezone.now()):
                publish(model.task_name, str(id))


def work_off() -> None:
    """Do every queued job in this process, for a command that has no worker beside it."""
    app.loader.import_default_modules()
    for model in job_models():
        for id in list(model._default_manager.filter(status=Status.QUEUED).values_list("id", flat=True)):
            app.tasks[model.task_name](str(id))
