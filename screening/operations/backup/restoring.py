"""Loading an archive into an empty database: wholly, or not at all."""

from gzip import GzipFile

from django.conf import settings
from django.core.management.color import no_style
from django.db import DataError, connection, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder
from django.db.models import Model

from screening.config.data_folder import (
    DATABASE_FILE,
    SECRET_NAMES,
    existing_secret,
    replace_secret,
    secret_from_environment,
)
from screening.operations.backup.archive import BackupError
from screening.operations.backup.contents import Manifest, read_tables
from screening.operations.backup.tables import insert, models_at
from screening.operations.schema import (
    Migration,
    applied_migrations,
    has_an_organization,
    migrate,
    unknown_migrations,
    upgrade_lock,
)


def restore(manifest: Manifest, stream: GzipFile) -> int:
    """Load an archive's rows and secrets, and return the number of rows.

    The rows go into the schema that they came from, which is then migrated like any other.
    """
    with upgrade_lock():
        loader = MigrationLoader(connection)
        migrations = {(app, name) for app, name in manifest.migrations}
        if unknown_migrations(loader, migrations):
            raise BackupError(
                f"The archive is from a later release of RitmScreen, {manifest.release}. Install that one."
            )
        if has_an_organization():
            raise BackupError(
                "This database is in use, and is never overwritten. "
                "Point RITMSCREEN_DATA_DIR or DATABASE_URL at an empty one."
            )
        secrets = _secrets_to_write(manifest)
        # SQLite changes a schema inside a transaction only with these checks off.
        with connection.constraint_checks_disabled(), transaction.atomic():
            _drop_tables(loader)
            count = _load(_create_tables(migrations), stream)
            for name, secret in secrets.items():
                replace_secret(name, secret)
        migrate()
    with connection.cursor() as cursor:
        cursor.execute("ANALYZE" if connection.vendor == "postgresql" else "PRAGMA wal_checkpoint(TRUNCATE)")
    return count


def _secrets_to_write(manifest: Manifest) -> dict[str, str]:
    differing = {
        name: secret
        for name, secret in manifest.secrets.items()
        if name in SECRET_NAMES and secret != existing_secret(name)
    }
    # Another secret_key only signs everyone out.
    if secret_from_environment("secret_key"):
        differing.pop("secret_key", None)
    for name in differing:
        if secret_from_environment(name):
            raise BackupError(
                f"RITMSCREEN_{name.upper()} differs from the archive's, which the data need. Restore without that "
                f"variable or its _FILE; the right value is then in {settings.DATA_DIR / name}."
            )
    if differing and connection.vendor != "sqlite" and (settings.DATA_DIR / DATABASE_FILE).exists():
        raise BackupError(
            f"{settings.DATA_DIR} holds another installation, whose secrets the archive's would replace. "
            "Set RITMSCREEN_DATA_DIR to a new folder."
        )
    return differing


def _drop_tables(loader: MigrationLoader) -> None:
    """Drop our tables. An installation that was only started has them, perhaps of a later schema than the archive's."""
    ours = {*models_at(loader, applied_migrations(loader)), MigrationRecorder.Migration._meta.db_table}
    cascade = " CASCADE" if connection.vendor == "postgresql" else ""
    with connection.cursor() as cursor:
        for table in ours & set(connection.introspection.table_names()):
            cursor.execute(f"DROP TABLE {connection.ops.quote_name(table)}{cascade}")


def _create_tables(migrations: set[Migration]) -> dict[str, type[Model]]:
    executor = MigrationExecutor(connection)
    graph = executor.loader.graph
    order = dict.fromkeys(key for leaf in graph.leaf_nodes() for key in graph.forwards_plan(leaf) if key in migrations)
    executor.migrate(list(order), [(graph.nodes[key], False) for key in order])
    return models_at(executor.loader, migrations)


def _load(models: dict[str, type[Model]], stream: GzipFile) -> int:
    count = 0
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            # Tables refer to each other in circles, and a migration leaves the keys that it adds checked at once.
            cursor.execute("SET CONSTRAINTS ALL DEFERRED")
        # Rows that a migration made are in the archive too.
        for name in models:
            cursor.execute(f"DELETE FROM {connection.ops.quote_name(name)}")
        for table, rows in read_tables(stream):
            try:
                count += insert(models[table.name], table, rows)
            except DataError as error:
                reason = str(error).partition("\n")[0]
                raise BackupError(f"This database refuses a value in {table.name}: {reason}.") from error
        connection.check_constraints()
        for statement in connection.ops.sequence_reset_sql(no_style(), list(models.values())):
            cursor.execute(statement)
    return count
