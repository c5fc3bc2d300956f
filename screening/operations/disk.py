"""Checking the free disk space, and recognizing the errors of a full disk."""

import errno
import shutil

from django.conf import settings
from django.db import connection

RESERVE_BYTES = 50 * 2**20
"""The space kept free of uploads, so that people can still sign in, read and finish what was accepted."""
COPIES_OF_AN_UPLOAD = 4
"""How many times its size an upload needs on disk.

The original and what is read from it are each first in SQLite's log and then in the database.
"""
POSTGRESQL_DISK_FULL = "53100"
SQLITE_FULL = ("SQLITE_FULL", "SQLITE_IOERR_SHMSIZE")


def free_bytes() -> int | None:
    """Return the free space on the embedded database's disk, or None for a database server, whose disk is not seen."""
    if connection.vendor != "sqlite":
        return None
    return shutil.disk_usage(settings.DATA_DIR).free


def has_room_for(upload_bytes: int) -> bool:
    free = free_bytes()
    return free is None or free >= RESERVE_BYTES + COPIES_OF_AN_UPLOAD * upload_bytes


def is_disk_full(error: BaseException | None) -> bool:
    """Return whether the error, or one that was being handled when it arose, reports a full disk."""
    while error:
        if (
            getattr(error, "errno", None) in (errno.ENOSPC, errno.EDQUOT)
            or getattr(error, "sqlstate", None) == POSTGRESQL_DISK_FULL
            or getattr(error, "sqlite_errorname", None) in SQLITE_FULL
        ):
            return True
        error = error.__context__
    return False
