import io
import json
import zipfile
from datetime import UTC, date, datetime, timedelta
from unittest import mock

import openpyxl
import pytest
from django.db import connection
from django.test import Client
from django.urls import reverse
from django.utils import timezone

from patients.audit import check_chain
from patients.models import AuditEvent, Patient
from patients.roles import Role
from screening.conclusions.models import Conclusion
from screening.examinations.models import Examination
from screening.history.models import Retention
from screening.personal_data.personal_rows import personal_models, rows_of
from screening.personal_data.reassignment import move_examination
from tests.clinic.clinic import rr_file, settled, text_of
from tests.history.everything import NAME, models_that_mention, person_with_everything, whole_database

pytestmark = pytest.mark.usefixtures("blank_pdfs")


def retain(clinic, years):
    return clinic.administrator.post(reverse("personal-data"), {"years": years})


def url_of(patient):
    return reverse("personal-data-person", args=[patient.id])


def erase(clinic, patient, **answers):
    seen = clinic.administrator.get(url_of(patient)).context["holdings"].revision_token
    data = {"seen": seen, "last_name": patient.last_name} | answers
    return clinic.administrator.post(url_of(patient), data, follow=True)


def exported(clinic, patient):
    response = clinic.administrator.post(reverse("personal-data-export", args=[patient.id]))
    return zipfile.ZipFile(io.BytesIO(b"".join(response.streaming_content)))


def sign_years_ago(clinic, examination, years):
    with mock.patch("screening.conclusions.issuing.timezone", wraps=timezone) as clock:
        clock.now.return_value = timezone.now() - timedelta(days=366 * years)
        return clinic.sign(examination, reason="Corrected")


def test_erasure_leaves_no_trace_of_the_person_and_touches_nobody_else(clinic):
    clinic.sign(clinic.examine(clinic.register("Neighbour")))
    retain(clinic, 0)
    before = {key: row for key, row in whole_database().items() if key[0] in personal_models()}
    patient = person_with_everything(clinic)
    assert len(models_that_mention(NAME)) > 10
    assert "data is erased" in text_of(erase(clinic, patient, conclusions="erase"))
    assert models_that_mention(NAME) == set()
    assert {key: row for key, row in whole_database().items() if key[0] in personal_models()} == before
    assert models_that_mention(str(patient.id)) == {AuditEvent}
    erased = AuditEvent.objects.filter(action="erased", actor=clinic.staff[Role.ADMINISTRATOR])
    assert sorted(erased.values_list("subject", flat=True)) == ["conclusion", "patient"]
    connection.check_constraints()
    check_chain()


def test_a_person_with_no_signed_conclusion_is_erased_at_one_confirmation(clinic, examination):
    clinic.prepare(examination)
    assert "not the last name on the card" in text_of(erase(clinic, examination.patient, last_name="Палкин"))
    assert Patient.objects.exists()
    erase(clinic, examination.patient, last_name="елкин")
    assert not Patient.objects.exists()


@pytest.mark.parametrize("years", [None, 25])
def test_a_conclusion_within_retention_stays_whole_whatever_is_posted(clinic, years):
    if years:
        retain(clinic, years)
    patient = person_with_everything(clinic)
    conclusion, unsigned = Conclusion.objects.get(), clinic.examine(patient, rr_file("red"))
    assert "Erased, except for" in text_of(erase(clinic, patient, conclusions="erase"))
    assert list(Examination.objects.all()) == [conclusion.examination]
    assert AuditEvent.objects.filter(action="erased").get().subject_id == unsigned.id
    assert patient.consents.exists()
    assert clinic.physician.get(conclusion.get_absolute_url()).content.startswith(b"%PDF")
    original = reverse("examination-export", args=[conclusion.examination_id, "original"])
    assert clinic.physician.get(original).content == rr_file()
    connection.check_constraints()


def test_an_expired_conclusion_takes_a_second_confirmation_and_a_younger_one_stays(clinic, patient):
    retain(clinic, 5)
    old, young = (sign_years_ago(clinic, clinic.examine(patient), years) for years in (6, 4))
    clinic.examine(patient)
    assert "Erase signed conclusions too?" in text_of(erase(clinic, patient))
    assert Examination.objects.count() == 3
    erase(clinic, patient, conclusions="keep")
    assert (Examination.objects.count(), Conclusion.objects.count()) == (2, 2)
    erase(clinic, patient, conclusions="erase")
    assert list(Conclusion.objects.all()) == [young]
    assert Client().get(reverse("verify"), {"code": old.code}).context["conclusion"] is None


def test_a_correction_renews_the_retention_and_both_go_together(clinic, examination):
    retain(clinic, 5)
    sign_years_ago(clinic, examination, 9), sign_years_ago(clinic, settled(examination), 2)
    erase(clinic, examination.patient, conclusions="erase")
    assert Conclusion.objects.count() == 2
    retain(clinic, 1)
    erase(clinic, examination.patient, conclusions="erase")
    assert not Conclusion.objects.exists()


