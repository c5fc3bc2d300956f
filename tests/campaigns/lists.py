"""Staff lists as employers and schools send them, and the way through their preview. Every person is made up."""

import io
from datetime import date

import openpyxl
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from patients.extra_values import values_of
from screening.campaigns.optional_columns import OptionalColumns, ready_fields
from screening.campaigns.roster import Answers, read_staff_list
from tests.promises.tabs import Tab

TODAY = date(2026, 6, 1)
# The checksums were worked out from the digits' weights, 9 down to 1.
SNILS, OTHER_SNILS, SNILS_WITH_A_ZERO = "112-233-445 95", "123-456-789 64", "087-654-303 00"


def snils(number):
    digits = f"{100_000_000 + number * 37:09d}"
    total = sum(int(digit) * (9 - place) for place, digit in enumerate(digits))
    return f"{digits}{total % 101 % 100:02d}"


def xlsx(sheets, merged=(), formats=None):
    """A workbook of one sheet's rows, or of several by name. `merged` and `formats` apply to each sheet."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in (sheets if isinstance(sheets, dict) else {"Лист1": sheets}).items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        for cells in merged:
            sheet.merge_cells(cells)
        for cell, shown in (formats or {}).items():
            sheet[cell].number_format = shown
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def read(content, fields=(), is_school=False, **answers):
    """Read a list with the occupational set and these fields, and no database."""
    reader = OptionalColumns([*ready_fields(["occupational"]), *fields])
    data = content.encode() if isinstance(content, str) else content
    return read_staff_list(data, Answers(**answers), TODAY, reader, is_school=is_school)


def persons(staff_list):
    assert not staff_list.open_question
    assert not [line.problems for line in staff_list.lines if line.problems]
    return [line for line in staff_list.lines if line.person]


def preview(clinic, campaign, content):
    file = SimpleUploadedFile("list", content.encode() if isinstance(content, str) else content)
    sent = clinic.administrator.post(reverse("roster", args=[campaign.id]), {"file": file})
    return Tab(clinic.administrator, sent["Location"])


def on_card(card):
    """All that a list can add to a card."""
    card.refresh_from_db()
    contacts = {name: getattr(card, name) for name in ("phone", "guardian_name", "guardian_relation")}
    identifiers = {each.system: each.value for each in card.identifiers.all()}
    values = {row.field.key: row.value for row in values_of(card)}
    return {name: value for name, value in (identifiers | contacts | values).items() if value != ""}
