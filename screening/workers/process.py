"""The embedded worker's child process, and the set-up that any worker's child needs.

A new interpreter imports this before Django is set up.
"""

import gc
import os
import signal
import sys
from collections.abc import Callable
from contextlib import suppress
from multiprocessing import Pipe, get_context
from multiprocessing.connection import Connection
from typing import Any

import django
from celery.platforms import set_pdeathsig  # type: ignore[attr-defined]
from django.conf import settings
from django.db import connections

from screening.jobs.queue_names import Queue

NICENESS = {Queue.QUICK: 0, Queue.BULK: 5, Queue.LONG: 5}


class JobProcess:
    """A child process that runs one task at a time. It is started again whenever a task finds it stopped or dead."""

    def __init__(self, queue: Queue) -> None:
        """Start the child. Call this before any thread starts: a fork saves seconds, but is safe only until then."""
        self.queue = queue
        self._start(fork=sys.platform == "linux")

    def run(self, task: Callable[[], object], publish: Callable[[str, str, Queue], object]) -> object:
        """Run the task in the child and return its outcome. Raises EOFError or OSError when the child dies under it."""
        if not self._process.is_alive():
            self.stop()
            self._start(fork=False)
        self._pipe.send(task)
        while True:
            has_ended, message = self._pipe.recv()
            if has_ended:
                return message
            publish(*message)

    def stop(self) -> None:
        self._process.kill()
        self._process.join()
        self._pipe.close()

    def _start(self, *, fork: bool) -> None:
        self._pipe, childs_end = Pipe()
        context = get_context("fork") if fork else get_context("spawn")
        process = context.Process(target=_serve, args=(childs_end, self.queue), daemon=True)
        with childs_end:
            process.start()
        self._process = process


def prepare_child_process(queue: Queue) -> None:
    """Make this process die with its parent, and lower its priority unless it serves the quick queue."""
    set_pdeathsig("SIGKILL")
    if sys.platform != "win32":
        os.nice(NICENESS[queue])


def _serve(pipe: "Connection[Any, Any]", queue: Queue) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    prepare_child_process(queue)
    django.setup()
    from screening.config.celery import app
    from screening.jobs.queues import publish_through_parent

    if connections["default"].vendor == "sqlite":
        # What a power cut takes of a job's last commits is simply done again, so they need not wait for the disk.
        settings.DATABASES["default"]["OPTIONS"]["init_command"] += "; PRAGMA synchronous=NORMAL"
    app.loader.import_default_modules()
    gc.freeze()
    publish_through_parent.set(lambda *message: pipe.send((False, message)))
    with suppress(EOFError, BrokenPipeError):
        while True:
            task = pipe.recv()
            pipe.send((True, task()))
