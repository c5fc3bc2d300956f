"""The Celery worker inside the server, for an installation with no broker.

Its tasks run in child processes. In threads they would share one core with the pages, which give up the interpreter
at every database row and would wait for a busy job to give it back.
"""

import logging
import os
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from queue import Empty, SimpleQueue
from typing import Any

from celery.concurrency.base import BasePool
from django.db import Error, connections

from screening.config.celery import STANDALONE_WORKER_OPTIONS, app
from screening.jobs.queue_names import Queue
from screening.jobs.queues import broker_name, publish
from screening.jobs.sweep import sweep
from screening.workers import periodic
from screening.workers.process import JobProcess

logger = logging.getLogger(__name__)

PROCESSES_PER_QUEUE = {Queue.QUICK: 2, Queue.BULK: min(os.cpu_count() or 1, 4), Queue.LONG: 1}
RETIRED_AFTER_S = 600
"""The idle time after which a process of the bulk or the long queue ends, to give back its memory."""
NO_OUTCOME = (0, None, 0)


@dataclass(frozen=True)
class DeliveredTask:
    task: Callable[[], object]
    accepted: Callable[[int, float], object]
    ended: Callable[[object], object]


class PoolByQueue(BasePool):
    """A Celery pool that puts each task in line for the processes of its own queue."""

    signal_safe = False
    waiting: dict[str, SimpleQueue[DeliveredTask]] = {broker_name(queue): SimpleQueue() for queue in Queue}

    def on_apply(self, target: Any, args: Any, kwargs: Any, callback: Any, accept_callback: Any, **_: Any) -> None:
        _task_name, _task_id, request, *_body = args
        delivered = DeliveredTask(partial(target, *args, **kwargs), accept_callback, callback)
        self.waiting[request["delivery_info"]["routing_key"]].put(delivered)


class EmbeddedWorker:
    def __init__(self) -> None:
        """Start the child processes. Call this before anything starts a thread."""
        app.loader.import_default_modules()
        connections.close_all()
        self.processes = [JobProcess(queue) for queue, count in PROCESSES_PER_QUEUE.items() for _ in range(count)]

    def start(self) -> None:
        queues = list(PoolByQueue.waiting)
        worker = app.WorkController(
            pool_cls=PoolByQueue, concurrency=len(self.processes), queues=queues, **STANDALONE_WORKER_OPTIONS
        )
        try:
            sweep(everything=True)
        except Error:
            logger.exception("Unfinished jobs are left to the periodic sweep")
        for process in self.processes:
            threading.Thread(target=_feed, args=[process], name=f"{process.queue} jobs", daemon=True).start()
        threading.Thread(target=worker.start, name="worker", daemon=True).start()
        threading.Thread(target=_repeat_periodic_tasks, name="chores", daemon=True).start()


def _is_serving() -> bool:
    """Return whether the server's main thread is still running.

    A server that stops ends its children and waits for them, so a child started after that would keep it alive.
    """
    return threading.main_thread().is_alive()


def _feed(process: JobProcess) -> None:
    """Run the tasks of the process's queue in it, one at a time, until the server stops."""
    waiting = PoolByQueue.waiting[broker_name(process.queue)]
    while True:
        try:
            delivered = waiting.get(timeout=None if process.queue == Queue.QUICK else RETIRED_AFTER_S)
        except Empty:
            process.stop()
            continue
        if not _is_serving():
            return
        _run_in_process(delivered, process)


def _run_in_process(delivered: DeliveredTask, process: JobProcess) -> None:
    delivered.accepted(os.getpid(), time.monotonic())
    try:
        delivered.ended(process.run(delivered.task, publish))
    except Exception:
        if not _is_serving():
            return
        logger.exception("A job's process was lost, so the sweep will send the job again")
        process.stop()
        delivered.ended(NO_OUTCOME)


def _repeat_periodic_tasks() -> None:
    while True:
        periodic.run_periodic_tasks(PROCESSES_PER_QUEUE)
        time.sleep(periodic.PERIOD_S)
