"""The embedded default: work outlives the process that accepted it, and one job does not hold up another."""

import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from http.client import HTTPException
from itertools import count
from pathlib import Path
from urllib.parse import urlsplit

import pytest

from benchmarks.load.client import Api
from tests.clinic.clinic import rr_file
from tests.operations.region import FAULTY
from tests.servers.installation import Server, wait_for

ANALYSES = "SELECT examination_id, status FROM examinations_analysis"


def sql(installation, statement):
    with closing(sqlite3.connect(installation.folder / "data/ritmscreen.sqlite3", timeout=60)) as database:
        return database.execute(statement).fetchall()


def status_of(installation, examination):
    return dict(sql(installation, ANALYSES))[examination.replace("-", "")]


def is_anything_left_of(server):
    for stat in Path("/proc").glob("[0-9]*/stat"):
        with suppress(OSError):
            state, _, _, session, *_ = stat.read_text().rpartition(")")[2].split()
            if int(session) == server.popen.pid and state != "Z":
                return True
    return False


def faulty_server(installation):
    token = installation.run("add-user", "a", "--organization", "N", "--role", "operator", "--token").stdout.split()[-1]
    return installation.launch([*FAULTY, "serve", "--port", "0"], Server).ready(), token


def upload_until_it_dies(api, patient, accepted):
    with closing(api), suppress(OSError, HTTPException):
        for seed in count():
            accepted.append(api.upload(patient, rr_file(seed=seed % 5)))


@pytest.mark.server
def test_a_stuck_long_record_delays_nobody_and_a_kill_under_load_loses_nothing(installation):
    server, token = faulty_server(installation)
    port = urlsplit(server.url).port
    with closing(Api(port, token)) as api:
        patient, hangs, kills = map(api.register, ("Plain", "Hangs", "Kills"))
        accepted = [api.upload(hangs, rr_file(duration_s=12 * 3600, seed=seed)) for seed in range(3)]
        wait_for(lambda: list(installation.folder.glob("data/hanging-*")), "the long record to start")
        accepted.append(api.upload(patient, rr_file()))
        wait_for(lambda: status_of(installation, accepted[-1]) == "done", "the five-minute record")
        assert sorted(status_of(installation, id) for id in accepted[:3]) == ["queued", "queued", "running"]
        accepted.append(killing := api.upload(kills, rr_file()))
        server.says("process was lost")

    with ThreadPoolExecutor(3) as pool:
        for _ in range(3):
            pool.submit(upload_until_it_dies, Api(port, token), patient, accepted)
        try:
            wait_for(lambda: len(accepted) > 30 and {status_of(installation, id) for id in accepted[5:15]} == {"done"})
        finally:
            server.popen.kill()
    wait_for(lambda: not is_anything_left_of(server), "the job processes to die with the server")

    installation.serve()
    wait_for(lambda: {status for _, status in sql(installation, ANALYSES)} <= {"done", "failed"}, "every analysis")
    # The one that kills its process may have used up its attempts before the restart.
    assert {id for id, status in sql(installation, ANALYSES) if status != "done"} <= {killing.replace("-", "")}
    analysed = [id for id, _ in sql(installation, ANALYSES)]
    assert {id.replace("-", "") for id in accepted} <= set(analysed)
    for table in ("examination", "recording", "originalfile"):
        assert sql(installation, f"SELECT count(*) FROM examinations_{table}") == [(len(analysed),)]
    assert sql(installation, "PRAGMA integrity_check") == [("ok",)]


@pytest.mark.server
def test_stopping_the_server_under_load_reports_no_fault(installation):
    server, token = faulty_server(installation)
    with closing(Api(urlsplit(server.url).port, token)) as api:
        hangs = api.register("Hangs")
        for seed in range(4):
            api.upload(hangs, rr_file(seed=seed))
    wait_for(lambda: list(installation.folder.glob("data/hanging-*")), "a job to start")
    server.popen.terminate()
    wait_for(lambda: not is_anything_left_of(server), "every process to end")
    assert server.popen.wait() == 0
    assert "ERROR" not in server.output
    assert "Traceback" not in server.output
