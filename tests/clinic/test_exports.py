import csv
import io

import openpyxl
import pytest
from django.urls import reverse

from patients.models import AuditEvent
from tests.clinic.clinic import as_file, rr_file

FORMULA = '=HYPERLINK("x")'


def export(clinic, examination, kind, language="en"):
    url = reverse("examination-export", args=[examination.id, kind])
    return clinic.physician.get(url, headers={"Accept-Language": language})


@pytest.fixture
def examination(clinic):
    return clinic.examine(clinic.register(FORMULA), as_file([780, 800, 820, 800] * 95))


def test_the_original_comes_back_byte_for_byte_as_a_download(clinic):
    examination = clinic.examine(content=b"RR\r\n" + rr_file(), name='Иванов "1"\n.html')
    response = export(clinic, examination, "original")
    assert response.content == b"RR\r\n" + rr_file()
    assert response["Content-Type"] == "application/octet-stream"
    assert response["Content-Disposition"].startswith("attachment; filename*=utf-8''%D0%98")
    assert AuditEvent.objects.first().action == "exported"


def test_intervals_are_one_number_a_line(clinic, examination):
    assert list(map(float, export(clinic, examination, "intervals").content.split())) == [780, 800, 820, 800] * 95


def test_json_is_the_whole_result(clinic, examination):
    result = export(clinic, examination, "json").json()
    assert (result["indices"]["rmssd"], len(result["marks"])) == (20, 380)


@pytest.mark.parametrize(("language", "separator"), [("en", ","), ("ru", ";")])
def test_a_name_like_a_formula_stays_text_in_csv(clinic, examination, language, separator):
    text = export(clinic, examination, "csv", language).content.decode("utf-8-sig")
    values = {row[0]: row[2] for row in csv.reader(io.StringIO(text), delimiter=separator)}
    assert values["patient"] == f"'{FORMULA} Пётр"
    assert float(values["hr"].replace(",", ".")) == 75


def test_a_name_like_a_formula_stays_text_in_a_workbook(clinic, examination):
    book = openpyxl.load_workbook(io.BytesIO(export(clinic, examination, "xlsx").content))
    cells = {row[0].value: row[2] for row in book["Results"].rows}
    assert (cells["patient"].value, cells["patient"].data_type) == (f"{FORMULA} Пётр", "s")
    assert cells["hr"].value == 75
    assert [cell.value for cell in book["Intervals"][3]] == [1.58, 800, "normal"]
