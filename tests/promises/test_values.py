"""A signature remembers the values of extra fields that it printed, and they stay with the person they describe."""

import io
import zipfile
from datetime import timedelta

import openpyxl
import pytest
from django.utils import timezone

from patients.extra_values import values_of
from patients.identifiers import add_identifier, parse_identifier
from patients.models import ExtraField, Patient
from screening.conclusions.models import Conclusion
from screening.conclusions.particulars import Particulars
from screening.examinations.standing_rules import update_standing
from screening.jobs.sweep import run_queued_jobs
from screening.personal_data.export import write_archive
from tests.clinic.clinic import rr_file, settled
from tests.fields.making import add_field, record
from tests.history.everything import models_that_mention
from tests.history.past import ago
from tests.promises.tabs import page
from tests.promises.test_what_is_signed import exported, move
from tests.trips.working import edit_card, edit_details, erase, fresh, merge_cards

pytestmark = pytest.mark.usefixtures("blank_pdfs")


@pytest.fixture
def examination(clinic):
    """It was recorded ten days ago."""
    own = clinic.organization
    add_field(own, "trade", name_ru="Ремесло")
    add_field(own, "risks", "choices", choices=["Noise", "Dust", "Heat"])
    add_field(own, "locker", is_printed=False)
    add_field(own, "sugar", "number", "examination", unit_en="mmol/L", usual_high=6)
    add_field(own, "remark", place="examination")
    add_field(own, "room", place="examination", is_printed=False)
    add_field(own, "fasting", "yes_no", "examination", is_printed=False, is_condition=True, unusual_codes=["no"])
    examination = clinic.examine(recorded_at=timezone.now() - timedelta(days=10))
    record(examination.patient, trade="Welder")
    record(examination, sugar=7)
    assert clinic.key
    return settled(examination)


def changes(examination):
    """What the standing says, once it has been worked out anew and found the same."""
    stored = settled(examination).standing
    update_standing(examination.id)
    assert stored == settled(examination).standing
    return stored.signing_changes


def words(holder):
    return {row.field.key: row.words for row in values_of(fresh(holder))}


def printed(conclusion):
    return [str(value) for value in conclusion.particulars.listed_values]


@pytest.mark.parametrize(
    ("name", "typed", "undone", "field"),
    [
        ("x_sugar", "5", "7.0", "Sugar"),
        ("x_sugar", "", "7", "Sugar"),
        ("x_remark", "Pale", "", "Remark"),
        ("x_fasting", "no", "yes", "Fasting"),
    ],
)
def test_a_changed_emptied_or_added_value_names_its_field_until_it_is_undone(
    clinic, examination, name, typed, undone, field
):
    conclusion = clinic.sign(examination)
    edit_details(clinic, examination, **{name: typed})
    assert f"What changed: the field “{field}”" in page(clinic.physician, "queue").text
    assert settled(conclusion).state == "out_of_date"
    edit_details(clinic, examination, **{name: undone})
    assert settled(conclusion).is_valid


def test_what_is_not_printed_and_any_change_of_a_field_leave_a_signature_alone(clinic, examination):
    clinic.sign(examination)
    edit_details(clinic, examination, x_room="12", x_fasting="yes")
    edit_card(clinic, examination.patient, x_locker="9", corrects="yes")
    for is_printed in (True, False):
        ExtraField.objects.update(name_en="Other", usual_high=100, is_printed=is_printed, retired=not is_printed)
        assert changes(examination) == ""


def test_a_conclusion_from_before_fields_rests_on_none(clinic, examination, monkeypatch):
    whole = Particulars.to_json
    with monkeypatch.context() as earlier:
        earlier.setattr(
            Particulars, "to_json", lambda self: {k: v for k, v in whole(self).items() if "values" not in k}
        )
        blank = clinic.examine(examination.patient, rr_file(seed=3))
        examination.patient.extra_values.all().delete()
        ExtraField.objects.update(is_printed=True)
        clinic.sign(blank)
    edit_details(clinic, blank, x_sugar="9")
    edit_card(clinic, blank.patient, x_trade="Fitter", corrects="yes")
    assert changes(blank) == ""


def test_a_value_that_changes_after_the_signing_page_was_shown_is_not_signed(clinic, examination):
    tab = page(clinic.physician, "examination", examination).press("Go on")
    run_queued_jobs()
    tab = tab.reload()
    edit_details(clinic, examination, x_sugar="12")
    assert "the details have changed since you prepared this" in tab.sign().text
    assert not Conclusion.objects.exclude(signed_at=None).exists()