def test_retention_counts_local_days_and_survives_a_leap_day():
    assert Retention(years=1).ends(datetime(2024, 2, 28, 22, tzinfo=UTC)) == date(2025, 3, 1)


def test_an_examination_made_after_the_page_was_opened_stops_the_erasure(clinic, patient):
    seen = clinic.administrator.get(url_of(patient)).context["holdings"].revision_token
    clinic.examine(patient)
    assert "Nothing was erased" in text_of(erase(clinic, patient, seen=seen))
    assert Examination.objects.exists()


def test_a_record_that_was_moved_to_someone_else_is_theirs(clinic, patient, examination):
    owner = clinic.register("Owner")
    move_examination(examination, owner, clinic.staff[Role.PHYSICIAN], "Wrong card", str(examination.current_id))
    theirs = rows_of(owner)
    assert not [name for name in exported(clinic, patient).namelist() if "review" in name or "recording" in name]
    erase(clinic, patient)
    assert rows_of(owner) == theirs
    assert examination.moves.get().taken_from is None


def test_erasure_stops_rather_than_take_a_row_that_someone_elses_examination_needs(clinic, patient, examination):
    Examination.objects.update(patient=clinic.register("Owner"))
    assert "A record that must stay depends" in text_of(erase(clinic, patient))
    assert settled(examination).recording.patient == patient
    assert not AuditEvent.objects.filter(action="erased").exists()


def test_a_conclusion_signed_under_the_wrong_name_is_not_handed_to_the_records_owner(clinic, examination):
    owner = clinic.register("Owner", "True")
    clinic.sign(examination)
    move_examination(
        settled(examination), owner, clinic.staff[Role.PHYSICIAN], "Wrong card", str(examination.current_id)
    )
    corrected = clinic.sign(settled(examination), reason="Wrong card")
    archive = exported(clinic, owner)
    assert [name for name in archive.namelist() if ".pdf" in name] == [f"conclusions/{corrected.printed_code}.pdf"]
    assert not any("Ёлкин".encode() in archive.read(name) for name in archive.namelist())


def test_the_export_holds_every_model_and_nobody_else(clinic):
    clinic.examine(clinic.register("Neighbour"), name="Neighbour.txt", complaints="Neighbour")
    patient = person_with_everything(clinic, employer=clinic.employer)
    conclusion = Conclusion.objects.get()
    clinic.prepare(clinic.examine(patient, rr_file("red"), name="../../red.txt", complaints="=1+1"))
    archive = exported(clinic, patient)
    files = {name: archive.read(name) for name in archive.namelist()}
    for model in personal_models():
        assert json.loads(files[f"data/{model._meta.label_lower}.json"]), model
    assert [name for name in files if name.endswith(".pdf")] == [f"conclusions/{conclusion.printed_code}.pdf"]
    assert files[f"conclusions/{conclusion.printed_code}.pdf"] == bytes(conclusion.file.content)
    assert {rr_file(), rr_file("red")} == {content for name, content in files.items() if name.startswith("recordings/")}
    assert not any(".." in name.split("/") or b"Neighbour" in content for name, content in files.items())
    assert "North works" in json.loads(files["data/names.json"])["names"].values()
    assert {"signed", "exported"} <= {event["action"] for event in json.loads(files["data/audit.json"])}
    _header, green, red = openpyxl.load_workbook(io.BytesIO(files["examinations.xlsx"])).active.iter_rows()
    assert (round(green[9].value), round(red[9].value), red[5].data_type) == (66, 101, "s")


def test_the_administrators_pages_show_no_finding(clinic):
    patient = clinic.register(has_pacemaker=True)
    clinic.sign(clinic.examine(patient, rr_file("red"), complaints="Dizziness"), text="Refer to a cardiologist")
    retain(clinic, 0)
    found = clinic.administrator.get(reverse("personal-data"), {"q": "елкин"})
    for response in (found, clinic.administrator.get(url_of(patient)), erase(clinic, patient)):
        page = text_of(response).lower().partition("<h1>")[2]
        assert "ёлкин" in page
        assert not any(word in page for word in ("pacemaker", "dizziness", "cardiologist", "pars", "zone"))


def test_nobody_is_listed_without_a_search_or_from_another_clinic(clinic, other_clinic, patient):
    assert "Ёлкин" not in text_of(clinic.administrator.get(reverse("personal-data")))
    assert "Пётр" not in text_of(other_clinic.administrator.get(reverse("personal-data"), {"q": "елкин"}))


@pytest.mark.parametrize("years", ["", -1, 101, "ten"])
def test_an_impossible_retention_period_is_refused(clinic, years):
    assert retain(clinic, years).context["form"].errors
    assert not Retention.objects.exists()
