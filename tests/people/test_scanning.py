from datetime import timedelta

import pytest
from django.urls import reverse
from django.utils import timezone

from patients.models import Patient
from screening.campaigns.models import Campaign, Entry
from tests.people.making import OTHER_SNILS, give


@pytest.fixture(params=["worklist", "shift-journal"])
def scan(request, clinic, other_clinic):
    """A function that types into a desk's search and presses Enter. It returns who opens, or else who is listed."""
    today = timezone.localdate()
    campaign = Campaign.objects.create(
        organization=clinic.organization,
        employer=clinic.employer,
        name="Spring",
        starts_on=today,
        ends_on=today + timedelta(9),
    )
    give(other_clinic.register("Чужой"), "hospital", "900")
    for name, number, phone in (("Зуев", "500", "+7 912 345-67-89"), ("Абазуев", "17", "+7 900 111-22-33")):
        card = clinic.register(
            name, "Сергей", middle_name="Нилович", employer=clinic.employer, personnel_number=number, phone=phone
        )
        Entry.objects.create(campaign=campaign, patient=card)
    give(give(Patient.objects.get(last_name="Зуев"), "snils", OTHER_SNILS), "hospital", "A-900")
    url = reverse(request.param, args=[campaign.id] if request.param == "worklist" else [])

    def press_enter(typed):
        response = clinic.operator.get(url, {"q": typed, "go": ""})
        if response.status_code == 302:
            return next(card.last_name for card in Patient.objects.all() if str(card.id) in response.url)
        if request.param == "worklist":
            return [entry.patient.last_name for entry in response.context["entries"]]
        return [card.last_name for card, *_rest in response.context["found"]]

    return press_enter


def test_a_whole_number_of_any_kind_opens_its_person(scan):
    typed = ("08765430300", OTHER_SNILS, "a-900", "000500", "89123456789")
    assert [scan(one) for one in typed] == ["Зуев"] * 5


def test_a_part_of_a_number_or_the_wrong_layout_only_lists(scan):
    assert [scan(one) for one in ("087654", "6789", "Ф-900", "900", "A900")] == [["Зуев"]] * 3 + [[], []]


def test_a_number_that_means_two_people_asks(scan):
    give(Patient.objects.get(last_name="Абазуев"), "hospital", "500")
    assert scan("500") == ["Абазуев", "Зуев"]
    give(Patient.objects.get(last_name="Абазуев"), "hospital", "17")
    assert scan("17") == "Абазуев"


def test_a_telephone_that_a_family_shares_asks(scan):
    card = Patient.objects.get(last_name="Абазуев")
    card.phone = "+7 912 345-67-89"
    card.save()
    assert scan("+79123456789") == ["Абазуев", "Зуев"]


@pytest.mark.parametrize("scan", ["worklist"], indirect=True)
def test_the_worklist_opens_a_name_with_initials_or_in_latin_and_ranks_the_rest(scan):
    assert [scan(one) for one in ("Зуев СН", "С.Н. Зуев", "Zuyev Sergey", "Зуев Н.С.")] == ["Зуев"] * 3 + [[]]
    assert scan("зуе") == ["Зуев", "Абазуев"]