def test_a_cards_new_value_is_an_event_and_a_later_conclusion_prints_that_of_the_examinations_day(clinic, examination):
    clinic.sign(examination)
    edit_card(clinic, examination.patient, x_trade="Foreman", x_risks=["Dust"])
    assert changes(examination) == ""
    today = clinic.examine(fresh(examination.patient), rr_file(seed=1))
    assert printed(clinic.sign(today)) == ["Trade: Foreman", "Risks: Dust"]
    corrected = clinic.sign(settled(examination), reason="Again")
    assert printed(corrected) == ["Trade: Welder", "Risks: Dust", "Sugar: 7 mmol/L"]
    assert corrected.is_valid


def test_a_corrected_value_of_the_card_reaches_back_until_it_is_undone(clinic, examination):
    clinic.sign(examination)
    edit_card(clinic, examination.patient, x_trade="Fitter", corrects="yes")
    assert changes(examination) == "the field “Trade”"
    assert printed(clinic.prepare(settled(examination), reason="Typo"))[0] == "Trade: Fitter"
    edit_card(clinic, examination.patient, x_trade="Welder")
    assert changes(examination) == ""
    edit_card(clinic, examination.patient, x_risks=["Heat"], corrects="yes")
    assert changes(examination) == "the field “Risks”"


def test_a_mistake_that_was_saved_as_an_event_can_still_be_corrected(clinic, examination):
    for trade, corrects in (("Fitter", "no"), ("Welder", "no"), ("Fitter", "yes")):
        edit_card(clinic, examination.patient, x_trade=trade, corrects=corrects)
    conclusion = clinic.sign(settled(examination))
    assert (printed(conclusion)[0], conclusion.is_valid) == ("Trade: Fitter", True)


def test_a_report_on_a_course_prints_the_visits_values_and_remembers_them(clinic, examination):
    later = clinic.examine(examination.patient, rr_file(seed=1), recorded_at=ago(1))
    record(later, fasting="no")
    tab = page(clinic.physician, "patient", examination.patient).follow("Write a report")
    tab = tab.press("Go on", **{f"visit-{examination.id}": "before", f"visit-{later.id}": "after"})
    assert "7 mmol/L (not usual)" in tab.text
    assert "may affect the result. Fasting: No." in tab.text
    run_queued_jobs()
    tab.reload().sign()
    edit_details(clinic, later, x_fasting="yes")
    assert "What changed: the field “Fasting”." in page(clinic.physician, "patient", examination.patient).text


def test_an_unusable_record_with_an_unusual_value_is_not_excused_by_its_repeat(clinic, examination):
    short = clinic.examine(examination.patient, rr_file(duration_s=70), recorded_at=examination.recorded_at)
    assert edit_details(clinic, short, x_fasting="no").standing.is_repeated
    assert edit_details(clinic, short, x_sugar="20").awaits_physician


def test_values_move_with_a_record_or_stay_behind_and_come_back_as_they_were_recorded(clinic, examination):
    first, second = examination.patient, clinic.register("Second")
    assert words(move(clinic, examination, second)) == {"sugar": "7 mmol/L"}
    assert "Sugar: 7 mmol/L" in page(clinic.physician, "examination-move", examination, q=first.last_name).text
    assert words(move(clinic, examination, first, leave_details="on")) == {}
    assert "Sugar: 7 mmol/L" in page(clinic.operator, "patient", second).text
    assert ("7 mmol/L" in exported(second), "mmol/L" in exported(first)) == (True, False)
    ExtraField.objects.update(usual_high=10)
    (row,) = values_of(move(clinic, examination, second))
    assert (row.number, row.is_unusual) == (7, True)


@pytest.mark.parametrize("meanwhile", ["filled", "deleted", "another unit"])
def test_a_value_that_cannot_come_back_stays_on_the_persons_page(clinic, examination, meanwhile):
    first, field = examination.patient, ExtraField.objects.filter(key="sugar")
    move(clinic, examination, clinic.register("Second"), leave_details="on")
    if meanwhile == "filled":
        record(examination, sugar=4)
    elif meanwhile == "deleted":
        field.delete()
    else:
        field.update(unit_en="mg/dL")
    assert words(move(clinic, examination, first)) == ({"sugar": "4 mmol/L"} if meanwhile == "filled" else {})
    assert "Sugar: 7 mmol/L" in page(clinic.operator, "patient", first).text


def with_contacts(card, phone, system, number):
    card.phone = phone
    card.save()
    add_identifier(card, parse_identifier(system, number))
    return card


