import argparse
import importlib
import os
import sys

import django

from benchmarks.load.stack import running


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.campaign")
    parser.add_argument("part", choices=("archive", "bulk", "conclusions", "pages", "table", "trip"))
    parser.add_argument("--scale", type=float, default=1, help="a share of the full size, for a quick try")
    parser.add_argument("--workers", type=int, help="on PostgreSQL and Redis; 0 is the embedded default")
    parser.add_argument("--postgresql", default="postgres://postgres@127.0.0.1:5432", metavar="URL")
    parser.add_argument("--keep", default="", metavar="NAME", help="keep the filled database, or use the one kept")
    arguments = parser.parse_args()
    workers = int(arguments.part in ("pages", "table")) if arguments.workers is None else arguments.workers
    with running(workers, arguments.postgresql, keep=arguments.keep) as stack:
        # This process joins the installation, to fill its database and to read what became of the work.
        os.environ.update(stack.environment, DJANGO_SETTINGS_MODULE="screening.config.settings")
        django.setup()
        met: bool = importlib.import_module(f"{__package__}.{arguments.part}").measure(stack, arguments.scale)
    return int(not met)


sys.exit(main())
