"""A manifest's identifiers, contacts and extra fields: importing them, and undoing that."""

import csv
import io
import json
from datetime import date

import openpyxl
import pytest
from django.urls import reverse

from patients.extra_values import values_of
from patients.identifiers import add_identifier, parse_identifier
from patients.models import CardValue, Identifier, Patient
from screening.archives.models import AddedDetails
from screening.cli import main
from screening.examinations.models import Examination
from screening.fields.ready_sets import switch
from tests.archives.importing import (
    HEADER,
    IVANOV,
    PETROVA,
    counts,
    examination_of,
    imported,
    listed,
    press,
    send,
    shown,
)
from tests.campaigns.lists import OTHER_SNILS, SNILS, on_card
from tests.fields.making import add_field, record
from tests.promises.tabs import Tab, page

WIDE = f"{HEADER};СНИЛС;Телефон;Профессия (должность);Температура тела, °C"
OLD, LATER = f"a.txt;{IVANOV};15.03.2017;{SNILS};89123456789;токарь;36,6", f"b.txt;{IVANOV};15.03.2019;;;мастер;37,4"
STORED = {"snils": SNILS, "phone": "+7 912 345-67-89", "profession": "мастер"}


@pytest.fixture
def fields(clinic):
    switch(clinic.organization, "occupational", on=True)
    add_field(clinic.organization, "heat", "number", "examination", name_ru="Температура тела", unit_ru="°C", most=45)


@pytest.fixture
def ivanov(clinic):
    return clinic.register("Иванов", "Иван", middle_name="Петрович", birth_date=date(1980, 5, 17))


def undo(clinic, archive):
    press(page(clinic.physician, "archive-undo", archive), "Undo the import")


def temperatures():
    return [row.value for each in Examination.objects.order_by("recorded_at") for row in values_of(each)]


def test_a_new_card_and_its_examinations_get_all_and_an_undo_removes_them(clinic, fields):
    archive, tab = send(clinic, listed(LATER, OLD, header=WIDE))
    assert f"To the card — SNILS: {SNILS} · " in shown(clinic, archive, "ready").text
    press(tab, "Import the ready records")
    assert (on_card(Patient.objects.get()), temperatures()) == (STORED, [36.6, 37.4])
    undo(clinic, archive)
    assert [model.objects.count() for model in (Patient, Examination, CardValue, Identifier)] == [0] * 4


def test_an_existing_card_gets_only_what_it_lacks_and_an_undo_takes_that_back(clinic, fields, ivanov):
    record(ivanov, profession="директор")
    archive, tab = send(clinic, listed(OLD, header=WIDE))
    assert "Profession: the card keeps директор, although the manifest has токарь." in tab.text
    press(tab, "Import the ready records")
    assert on_card(ivanov) == STORED | {"profession": "директор"}
    undo(clinic, archive)
    assert (on_card(ivanov), AddedDetails.objects.get().details_json) == ({"profession": "директор"}, {})


def test_an_undo_leaves_what_was_changed_since(clinic, fields, ivanov):
    archive = imported(clinic, listed(OLD, header=WIDE))
    record(ivanov, profession="директор")
    Patient.objects.update(phone="2-15-40")
    undo(clinic, archive)
    assert on_card(ivanov) == {"profession": "директор", "phone": "2-15-40"}


def test_a_card_that_a_second_import_only_added_to_goes_when_both_are_undone(clinic, fields):
    first = imported(clinic, listed(f"c.txt;{IVANOV};15.03.2016", seed=7))
    undo(clinic, imported(clinic, listed(OLD, header=WIDE)))
    undo(clinic, first)
    assert not Patient.objects.exists()


def test_an_identifier_alone_finds_its_card_and_makes_none(clinic, ivanov):
    add_identifier(ivanov, parse_identifier("snils", SNILS))
    rows = ["a.txt;11223344595;15.03.2017", f"b.txt;{OTHER_SNILS};15.03.2017"]
    _archive, tab = send(clinic, listed(*rows, header="Файл;СНИЛС;Дата"))
    assert counts(tab) == {"ready": 1, "waiting": 1, "found": 1, "new": 0}
    press(tab, "Import the ready records")
    assert examination_of("a.txt").patient == ivanov


def test_someone_elses_identifier_is_asked_about(clinic, ivanov):
    add_identifier(ivanov, parse_identifier("snils", SNILS))
    _archive, tab = send(clinic, listed(f"a.txt;{PETROVA};15.03.2017;{SNILS}", header=f"{HEADER};СНИЛС"))
    assert (counts(tab)["ready"], "Иванов Иван Петрович" in tab.text) == (0, True)
    (name,) = set(tab.tree.xpath("//*[starts-with(@name, 'card-')]/@name"))
    tab = tab.press("Save", **{name: "new"})
    assert "is not imported: it is another person's" in tab.text
    press(tab, "Import the ready records")
    assert (Identifier.objects.get().patient, examination_of("a.txt").patient.last_name) == (ivanov, "Петрова")


