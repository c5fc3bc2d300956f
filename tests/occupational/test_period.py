"""The journal of a period: its numbers, its filter, its PDF and its spreadsheet."""

import io
from datetime import date, timedelta
from importlib import import_module

import openpyxl
import pytest
from django.apps import apps
from django.db import connection
from django.utils import timezone

from patients.models import Department, Employer
from screening.occupational import journal_files
from screening.occupational.models import Decision
from screening.occupational.period import Part, in_whole_days
from tests.clinic.clinic import settled
from tests.occupational.shifts import DRUNK, SOBER, check, decide, decided, driver, open_depot, pdf_text, printed_rows
from tests.promises.tabs import page
from tests.promises.test_what_is_signed import move


def day(days_ago):
    return timezone.localdate() - timedelta(days_ago)


def numbers(clinic, **query):
    return [(row["№"], row["Full name"].split()[0]) for row in printed_rows(clinic, **query)]


@pytest.fixture
def depot(clinic):
    """Three days of one employer, and between them a check of another's."""
    open_depot(clinic)
    clinic.other = Employer.objects.create(organization=clinic.organization, name="Taxi")
    clinic.column = Department.objects.create(employer=clinic.employer, name="Column 2")
    decided(clinic, driver(clinic, "First"), days_ago=2)
    decided(clinic, driver(clinic, "Cabman", employer=clinic.other), days_ago=1)
    decided(clinic, driver(clinic, "Second", department=clinic.column), "not_admitted", days_ago=1, **DRUNK)
    decided(clinic, driver(clinic, "=Third"), days_ago=1)
    decided(clinic, driver(clinic, "Fourth"))
    return clinic


@pytest.fixture
def period():
    return {"day": day(2), "until": day(0)}


def test_a_check_has_one_number_in_the_print_of_its_day_its_period_and_its_department(depot, period, other_clinic):
    decided(other_clinic, driver(other_clinic, "Stranger"))
    own = [("1", "First"), ("2", "Second"), ("3", "=Third"), ("4", "Fourth")]
    assert numbers(depot, employer=depot.employer.id, **period) == own
    assert numbers(depot, **period) == [*own[:3], ("1", "Cabman"), own[3]]
    assert numbers(depot, day=day(1), employer=depot.employer.id) == own[1:3]
    assert numbers(depot, employer=depot.employer.id, department=depot.column.id, **period) == [own[1]]


def test_no_number_shifts_after_a_late_entry_a_correction_a_move_or_an_erasure(depot, period):
    checks = {one.patient.last_name: one.examination for one in Decision.objects.all()}
    decided(depot, driver(depot, "Late"), days_ago=2)
    decide(depot, checks["Second"], note="Mouthwash", **SOBER)
    move(depot, checks["=Third"], driver(depot, "True"))
    page(depot.administrator, "personal-data-person", checks["First"].patient).press("Erase", last_name="First")
    query = {"employer": depot.employer.id, **period}
    assert numbers(depot, **query) == [("5", "Late"), ("2", "Second"), ("—", "True"), ("4", "Fourth")]
    assert "№ 3, =Third" in page(depot.operator, "shift-journal-print", **query).text


def test_people_with_no_employer_are_numbered_within_their_clinic(clinic, other_clinic):
    for one in (other_clinic, clinic, clinic):
        decided(one, one.register("Alone"))
    assert numbers(clinic) == [("1", "Alone"), ("2", "Alone")]


def test_an_upgrade_numbers_earlier_decisions_in_their_order(depot):
    decide(depot, Decision.objects.get(patient__last_name="First").examination, "repeat", note="Pale")
    Decision.objects.update(journal_number=None)
    import_module("screening.occupational.migrations.0007_number_earlier_decisions").number(
        apps, connection.schema_editor()
    )
    assert list(Decision.objects.order_by("decided_at").values_list("journal_number", flat=True)) == [1, 1, 2, 3, 4, 1]


def test_a_check_that_is_dated_anew_stays_in_the_period_of_its_decision(depot):
    examination = Decision.objects.get(patient__last_name="First").examination
    page(depot.operator, "examination-details", examination).press("Save", recorded_at=f"{day(40):%d.%m.%Y}")
    assert numbers(depot, day=day(5), until=day(2)) == [("1", "First")]


