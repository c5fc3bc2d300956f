"""Back up a clinic in use, restore it elsewhere, and compare."""

import errno
import os
import re
from pathlib import Path
from unittest.mock import patch

import pytest
from django.db import connection
from django.utils import translation

from patients.models import AuditEvent
from screening.cli.django_setup import open_database
from screening.config.data_folder import SECRET_NAMES, get_or_create_secret
from screening.examinations.models import Recording
from screening.operations.backup import archive as archives
from screening.operations.models import Backup
from tests.operations.clinic import back_up_while_in_use, check_that_it_works, every_row
from tests.operations.commands import ritmscreen, within
from tests.servers.installation import ROOT

pytestmark = pytest.mark.xdist_group("original")


def restore_after_mishaps(archive, folder):
    open_database()
    started, own_secret = every_row(), get_or_create_secret("secret_key")
    (cut := Path(folder, "cut")).write_bytes(Path(archive).read_bytes()[:-1])
    assert "cut short" in ritmscreen("restore", cut)[1]
    with patch.dict(os.environ, RITMSCREEN_AUTHORITY_SECRET="another"):
        assert "RITMSCREEN_AUTHORITY_SECRET differs" in ritmscreen("restore", archive)[1]
    assert "nothing to back up" in ritmscreen("backup", Path(folder, "nothing"))[1]
    assert (every_row(), get_or_create_secret("secret_key")) == (started, own_secret)
    rows = restore(archive)
    assert "never overwritten" in ritmscreen("restore", archive)[1]
    return rows


def restore(archive):
    status, output = ritmscreen("restore", archive)
    assert status == 0, output
    rows = every_row()
    check_that_it_works()
    return rows


def test_every_row_and_secret_comes_back_and_a_failed_restore_leaves_nothing(original, started):
    assert within(started, restore_after_mishaps, original.archive, started.folder) == original.rows
    assert len(original.rows["examinations.Analysis"]) == 3
    for name in SECRET_NAMES:
        assert (started.folder / "data" / name).read_text() == (original.folder / "data" / name).read_text()


def move_in_and_out(archive, folder):
    assert connection.vendor == "postgresql"
    return restore_after_mishaps(archive, folder), back_up_while_in_use(Path(folder, "server.backup"))


@pytest.mark.services
def test_a_laptop_moves_to_postgresql_and_back(original, new_installation, database_url):
    server = new_installation("server", DATABASE_URL=database_url)
    arrived, left = within(server, move_in_and_out, original.archive, server.folder)
    assert arrived == original.rows
    assert within(new_installation("laptop"), restore, server.folder / "server.backup") == left


@translation.override("en")
def last_entries():
    return [event.get_action_display() for event in reversed(AuditEvent.objects.filter(subject="backup")[:2])]


@patch.object(archives, "COST_LOG2", 4)
def back_up_with_mishaps(folder):
    (folder := Path(folder, "backups")).mkdir()
    with patch.dict(os.environ, RITMSCREEN_BACKUP_PASSPHRASE="short"):
        assert "at least 12" in ritmscreen("backup", folder)[1]
    with patch("os.fsync", side_effect=OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))):
        assert ritmscreen("backup", folder / "full") == (2, f"No backup was written to {folder / 'full'}: {FULL}.\n")
    assert Backup.objects.first().failed
    assert last_entries() == ["Started the export", "The export failed"]
    assert list(folder.iterdir()) == []
    assert "No such file" in ritmscreen("backup", folder / "absent" / "file")[1]
    Recording.objects.update(file_name="a\0b", choices={"sheet": "a\0b"})
    assert ritmscreen("backup", folder)[0] == 0
    assert Backup.objects.first().finished_at
    assert last_entries() == ["Started the export", "Exported"]
    (written,) = folder.iterdir()
    assert "overwrites nothing" in ritmscreen("backup", written)[1]
    return written


FULL = os.strerror(errno.ENOSPC)


def test_a_backup_is_whole_or_absent_and_private(laptop):
    written = Path(within(laptop, back_up_with_mishaps, laptop.folder))
    assert re.fullmatch(r"ritmscreen-[\d-]+\.backup", written.name)
    assert written.stat().st_mode & 0o077 == 0


def restored_texts(archive):
    assert ritmscreen("restore", archive)[0] == 0
    return Recording.objects.values_list("file_name", "choices").first()


@pytest.mark.services
def test_a_nul_in_text_does_not_stop_the_move_to_postgresql(laptop, new_installation, database_url):
    archive = within(laptop, back_up_with_mishaps, laptop.folder)
    server = new_installation("server", DATABASE_URL=database_url)
    assert within(server, restored_texts, archive) == ["a\ufffdb", {"sheet": "a\ufffdb"}]


def test_a_backup_knows_every_secret_that_the_code_uses():
    sources = (path.read_text() for package in ("screening", "patients") for path in (ROOT / package).rglob("*.py"))
    used = {name for source in sources for name in re.findall(r'get_or_create_secret\("(\w+)"\)', source)}
    assert used == set(SECRET_NAMES)
