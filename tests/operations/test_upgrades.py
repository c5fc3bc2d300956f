"""How a database of an earlier schema is upgraded. `tests/released` opens what real releases wrote."""

import sqlite3
from contextlib import closing
from unittest.mock import patch

import pytest
from django.conf import settings
from django.core.management import call_command
from django.db import connection
from django.db.migrations.recorder import MigrationRecorder

from patients.models import Patient
from screening.cli import RefusalError
from screening.cli.django_setup import open_database
from screening.operations import schema
from screening.operations.backup import archive as archives
from tests.operations.clinic import check_that_it_works, every_row
from tests.operations.commands import ritmscreen, within

EARLIER = [("operations", "zero"), ("contenttypes", "0001")]
"""A schema with fewer tables and other columns, reached without losing a value."""


def dump(path):
    with closing(sqlite3.connect(path)) as database:
        return sorted(database.iterdump())


def fail_halfway():
    call_command("migrate", "operations", verbosity=0)
    Patient.objects.update(last_name="Spoilt")
    raise ValueError("a faulty migration")


@patch.object(archives, "COST_LOG2", 4)
def go_back_and_upgrade(archive):
    database, copies = settings.DATABASES["default"]["NAME"], settings.DATA_DIR / "before-upgrade"
    rows = every_row()
    open_database()
    assert not copies.exists()
    for app, migration in EARLIER:
        call_command("migrate", app, migration, verbosity=0)
    earlier = dump(database)
    assert ritmscreen("backup", archive)[0] == 0
    with patch.object(schema, "migrate", fail_halfway), pytest.raises(RefusalError, match="as it was before"):
        open_database()
    assert dump(database) == earlier

    for day in "123":
        (copies / f"2001-01-0{day}-000000.sqlite3").touch()
    open_database()
    *older, copy = sorted(copies.iterdir())
    assert dump(copy) == earlier
    assert [path.name[:10] for path in older] == ["2001-01-02", "2001-01-03"]
    changed = [model for model, found in every_row().items() if found != rows[model]]
    assert not changed, changed

    MigrationRecorder(connection).record_applied("patients", "9999_from_the_future")
    with pytest.raises(RefusalError, match="later release"):
        open_database()
    return rows


def restore_into_a_started_installation(archive):
    assert not schema.has_unapplied_migrations()
    status, output = ritmscreen("restore", archive)
    assert status == 0, output
    assert not schema.has_unapplied_migrations()
    rows = every_row()
    check_that_it_works()
    return rows


@pytest.mark.xdist_group("original")
def test_an_earlier_schema_is_copied_aside_and_upgraded_and_its_backup_restores(laptop, started):
    archive = laptop.folder / "earlier.backup"
    rows = within(laptop, go_back_and_upgrade, archive)
    assert within(started, restore_into_a_started_installation, archive) == rows
