"""`ritmscreen backup`: write an encrypted archive. The passphrase option is shared with `restore`."""

import os
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from getpass import getpass
from pathlib import Path
from signal import SIGTERM, default_int_handler, signal
from tempfile import NamedTemporaryFile
from typing import IO

from django.core.exceptions import ImproperlyConfigured
from django.utils import timezone

from screening.cli import RefusalError
from screening.cli.django_setup import database
from screening.config.environment import read_secret, secret_variable
from screening.operations.backup.archive import BackupError

SHORTEST_PASSPHRASE = 12
PASSPHRASE_VARIABLE = "RITMSCREEN_BACKUP_PASSPHRASE"


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a new file; a folder, for a dated name; or - for standard output")
    add_passphrase_argument(parser)


def add_passphrase_argument(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--passphrase-file", type=Path, metavar="FILE", help=f"default: {PASSPHRASE_VARIABLE}, or a prompt"
    )


def run(arguments: Namespace) -> int:
    signal(SIGTERM, default_int_handler)
    with database():
        from screening.operations.backup.saving import recording_backup_run, write_archive

        passphrase = passphrase_of(arguments, is_new=True)
        path = _output_path(arguments.file)
        try:
            with recording_backup_run(), _new_file(path) as file:
                count = write_archive(file, passphrase)
        except BackupError as error:
            raise RefusalError(str(error)) from error
        except OSError as error:
            raise RefusalError(f"No backup was written to {path or 'standard output'}: {error.strerror}.") from error
    print(f"Saved {count} rows to {path or 'standard output'}", file=sys.stdout if path else sys.stderr)
    return 0


def passphrase_of(arguments: Namespace, *, is_new: bool) -> str:
    path = arguments.passphrase_file
    try:
        passphrase = read_secret(path, "--passphrase-file") if path else secret_variable(PASSPHRASE_VARIABLE).strip()
    except ImproperlyConfigured as error:
        raise RefusalError(str(error)) from error
    passphrase = passphrase or _prompt_for_passphrase(twice=is_new)
    if is_new and len(passphrase) < SHORTEST_PASSPHRASE:
        raise RefusalError(f"The passphrase must have at least {SHORTEST_PASSPHRASE} characters.")
    return passphrase


def _prompt_for_passphrase(*, twice: bool) -> str:
    if not sys.stdin.isatty():
        raise RefusalError(f"Give the archive's passphrase with --passphrase-file FILE, or in {PASSPHRASE_VARIABLE}.")
    passphrase = getpass("Passphrase of the archive: ").strip()
    if twice and getpass("The same again: ").strip() != passphrase:
        raise RefusalError("The two passphrases differ.")
    return passphrase


def _output_path(given: str) -> Path | None:
    if given == "-":
        if sys.stdout.isatty():
            raise RefusalError("Standard output is a terminal. Redirect it to a file, or name one.")
        return None
    path = Path(given)
    if path.is_dir() or given.endswith(("/", os.sep)):
        path /= f"ritmscreen-{timezone.localtime():%Y-%m-%d-%H%M%S}.backup"
    if path.exists():
        raise RefusalError(f"{path} exists, and a backup overwrites nothing. Choose another name.")
    return path


@contextmanager
def _new_file(path: Path | None) -> Iterator[IO[bytes]]:
    """Yield standard output, or a temporary file that gets the name `path` only when all of it is on the disk."""
    if not path:
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
        return
    partial = None
    try:
        with NamedTemporaryFile(dir=path.parent, prefix=f"{path.name}.", suffix=".partial", delete=False) as file:
            partial = Path(file.name)
            yield file
            file.flush()
            os.fsync(file.fileno())
        partial.rename(path)
    finally:
        if partial:
            partial.unlink(missing_ok=True)
