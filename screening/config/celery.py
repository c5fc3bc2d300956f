"""The Celery application. Work is tracked in the database, so the broker may lose or repeat a message."""

from typing import Any

from celery import Celery
from celery.signals import task_prerun
from django.conf import settings
from django.db import close_old_connections

STANDALONE_WORKER_OPTIONS: dict[str, Any] = {"without_mingle": True, "without_gossip": True, "without_heartbeat": True}
"""Options that turn off Celery's messages between workers, which have nothing to tell each other."""
CONNECT_TIMEOUT_S = 2
NETWORK_OPTIONS = {
    # A request does not wait for a broker that is down: the sweep sends the job later.
    "max_retries": 0,
    "socket_connect_timeout": CONNECT_TIMEOUT_S,
    "socket_timeout": 10,
    "socket_keepalive": True,
}

# Celery's fix-up for Django reconnects to the database for every task, which costs more than an analysis.
app = Celery("ritmscreen", fixups=[])
app.set_default()
task_prerun.connect(lambda **_: close_old_connections(), weak=False)
app.conf.update(
    imports=["screening.workers.tasks"],
    broker_url=settings.BROKER_URL,
    broker_transport_options={"polling_interval": 0.05} if settings.EMBEDDED_WORKER else NETWORK_OPTIONS,
    broker_connection_timeout=CONNECT_TIMEOUT_S,
    broker_connection_retry_on_startup=True,
    broker_connection_max_retries=None,
    task_default_queue=f"{settings.QUEUE_PREFIX}.quick",
    task_ignore_result=True,
    task_publish_retry_policy={"max_retries": 1, "interval_start": 0, "interval_step": 0},
    # The in-memory transport hands out a message held back by these only after a two-second wait.
    task_acks_late=not settings.EMBEDDED_WORKER,
    worker_prefetch_multiplier=0 if settings.EMBEDDED_WORKER else 1,
    worker_cancel_long_running_tasks_on_connection_loss=False,
    worker_enable_remote_control=False,
    worker_hijack_root_logger=False,
    worker_redirect_stdouts=False,
)
