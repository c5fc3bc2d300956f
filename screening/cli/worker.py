"""`ritmscreen worker`: run a Celery worker on the broker."""

import os
from argparse import ArgumentParser, Namespace
from pathlib import Path

from django.conf import settings

from screening.cli import RefusalError
from screening.cli.django_setup import open_database, require_pdf_libraries, set_up_django
from screening.jobs.queue_names import Queue


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--queue",
        action="append",
        choices=[queue.value for queue in Queue],
        help="serve only this queue; may be repeated (default: all, each with its own processes)",
    )
    parser.add_argument(
        "--concurrency", type=int, metavar="N", help="jobs at once in each queue (default: one a core; 1 for long)"
    )
    parser.add_argument("--alive-file", type=Path, metavar="FILE", help="touched every 15 s, for a health check")


def run(arguments: Namespace) -> int:
    if arguments.concurrency is not None and arguments.concurrency < 1:
        raise RefusalError("--concurrency must be at least 1.")
    if not hasattr(os, "fork"):
        raise RefusalError("Celery's separate workers do not run on Windows. Run this one on Linux.")
    set_up_django()
    if settings.EMBEDDED_WORKER:
        raise RefusalError("Set BROKER_URL to a Redis or RabbitMQ address. Without it, the server has its own worker.")
    require_pdf_libraries()
    open_database(on_field_laptop=True)

    from screening.workers.broker import run_worker

    process_counts = {
        queue: arguments.concurrency or (1 if queue == Queue.LONG else os.cpu_count() or 1)
        for queue in map(Queue, arguments.queue or Queue)
    }
    served = ", ".join(f"{count} {queue}" for queue, count in process_counts.items())
    print(f"The worker runs these jobs at once: {served}. Ctrl+C stops it.", flush=True)
    return run_worker(process_counts, arguments.alive_file)
