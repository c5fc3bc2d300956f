"""Two new fields, defined through the pages alone, work everywhere with no further code, and go with an erasure."""

import io
import json
from types import SimpleNamespace

import openpyxl
import pypdf
import pytest
from django.urls import reverse
from django.utils import timezone

from patients.models import ExtraField, Patient
from patients.roles import Role
from screening.examinations.models import Examination
from screening.jobs.sweep import run_queued_jobs
from tests.api.calling import program, register
from tests.archives.importing import imported, listed
from tests.campaigns.campaigning import new_campaign
from tests.clinic.clinic import rr_file
from tests.fields.making import define
from tests.handouts.reading import read_forms, read_sheet
from tests.history.courses import signed_report
from tests.history.everything import models_that_mention
from tests.history.test_personal_data import erase, retain
from tests.history.test_personal_data import exported as personal_export
from tests.occupational.shifts import check
from tests.promises.tabs import Tab, page
from tests.studies.studying import StudyPage
from tests.table.exporting import content_of, exported, submit

TOWN, GRIP = "Zhabinka", "17.125"
"""The values of one person, Зуев, which nobody else has."""
STAFF_LIST = f"""ФИО;Дата рождения;Пол;Родной город
Зуев Семён Никитич;01.02.1980;м;{TOWN}
Орлов Иван Ильич;02.03.1981;м;Tver
Белов Олег Петрович;03.04.1982;м;tver
Котов Глеб Юрьевич;04.05.1983;м;Omsk
Львов Яков Фомич;05.06.1984;м;Omsk
"""


def text_of_pdf(content):
    return " ".join(" ".join(one.extract_text() for one in pypdf.PdfReader(io.BytesIO(bytes(content))).pages).split())


@pytest.fixture
def story(clinic):
    """The cards come from a staff list. Зуев has an old record from a manifest, and everybody an upload of today."""
    define(clinic, name_ru="Родной город", name_en="Home town", kind="choice", is_open="on", in_totals="on")
    number = {"kind": "number", "unit_en": "kg", "usual_low": "20", "in_totals": "on"}
    define(clinic, name_ru="Сила кисти", name_en="Grip", place="examination", **number)

    campaign, file = new_campaign(clinic), io.BytesIO(STAFF_LIST.encode())
    file.name = "staff.csv"
    sent = clinic.administrator.post(reverse("roster", args=[campaign.id]), {"file": file}, follow=True)
    Tab(clinic.administrator, response=sent).press("Import")
    Patient.objects.update(language="en")

    header = "Файл;ФИО;Дата рождения;Пол;Дата;Сила кисти"
    imported(clinic, listed("old.txt;Зуев Семён Никитич;01.02.1980;м;03.04.2020;33,375", header=header))
    old = Examination.objects.get()
    grips = {"Зуев": GRIP, "Орлов": "30", "Белов": "34", "Котов": "50", "Львов": "56"}
    for seed, (name, grip) in enumerate(grips.items()):
        form = page(clinic.operator, "upload", Patient.objects.get(last_name=name))
        form.press("Analyse", file=rr_file(seed=seed), x_grip=grip, recorded_at=f"{timezone.localdate():%d.%m.%Y}")
    run_queued_jobs()
    return SimpleNamespace(campaign=campaign, person=old.patient, old=old, new=old.patient.examinations.first())


def test_they_are_on_the_pages_in_the_filters_the_totals_and_a_study(clinic, story):
    assert page(clinic.operator, "patient-edit", story.person).tree.xpath("//*[@name='x_home_town']/@value") == [TOWN]
    assert f"Home town{TOWN}" in page(clinic.operator, "patient", story.person).text
    assert "Grip33.375 kg" in page(clinic.operator, "examination", story.old).text
    assert f"Grip{GRIP} kg ▲ not usual" in page(clinic.operator, "examination", story.new).text

    def listed_people(**query):
        rows = page(clinic.physician, "examinations", **query).tree.xpath("//main//tbody/tr")
        return {one.last_name for one in Patient.objects.all() for row in rows if one.last_name in row.text_content()}

    assert page(clinic.physician, "examinations", panel="filters").tree.xpath("//*[@name='x_grip.from']")
    assert listed_people(x_home_town="Tver") == {"Орлов", "Белов"}
    assert listed_people(**{"x_grip.from": "50"}) == {"Котов", "Львов"}
    assert listed_people(**{"x_grip.is": "unusual"}) == {"Зуев"}

    totals = page(clinic.physician, "campaign", story.campaign)
    tables = {
        title: lines
        for name in ("Home town", "Grip")
        for title, lines in totals.follow(name).response.context["dashboard"].tables
    }
    by_town = {line.name.lower(): line.figures.on_roster for line in tables["Home town"]}
    assert by_town == {"omsk": 2, "tver": 2, TOWN.lower(): 1}
    assert sum(line.figures.on_roster for line in tables["Grip, kg"]) == 5
    assert TOWN not in page(clinic.viewer, "campaign", story.campaign).text

    study = StudyPage(clinic, by="x_home_town", index="x_grip", x_home_town=["Omsk", "Tver"])
    levels, medians = ([cell.split()[0].lower() for cell in row[1:3]] for row in study.table()[:2])
    assert dict(zip(levels, map(float, medians), strict=True)) == {"omsk": 53, "tver": 32}


