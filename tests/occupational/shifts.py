"""Short ways to a shift check and its decision, and to a depot's journal."""

import io

from django.urls import reverse
from pypdf import PdfReader

from screening.fields.ready_sets import PRE_TRIP, switch
from tests.clinic.clinic import PASSPHRASE, rr_file, settled, text_of
from tests.history.past import ago
from tests.promises.tabs import page


def check(clinic, patient, days_ago=0, zone="green", rhythm=None, content=None, **details):
    content = content or rr_file(zone, seed=days_ago % 3, **{"duration_s": 60} | (rhythm or {}))
    usual = {"recorded_at": ago(days_ago), "purpose": "pre_shift", "posture": "seated"}
    return clinic.examine(patient, content, **usual | details)


def baseline(clinic, patient, count=5, **details):
    return [check(clinic, patient, days, **details) for days in range(10 + count, 10, -1)]


def decide(clinic, examination, outcome="admitted", **fields):
    data = {"seen": settled(examination).revision_token, "outcome": outcome, "systolic_mmhg": 120, "diastolic_mmhg": 80}
    return clinic.operator.post(reverse("shift-decision", args=[examination.id]), data | fields, follow=True)


SOBER = {"x_temperature": "36,6", "x_breath_alcohol": "0", "x_intoxication_signs": "no"}
DRUNK = SOBER | {"x_breath_alcohol": "0,4"}


def open_depot(clinic):
    switch(clinic.organization, PRE_TRIP, on=True)
    return clinic


def driver(clinic, name, **card):
    return clinic.register(name, **{"employer": clinic.employer} | card)


def decided(clinic, person, outcome="admitted", days_ago=0, **fields):
    """A check that is decided with the pre-trip set's usual values, but for `fields`."""
    examination = check(clinic, person, days_ago)
    assert "The decision is recorded" in text_of(decide(clinic, examination, outcome, **SOBER | fields))
    return settled(examination)


def printed_rows(clinic, **query):
    """The printed journal's rows, each as its cells by heading."""
    rows = []
    for table in page(clinic.operator, "shift-journal-print", **query).tree.xpath("//table"):
        headings = [cell.text_content() for cell in table.xpath("thead/tr[2]/th")]
        for row in table.xpath("tbody/tr"):
            rows.append(dict(zip(headings, (" ".join(" ".join(cell.itertext()).split()) for cell in row), strict=True)))
    return rows


def pdf_text(content):
    return " ".join(" ".join(sheet.extract_text() for sheet in PdfReader(io.BytesIO(content)).pages).split())


def sign_day(clinic, **query):
    assert clinic.key
    return page(clinic.physician, "shift-journal-sign", **query).press("Sign", passphrase=PASSPHRASE)
