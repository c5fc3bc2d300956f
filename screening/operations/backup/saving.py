"""Writing an archive of a database that is in use."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib.metadata import version
from typing import IO

from django.db import Error, connection, transaction
from django.db.migrations.loader import MigrationLoader
from django.utils import timezone

from patients.audit import audit
from patients.models import Action, Organization
from screening.config.data_folder import SECRET_NAMES, existing_secret
from screening.operations.backup.archive import BackupError, sealing
from screening.operations.backup.contents import Manifest, write_manifest, write_table
from screening.operations.backup.tables import models_at, rows_of, table_of
from screening.operations.disk import is_disk_full
from screening.operations.models import Backup
from screening.operations.schema import applied_migrations, has_an_organization, has_unapplied_migrations, upgrade_lock


def write_archive(file: IO[bytes], passphrase: str) -> int:
    """Write the database and the secrets to an encrypted archive, and return the number of rows.

    The schema is taken as it is, so this can be run before an upgrade.
    """
    with upgrade_lock(), snapshot(), sealing(file, passphrase) as stream:
        loader = MigrationLoader(connection)
        migrations = applied_migrations(loader)
        secrets = {name: secret for name in SECRET_NAMES if (secret := existing_secret(name))}
        made_at = timezone.now().isoformat(timespec="seconds")
        write_manifest(stream, Manifest(version("ritmscreen"), made_at, sorted(map(list, migrations)), secrets))
        models = models_at(loader, migrations).values()
        return sum(write_table(stream, table_of(model), rows_of(model)) for model in models)


@contextmanager
def recording_backup_run() -> Iterator[None]:
    """Enter the backup in the audit trail and on the status page, as far as the database can be written to."""
    if not has_an_organization():
        raise BackupError("This database holds nothing to back up. Check RITMSCREEN_DATA_DIR and DATABASE_URL.")
    if not (backup := _record_start()):
        yield
        return
    try:
        yield
    except BaseException:
        with suppress(Error), transaction.atomic():
            Backup.objects.filter(id=backup.id).update(failed=True)
            _audit_everywhere(Action.FAILED)
        raise
    try:
        with transaction.atomic():
            Backup.objects.filter(id=backup.id).update(finished_at=timezone.now())
            _audit_everywhere(Action.EXPORTED)
    except Error as error:
        # The archive is whole, and may itself have taken the last room.
        if not is_disk_full(error):
            raise


def _audit_everywhere(action: Action) -> None:
    for organization in Organization.objects.all():
        audit(organization, action, Backup)


def _record_start() -> Backup | None:
    """Record that a backup has started, or return None if the schema is an earlier release's or the disk is full.

    Neither may stand in the way of a backup.
    """
    if has_unapplied_migrations():
        return None
    try:
        with transaction.atomic():
            _audit_everywhere(Action.STARTED)
            return Backup.objects.create()
    except Error as error:
        if is_disk_full(error):
            return None
        raise


@contextmanager
def snapshot() -> Iterator[None]:
    """Run the block on a consistent snapshot of the database, which holds up no writer."""
    if connection.in_atomic_block:  # The caller's transaction has set the isolation.
        yield
        return
    if connection.vendor == "postgresql":
        with transaction.atomic(), connection.cursor() as cursor:
            cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
            yield
        return
    # Django's own transaction would take SQLite's write lock.
    connection.connection.execute("BEGIN DEFERRED")
    try:
        yield
    finally:
        connection.connection.rollback()
