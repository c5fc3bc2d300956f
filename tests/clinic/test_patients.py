from datetime import date

import pytest
from django.db import IntegrityError, transaction
from django.urls import reverse

from patients.models import AuditEvent, Patient
from tests.clinic.clinic import text_of

CARD = {"last_name": "Семёнова", "first_name": "Анна", "birth_date": "1984-03-02", "sex": "F", "language": "ru"}


def found(clinic, query):
    return [patient.last_name for patient in clinic.operator.get("/patients/", {"q": query}).context["page"]]


def test_registering_leads_straight_to_the_first_examination(clinic):
    card = CARD | {"employer": clinic.employer.id, "personnel_number": "0042", "department_name": "Цех 1"}
    response = clinic.operator.post("/patients/new/", card)
    patient = Patient.objects.get()
    assert response.url == reverse("upload", args=[patient.id])
    assert (patient.personnel_number, patient.department.name) == ("0042", "Цех 1")


@pytest.mark.parametrize("query", ["ёлкин", "ЕЛКИН", "елк пет", "Пётр  Ёлкин", "0042", "Ёлкин П."])
def test_search_ignores_case_and_yo(clinic, query):
    clinic.register("Ёлкин", "Пётр", employer=clinic.employer, personnel_number="0042")
    clinic.register("Абрамов", "Иван")
    assert found(clinic, query) == ["Ёлкин"]


@pytest.mark.parametrize("query", ["%", "_", "'; --", "a\0b"])
def test_a_query_is_text_not_a_pattern(clinic, patient, query):
    assert found(clinic, query) == []


def test_yo_sorts_with_ye(clinic):
    for name in ("Жуков", "Ёлкин", "Абрамов"):
        clinic.register(name)
    assert found(clinic, "") == ["Абрамов", "Ёлкин", "Жуков"]


@pytest.mark.parametrize(
    "slip",
    [
        {"last_name": "СЕМЕНОВА"},
        {"last_name": "Семенава"},
        {"last_name": "Анна", "first_name": "Семёнова"},
        {"birth_date": "1984-02-03"},
        {"birth_date": "1948-03-02"},
    ],
)
def test_a_likely_duplicate_is_saved_only_once_confirmed(clinic, slip):
    clinic.operator.post("/patients/new/", CARD)
    assert "may be registered already" in text_of(clinic.operator.post("/patients/new/", CARD | slip))
    assert Patient.objects.count() == 1
    clinic.operator.post("/patients/new/", CARD | slip | {"another_person": "on"})
    assert Patient.objects.count() == 2


def test_another_clinics_patient_is_no_duplicate(clinic, other_clinic):
    other_clinic.operator.post("/patients/new/", CARD)
    assert clinic.operator.post("/patients/new/", CARD).status_code == 302


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"birth_date": "2999-01-01"}, "in the future"),
        ({"birth_date": "0984-03-02"}, "too long ago"),
        ({"personnel_number": "7"}, "Choose the employer"),
    ],
)
def test_a_refused_card_names_the_cause_and_keeps_what_was_typed(clinic, change, message):
    page = text_of(clinic.operator.post("/patients/new/", CARD | change))
    assert message in page
    assert 'value="Семёнова"' in page
    assert not Patient.objects.exists()


def test_another_clinics_employer_cannot_be_chosen(clinic, other_clinic):
    clinic.operator.post("/patients/new/", CARD | {"employer": other_clinic.employer.id})
    assert not Patient.objects.exists()


def test_a_personnel_number_belongs_to_one_person(clinic):
    clinic.register("Ёлкин", employer=clinic.employer, personnel_number="7")
    response = clinic.operator.post("/patients/new/", CARD | {"employer": clinic.employer.id, "personnel_number": "7"})
    assert "This number belongs to Ёлкин" in text_of(response)


def test_a_stale_form_does_not_overwrite_a_colleagues_edit(clinic, patient):
    url = reverse("patient-edit", args=[patient.id])
    clinic.operator.post(url, CARD | {"seen_revision": 0, "has_pacemaker": "on"})
    assert "A colleague has changed this" in text_of(clinic.physician.post(url, CARD | {"seen_revision": 0}))
    assert Patient.objects.get().has_pacemaker


@pytest.mark.parametrize(("day", "age"), [(date(2025, 2, 28), 24), (date(2025, 3, 1), 25), (date(2024, 2, 29), 24)])
def test_age_counts_completed_years(day, age):
    assert Patient(birth_date=date(2000, 2, 29)).age_on(day) == age


def test_the_trail_records_who_viewed_whom_without_a_name(clinic, patient):
    clinic.operator.get(patient.get_absolute_url())
    event = AuditEvent.objects.get()
    assert (event.actor.full_name, event.action, event.subject_id) == ("North operator", "viewed", patient.id)
    page = text_of(clinic.administrator.get("/audit/"))
    assert str(patient.id) in page
    assert patient.last_name not in page


@pytest.mark.parametrize("change", [lambda events: events.update(action="listed"), lambda events: events.delete()])
def test_the_database_refuses_to_rewrite_the_trail(clinic, patient, change):
    clinic.operator.get(patient.get_absolute_url())
    with pytest.raises(IntegrityError, match="frozen"), transaction.atomic():
        change(AuditEvent.objects.all())
