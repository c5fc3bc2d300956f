from datetime import date

import pytest
from django.conf import settings
from django.urls import reverse
from django.utils import timezone, translation

from patients.models import Department, Employer
from patients.roles import Role
from screening.campaigns.models import Campaign, Entry
from screening.fields.ready_sets import SCHOOL, switch
from screening.schools.phrases import SCHOOL_PHRASES
from tests.promises.tabs import page

CHILD = {"birth_date": date(timezone.localdate().year - 12, 1, 1)}


def campaign_of(clinic, employer, department, **card):
    department = Department.objects.create(employer=employer, name=department)
    patient = clinic.register(employer=employer, department=department, **card)
    dates = {"starts_on": date(2020, 1, 1), "ends_on": date(2099, 1, 1)}
    campaign = Campaign.objects.create(organization=clinic.organization, employer=employer, name="Autumn", **dates)
    Entry.objects.create(campaign=campaign, patient=patient, department=department)
    return campaign, patient


def speaking(client, language):
    client.cookies[settings.LANGUAGE_COOKIE_NAME] = language
    return client


@pytest.fixture
def both(clinic):
    """A factory's campaign and worker, and a school's campaign and pupil."""
    school = Employer.objects.create(organization=clinic.organization, name="No. 5")
    made = campaign_of(clinic, clinic.employer, "Foundry"), campaign_of(clinic, school, "5A", **CHILD)
    switch(clinic.organization, SCHOOL, on=True)
    return made


def test_every_replaced_phrase_is_one_that_the_product_uses():
    with translation.override("ru"):
        unused = [phrase for phrase in SCHOOL_PHRASES if translation.gettext(phrase) == phrase]
    assert not unused


@pytest.mark.parametrize(
    ("language", "usual", "own"), [("en", "Department", "Class"), ("ru", "Подразделение", "Класс")]
)
def test_a_school_and_a_factory_of_one_clinic_each_keep_their_words(clinic, both, language, usual, own):
    (works, worker), (school, pupil) = both
    nurse = speaking(clinic.operator, language)
    administrator = speaking(clinic.administrator, language)
    for client, name, theirs, ours in (
        (administrator, "roster", works, school),
        (nurse, "patient-edit", worker, pupil),
    ):
        assert usual in page(client, name, theirs).text
        text = page(client, name, ours).text
        assert own in text
        assert usual not in text
    assert usual in page(nurse, "patient-register").text


def test_a_clinic_of_schools_alone_has_the_words_everywhere_until_the_set_is_off(clinic, other_clinic):
    switch(clinic.organization, SCHOOL, on=True)
    text = page(speaking(clinic.operator, "en"), "patient-register").text
    assert "Pupil's number" in text
    assert not any(word in text for word in ("Employer", "Department", "Personnel", "Work"))
    assert "Employer" in page(speaking(other_clinic.operator, "en"), "patient-register").text
    switch(clinic.organization, SCHOOL, on=False)
    assert "Employer" in page(clinic.operator, "patient-register").text


def test_the_columns_of_the_table_follow_the_chosen_employer(clinic, both):
    (works, _worker), (school, pupil) = both
    clinic.examine(pupil)
    nurse = speaking(clinic.operator, "en")
    for employer, title in ((works, "Department"), (school, "Class"), (works, "Department")):
        tab = page(nurse, "examinations", employer=employer.employer_id, columns="department", panel="columns")
        assert title in tab.text
        assert ("Department" in tab.text) == (title == "Department")


def test_a_schools_viewer_reads_its_words(clinic, both):
    viewer = clinic.hire(Role.VIEWER, name="Head")
    viewer.employer = both[1][0].employer
    viewer.save()
    assert "Employer" not in page(speaking(clinic.client(viewer), "en"), "campaigns").text


def test_a_new_employer_is_a_school_by_its_name_and_the_form_overrules_it(clinic, both):
    assert Employer.named(clinic.organization, "МБОУ СОШ № 7").is_school
    college = Employer.named(clinic.organization, "Bakery")
    assert not college.is_school
    tab = page(speaking(clinic.administrator, "en"), "employer-edit", college)
    tab.press("Save", is_school="on")
    assert Employer.objects.get(id=college.id).is_school


def test_a_plain_clinic_is_not_asked_about_schools(clinic):
    assert "school" not in clinic.administrator.get(reverse("employers")).content.decode().lower()
    assert not Employer.named(clinic.organization, "School 7").is_school
