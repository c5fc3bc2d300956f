"""A full disk: seeing it come, and knowing it when it has come."""

import errno
import shutil
from collections.abc import Iterator

from django.conf import settings
from django.db import connection

RESERVE_BYTES = 50 * 2**20
"""Kept free of uploads, so that people can still sign in, read and finish what was accepted."""
COPIES_OF_AN_UPLOAD = 4
"""The original and what is read from it, each first in SQLite's log and then in the database."""
POSTGRESQL_DISK_FULL = "53100"
SQLITE_FULL = ("SQLITE_FULL", "SQLITE_IOERR_SHMSIZE")


def free_bytes() -> int | None:
    """Room on the embedded database's disk. Another server's disk cannot be seen from here."""
    if connection.vendor != "sqlite":
        return None
    return shutil.disk_usage(settings.DATA_DIR).free


def has_room_for(upload_bytes: int) -> bool:
    free = free_bytes()
    return free is None or free >= RESERVE_BYTES + COPIES_OF_AN_UPLOAD * upload_bytes


def is_disk_full(error: BaseException | None) -> bool:
    return any(
        getattr(cause, "errno", None) in (errno.ENOSPC, errno.EDQUOT)
        or getattr(cause, "sqlstate", None) == POSTGRESQL_DISK_FULL
        or getattr(cause, "sqlite_errorname", None) in SQLITE_FULL
        for cause in _causes(error)
    )


def _causes(error: BaseException | None) -> Iterator[BaseException]:
    while error:
        yield error
        error = error.__context__
