"""The `ritmscreen` command. Each subcommand is a module with `add_arguments` and `run`, imported only when used."""

import argparse
import importlib
import io
import os
import sys
from collections.abc import Sequence
from importlib.metadata import version

COMMANDS = {
    "serve": "run the web application",
    "worker": "run a Celery worker on BROKER_URL",
    "add-user": "create a member of staff, and their organization if it is new",
    "analyze": "analyse recordings without a database",
    "verify": "check a signed conclusion",
    "import-roster": "read an employer's staff list",
    "import-archive": "bring old recordings in, by a manifest or a pattern of file names",
    "backup": "write one encrypted archive of the whole installation",
    "restore": "load an archive into an empty database",
    "trip": "save, open or merge a field trip's package, or wipe its laptop",
    "check-audit": "check the audit trail's hash chain",
    "reanalyze": "analyse stored examinations again under the current algorithm",
    "bridge": "pass a serial device's data to the server, for a browser that cannot",
    "simulate": "write a control record of known variability",
    "self-test": "analyse control records and print expected beside measured",
    "fit-norms": "fit the norms by age and sex from recordings of healthy people",
}

_INTERRUPTED, _BROKEN_PIPE = 130, 141  # As a shell reports SIGINT and SIGPIPE.


class RefusalError(Exception):
    """Raised when a command cannot do what was asked. The message goes to standard error, and the exit status is 2."""


def main(argv: Sequence[str] | None = None) -> int:
    try:
        arguments = _parse(list(sys.argv[1:] if argv is None else argv))
        _configure_stdout()
        status: int = arguments.run(arguments)
    except RefusalError as refusal:
        print(refusal, file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return _INTERRUPTED
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # Or the flush at exit complains too.
        return _BROKEN_PIPE
    return status


def _parse(words: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="ritmscreen", description="Heart-rate-variability screening.")
    parser.add_argument("--version", action="version", version=f"RitmScreen {version('ritmscreen')}")
    subparsers = parser.add_subparsers(required=True, metavar="COMMAND")
    for name, summary in COMMANDS.items():
        subparser = subparsers.add_parser(name, help=summary, description=f"{summary[0].upper()}{summary[1:]}.")
        if words[:1] == [name]:
            command = importlib.import_module(f"{__name__}.{name.replace('-', '_')}")
            command.add_arguments(subparser)
            subparser.set_defaults(run=command.run)
    return parser.parse_args(words)


def _configure_stdout() -> None:
    """Make standard output accept any letter: a pipe gets UTF-8, and a terminal that lacks a letter gets its code."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(
            encoding=sys.stdout.encoding if sys.stdout.isatty() else "utf-8", errors="backslashreplace"
        )
