"""Fixtures for tests that run the product beside PostgreSQL, or on a simulated clinic of their own."""

import os
import shutil

import pytest

from benchmarks.load.stack import own_database
from tests.operations.commands import PASSPHRASE
from tests.servers.installation import Installation

__all__ = ["database_url", "laptop", "new_installation", "original"]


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
    installation.rows = installation.query(
        f"from tests.operations.clinic import *; fill(); answer = back_up_while_in_use({str(installation.archive)!r})"
    )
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
