"""A program that holds a token."""

from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client

from screening.api.tokens import issue_token
from tests.clinic.clinic import rr_file

PERSON = {"last_name": "Иванов", "first_name": "Иван", "birth_date": "1980-05-17", "sex": "M"}


def program(clinic, who):
    """As a role, or as a member of staff. It sends no CSRF token, and none may be asked of it."""
    token = issue_token(clinic.staff.get(who, who), "Tests")
    return Client(enforce_csrf_checks=True, headers={"Authorization": f"Bearer {token}"})


def register(client, **changes):
    return client.post("/api/v1/patients", PERSON | changes, content_type="application/json")


def upsert(client, number="41", **changes):
    body = PERSON | {"identifier": {"system": "hospital", "value": number}} | changes
    return client.put("/api/v1/patients", body, content_type="application/json")


def correct(client, id, kind="patients", revision=None, **changes):
    """With the revision that the object has now, unless one is given."""
    url = f"/api/v1/{kind}/{id}"
    headers = {"If-Match": client.get(url)["ETag"] if revision is None else revision}
    return client.patch(url, changes, content_type="application/json", headers=headers)


def upload(client, patient_id, content=None, name="rest.txt", headers=None, **fields):
    file = SimpleUploadedFile(name, rr_file() if content is None else content)
    return client.post(f"/api/v1/patients/{patient_id}/examinations", {"file": file, **fields}, headers=headers)
