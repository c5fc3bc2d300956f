"""The worker for an external broker: one Celery worker for each queue, under a parent that runs the periodic tasks."""

import logging
import multiprocessing
import os
import signal
import socket
import sys
from collections.abc import Mapping
from contextlib import suppress
from multiprocessing.connection import wait
from pathlib import Path

from django.db import Error, close_old_connections, connections

from screening.config.celery import STANDALONE_WORKER_OPTIONS, app
from screening.jobs.queue_names import Queue
from screening.jobs.queues import broker_name
from screening.workers import periodic
from screening.workers.process import prepare_child_process

logger = logging.getLogger(__name__)

LARGEST_IDLE_PROCESS_KB = 600_000
"""The memory use above which a process is replaced, since Python keeps the memory that a long record took."""


def run_worker(places: Mapping[Queue, int], alive_file: Path | None) -> int:
    """Run a worker for each queue until a signal comes or one dies, and return the exit code.

    `places` gives each queue's number of processes. Restarting is the supervisor's business.
    """
    app.loader.import_default_modules()
    connections.close_all()
    fork = multiprocessing.get_context("fork")
    workers = [fork.Process(target=_consume, args=place) for place in places.items()]
    for worker in workers:
        worker.start()
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        while True:
            close_old_connections()
            periodic.run_periodic_tasks(places)
            if alive_file:
                alive_file.touch()
            if wait([worker.sentinel for worker in workers], periodic.PERIOD_S):
                logger.error("The worker of one queue has stopped, so the others stop too")
                return 1
    except KeyboardInterrupt:
        return 0
    finally:
        for worker in workers:
            worker.terminate()
        with suppress(KeyboardInterrupt, Error):
            for worker in workers:
                worker.join()
            periodic.report_stopped()


def _consume(queue: Queue, concurrency: int) -> None:
    prepare_child_process(queue)
    worker = app.Worker(
        queues=[broker_name(queue)],
        concurrency=concurrency,
        hostname=f"{queue}.{os.getpid()}@{socket.gethostname()}",
        max_memory_per_child=LARGEST_IDLE_PROCESS_KB,
        quiet=True,
        **STANDALONE_WORKER_OPTIONS,
    )
    worker.start()
    sys.exit(worker.exitcode or 0)
