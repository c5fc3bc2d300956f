"""The periodic tasks of every worker: its heartbeat, the sweep for lost jobs, and the cleanups."""

import logging
import os
import socket
from collections.abc import Callable, Mapping
from functools import partial
from itertools import count

from django.conf import settings
from django.contrib.sessions.models import Session
from django.db import connections
from django.utils import timezone

from patients.audit import extend_chain
from patients.models import Invitation
from screening.api.uploading import expired_failed_uploads
from screening.archives.discarding import discard_abandoned_imports
from screening.campaigns.importing import discard_stale_lists
from screening.examinations.uploads import delete_unused_recordings
from screening.jobs.queue_names import Queue
from screening.jobs.sweep import sweep
from screening.live.closing import close_abandoned
from screening.operations.models import WORKER_GONE_AFTER, Worker
from screening.questionnaire.answers import expired_questionnaires
from screening.security.models import Submission
from screening.security.submissions import SUBMISSIONS_KEPT_FOR

logger = logging.getLogger(__name__)

PERIOD_S = 15
ROUNDS_AN_HOUR = 3600 // PERIOD_S

_rounds = count()


def delete_expired() -> None:
    """Delete expired sessions, links, submissions, refused uploads and questionnaires, and link new audit events.

    With nothing to do, it writes nothing.
    """
    now = timezone.now()
    sessions = Session.objects.filter(expire_date__lt=now)
    links = Invitation.objects.filter(expires_at__lt=now)
    submissions = Submission.objects.filter(sent_at__lt=now - SUBMISSIONS_KEPT_FOR)
    for expired in (sessions, links, submissions, expired_failed_uploads(), expired_questionnaires()):
        if expired.exists():
            expired.delete()
    extend_chain()


CLEANUPS = (close_abandoned, discard_stale_lists, discard_abandoned_imports, delete_expired)


def run_periodic_tasks(places: Mapping[Queue, int]) -> None:
    """Run one round of the periodic tasks. One that fails does not stop the others."""
    tasks: list[Callable[[], object]] = [partial(_report_alive, places), sweep, *CLEANUPS]
    if next(_rounds) % ROUNDS_AN_HOUR == 0:
        tasks.append(delete_unused_recordings)  # It looks at every recording.
    for task in tasks:
        try:
            task()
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
