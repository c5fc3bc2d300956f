"""A small simulated clinic, and ways to tell that a copy of it is whole. These run inside an installation's process."""

import hashlib
import json
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from unittest.mock import patch

import pytest
from django.apps import apps
from django.db import IntegrityError, connection, transaction
from django.test import Client, override_settings
from django.urls import reverse

from analysis.simulation import control_file, simulate_rest
from patients.audit import check_chain
from patients.identifiers import add_identifier, parse_identifier
from patients.models import AuditEvent, Organization, Patient, Staff
from screening.api.tokens import issue_token
from screening.cli.django_setup import open_database
from screening.conclusions import key_encryption
from screening.conclusions.keys import issue_key
from screening.conclusions.models import Conclusion, SigningKey
from screening.examinations.models import Examination
from screening.operations.backup import archive, saving
from screening.security.models import Authenticator
from screening.security.two_factor import new_device
from tests.clinic.clinic import PASSPHRASE, RHYTHMS, Clinic
from tests.fields.making import add_field, record
from tests.operations.commands import ritmscreen
from tests.references.people import adopted
from tests.stationery.papers import give_letterhead

NAME = "Simulated clinic"
CHANGING_BY_THEMSELVES = {"operations.Backup", "operations.Worker"}


def simulated(zone, signal="intervals", **changes):
    return control_file(simulate_rest(**RHYTHMS[zone], seed=1, **changes), signal)


@override_settings(PASSWORD_HASHERS=["django.contrib.auth.hashers.PBKDF2PasswordHasher"])
@patch.object(key_encryption, "COST_LOG2", 4)
@patch("django.contrib.auth.hashers.PBKDF2PasswordHasher.iterations", 1)
def fill():
    clinic = Clinic(NAME)
    give_letterhead(clinic)
    adopted(clinic, name="Нормы «цеха»")
    person = clinic.register("Модельный", employer=clinic.employer)
    signed = clinic.examine(person, simulated("green"), posture="seated")
    assert signed.analysis.result["reference"]
    add_field(clinic.organization, "risks", "choices", choices=["Шум", "Пыль"])
    add_field(clinic.organization, "sugar", "number", "examination", usual_high=6)
    record(person, risks="Шум; Пыль")
    record(signed, sugar="6,1")
    add_identifier(person, parse_identifier("snils", "112-233-445 95"))
    clinic.sign(signed, "Заключение по смоделированной записи.")
    other = clinic.register("O'Simulated", "Zoë", sex="F")
    clinic.examine(other, simulated("red"), complaints='a "quoted" \\u0000 line\nand another', height_cm=170.1)
    clinic.examine(other, simulated("yellow", "ppg", duration_s=45), "pulse.csv")
    issue_token(clinic.staff["operator"], "Simulated program")
    new_device(clinic.staff["operator"])
    return clinic


def open_and_back_up(unused, archive):
    """Keeps a copy of the database from before it is filled, which spares other tests the migrations."""
    open_database()
    connection.connection.execute("VACUUM INTO ?", [unused])
    fill()
    return back_up_while_in_use(archive)


def every_row():
    """A hash of each row by model, read through the application's own models rather than as a backup reads them."""
    models = [model for model in apps.get_models(include_auto_created=True) if not model._meta.proxy]
    return {
        model._meta.label: sorted(map(_hash, model._base_manager.values()))
        for model in models
        if model._meta.label not in CHANGING_BY_THEMSELVES
    }


def _hash(row):
    text = json.dumps(row, sort_keys=True, default=lambda cell: cell.hex() if type(cell) is bytes else str(cell))
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def back_up_while_in_use(path):
    """Back up while another connection writes before each table is read. Gives the rows as they stood at the start."""
    rows_of, at_the_start = saving.rows_of, {}
    organization = Organization.objects.get()

    def register():
        Patient.objects.create(organization=organization, last_name="Late", birth_date="1990-01-01", sex="F")

    def interleaved(model):
        at_the_start.update(at_the_start or every_row())
        other.submit(register).result(timeout=60)
        return rows_of(model)

    with (
        ThreadPoolExecutor(1) as other,
        patch.object(saving, "rows_of", interleaved),
        patch.object(archive, "COST_LOG2", 4),
    ):
        status, output = ritmscreen("backup", path)
    assert status == 0, output
    assert Patient.objects.count() > len(at_the_start["patients.Patient"])
    return at_the_start


@patch.object(key_encryption, "COST_LOG2", 4)
def check_that_it_works():
    """Signatures verify, frozen rows stay frozen, keys open, pages show, and the audit trail goes on."""
    before = check_chain()
    assert before.position == AuditEvent.objects.count() > 0
    conclusions = Conclusion.objects.filter(examination__organization__name=NAME).exclude(signed_at=None)
    assert conclusions
    for conclusion in conclusions:
        _verify(bytes(conclusion.file.content))
    for forbidden in (lambda: conclusions.update(text="changed"), lambda: AuditEvent.objects.update(action="viewed")):
        with pytest.raises(IntegrityError), transaction.atomic():
            forbidden()
    physician = Staff.objects.get(id=conclusions[0].physician_id)
    # Not by `unlock`, because a release's key will expire.
    key_encryption.unseal(bytes(SigningKey.objects.get(physician=physician, retired_at=None).sealed_key), PASSPHRASE)
    issue_key(physician, PASSPHRASE)  # Needs the authority's secret.
    assert all(len(device.bin_key) == 20 for device in Authenticator.objects.all())
    client = Client(headers={"host": "localhost"})
    client.force_login(physician)
    for examination in Examination.objects.filter(organization__name=NAME):
        assert client.get(examination.get_absolute_url()).status_code == 200
    assert client.get(reverse("conclusion-pdf", args=[conclusions[0].id])).content == conclusions[0].file.content
    assert check_chain(before).position > before.position


def _verify(pdf):
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "conclusion.pdf")).write_bytes(pdf)
        status, output = ritmscreen("verify", path)
    assert status == 0, output
