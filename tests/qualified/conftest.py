import pytest

from patients.roles import Role
from tests.qualified import gost


@pytest.fixture
def document(clinic, examination, blank_pdfs):
    """A conclusion by Ёлкина Анна Петровна, in a clinic that trusts the made-up root and its intermediate."""
    gost.rename(clinic.staff[Role.PHYSICIAN])
    gost.trust(clinic)
    return clinic.sign(examination)


@pytest.fixture
def pdf(document):
    return bytes(document.file.content)


@pytest.fixture
def remove_engine(monkeypatch, tmp_path):
    """A function that makes the product's OpenSSL look for its engines in an empty folder."""
    return lambda: monkeypatch.setenv("OPENSSL_ENGINES", str(tmp_path / "no engines"))
