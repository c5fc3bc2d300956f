"""The Celery worker inside the server, for an installation with no broker."""

import sys
import threading
import time
from collections.abc import Callable
from functools import partial
from queue import SimpleQueue
from typing import Any

from celery.concurrency.base import BasePool, apply_target

from screening.config.celery import ALONE, app
from screening.jobs import chores
from screening.jobs.names import Queue
from screening.jobs.queues import broker_name
from screening.jobs.sweep import sweep

THREADS = {Queue.QUICK: 2, Queue.BULK: 1, Queue.LONG: 1}
SWITCH_INTERVAL_S = 0.0005
"""A page gives up the interpreter at every database row, and by default waits 5 ms for a busy job to give it back."""


class ThreadsByQueue(BasePool):
    """Each queue has its own threads. Unlike Celery's, they let the server exit before a backlog is done."""

    signal_safe = False

    def on_start(self) -> None:
        self.waiting: dict[str, SimpleQueue[Callable[[], object]]] = {}
        for queue, count in THREADS.items():
            self.waiting[broker_name(queue)] = waiting = SimpleQueue()
            for _ in range(count):
                threading.Thread(target=_work, args=[waiting], name=f"{queue} jobs", daemon=True).start()

    def on_apply(self, target: Any, args: Any, kwargs: Any, callback: Any, accept_callback: Any, **_: Any) -> None:
        _task_name, _task_id, request, *_body = args
        run = partial(apply_target, target, args, kwargs, callback, accept_callback)
        self.waiting[request["delivery_info"]["routing_key"]].put(run)


def start_embedded_worker() -> None:
    sys.setswitchinterval(SWITCH_INTERVAL_S)
    queues = [broker_name(queue) for queue in THREADS]
    worker = app.WorkController(pool_cls=ThreadsByQueue, concurrency=sum(THREADS.values()), queues=queues, **ALONE)
    sweep(everything=True)
    threading.Thread(target=worker.start, name="worker", daemon=True).start()
    threading.Thread(target=_keep_doing_chores, name="chores", daemon=True).start()


def _work(waiting: SimpleQueue[Callable[[], object]]) -> None:
    while True:
        waiting.get()()


def _keep_doing_chores() -> None:
    while True:
        chores.do_chores(THREADS)
        time.sleep(chores.EVERY_S)