@pytest.mark.usefixtures("blank_pdfs")
@pytest.mark.parametrize("name", ["shift-journal-print", "shift-journal-pdf", "shift-journal-xlsx"])
def test_a_period_that_cannot_be_read_is_named_and_gives_no_file(clinic, name):
    for until, message in (
        ("01.01.2020", "ends before it begins"),
        ("soon", "both dates"),
        ("9999-12-31", "both dates"),
    ):
        assert message in page(clinic.physician, name, day="2020-02-01", until=until).text


def test_the_month_is_one_click_from_the_desk(depot):
    month = page(depot.operator, "shift-journal", day="2024-02-10").follow("The whole month")
    assert "1 Feb 2024 – 29 Feb 2024" in month.text
    assert "No checks were made in this period" in month.text


def test_the_pdf_holds_the_period_with_its_values_and_columns_for_signatures(depot, period):
    text = pdf_text(page(depot.operator, "shift-journal-pdf", employer=depot.employer.id, **period).response.content)
    for words in ("First", "Fourth", "! 0.4 mg/L", "Driver's signature", "Clinician's signature", "as we recall it"):
        assert words in text
    assert ("Cabman" in text, "DRAFT" in text) == (False, False)


def test_a_period_too_long_for_one_pdf_is_offered_in_whole_days(depot, period, monkeypatch):
    monkeypatch.setattr(journal_files, "MAX_PDF_CHECKS", 3)
    offer = page(depot.operator, "shift-journal-pdf", employer=depot.employer.id, **period)
    texts = [pdf_text(depot.operator.get(url).content) for url in offer.tree.xpath("//*[@id='parts']//a/@href")]
    found = [[name for name in ("First", "Second", "Third", "Fourth", "Cabman") if name in text] for text in texts]
    assert found == [["First", "Second", "Third"], ["Fourth"]]
    monkeypatch.setattr(journal_files, "MAX_DAY_CHECKS", 2)
    assert "Too many even for one day" in page(depot.operator, "shift-journal-pdf", day=day(1)).text


def test_days_are_never_divided_and_an_empty_one_makes_no_part():
    days = [date(2025, 3, number) for number in range(1, 7)]
    parts = in_whole_days(dict(zip(days, (0, 9, 0, 2, 3, 1), strict=True)), 5)
    assert parts == [Part(days[0], days[2], 9), Part(days[3], days[4], 5), Part(days[5], days[5], 1)]


def test_the_spreadsheet_has_numbers_as_numbers_and_shows_what_is_struck_out(depot, period):
    checks = {one.patient.last_name: one.examination for one in Decision.objects.all()}
    decide(depot, checks["Second"], note="Mouthwash", **SOBER)
    page(depot.physician, "examination-annul", settled(checks["Fourth"])).press("Annul", reason="A drill")
    move(depot, checks["First"], driver(depot, "True"))
    check(depot, driver(depot, "Waiting"))
    content = page(depot.physician, "shift-journal-xlsx", employer=depot.employer.id, **period).response.content
    sheet = openpyxl.load_workbook(io.BytesIO(content)).active
    headings, *cells = sheet.iter_rows(values_only=True)
    rows = [dict(zip(headings, row, strict=True)) for row in cells]
    assert [(row["№"], row["Full name"].split()[0], row["Breath alcohol, mg/L"], row["Decision"]) for row in rows] == [
        (None, "True", 0, "Awaiting a decision"),
        (1, "First", 0, "Void"),
        (2, "Second", 0, "Admitted to work"),
        (3, "=Third", 0, "Admitted to work"),
        (4, "Fourth", 0, "Void"),
        (None, "Waiting", None, "Awaiting a decision"),
    ]
    assert rows[2]["Remarks"] == "Earlier: Breath alcohol: 0.4 mg/L; Earlier: Not admitted to work, North operator"
    assert (rows[2]["Temperature, °C"], rows[2]["Signs of intoxication"]) == (36.6, "No")
    assert all(cell.data_type != "f" for row in sheet.iter_rows() for cell in row)
