"""The administrator's pages: the preview of a staff list, the roster and the campaign's form."""

from datetime import date

import pytest
from django.urls import reverse
from django.utils.html import strip_tags

from patients.models import AuditEvent, Patient
from screening.campaigns.models import Campaign, UploadedList
from tests.campaigns.campaigning import enrol, new_campaign, staff_list
from tests.clinic.clinic import text_of

PETER, OLEG = "Ёлкин Пётр Ильич;02.03.1984;0042", "Жуков Олег Ильич;07.07.1990;0043"


@pytest.fixture
def campaign(clinic):
    return new_campaign(clinic)


def preview(campaign, *rows):
    upload = UploadedList.objects.create(campaign=campaign, content=staff_list(*rows))
    return reverse("roster-preview", args=[upload.id])


def words(response):
    return " ".join(strip_tags(text_of(response)).split())


def test_every_row_is_counted_once_and_shown(clinic, campaign):
    address = preview(campaign, "Главный корпус", PETER, PETER, "Палкин Иван;31.02.1980;1", OLEG, "Итого;3")
    page = clinic.administrator.post(address, {"row": 6, "choice": "skip"}, follow=True)
    assert sorted(step.line.number for step in page.context["page"]) == [2, 3, 4, 5, 6, 7]
    summary = "New: 1; updated: 0; unchanged: 0; left out: 3. Headings: 1; rows with no person: 1."
    assert summary in words(clinic.administrator.post(address, follow=True))
    assert campaign.entries.get().department.name == "Главный корпус"


def test_a_decision_can_be_undone_and_a_made_up_one_is_refused(clinic, campaign):
    address = preview(campaign, PETER)
    for choice, new in (("heading", 0), ("", 1)):
        page = clinic.administrator.post(address, {"row": 2, "choice": choice}, follow=True)
        assert page.context["counts"]["new"] == new
    for form in ({"row": 9, "choice": "skip"}, {"row": 2, "choice": "same:x"}, {"row": "x"}):
        assert clinic.administrator.post(address, form).status_code == 404


def test_a_changed_name_date_and_sex_are_shown_before_the_import(clinic, campaign):
    clinic.administrator.post(preview(campaign, PETER, OLEG))
    Patient.objects.filter(last_name="Жуков").update(sex="F")
    Patient.objects.get(last_name="Жуков").listings.all().delete()
    page = words(clinic.administrator.get(preview(campaign, PETER.replace("1984", "1985"), OLEG)))
    assert "or sex will change: 2" in page
    assert "Date of birth: 2 Mar 1984 → 2 Mar 1985" in page
    assert "Sex: female → male" in page


def test_any_card_of_the_employer_can_be_found_for_a_row(clinic, other_clinic, campaign):
    card = clinic.register("Палкин", "Иван", birth_date=date(1960, 5, 5))
    other_clinic.register("Палкин", "Иван")
    address = preview(campaign, PETER)
    assert clinic.administrator.get(address, {"row": 2, "card": "палк"}).context["opened"].candidates == (card,)
    clinic.administrator.post(f"{address}?row=2&card=палк", {"row": 2, "choice": f"same:{card.id}"})
    clinic.administrator.post(address)
    assert (str(campaign.people.get()), campaign.people.get().personnel_number) == ("Палкин Иван Ильич", "0042")


def test_a_renumbered_list_takes_one_decision(clinic, campaign):
    clinic.administrator.post(preview(campaign, PETER, OLEG))
    address = preview(campaign, PETER.replace("0042", "0043"), OLEG.replace("0043", "0044"))
    assert "wait for your decision below: 2" in words(clinic.administrator.get(address))
    clinic.administrator.post(address, {"row": "namesakes"})
    clinic.administrator.post(address)
    assert [card.personnel_number for card in Patient.objects.all()] == ["0043", "0044"]


@pytest.mark.parametrize("meanwhile", ["decision", "card"])
def test_a_stale_preview_imports_nothing(clinic, campaign, meanwhile):
    address = preview(campaign, PETER, OLEG)
    seen = clinic.administrator.get(address).context["seen"]
    if meanwhile == "card":
        clinic.register(birth_date=date(1984, 3, 2))
    else:
        clinic.administrator.post(address, {"row": 2, "choice": "skip"})
    page = clinic.administrator.post(address, {"seen": seen}, follow=True)
    assert ("Nothing was imported" in words(page), campaign.entries.count()) == (True, 0)
    clinic.administrator.post(address, {"seen": page.context["seen"]})
    assert campaign.entries.exists()


@pytest.mark.parametrize("method", ["get", "post"])
def test_going_back_or_confirming_again_leads_to_the_roster(clinic, campaign, method):
    address = preview(campaign, PETER)
    clinic.administrator.post(address)
    again = getattr(clinic.administrator, method)(address, follow=True)
    assert again.redirect_chain == [(reverse("roster", args=[campaign.id]), 302)]
    assert "imported already" in words(again)
    assert AuditEvent.objects.filter(action="imported").count() == 1


def test_taking_off_the_roster_asks_first_and_bears_a_stale_tab(clinic, campaign):
    entry = enrol(clinic, campaign)
    page = text_of(clinic.administrator.get(reverse("roster", args=[campaign.id])))
    address = reverse("entry-remove", args=[entry.id])
    assert page.index('<details class="confirm">') < page.index(address) < page.index("Take Ёлкин Пётр off this")
    said = [words(clinic.administrator.post(address, {"campaign": campaign.id}, follow=True)) for _ in range(2)]
    assert "Taken off the roster: Ёлкин Пётр" in said[0]
    assert "off the roster already" in said[1]


@pytest.mark.parametrize("field", ["starts_on", "ends_on"])
@pytest.mark.parametrize(("typed", "year"), [("01.03.0027", "0027"), ("0027-03-01", "0027"), ("31.12.9999", "9999")])
def test_an_impossible_year_is_named_at_its_field(clinic, field, typed, year):
    form = {"name": "Spring", "employer_name": "Mill", "starts_on": "01.03.2026", "ends_on": "01.04.2026"}
    page = clinic.administrator.post("/campaigns/new/", form | {field: typed})
    assert page.context["form"].errors == {field: [f"Check the year: it is read as {year}."]}
    assert not Campaign.objects.exists()
