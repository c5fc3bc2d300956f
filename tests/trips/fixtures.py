"""Field laptops for tests. Each has an SQLite file and a data folder of its own, whichever database the clinic has."""

import copy
import io
import shutil
from contextlib import contextmanager

import pytest
from django.conf import settings
from django.contrib.contenttypes.models import ContentType
from django.db import connections, transaction
from django.db.utils import ConnectionHandler
from django.test import override_settings

from patients.roles import Role
from screening.config.field_laptop import use_time_zone
from screening.jobs.sweep import run_queued_jobs
from screening.operations.backup import archive
from screening.operations.schema import migrate
from screening.trips.laptop import open_package, write_return
from screening.trips.merge.receiving import merge_package
from screening.trips.models import Trip
from screening.trips.sending import write_outward
from tests.campaigns.campaigning import new_campaign

DATABASE = "ritmscreen.sqlite3"


class Computer:
    """Within `with`, the product runs on this computer's database and data folder."""

    def __init__(self, folder):
        self.folder = folder
        options = {"transaction_mode": "IMMEDIATE", "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=OFF"}
        database = {"ENGINE": "screening.config.sqlite3", "NAME": folder / DATABASE, "OPTIONS": options}
        self.connection = ConnectionHandler({"default": database | {"CONN_MAX_AGE": None}})["default"]

    def __enter__(self):
        self.outer, self.zone = connections["default"], settings.TIME_ZONE
        self.override = override_settings(DATA_DIR=self.folder)
        self.override.enable()
        connections["default"] = self.connection
        return self

    def __exit__(self, *error):
        connections["default"] = self.outer
        use_time_zone(self.zone)
        self.override.disable()


class FieldLaptop(Computer):
    def open(self, clinic, trip, package):
        self.trip = trip
        self.clinic = copy.copy(clinic)
        for role in Role:  # The clinic's sessions are not here.
            self.clinic.__dict__.pop(role.value, None)
        with self:
            open_package(io.BytesIO(package), trip.printed_code.lower())
        return self

    def pack(self, finish_jobs=True):
        file = io.BytesIO()
        with self:
            if finish_jobs:
                run_queued_jobs()
            write_return(self.clinic.staff[Role.OPERATOR], file)
        return file.getvalue()


class Trips:
    """A clinic's campaign, and the laptops that it is taken on."""

    def __init__(self, clinic, new_computer):
        self.clinic, self.new_computer = clinic, new_computer
        self.campaign, self.administrator = new_campaign(clinic), clinic.staff[Role.ADMINISTRATOR]

    def prepare(self, going=(Role.OPERATOR, Role.PHYSICIAN)):
        trip = Trip.objects.create(
            organization=self.clinic.organization,
            campaign=self.campaign,
            name="Mine",
            created_by=self.administrator,
            staff_ids=[str(self.clinic.staff[role].id) for role in going],
        )
        file = io.BytesIO()
        write_outward(trip, self.administrator, file)
        return trip, file.getvalue()

    def send(self, **options):
        return self.new_computer().open(self.clinic, *self.prepare(**options))

    def merge(self, package, **options):
        package = package if isinstance(package, bytes) else package.pack()
        outcome = merge_package(io.BytesIO(package), self.administrator, **options)
        run_queued_jobs()
        return outcome


@pytest.fixture(scope="session")
def _empty_database(tmp_path_factory, django_db_setup, django_db_blocker):
    computer = Computer(tmp_path_factory.mktemp("empty"))
    with django_db_blocker.unblock(), computer:
        migrate()
        computer.connection.close()
    ContentType.objects.clear_cache()
    return computer.folder / DATABASE


@pytest.fixture
def trips(_empty_database, clinic, tmp_path, monkeypatch, blank_pdfs):
    monkeypatch.setattr(archive, "COST_LOG2", 4)
    computers = []

    def new_computer():
        folder = tmp_path / f"laptop-{len(computers)}"
        folder.mkdir()
        shutil.copy(_empty_database, folder)
        computers.append(FieldLaptop(folder))
        return computers[-1]

    yield Trips(clinic, new_computer)
    for computer in computers:
        computer.connection.close()


@contextmanager
def undone():
    """Roll the clinic back after the block, as restoring a backup from before it would."""
    with transaction.atomic():
        yield
        transaction.set_rollback(True)
