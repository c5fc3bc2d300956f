import csv
import io
from datetime import date, datetime

import openpyxl
import pytest
from django.urls import reverse
from django.utils import timezone

from screening.personal_data.audit_trail import entries_about
from screening.review.models import FollowUp
from tests.clinic.clinic import rr_file
from tests.promises.tabs import page


@pytest.fixture
def people(clinic, other_clinic, blank_pdfs):
    born = date(timezone.localdate().year - 12, 1, 1)
    adult = clinic.register("Зуев", phone="+7 912 345-67-89 доб. 5", guardian_name="Former guardian")
    child = clinic.register(
        "=Котов", birth_date=born, phone="2-15-40", guardian_name="Котова Анна", guardian_relation="мать"
    )
    clinic.sign(clinic.examine(adult, rr_file("red")))
    for card, own in ((child, clinic), (other_clinic.register("Чужой"), other_clinic)):
        FollowUp.objects.create(patient=card, due_on=date(2020, 1, 1), changed_by=own.staff["physician"])
    return adult, child


def test_the_list_shows_whom_to_call(clinic, people):
    tab = page(clinic.operator, "follow-up")
    assert tab.tree.xpath("//a[starts-with(@href, 'tel:')]/@href") == ["tel:21540", "tel:+79123456789;ext=5"]
    assert "Котова Анна, мать" in tab.text
    assert "Former guardian" not in tab.text
    assert "XLSX" not in tab.text


def test_the_workbook_holds_the_list_and_a_telephone_stays_text(clinic, people):
    content = page(clinic.physician, "follow-up").follow("XLSX").response.content
    headings, *rows = openpyxl.load_workbook(io.BytesIO(content)).active.rows
    child, adult = ({heading.value: cell for heading, cell in zip(headings, row, strict=True)} for row in rows)
    assert (adult["Telephone"].value, adult["Telephone"].data_type) == ("+7 912 345-67-89 доб. 5", "s")
    assert (adult["Findings"].value, adult["Parent or other guardian"].value) == ("Red zone", None)
    assert (child["Full name"].value, child["Full name"].data_type) == ("=Котов Пётр", "s")
    assert (child["Due date"].value, child["Overdue"].value) == (datetime(2020, 1, 1), "Yes")  # noqa: DTZ001
    assert child["Parent or other guardian"].value == "Котова Анна, мать"


def test_the_export_keeps_the_filter_and_joins_the_trail_of_those_in_it(clinic, people):
    content = page(clinic.physician, "follow-up", q="6789").follow("CSV").response.content
    (row,) = csv.DictReader(io.StringIO(content.decode("utf-8-sig")))
    assert (row["Full name"], row["Telephone"]) == ("Зуев Пётр", "'+7 912 345-67-89 доб. 5")
    assert [entries_about(card.id).filter(action="exported_named").count() for card in people] == [1, 0]
    assert len(clinic.physician.get(reverse("follow-up-csv"), {"closed": ""}).content.splitlines()) == 1
