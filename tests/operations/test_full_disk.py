"""SQLite's page limit gives the very error that a full disk does, at whichever write reaches it."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import OperationalError, connection
from django.test import Client

from patients.models import Patient, Staff
from screening.api.tokens import issue_token
from screening.examinations.models import Analysis, Recording
from screening.jobs.sweep import run_queued_jobs, sweep
from screening.operations import disk
from tests.clinic.clinic import rr_file, text_of
from tests.operations.clinic import every_row
from tests.operations.commands import within

FULL = "disk is full"


def leave_room_for(pages):
    used = connection.connection.execute("PRAGMA page_count").fetchone()[0]
    connection.connection.execute(f"PRAGMA max_page_count={used + pages}")


def fill_the_disk():
    token = issue_token(Staff.objects.get(username="simulated clinic operator"), "Test")
    headers = {"host": "localhost", "authorization": f"Bearer {token}", "accept-language": "en"}
    client, url = (
        Client(headers=headers, raise_request_exception=False),
        f"/api/v1/patients/{Patient.objects.first().id}",
    )
    assert client.get(url).status_code == 200
    connection.connection.execute("VACUUM")
    before = every_row()
    for pages in range(100):
        leave_room_for(pages)
        response = client.post(f"{url}/examinations", {"file": SimpleUploadedFile("a.txt", rr_file(duration_s=1500))})
        if response.status_code == 202:
            break
        assert (response.status_code, FULL in response.json()["detail"]) == (507, True)
        assert every_row() == before
    assert pages > 2

    leave_room_for(0)
    with pytest.raises(OperationalError, match=FULL):
        run_queued_jobs()
    leave_room_for(10_000)
    sweep(everything=True)
    run_queued_jobs()
    return list(Analysis.objects.filter(examination=response.json()["id"]).values_list("status", "attempts"))


@pytest.mark.xdist_group("original")
def test_a_full_disk_saves_nothing_by_halves_and_accepted_work_ends_once_there_is_room(laptop):
    assert within(laptop, fill_the_disk) == [["done", 1]]


@pytest.mark.parametrize(
    ("headers", "kind", "words"),
    [
        ({"accept": "text/html"}, "text/html", FULL),
        ({"accept": "text/html", "accept-language": "ru"}, "text/html", "нет места"),
        ({"hx-request": "true"}, "text/plain", FULL),
    ],
)
def test_an_upload_that_would_use_the_last_room_is_refused_and_reading_goes_on(
    clinic, patient, monkeypatch, headers, kind, words
):
    monkeypatch.setattr(disk, "free_bytes", lambda: disk.RESERVE_BYTES + 100)
    file = SimpleUploadedFile("a.txt", rr_file())
    response = clinic.operator.post(f"/patients/{patient.id}/upload/", {"file": file}, headers=headers)
    assert (response.status_code, response["Content-Type"].partition(";")[0]) == (507, kind)
    assert words in text_of(response)
    assert "Content-Security-Policy" in response
    assert not Recording.objects.exists()
    assert clinic.operator.get(patient.get_absolute_url()).status_code == 200


@pytest.mark.parametrize(
    ("error", "status"), [(OSError(28, "full"), 507), (OperationalError("gone"), 503), (OSError(13, "denied"), 500)]
)
def test_a_fault_outside_the_view_is_explained_too(clinic, monkeypatch, error, status):
    def fail(*_, **__):
        raise error

    client = clinic.operator
    client.raise_request_exception = False
    monkeypatch.setattr("django.contrib.sessions.middleware.SessionMiddleware.process_response", fail)
    response = client.get("/patients/")
    assert response.status_code == status
