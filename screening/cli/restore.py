"""`ritmscreen restore`: check a backup archive, or load it into an empty database."""

import sys
from argparse import ArgumentParser, Namespace
from contextlib import nullcontext
from gzip import GzipFile
from pathlib import Path

from screening.cli import RefusalError
from screening.cli.backup import add_passphrase_argument, passphrase_of
from screening.cli.django_setup import database
from screening.operations.backup.archive import BackupError, unsealed
from screening.operations.backup.contents import Manifest, read_manifest, read_tables


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="an archive, or - for standard input")
    parser.add_argument("--check", action="store_true", help="read the whole archive and change nothing")
    add_passphrase_argument(parser)


def run(arguments: Namespace) -> int:
    try:
        with nullcontext(sys.stdin.buffer) if arguments.file == "-" else Path(arguments.file).open("rb") as file:
            stream = unsealed(file, passphrase_of(arguments, is_new=False))
            manifest = read_manifest(stream)
            print(_check(manifest, stream) if arguments.check else _restore(manifest, stream))
    except BackupError as error:
        raise RefusalError(f"{error} Nothing was changed.") from error
    except OSError as error:
        raise RefusalError(f"{error.filename or arguments.file}: {error.strerror}. Nothing was changed.") from error
    return 0


def _check(manifest: Manifest, stream: GzipFile) -> str:
    count = sum(1 for _, rows in read_tables(stream) for _ in rows)
    return f"The archive is whole: {count} rows as of {manifest.made_at}, from release {manifest.release}."


def _restore(manifest: Manifest, stream: GzipFile) -> str:
    with database():
        from screening.operations.backup.restoring import restore

        count = restore(manifest, stream)
    return f"Restored {count} rows as of {manifest.made_at}. Start the server, or restart it if it is running."
