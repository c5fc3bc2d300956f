"""An earlier release's database and backup, opened by this one."""

import json
import lzma
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path
from unittest.mock import patch

import pytest
from django.conf import settings
from django.core.management import call_command
from django.db import connection
from django.db.migrations.recorder import MigrationRecorder

from patients.models import Patient
from screening.cli import RefusalError
from screening.cli.django_setup import open_database
from screening.examinations.models import Analysis
from screening.operations import schema
from screening.operations.backup import archive as archives
from tests.operations.clinic import check_that_it_works, every_row
from tests.operations.commands import PASSPHRASE, ritmscreen, within
from tests.operations.make_release import RELEASES, facts

EARLIER = [("operations", "zero"), ("contenttypes", "0001")]
"""A schema with fewer tables and other columns, reached without losing a value."""
each_release = pytest.mark.parametrize("release", sorted(RELEASES.glob("*/")), ids=lambda path: path.name)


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


def open_release(release, from_backup):
    if from_backup:
        status, output = ritmscreen("restore", Path(release, "clinic.backup"))
        assert status == 0, output
    open_database()
    found = facts()
    check_that_it_works()
    assert all(analysis.whole_result()["marks"] and analysis.recipe for analysis in Analysis.objects.all())
    return found


@each_release
def test_a_released_database_opens(release, new_installation):
    installation = new_installation("released")
    data = shutil.copytree(release / "data", installation.folder / "data")
    (data / "ritmscreen.sqlite3").write_bytes(lzma.decompress((data / "ritmscreen.sqlite3.xz").read_bytes()))
    assert within(installation, open_release, release, False) == json.loads((release / "facts.json").read_text())


@pytest.mark.services
@each_release
def test_a_released_backup_restores_into_postgresql(release, new_installation, database_url):
    server = new_installation("server", DATABASE_URL=database_url)
    assert within(server, open_release, release, True) == json.loads((release / "facts.json").read_text())


@each_release
def test_a_released_conclusion_verifies_and_its_backup_reads(release, new_installation, monkeypatch):
    stranger = new_installation("stranger")
    verified = stranger.run("verify", release / "conclusion.pdf", "--trust", release / "authority.pem")
    assert verified.returncode == 0, verified.stdout + verified.stderr
    monkeypatch.setenv("RITMSCREEN_BACKUP_PASSPHRASE", PASSPHRASE)
    assert "The archive is whole" in ritmscreen("restore", "--check", release / "clinic.backup")[1]


def test_the_first_release_is_kept():
    assert (RELEASES / "0.1.0" / "facts.json").exists()
