"""No model may hold a person's data where merging, export and erasure would not find it."""

import pytest
from django.apps import apps

from screening.personal_data.personal_rows import personal_models, rows_of
from tests.history.everything import person_with_everything

IMPERSONAL_APPS = {"auth", "axes", "contenttypes", "operations", "otp_static", "otp_totp", "security", "sessions"}
IMPERSONAL_APPS |= {"handouts", "stationery"}
IMPERSONAL = {
    "api.FeedEntry",  # Random ids only, as in the audit trail.
    "api.Token",
    "archives.ArchiveBatch",
    "campaigns.Campaign",
    "conclusions.Authority",
    "conclusions.Phrase",
    "conclusions.SigningKey",
    "dynamics.ClinicProtocol",
    "examinations.ReferenceVersion",
    "examinations.ScoringPolicy",
    "history.ExportedTable",
    "history.Retention",
    "live.Bridge",
    "occupational.Schedule",
    "occupational.SignedJournalFile",  # `SignedJournal.forget_person` deletes it.
    "patients.AuditEvent",
    "patients.Department",
    "patients.Employer",
    "patients.ExtraField",
    "patients.Invitation",
    "patients.Organization",
    "patients.Staff",
    "qualified.Signer",
    "qualified.TrustedRoot",
    "review.Batch",
    "tags.Tag",
    "trips.Laptop",
    "trips.RowState",  # Only on a field laptop, which erases nobody and is wiped whole.
    "trips.Trip",
}


def test_every_model_is_reached_from_the_patient_or_is_known_to_hold_nobodys_data():
    missed = [
        model._meta.label
        for model in set(apps.get_models()) - personal_models()
        if model._meta.app_label not in IMPERSONAL_APPS
        and model._meta.label not in IMPERSONAL
        and not hasattr(model, "forget_person")
    ]
    assert not missed, "Give it a foreign key that leads to the patient, or `forget_person`, or list it above."


def test_no_model_that_is_listed_as_impersonal_would_be_erased_with_a_person():
    assert not {model._meta.label for model in personal_models()} & IMPERSONAL


@pytest.mark.usefixtures("blank_pdfs")
def test_a_row_of_every_personal_model_is_found(clinic):
    assert set(rows_of(person_with_everything(clinic))) == personal_models()
