from datetime import date
from importlib import import_module

import pytest
from django.apps import apps
from django.db import connection
from django.urls import reverse

from patients.models import AuditEvent, Department, Employer, Patient
from screening.campaigns.models import Campaign, Entry
from screening.conclusions.models import ConclusionFile
from screening.history.models import MergedCard
from screening.personal_data.personal_rows import rows_of
from tests.clinic.clinic import settled, text_of
from tests.history.everything import person_with_everything

pytestmark = pytest.mark.usefixtures("blank_pdfs")


def merge(clinic, kept, duplicate, **changes):
    url = reverse("merge-confirm", args=[kept.id, duplicate.id])
    data = {"seen": f"{kept.revision}:{duplicate.revision}", "same_person": "on"} | changes
    return clinic.physician.post(url, data, follow=True)


def test_every_row_moves_and_signed_documents_do_not_change(clinic, patient):
    duplicate = person_with_everything(clinic)
    theirs, signed = rows_of(duplicate), bytes(ConclusionFile.objects.get().content)
    assert "The cards are merged" in text_of(merge(clinic, patient, duplicate))
    ours = rows_of(patient)
    assert all(keys <= ours[model] for model, keys in theirs.items() if model is not Patient)
    assert list(Patient.objects.all()) == [patient]
    assert bytes(ConclusionFile.objects.get().content) == signed
    connection.check_constraints()


def test_the_old_card_leaves_a_trace_and_its_link_still_works(clinic, other_clinic, patient):
    duplicate = clinic.register("Елкин-Палкин")
    merge(clinic, patient, duplicate)
    assert "Елкин-Палкин" in text_of(clinic.operator.get(duplicate.get_absolute_url(), follow=True))
    assert other_clinic.operator.get(duplicate.get_absolute_url()).status_code == 404
    assert set(AuditEvent.objects.filter(action="merged").values_list("subject_id", flat=True)) == {
        patient.id,
        duplicate.id,
    }
    assert merge(clinic, patient, duplicate).redirect_chain == [(patient.get_absolute_url(), 302)]


def test_blanks_are_filled_and_no_heart_condition_is_lost(clinic, patient):
    duplicate = clinic.register(
        middle_name="Ильич", employer=clinic.employer, personnel_number="007", has_pacemaker=True
    )
    examination = clinic.examine(patient)
    merge(clinic, patient, duplicate)
    kept = Patient.objects.matching("ильич 007").get()
    assert (kept.id, kept.employer, kept.has_pacemaker) == (patient.id, clinic.employer, True)
    assert settled(examination).analysis.obstacle == "pacemaker"


def test_two_places_on_one_roster_become_one(clinic, patient):
    duplicate, shop = clinic.register(), Department.objects.create(employer=clinic.employer, name="Forge")
    days = {field.name: date(2026, 1, 1) for field in Campaign._meta.fields if field.get_internal_type() == "DateField"}
    both, only_theirs = (
        Campaign.objects.create(organization=clinic.organization, employer=clinic.employer, name=name, **days)
        for name in "AB"
    )
    for campaign, person, department in (
        (both, patient, None),
        (both, duplicate, shop),
        (only_theirs, duplicate, None),
    ):
        Entry.objects.create(campaign=campaign, patient=person, department=department)
    merge(clinic, patient, duplicate)
    places = Entry.objects.order_by("campaign__name").values_list("campaign", "patient", "department")
    assert list(places) == [(both.id, patient.id, shop.id), (only_theirs.id, patient.id, None)]


def test_another_age_reanalyses_unsigned_examinations_and_marks_signed_ones(clinic, patient):
    duplicate = clinic.register(birth_date=date(1950, 1, 1))
    unsigned, signed = clinic.examine(duplicate), clinic.examine(duplicate)
    clinic.sign(signed)
    assert "may be two people" in text_of(
        clinic.physician.get(reverse("merge-confirm", args=[patient.id, duplicate.id]))
    )
    page = text_of(merge(clinic, patient, duplicate))
    assert (settled(unsigned).analysis.recipe.age, settled(signed).concluded) == (40, False)
    assert (settled(signed).analysis.recipe.age, page.count("What changed: the date of birth")) == (40, 1)


def test_nothing_is_merged_unconfirmed_after_an_edit_with_itself_or_across_clinics(clinic, other_clinic, patient):
    duplicate = clinic.register()
    merge(clinic, patient, duplicate, same_person="")
    assert "A colleague has just changed" in text_of(merge(clinic, patient, duplicate, seen="0:7"))
    assert merge(clinic, patient, patient).status_code == 404
    assert merge(clinic, patient, other_clinic.register()).status_code == 404
    assert Patient.objects.count() == 3


def test_a_likely_duplicate_is_offered_on_the_patients_page(clinic, patient):
    duplicate, _unlike = clinic.register("Елкин", "Петр"), clinic.register("Сидоров", "Иван")
    assert clinic.physician.get(patient.get_absolute_url()).context["duplicates"] == [duplicate]
    assert clinic.physician.get(reverse("merge", args=[patient.id])).context["found"] == [duplicate]


@pytest.mark.parametrize(
    ("employment", "employer", "number"),
    [
        ("Works, Shop 1, 0042", "Works", "0042"),
        ("Works, 0042", "Works", "0042"),
        ("Works, Shop 1", "Works", ""),
        ("Works, Shop 1, paint, А-17", "Works", "А-17"),
        ("Works, Ltd, 7", "Works, Ltd", "7"),
        ("Works", "Works", ""),
        ("0042", None, "0042"),
        ("Gone, Shop 1, 0042", None, ""),
        ("", None, ""),
    ],
)
def test_an_upgrade_recovers_the_number_of_a_card_that_was_merged_earlier(
    clinic, other_clinic, patient, employment, employer, number
):
    Employer.named(other_clinic.organization, "Gone")
    works, _ = (Employer.named(clinic.organization, name) for name in ("Works", "Works, Ltd"))
    for name in ("Shop 1", "Shop 1, paint"):
        Department.objects.create(employer=works, name=name)
    merge(clinic, patient, clinic.register())
    MergedCard.objects.update(employment=employment)
    import_module("screening.history.migrations.0003_recover_merged_numbers").recover(apps, connection.schema_editor())
    card = MergedCard.objects.get()
    assert (card.employer and card.employer.name, card.personnel_number) == (employer, number)


@pytest.mark.parametrize(("own", "merged"), [("", "Anna, mother"), ("Oleg", "Oleg")])
def test_a_guardian_is_taken_whole_and_only_by_a_card_that_has_none(clinic, own, merged):
    kept = clinic.register(guardian_name=own)
    duplicate = clinic.register(guardian_name="Anna", guardian_relation="mother")
    assert "Anna, mother" in text_of(clinic.physician.get(reverse("merge-confirm", args=[kept.id, duplicate.id])))
    merge(clinic, kept, duplicate)
    assert settled(kept).guardian == merged
