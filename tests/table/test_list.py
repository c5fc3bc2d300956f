"""The list of examinations: its filters, columns, order, pages and saved views."""

from datetime import timedelta
from urllib.parse import urlencode

import pytest
from django.urls import reverse

from patients.models import AuditEvent
from screening.examinations.models import Examination
from screening.personal_data.erasure import ErasureSummary, erase
from screening.table import paging
from screening.table.models import SavedView
from screening.tags.tagging import tag_named
from tests.campaigns.campaigning import enrol, new_campaign, with_zone
from tests.clinic.clinic import rr_file
from tests.promises.tabs import Tab, page


def names(tab):
    return [text.split()[0] for text in tab.tree.xpath("//tbody//td[@class='leads']/a/text()")]


def titles(tab):
    return [" ".join(title.xpath("string(a)").split()) for title in tab.tree.xpath("//thead//th[a]")]


def show(tab, **changes):
    """Send the open panel's form, which a browser does by GET."""
    (form,) = tab.tree.xpath("//main//form[contains(@class, 'card')]")
    kept = [pair for pair in form.form_values() if pair[0] not in changes]
    return Tab(tab.client, f"{reverse('examinations')}?{urlencode([*kept, *changes.items()], doseq=True)}")


@pytest.fixture
def three(clinic):
    for name, sex, zone in (("ёлкина", "F", "yellow"), ("Жуков", "M", "green"), ("Ефимова", "F", "red")):
        clinic.examine(clinic.register(name, sex=sex), rr_file(zone), device="<b>Пульс</b>")


def test_an_empty_clinic_sees_no_tools_and_no_match_has_its_own_sentence(clinic):
    empty = page(clinic.physician, "examinations")
    assert "No examinations yet" in empty.text
    assert "Filters" not in empty.text
    clinic.examine()
    nothing = page(clinic.physician, "examinations", q="nobody")
    assert "No examination matches these filters" in nothing.text
    assert names(nothing.follow("Clear the filters")) == ["Ёлкин"]
    offered = set(nothing.follow("Filters").tree.xpath("//main//input/@name"))
    assert not offered & {"group", "visit", "campaign", "department", "device", "simulated"}


@pytest.mark.usefixtures("three")
def test_filters_columns_and_order_keep_each_other(clinic):
    women = show(page(clinic.operator, "examinations").follow("Filters"), sex="F", date_from="01.01.2020")
    assert (names(women), "Found: 2" in women.text) == (["Ефимова", "ёлкина"], True)
    chosen = show(women.follow("Columns"), columns=["device", "hr"]).follow("HR")
    assert titles(chosen) == ["Date", "Patient", "Device", "Result", "HR ↑"]
    assert names(chosen) == ["ёлкина", "Ефимова"]
    assert "<b>Пульс</b>" in chosen.text
    again = show(chosen.follow("Filters"), sex=[])
    assert (titles(again), names(again)) == (titles(chosen), ["Жуков", "ёлкина", "Ефимова"])
    assert "First day: 01.01.2020" in again.text or "First day: 01/01/2020" in again.text
    assert names(again.follow("Patient")) == ["ёлкина", "Ефимова", "Жуков"]
    assert names(again.follow("Result")) == ["Ефимова", "ёлкина", "Жуков"]
    assert names(again.follow("Date")) == ["ёлкина", "Жуков", "Ефимова"]
    assert "Compare groups" not in again.text
    assert "sex=F" in page(clinic.physician, "examinations", sex="F").follow("Compare groups").url


def test_a_bad_filter_lists_nothing_and_can_be_dropped(clinic, examination):
    group = tag_named(clinic.organization.id, "group", "x")
    address = group.get_absolute_url()
    group.delete()
    refused = Tab(clinic.operator, f"{address}&sex=M&person={examination.id}")
    assert (refused.response.status_code, names(refused)) == (400, [])
    assert "may have been deleted" in refused.text
    mended = show(refused)
    assert (names(mended), "Sex: Male" in mended.text) == (["Ёлкин"], True)
    assert "There is no such column: sdn" in page(clinic.operator, "examinations", columns="sdn").text
    for number in ("0", "-1", "x", "²", "9" * 5000, "7"):
        assert names(page(clinic.operator, "examinations", page=number)) == ["Ёлкин"]


def test_a_large_selection_is_paged_uncounted_and_says_when_it_is_not_sorted(clinic, monkeypatch):
    for name, size in (("ROWS_A_PAGE", 3), ("MAX_COUNTED", 4), ("MAX_SORTED", 5)):
        monkeypatch.setattr(paging, name, size)
    campaign, strains = new_campaign(clinic), {"A": 7, "B": None, "C": 2, "D": 7, "E": None, "F": 9, "G": 1}
    for hour, (name, strain) in enumerate(strains.items()):
        when = campaign.span[0] + timedelta(hours=hour)
        made = with_zone(clinic, enrol(clinic, campaign, name), "green", when, strain=strain)
        Examination.objects.filter(id=made.id).update(listed_strain=strain)

    def walk(**query):
        tab = page(clinic.operator, "examinations", **query)
        found = names(tab)
        while "Next" in tab.text:
            found += names(tab := tab.follow("Next"))
        assert "Page 3 of 3" in tab.text
        return "".join(found)

    assert page(clinic.operator, "examinations").text.endswith("Page 1 Next")
    assert (walk(), walk(sort="recorded_at")) == ("GFEDCBA", "ABCDEFG")
    assert (walk(sort="strain"), walk(sort="-strain")) == ("GCDAFEB", "FDACGEB")
    assert walk(sort="name") == "GFEDCBA"
    unsorted = page(clinic.operator, "examinations", sort="name")
    assert "The list is not sorted" in unsorted.text
    assert not unsorted.tree.xpath("//th[@aria-sort]")


@pytest.mark.usefixtures("three")
def test_a_view_is_saved_once_is_its_authors_and_is_replaced_only_on_request(clinic):
    form = page(clinic.operator, "examinations", sex="F", sort="-name", columns="hr").follow("Save the view")
    for _click in range(2):
        form.press("Save", name=" Women ")
    assert AuditEvent.objects.filter(subject="savedview").count() == 1
    assert names(page(clinic.operator, "examinations").follow("Women")) == ["Ефимова", "ёлкина"]
    assert "Women" not in page(clinic.physician, "examinations").text
    clinic.physician.post(reverse("table-view-delete"), {"view": SavedView.objects.get().id})
    refused = page(clinic.operator, "examinations", sex="M", panel="views").press("Save", name="women")
    assert "already have another view" in refused.text
    assert SavedView.objects.get().query == "sex=F&columns=hr&sort=-name"
    assert "The view is deleted" not in refused.press("Save", name="women", replace="on").text
    assert SavedView.objects.get().query == "sex=M"
    page(clinic.operator, "examinations", panel="views").press("Delete")
    assert not SavedView.objects.exists()


def test_a_view_that_names_a_person_is_erased_with_them(clinic):
    person = clinic.register("Иванова", "Анна", personnel_number="4471")
    views = {
        "by card": f"person={person.id}",
        "by search": "q=иван+ан",
        "by number": "q=4471",
        "Записи Ивановой": "sex=F",
        "another Anna": "q=Петрова+Анна",
        "women": "sex=F",
    }
    for name, query in views.items():
        clinic.operator.post(f"{reverse('table-view-save')}?{query}", {"name": name})
    assert SavedView.objects.count() == len(views)
    erase(person, clinic.staff["administrator"], ErasureSummary.of(person).revision_token, with_conclusions=True)
    assert [view.name for view in SavedView.objects.all()] == ["another Anna", "women"]
