"""Wiping a field laptop, so that it is a new installation again."""

import shutil
from pathlib import Path

from django.apps import apps
from django.conf import settings
from django.db import connection, transaction
from django.utils.translation import gettext as _

from screening.config import rendering
from screening.config.field_laptop import mark, use_time_zone
from screening.operations.backup import archive
from screening.operations.schema import COPIES_FOLDER
from screening.trips import package
from screening.trips.laptop import require_receipt
from screening.trips.models import Laptop

KEPT_APPS = ("auth", "contenttypes")
"""The apps whose rows the migrations made. They hold nothing of the clinic's."""


def wipe(receipt: str | None) -> None:
    """Delete every row, and every copy of the data in the data folder. With no `receipt`, whatever the clinic has."""
    with transaction.atomic(), connection.cursor() as cursor:
        if not (laptop := Laptop.objects.first()):
            raise package.TripError(_("This installation is not a field laptop."))
        if receipt is not None:
            require_receipt(laptop, receipt)
        cursor.execute("PRAGMA secure_delete=ON")
        # The triggers would refuse to delete the audit trail.
        triggers = cursor.execute("SELECT name, sql FROM sqlite_master WHERE type = 'trigger'").fetchall()
        for name, _sql in triggers:
            cursor.execute(f"DROP TRIGGER {connection.ops.quote_name(name)}")
        for model in apps.get_models(include_auto_created=True):
            if model._meta.app_label not in KEPT_APPS:
                cursor.execute(f"DELETE FROM {connection.ops.quote_name(model._meta.db_table)}")
        for _name, sql in triggers:
            cursor.execute(sql)
    mark(None)
    use_time_zone(rendering.TIME_ZONE)
    _delete_copies(settings.DATA_DIR)
    with connection.cursor() as cursor:
        cursor.execute("VACUUM")
        # It waits for readers as long as any query does.
        is_busy = cursor.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchone()[0]
    if is_busy:
        raise package.TripError(
            _("The records are deleted, but another program holds the database's log open. Restart the computer.")
        )


def _delete_copies(folder: Path) -> None:
    """Delete the copies from before upgrades, the bridge's files, and any backup or package that was saved here."""
    if (folder / COPIES_FOLDER).exists():
        shutil.rmtree(folder / COPIES_FOLDER)
    database = Path(connection.settings_dict["NAME"]).name
    for path in list(folder.rglob("*")):
        # Closing a file would release SQLite's locks on it.
        if path.is_file() and not path.name.startswith((database, "upgrade.lock")):
            with path.open("rb") as file:
                is_archive = file.read(len(package.MAGIC)).startswith((archive.NAME, package.MAGIC))
            if is_archive or path.match("bridge*.json"):
                path.unlink()