@pytest.mark.parametrize(("has_a_card", "outcome"), [(False, {"ready": 2, "new": 2}), (True, {"ready": 0, "new": 0})])
def test_namesakes_with_different_snils_never_share_a_card(clinic, request, has_a_card, outcome):
    if has_a_card:
        request.getfixturevalue("ivanov")
    rows = [f"a.txt;{IVANOV};15.03.2017;{SNILS}", f"b.txt;{IVANOV};15.03.2018;{OTHER_SNILS}"]
    assert outcome.items() <= counts(send(clinic, listed(*rows, header=f"{HEADER};СНИЛС"))[1]).items()


def test_a_bad_value_costs_only_itself(clinic, fields):
    _archive, tab = send(clinic, listed(OLD.replace("36,6", "366"), header=WIDE))
    assert "“366” is not imported" in tab.text
    press(tab, "Import the ready records")
    assert (Examination.objects.count(), temperatures()) == (1, [])


def test_a_field_deleted_after_the_reading_is_named(clinic, fields):
    _archive, tab = send(clinic, listed(OLD, header=WIDE))
    clinic.organization.extra_fields.filter(key="heat").delete()
    tab = press(tab, "Import the ready records")
    assert (Examination.objects.count(), "its field has changed" in tab.text) == (0, True)


def test_visits_side_by_side_have_their_own_values(clinic, fields):
    files = listed("a.txt", "b.txt")
    header = "ФИО;Дата рождения;Пол;Файл до;Дата до;Температура тела до;Файл после;Дата после;Температура тела после"
    files["опись.csv"] = f"{header}\n{IVANOV};a.txt;15.03.2017;36,6;b.txt;16.03.2017;37,4".encode()
    imported(clinic, files)
    assert temperatures() == [36.6, 37.4]


def test_only_an_administrator_switches_a_set_on_from_the_preview(clinic):
    archive, tab = send(clinic, listed(OLD, header=WIDE))
    assert "An administrator can switch it on" in tab.text
    refused = clinic.operator.post(reverse("archive-reading", args=[archive.id]), {"ready_set": "occupational"})
    assert (tab.button("Switch the set on"), refused.status_code) == (None, 403)
    nurse = clinic.staff["operator"]
    nurse.roles = [*nurse.roles, "administrator"]
    nurse.save()
    tab = Tab(clinic.operator, tab.url).press("Switch the set on", ready_set="occupational")
    assert "Profession: токарь" in tab.text


@pytest.mark.parametrize("language", ["en", "ru"])
def test_the_downloaded_manifest_keeps_the_columns(clinic, fields, language):
    row = f"a.txt;{IVANOV};15.03.2017;{SNILS};7754320841000123;17/5;89123456789;Иванова А.А.;мать;шум, 4.3;36,6"
    header = f"{HEADER};СНИЛС;Полис;№ карты;Телефон;Родитель;Родство;Вредности;Температура тела"
    files = listed(row, header=header)
    archive, _tab = send(clinic, files)
    book = clinic.operator.get(reverse("archive-manifest", args=[archive.id]), headers={"Accept-Language": language})
    again, _tab = send(clinic, {"a.txt": files["a.txt"], "опись.xlsx": book.getvalue()})
    assert openpyxl.load_workbook(io.BytesIO(book.getvalue())).active.max_column == 17
    assert again.rows.get().entry.details == archive.rows.get().entry.details


@pytest.fixture
def manifest(tmp_path):
    for name, content in listed(OLD, header=WIDE).items():
        (tmp_path / name).write_bytes(content)
    return str(tmp_path / "опись.csv")


def test_analyze_puts_the_columns_in_its_table(manifest, tmp_path):
    flags = ["--ready-set", "occupational", "--manifest-column", "x_heat=9", "--csv", str(tmp_path / "out.csv")]
    assert main(["analyze", manifest, *flags]) == 0
    (row,) = csv.DictReader(io.StringIO((tmp_path / "out.csv").read_text(encoding="utf-8-sig")))
    assert [row[name] for name in ("snils", "x_profession", "x_heat")] == [SNILS, "токарь", "36,6"]


def test_a_dry_run_with_no_clinic_gives_identifiers_and_names_the_set(manifest, capsys):
    assert main(["import-archive", manifest, "--dry-run", "--json"]) == 0
    out, err = capsys.readouterr()
    assert json.loads(out)["identifiers"] == [{"system": "snils", "value": SNILS}]
    assert "Pass --ready-set occupational." in err