def test_they_are_in_the_exports_and_the_api(clinic, story):
    rows = exported(clinic, names=True, **{"x_grip.is": "unusual"})
    assert [(row["x_home_town"], row["x_grip"]) for row in rows] == [(TOWN, GRIP)]
    workbook = openpyxl.load_workbook(io.BytesIO(content_of(submit(clinic, names="on"))))
    assert {TOWN, float(GRIP)} <= {cell for sheet in workbook for row in sheet.values for cell in row}
    assert all(words.encode() in content_of(submit(clinic, format="sav")) for words in ("x_grip", "Home town"))
    archive = personal_export(clinic, story.person)
    held = "".join(archive.read(name).decode(errors="ignore") for name in archive.namelist() if "json" in name)
    assert all(words in held for words in ("Home town", TOWN, "Grip", GRIP))

    api = program(clinic, Role.PHYSICIAN)
    assert [field["key"] for field in api.get("/api/v1/fields").json()["items"]] == ["home_town", "grip"]
    assert api.get(f"/api/v1/patients/{story.person.id}").json()["values"] == {"home_town": TOWN}
    assert api.get(f"/api/v1/examinations/{story.new.id}").json()["values"] == {"grip": float(GRIP)}
    assert GRIP in json.dumps(api.get(f"/api/v1/examinations/{story.new.id}/fhir").json())
    assert register(api, values={"home_town": "Ufa"}).json()["values"] == {"home_town": "Ufa"}


def test_they_are_on_the_papers_survive_a_merge_and_are_gone_after_erasure(clinic, story):
    conclusion = text_of_pdf(clinic.sign(story.new).file.content)
    assert all(words in conclusion for words in ("Home town", TOWN, "Grip", f"{GRIP} kg"))
    course = text_of_pdf(signed_report(clinic, [story.old], [story.new]).file.content)
    assert all(words in course for words in ("33.375 kg", f"{GRIP} kg"))
    assert GRIP not in read_sheet(clinic.operator, story.new)
    forms = " ".join(read_forms(clinic.operator.get, reverse("consent-forms", args=[story.person.id])))
    assert "home town" in forms.lower()
    shift = page(clinic.operator, "examination", check(clinic, story.person))
    shift.press("Admitted", systolic_mmhg=120, diastolic_mmhg=80, x_grip="41.625")
    journal = text_of_pdf(clinic.operator.get(reverse("shift-journal-pdf")).getvalue())
    assert all(words in journal for words in ("Grip", "41.625"))

    kept = clinic.register("Зуев", "Семён", middle_name="Никитич", birth_date=story.person.birth_date)
    page(clinic.physician, "merge-confirm", kept, story.person).press("Merge", same_person="on")
    assert not Patient.objects.filter(id=story.person.id).exists()
    assert f"Home town{TOWN}" in page(clinic.operator, "patient", kept).text
    assert f"{GRIP} kg" in page(clinic.operator, "examination", story.new).text

    page(clinic.operator, "patient-edit", kept).press("Save", x_home_town="Kobryn")
    traces = (TOWN, "Kobryn", f"{GRIP} kg", f": {GRIP},", "33,375", "33.375 kg", ": 33.375,", "41.625 kg", ": 41.625,")
    assert all(models_that_mention(words) for words in traces[:4])
    retain(clinic, 0)
    erase(clinic, kept, conclusions="erase")
    assert [(words, model) for words in traces for model in models_that_mention(words)] == []
    assert [field.recorded.count() for field in ExtraField.objects.all()] == [4, 4]
