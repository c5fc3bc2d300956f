"""Asking for an export as a program or as a physician's browser does, and reading what comes."""

import csv
import io

from django.urls import reverse

from patients.roles import Role
from screening.tags.models import TagKind
from screening.tags.tagging import attach, tag_named
from tests.api.calling import program


def content_of(response):
    assert response.status_code == 200, response.content.decode()
    content = b"".join(response.streaming_content)
    assert int(response["Content-Length"]) == len(content)
    return content


def call(clinic, language="en", **query):
    client = program(clinic, Role.PHYSICIAN)
    return client.get("/api/v1/examinations/table", query, headers={"Accept-Language": language})


def exported(clinic, **query):
    """The CSV's rows, read as the plainest client would."""
    return list(csv.DictReader(io.StringIO(content_of(call(clinic, **query)).decode(), newline="")))


def submit(clinic, query="", language="en", **fields):
    form = {"format": "xlsx", "layout": "examinations"} | fields
    return clinic.physician.post(f"{reverse('table-export')}?{query}", form, headers={"Accept-Language": language})


def tag_visit(clinic, name, *examinations):
    tag = tag_named(clinic.organization.id, TagKind.VISIT, name)
    attach(tag, [examination.id for examination in examinations])
    return tag
