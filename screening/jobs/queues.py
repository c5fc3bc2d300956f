"""Choosing a job's queue, publishing to it, and measuring the queues.

Each of the three has workers of its own, so that neither a long record nor a batch delays a waiting person.
"""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from django.conf import settings
from django.db.models import BinaryField, QuerySet
from django.db.models.functions import Length, Substr
from kombu.exceptions import OperationalError

from screening.config.celery import app
from screening.jobs.queue_names import Queue

logger = logging.getLogger(__name__)

QUICK_FILE_BYTES = 4_000_000
"""The largest file that is read in the quick queue (ours).

Five minutes of ECG at 500 Hz are under 3 MB as text, and a file of this size is read in about a second.
"""
QUICK_PACKED_FILE_BYTES = 1_000_000
PACKED_SIGNATURES = (b"PK", b"\x1f\x8b", b"MA")
"""The first bytes of zip, gzip and MATLAB files, which may unpack to far more than their size."""

_in_bulk = ContextVar("in_bulk", default=False)
publish_through_parent: ContextVar[Callable[[str, str, Queue], None] | None] = ContextVar("relay", default=None)
"""The function by which a child of the embedded worker publishes, since the broker is in its parent's memory."""


@contextmanager
def in_bulk() -> Iterator[None]:
    """Send the block's quick jobs to the bulk queue, as part of a batch."""
    token = _in_bulk.set(True)
    try:
        yield
    finally:
        _in_bulk.reset(token)


def effective_queue(queue: Queue) -> Queue:
    """Return `queue`, or the bulk queue in place of the quick one inside `in_bulk`."""
    return Queue.BULK if queue == Queue.QUICK and _in_bulk.get() else queue


def broker_name(queue: Queue) -> str:
    return f"{settings.QUEUE_PREFIX}.{queue}"


def publish(task_name: str, id: str, queue: Queue) -> bool:
    """Send a job's task to the broker, and return False if the broker did not take it."""
    if pass_on := publish_through_parent.get():
        pass_on(task_name, id, queue)
        return True
    try:
        app.send_task(task_name, args=[id], queue=broker_name(queue), ignore_result=True)
    except OperationalError as error:
        logger.warning("The broker did not take job %s, so the sweep will send it again: %s", id, error)
        return False
    return True


def messages_waiting() -> dict[Queue, int] | None:
    """Return the length of each queue in the broker, or None when the broker does not answer."""
    try:
        with app.connection_for_read() as connection:
            connection.ensure_connection(max_retries=0)
            channel = connection.default_channel
            bound: dict[Queue, Any] = {queue: app.amqp.queues[broker_name(queue)](channel) for queue in Queue}
            return {queue: entity.queue_declare().message_count for queue, entity in bound.items()}
    except Exception as error:  # Each broker's client has errors of its own.
        logger.warning("The broker does not answer: %s", error)
        return None


def upload_queue(file: QuerySet[Any]) -> Queue:
    """Return the queue for reading the one file that this query finds, judged without loading its `content`."""
    measured = file.values_list(Length("content"), Substr("content", 1, 2, output_field=BinaryField()))
    size, start = measured.first() or (0, b"")
    limit = QUICK_PACKED_FILE_BYTES if bytes(start) in PACKED_SIGNATURES else QUICK_FILE_BYTES
    return Queue.LONG if size > limit else Queue.QUICK
