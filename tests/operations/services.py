"""Fixtures for tests that run the product beside PostgreSQL, or on a simulated clinic of their own."""

import os
import shutil

import pytest

from benchmarks.load.stack import own_database
from screening.config.data_folder import DATABASE_FILE
from tests.operations.clinic import open_and_back_up
from tests.operations.commands import PASSPHRASE, within
from tests.servers.installation import Installation


@pytest.fixture
def database_url():
    url = os.environ.get("TEST_DATABASE_URL") or pytest.skip("set TEST_DATABASE_URL to a PostgreSQL address")
    with own_database(url) as own:
        yield own


@pytest.fixture(scope="session")
def original(tmp_path_factory):
    """A simulated clinic, its backup and what that should hold. Tests change only copies of it."""
    installation = Installation(tmp_path_factory.mktemp("original"), RITMSCREEN_BACKUP_PASSPHRASE=PASSPHRASE)
    installation.archive = installation.folder / "clinic.backup"
    installation.unused = installation.folder / "unused.sqlite3"
    installation.rows = within(installation, open_and_back_up, installation.unused, installation.archive)
    return installation


@pytest.fixture
def new_installation(tmp_path):
    def make(name, **variables):
        (tmp_path / name).mkdir()
        return Installation(tmp_path / name, RITMSCREEN_BACKUP_PASSPHRASE=PASSPHRASE, **variables)

    return make


@pytest.fixture
def laptop(original, new_installation):
    installation = new_installation("laptop")
    shutil.copytree(original.folder / "data", installation.folder / "data")
    return installation


@pytest.fixture
def started(original, new_installation):
    """An installation that has its tables and nothing in them, and secrets of its own."""
    installation = new_installation("started")
    (installation.folder / "data").mkdir()
    shutil.copy(original.unused, installation.folder / "data" / DATABASE_FILE)
    return installation
