import os
from argparse import ArgumentParser, Namespace

from django.conf import settings

from screening.cli.project import open_database, require_pdf_libraries, set_up_django
from screening.cli.refusal import RefusalError


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--concurrency", type=int, default=os.cpu_count(), metavar="N", help="jobs at once (default: %(default)s)"
    )


def run(arguments: Namespace) -> int:
    set_up_django()
    if settings.EMBEDDED_WORKER:
        raise RefusalError("Set BROKER_URL to a Redis or RabbitMQ address. Without it, the server has its own worker.")
    require_pdf_libraries()
    open_database()

    from screening.jobs.workers import run_worker

    return run_worker(arguments.concurrency)
