"""Migrating the database to this release's schema. The embedded one is copied first, and put back on failure."""

import sqlite3
import sys
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from django.conf import settings
from django.core.management import call_command
from django.db import connection
from django.db.migrations.loader import MigrationLoader
from django.utils import timezone

from patients.models import Organization
from screening.operations.disk import is_disk_full

Migration = tuple[str, str]

MIGRATION_LOCK = 0x5249544D
COPIES_FOLDER = "before-upgrade"
COPIES_KEPT = 3
DAY_S = 24 * 3600


class SchemaError(Exception):
    """Raised when the database is a later release's or cannot be upgraded. The message is for the administrator."""


def unknown_migrations(loader: MigrationLoader, migrations: set[Migration]) -> set[Migration]:
    known = loader.disk_migrations
    return migrations - set(known) - {tuple(key) for migration in known.values() for key in migration.replaces}


def applied_migrations(loader: MigrationLoader) -> set[Migration]:
    """Return the applied migrations, less those of dropped apps. Raise `SchemaError` if one is a later release's."""
    applied = {(app, name) for app, name in loader.applied_migrations if app in loader.migrated_apps}
    if unknown := unknown_migrations(loader, applied):
        raise SchemaError(
            f"The database was upgraded by a later release of RitmScreen (it has {'.'.join(min(unknown))}). "
            "Install that release, or go back to a copy made before the upgrade."
        )
    return applied


def has_an_organization() -> bool:
    """Return whether anybody has used this database. It asks in SQL, because the schema may be any release's."""
    table = Organization._meta.db_table
    if table not in connection.introspection.table_names():
        return False
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT 1 FROM {table} LIMIT 1")
        return bool(cursor.fetchall())


def has_unapplied_migrations() -> bool:
    loader = MigrationLoader(connection)
    return bool(set(loader.graph.nodes) - applied_migrations(loader))


def upgrade() -> None:
    # Asked before the lock too, so that an ordinary start does not wait for a backup to end.
    if not has_unapplied_migrations():
        return
    with upgrade_lock():
        if not has_unapplied_migrations():
            return
        if connection.vendor == "sqlite" and has_an_organization():
            _migrate_or_roll_back()
        else:
            migrate()


def migrate() -> None:
    call_command("migrate", verbosity=0, interactive=False)


@contextmanager
def upgrade_lock() -> Iterator[None]:
    """Hold the lock that lets one process at a time migrate, back up or restore.

    A server and its workers may all start at once. On either database, the lock ends with the process that holds it.
    """
    if connection.vendor == "sqlite":
        with closing(sqlite3.connect(settings.DATA_DIR / "upgrade.lock", timeout=DAY_S)) as lock:
            lock.execute("PRAGMA journal_mode=OFF")
            lock.execute("BEGIN EXCLUSIVE")
            yield
        return
    with closing(connection.copy()) as holder, holder.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_lock(%s)", [MIGRATION_LOCK])
        yield


def _migrate_or_roll_back() -> None:
    copy = _copy_aside()
    print(f"Upgrading the database. A copy from before is {copy}", file=sys.stderr, flush=True)
    try:
        migrate()
    except Exception as error:
        connection.close()
        connection.ensure_connection()
        with closing(sqlite3.connect(copy)) as before:
            before.backup(connection.connection)
        copy.unlink()
        cause = "the disk is full" if is_disk_full(error) else f"{type(error).__name__}: {error}"
        raise SchemaError(
            f"The upgrade failed ({cause}). The database is as it was before, so the previous release still opens it."
        ) from error
    for old in sorted(copy.parent.glob("*.sqlite3"))[:-COPIES_KEPT]:
        old.unlink()


def _copy_aside() -> Path:
    """Copy the database and return the copy's path. It uses SQLite's backup, since a file copy would miss the log."""
    folder: Path = settings.DATA_DIR / COPIES_FOLDER
    partial = folder / "copy.partial"
    try:
        folder.mkdir(mode=0o700, exist_ok=True)
        partial.unlink(missing_ok=True)
        with closing(sqlite3.connect(partial)) as copy:
            connection.connection.backup(copy)
        return partial.replace(folder / f"{timezone.now():%Y-%m-%d-%H%M%S}.sqlite3")
    except (OSError, sqlite3.Error) as error:
        if partial.exists():
            partial.unlink()
        raise SchemaError(
            f"The database cannot be copied to {folder} before its upgrade: {error}. Nothing was changed. "
            "Free as much space as the database takes, and start again."
        ) from error
