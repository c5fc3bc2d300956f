"""Starting a Celery worker, inside the server or on its own. Each worker also sweeps."""

import logging
import os
import socket
import threading
import time
from typing import Any

from celery.signals import worker_ready
from django.db import connections

from screening.config.celery import app
from screening.examinations.uploads import discard_unused
from screening.jobs.sweep import sweep
from screening.live.closing import close_abandoned

logger = logging.getLogger(__name__)

SWEEP_EVERY_S = 15
EMBEDDED_THREADS = 2
ALONE: dict[str, Any] = {"without_mingle": True, "without_gossip": True, "without_heartbeat": True}


def start_embedded_worker() -> None:
    sweep(everything=True)
    worker = app.WorkController(pool_cls="threads", concurrency=EMBEDDED_THREADS, **ALONE)
    threading.Thread(target=worker.start, name="worker", daemon=True).start()
    _start_sweeping()


def run_worker(concurrency: int) -> int:
    worker_ready.connect(_start_sweeping)
    connections.close_all()
    worker = app.Worker(concurrency=concurrency, hostname=f"{os.getpid()}@{socket.gethostname()}", quiet=True, **ALONE)
    print(f"The worker runs {concurrency} jobs at once. Ctrl+C stops it.", flush=True)
    worker.start()
    return int(worker.exitcode or 0)


def _start_sweeping(**signal_arguments: object) -> None:
    threading.Thread(target=_keep_sweeping, name="sweep", daemon=True).start()


def _keep_sweeping() -> None:
    while True:
        try:
            sweep()
            discard_unused()
            close_abandoned()
        except Exception:
            logger.exception("The sweep failed and will run again")
        finally:
            connections.close_all()
        time.sleep(SWEEP_EVERY_S)
