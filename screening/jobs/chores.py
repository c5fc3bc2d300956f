"""What every worker does at short intervals, beside its jobs."""

import logging
import os
import socket
from collections.abc import Callable, Mapping
from datetime import timedelta
from functools import partial
from itertools import count

from django.conf import settings
from django.db import connections
from django.utils import timezone

from screening.campaigns.importing import discard_stale_lists
from screening.examinations.uploads import discard_unused
from screening.jobs.names import Queue
from screening.jobs.sweep import sweep
from screening.live.closing import close_abandoned
from screening.operations.models import Worker
from screening.security.tidying import tidy

logger = logging.getLogger(__name__)

EVERY_S = 15
ROUNDS_AN_HOUR = 3600 // EVERY_S
WORKER_GONE_AFTER = timedelta(minutes=1)
TIDYING = (close_abandoned, discard_stale_lists, tidy)

_rounds = count()


def do_chores(places: Mapping[Queue, int]) -> None:
    """One chore that fails does not stop the others."""
    chores: list[Callable[[], object]] = [partial(_report_alive, places), sweep, *TIDYING]
    if next(_rounds) % ROUNDS_AN_HOUR == 0:
        chores.append(discard_unused)  # It looks at every recording.
    for chore in chores:
        try:
            chore()
        except Exception:
            logger.exception("A periodic chore failed and will run again")
            connections.close_all()


def report_stopped() -> None:
    Worker.objects.filter(name=_own_name()).delete()


def _report_alive(places: Mapping[Queue, int]) -> None:
    now = timezone.now()
    Worker.objects.update_or_create(name=_own_name(), defaults={"places": dict(places), "seen_at": now})
    Worker.objects.filter(seen_at__lt=now - WORKER_GONE_AFTER).delete()


def _own_name() -> str:
    return "embedded" if settings.EMBEDDED_WORKER else f"{os.getpid()}@{socket.gethostname()}"