def test_a_merge_shows_both_cards_says_what_gives_way_and_loses_nothing(clinic, examination):
    duplicate = with_contacts(examination.patient, "+7 912 345-67-89", "snils", "112-233-445 95")
    kept = with_contacts(clinic.register(), "+7 900 111-22-33", "policy", "770000123")
    record(duplicate, risks="Noise; Heat", locker="9")
    record(kept, trade="Fitter", risks="Dust; Noise")
    clinic.sign(examination)
    tab = page(clinic.physician, "merge-confirm", kept, duplicate)
    rows = [[cell.text_content() for cell in row] for row in tab.tree.xpath("//tbody/tr")]
    assert ["Risks", "Dust; Noise", "Noise; Heat"] in rows
    assert ["Identifiers", "Insurance policy 770000123", "SNILS 112-233-445 95"] in rows
    assert tab.tree.xpath("//form//li/text()") == ["Trade: Welder"]
    tab.press("Merge", same_person="on")
    kept = fresh(kept)
    assert words(kept) == {"trade": "Fitter", "risks": "Dust; Noise; Heat", "locker": "9"}
    assert kept.phone == "+7 900 111-22-33, +7 912 345-67-89"
    for query in ("9123456789", "112-233-445 95", "770000123"):
        assert list(Patient.objects.matching(query)) == [kept]
    assert changes(examination) == ""
    assert ("Trade", "Welder") in [row[:2] for row in sheets(kept)["card.xlsx"]]
    assert printed(clinic.prepare(settled(examination), reason="Again"))[0] == "Trade: Fitter"


def test_telephones_that_do_not_fit_one_card_are_not_lost_and_two_snils_are_pointed_out(clinic):
    kept = with_contacts(clinic.register(), f"+7 900 111-22-33 {'mother ' * 11}".strip(), "snils", "001-001-001 00")
    duplicate = with_contacts(clinic.register(), "+7 912 345-67-89", "snils", "112-233-445 95")
    tab = page(clinic.physician, "merge-confirm", kept, duplicate)
    assert "The SNILS differ" in tab.text
    assert tab.tree.xpath("//form//li/text()") == ["Telephone: +7 912 345-67-89"]
    merge_cards(clinic, kept, duplicate)
    assert ("Telephone", "+7 912 345-67-89") in [row[:2] for row in sheets(kept)["card.xlsx"]]


def sheets(patient):
    write_archive(fresh(patient), file := io.BytesIO())
    archive = zipfile.ZipFile(file)
    books = {name: io.BytesIO(archive.read(name)) for name in archive.namelist() if name.endswith(".xlsx")}
    return {name: list(openpyxl.load_workbook(book).active.values) for name, book in books.items()}


def test_the_export_names_each_value_in_the_persons_language(clinic, examination):
    assert list(sheets(clinic.register("Plain"))) == ["examinations.xlsx"]
    card = with_contacts(examination.patient, "+7 912 345-67-89", "snils", "112-233-445 95")
    edit_card(clinic, card, x_trade="=Foreman", language="ru")
    books = sheets(card)
    assert [row[:2] for row in books["card.xlsx"][1:]] == [
        ("Телефон", "+7 912 345-67-89"),
        ("СНИЛС", "112-233-445 95"),
        ("Ремесло", "=Foreman"),
        ("Ремесло", "Welder"),
    ]
    assert dict(zip(*books["examinations.xlsx"], strict=True))["Sugar, mmol/L"] == 7


@pytest.mark.parametrize("is_signed", [False, True])
def test_an_erasure_leaves_no_value_identifier_or_telephone_but_what_a_retained_conclusion_prints(
    clinic, examination, is_signed
):
    card = with_contacts(examination.patient, "+7 912 345-67-89", "hospital", "Canary1")
    if is_signed:
        clinic.sign(examination)
    edit_card(clinic, card, x_trade="Canary2", x_locker="Canary3", corrects="yes")
    edit_card(clinic, card, x_trade="Canary4")
    clinic.prepare(settled(examination), reason="A draft")
    for seed, name in enumerate(["Canary5", "Canary6"], 1):
        record(other := clinic.examine(fresh(card), rr_file(seed=seed)), remark=name)
    move(clinic, other, clinic.register("Second"), leave_details="on")
    record(duplicate := with_contacts(clinic.register(), "+7 912 345-00-00", "hospital", "Canary7"), trade="Canary8")
    merge_cards(clinic, card, duplicate)
    assert erase(clinic, card) != is_signed
    assert not any(models_that_mention(word) for word in ("Canary", "canary", "912 345", "912345"))
    assert bool(models_that_mention("Welder")) == is_signed
    if is_signed:
        assert (words(examination), changes(examination)) == ({"sugar": "7 mmol/L"}, "the field “Trade”")
