"""Fixtures for tests that use the database. The automatic one applies to every test, so it must not need one."""

import pytest
from django.utils import translation

from screening.conclusions import document, issuing, key_encryption
from tests.clinic.clinic import Clinic


@pytest.fixture(autouse=True)
def _cheap_keys(monkeypatch):
    monkeypatch.setattr(key_encryption, "COST_LOG2", 4)
    with translation.override("en"):
        yield


@pytest.fixture(scope="session")
def _blank_pdf():
    import weasyprint

    return weasyprint.HTML(string="<p>Blank</p>").write_pdf()


@pytest.fixture
def blank_pdfs(monkeypatch, _blank_pdf):
    """Fill the conclusion's template but skip the typesetting, for tests that do not read the PDF."""
    monkeypatch.setattr(issuing, "render_pdf", lambda *parts: document.render_html(*parts) and _blank_pdf)


@pytest.fixture
def clinic(db):
    return Clinic("North")


@pytest.fixture
def other_clinic(db):
    return Clinic("South")


@pytest.fixture
def patient(clinic):
    return clinic.register()


@pytest.fixture
def examination(clinic, patient):
    return clinic.examine(patient)
