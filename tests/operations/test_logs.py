import json
import logging
from uuid import uuid4

import pytest
from django.db import IntegrityError
from django.test import Client

from patients.invitations import invite
from patients.models import Patient
from patients.roles import Role
from screening.config.logs import JsonLines
from screening.examinations import analyses
from screening.examinations.models import Cause
from tests.clinic.clinic import settled

NAME = "Secretov"


@pytest.fixture
def lines(caplog):
    """The log so far, which must not hold the name."""
    caplog.set_level(logging.INFO, "screening")
    caplog.handler.setFormatter(JsonLines())

    def read():
        assert NAME.lower() not in caplog.text.lower()
        return [json.loads(line) for line in caplog.text.splitlines()]

    return read


def test_a_request_is_logged_by_its_route_without_its_query_or_token(clinic, lines):
    found = clinic.operator.get(f"/patients/?q={NAME}")
    link = invite(clinic.staff[Role.PHYSICIAN])
    Client().get(link)
    Client().get(f"/{NAME}/")
    search, join, absent = lines()
    assert (search["route"], search["status"], search["request"]) == ("/patients/", 200, found["X-Request-ID"])
    assert search["staff"] == str(clinic.staff[Role.OPERATOR].id)
    assert join["route"] == "/join/<slug:token>/"
    assert (absent["route"], absent["status"]) == (None, 404)


def test_a_crashing_page_logs_where_but_not_with_what(db, lines, monkeypatch):
    monkeypatch.setattr("patients.invitations.hash_secret", int)
    assert Client(raise_request_exception=False).get(f"/join/{NAME}/").status_code == 500
    crash, answer = lines()
    assert crash["errors"][0]["error"] == "ValueError"
    assert "patients/invitations.py" in crash["errors"][0]["stack"][-1]
    assert crash["request"] == answer["request"]


def test_a_crashing_job_logs_its_id_and_the_kind_of_error(examination, lines, monkeypatch):
    monkeypatch.setattr(analyses, "compute", lambda job: float(NAME))
    job = settled(analyses.request_analysis(examination, Cause.REPEATED, None))
    crash, end = lines()[-2:]
    assert (crash["job"], crash["kind"], crash["errors"][0]["error"]) == (str(job.id), "Analysis", "ValueError")
    assert end["status"] == "failed"


def test_only_numbers_ids_and_classes_pass_into_a_message(lines):
    id, refused = uuid4(), ConnectionRefusedError(111, NAME)
    ours, theirs = logging.getLogger("screening.anything"), logging.getLogger("some.library")
    ours.warning("%s %r %d %s %s %s", NAME, Patient(last_name=NAME), 7, str(id), IntegrityError(NAME), refused)
    theirs.warning(f"Cannot draw {NAME}")
    theirs.warning("Failed for %(user)s after %(count)d", {"user": NAME, "count": 3})
    theirs.warning(ValueError(NAME))
    logging.getLogger("py.warnings").warning(f"/lib/a/b.py:12: UserWarning: {NAME}")
    assert [line["message"].replace("[withheld]", "_").partition(" (")[0] for line in lines()] == [
        f"_ _ 7 {id} IntegrityError ConnectionRefusedError",
        "_",
        "Failed for _ after 3",
        "_",
        "UserWarning at lib/a/b.py:12",
    ]
