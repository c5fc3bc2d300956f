"""Work outlives the process that accepted it."""

import os
import sqlite3
from contextlib import closing
from uuid import uuid4

import psycopg
import pytest

from tests.servers.installation import Installation, free_port, wait_for

QUEUE = """
from django.utils import timezone
from screening.examinations.models import Examination
from screening.examinations.uploads import open_examination, receive
from tests.clinic.clinic import Clinic, rr_file
clinic = Clinic("North")
patient, operator = clinic.register(), clinic.staff["operator"]
for number in range({count}):
    recording = receive(patient, operator, {{"rest.txt": rr_file(duration_s={duration_s})}})
    open_examination(Examination(recorded_at=timezone.now()), recording, operator)
"""
STATUSES = "SELECT status, count(*) FROM examinations_analysis GROUP BY status"


def statuses(installation):
    with closing(sqlite3.connect(installation.folder / "data/ritmscreen.sqlite3", timeout=60)) as database:
        return dict(database.execute(STATUSES))


@pytest.mark.server
def test_a_server_killed_with_work_queued_finishes_it_after_a_restart(installation):
    installation.query(QUEUE.format(count=40, duration_s=4 * 3600))
    server = installation.start("serve", "--port", 0)
    wait_for(lambda: "done" in statuses(installation), "the first analysis")
    server.kill()
    assert statuses(installation)["done"] < 40
    installation.serve()
    wait_for(lambda: statuses(installation) == {"done": 40}, "every analysis")


@pytest.fixture
def database_url():
    url = os.environ.get("TEST_DATABASE_URL") or pytest.skip("set TEST_DATABASE_URL to a PostgreSQL address")
    server, name = url.rpartition("/")[0], f"test_ritmscreen_{uuid4().hex}"
    with psycopg.connect(f"{server}/postgres", autocommit=True) as connection:
        connection.execute(f"CREATE DATABASE {name}")
        yield f"{server}/{name}"
        connection.execute(f"DROP DATABASE {name} WITH (FORCE)")


@pytest.mark.services
def test_a_separate_worker_on_redis_does_the_work_on_postgresql(tmp_path, database_url):
    port = free_port()
    with Installation(tmp_path, DATABASE_URL=database_url, BROKER_URL=f"redis://127.0.0.1:{port}") as installation:
        installation.launch(["redis-server", "--bind", "127.0.0.1", "--port", str(port), "--save", ""]).says("Ready")
        installation.query(QUEUE.format(count=3, duration_s=300))
        with psycopg.connect(database_url, autocommit=True) as database:
            assert dict(database.execute(STATUSES).fetchall()) == {"queued": 3}
            installation.start("worker", "--concurrency", 2)
            wait_for(lambda: dict(database.execute(STATUSES).fetchall()) == {"done": 3}, "the worker")
            assert database.execute("SELECT DISTINCT zone FROM examinations_analysis").fetchall() == [("green",)]
