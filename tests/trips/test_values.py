"""Extra fields, identifiers and telephones on a field trip."""

import pytest

from patients.extra_values import values_of
from patients.identifiers import add_identifier, parse_identifier, remove_identifiers
from patients.models import ExtraField, Identifier, Organization, Patient
from screening.fields.ready_sets import SCHOOL, switch
from tests.campaigns.campaigning import enrol
from tests.clinic.clinic import rr_file, settled
from tests.fields.making import add_field, record
from tests.history.everything import models_that_mention
from tests.promises.tabs import page
from tests.promises.test_values import words
from tests.trips.fixtures import undone
from tests.trips.working import (
    decide,
    edit_card,
    edit_details,
    erase,
    fresh,
    merge_cards,
    move,
    open_kinds,
    questions_page,
    register,
)

SNILS, POLICY = ("snils", "112-233-445 95"), ("policy", "770000123")


@pytest.fixture
def examination(trips, clinic):
    add_field(clinic.organization, "trade")
    add_field(clinic.organization, "story")
    add_field(clinic.organization, "sugar", "number", "examination", unit_en="mmol/L", usual_high=6)
    return clinic.examine(enrol(clinic, trips.campaign, personnel_number="1").patient)


def offered(clinic):
    return [[cell.text_content() for cell in row] for row in questions_page(clinic.operator).tree.xpath("//tbody/tr")]


def numbers(card):
    return sorted(Identifier.objects.filter(patient=card).values_list("value", flat=True))


def test_settings_go_out_and_all_that_is_typed_comes_back_and_reopens_what_was_signed(trips, clinic, examination):
    card, story = examination.patient, "A long story. " * 40 + "The end."
    switch(clinic.organization, SCHOOL, on=True)
    record(card, trade="Welder", story="Short")
    add_identifier(card, parse_identifier(*POLICY))
    with (laptop := trips.send()):
        assert (Organization.objects.get().ready_sets, numbers(card)) == ([SCHOOL], ["770000123"])
        edit_card(laptop.clinic, card, x_trade="Fitter", x_story="", corrects="yes")
        edit_details(laptop.clinic, examination, x_sugar="7")
        late = register(laptop.clinic, "Late", x_story=story)
        Patient.objects.filter(id=card.id).update(phone="+7 912 345-67-89")
        remove_identifiers(fresh(card), [parse_identifier(*POLICY)])
        add_identifier(late, parse_identifier(*POLICY))
        add_identifier(card, parse_identifier(*SNILS))
    clinic.sign(settled(examination))
    ExtraField.objects.update(usual_high=10)
    stale = page(clinic.operator, "examination-details", examination)
    outcome = trips.merge(laptop)
    assert (dict(outcome.counts)["Values of extra fields"], outcome.warnings, open_kinds()) == (4, [], [])
    assert (words(card), words(late)) == ({"trade": "Fitter"}, {"story": story})
    assert (numbers(card), numbers(late), fresh(late).changes) == (["112-233-445 95"], ["770000123"], [])
    assert list(Patient.objects.matching("9123456789")) == [card]
    assert values_of(examination)[0].is_unusual
    assert settled(examination).standing.changed_since_signing == ("field:story", "field:sugar", "field:trade")
    stale.press("Save", device="Other")
    assert words(examination) == {"sugar": "7 mmol/L"}


@pytest.mark.parametrize(("before", "here", "there"), [("", "4", "5"), ("3", "4", "5"), ("3", "", "5"), ("3", "4", "")])
def test_a_value_changed_on_both_sides_is_a_question_that_names_its_field(
    trips, clinic, examination, before, here, there
):
    record(examination, sugar=before)
    with (laptop := trips.send()):
        edit_details(laptop.clinic, examination, x_sugar=there)
    edit_details(clinic, examination, x_sugar=here)
    conclusion = clinic.sign(settled(examination))
    trips.merge(laptop)
    assert offered(clinic) == [["Sugar", *(f"{one} mmol/L" if one else "—" for one in (here, there))]]
    assert settled(conclusion).is_valid
    questions_page(clinic.operator).press("Take the laptop's")
    assert (words(examination), open_kinds()) == ({"sugar": "5 mmol/L"} if there else {}, [])
    assert settled(conclusion).state == "out_of_date"


def test_equal_values_ask_nothing_and_a_question_follows_both_sides(trips, clinic, examination):
    card = examination.patient
    with (laptop := trips.send()):
        edit_card(laptop.clinic, card, x_trade="Welder", x_story="First")
    edit_card(clinic, card, x_trade="Welder", x_story="Ours")
    trips.merge(laptop)
    for story in ("", "Second"):
        with laptop:
            edit_card(laptop.clinic, card, x_story=story)
    trips.merge(laptop)
    assert offered(clinic) == [["Story", "Ours", "Second"]]
    stale = questions_page(clinic.operator)
    edit_card(clinic, card, x_story="Newer")
    assert "The record has just changed" in stale.press("Take the laptop's").text
    questions_page(clinic.operator).press("Take the laptop's")
    assert words(card) == {"trade": "Welder", "story": "Second"}
    assert {"Ours", "Newer", "First"} <= {change["was"] for change in fresh(card).changes}


def test_a_shift_checks_unusual_value_stays_in_the_journal_when_the_laptops_is_taken(trips, clinic, examination):
    check = clinic.examine(examination.patient, rr_file(seed=1), purpose="pre_shift", posture="seated")
    with (laptop := trips.send()):
        edit_details(laptop.clinic, check, x_sugar="5")
        decide(laptop.clinic, check, "admitted", "Fit")
    edit_details(clinic, check, x_sugar="9")
    trips.merge(laptop)
    assert settled(check).standing.decision_changes == "the field “Sugar”"
    questions_page(clinic.operator).press("Take the laptop's")
    assert not settled(check).awaits_decision
    assert [str(one.value) for one in check.patient.corrected_values.all()] == ["Sugar: 9 mmol/L"]


def test_a_value_does_not_follow_a_record_that_the_clinic_has_moved(trips, clinic, examination):
    with (laptop := trips.send()):
        edit_details(laptop.clinic, examination, x_sugar="7")
    move(clinic, examination, clinic.register("Second"))
    trips.merge(laptop)
    assert (words(examination), open_kinds(), offered(clinic)) == ({}, ["moved"], [["Sugar", "—", "7 mmol/L"]])
    assert examination.patient.trip_questions.exists()


@pytest.mark.parametrize("meanwhile", ["deleted", "another unit", "made anew", "key reused"])
def test_a_value_outlives_what_the_clinic_did_to_its_unused_field(trips, clinic, examination, meanwhile):
    laptop, field = trips.send(), ExtraField.objects.filter(key="sugar")
    if meanwhile == "another unit":
        field.update(unit_en="mg/dL")
    else:
        field.delete()
    if meanwhile in ("made anew", "key reused"):
        kind = "number" if meanwhile == "made anew" else "date"
        add_field(clinic.organization, "sugar", kind, "examination", unit_en="mmol/L")
    ExtraField.objects.filter(key="story").delete()
    warnings = []
    for typed in ("7", "8"):
        with laptop:
            edit_details(laptop.clinic, examination, x_sugar=typed)
        warnings += trips.merge(laptop).warnings
    (row,) = values_of(examination)
    assert (row.words, row.is_unusual, open_kinds()) == ("8 mmol/L", True, [])
    assert row.field.retired == len(warnings) == (meanwhile != "made anew")
    assert not ExtraField.objects.filter(key="story").exists()


@pytest.mark.parametrize("remedy", ["merge", "remove"])
def test_one_identifier_given_to_two_people_stays_with_the_clinics_and_is_asked_about(
    trips, clinic, examination, remedy
):
    card, other = examination.patient, clinic.register("Other")
    with (laptop := trips.send()):
        for identifier in (SNILS, POLICY):
            add_identifier(card, parse_identifier(*identifier))
    add_identifier(other, parse_identifier(*SNILS))
    add_identifier(card, parse_identifier(*POLICY))
    trips.merge(laptop)
    assert (numbers(card), offered(clinic)) == (["770000123"], [["SNILS", "—", "112-233-445 95"]])
    assert "This number belongs to Other" in questions_page(clinic.operator).press("Take the laptop's").text
    if remedy == "merge":
        merge_cards(clinic, card, other)
    else:
        remove_identifiers(other, [parse_identifier(*SNILS)])
        questions_page(clinic.operator).press("Take the laptop's")
    assert (numbers(card), open_kinds()) == (["112-233-445 95", "770000123"], [])


def test_nothing_comes_back_for_an_erased_person(trips, clinic, examination):
    card = examination.patient
    with (laptop := trips.send()):
        edit_card(laptop.clinic, card, x_trade="Canary")
        add_identifier(card, parse_identifier("hospital", "Canary1"))
        edit_details(laptop.clinic, examination, x_sugar="7")
    assert erase(clinic, card)
    assert "Left out, since the clinic has erased" in trips.merge(laptop).warnings[0]
    assert not models_that_mention("Canary")


def test_a_clinic_that_was_restored_gets_back_its_field_with_the_values(trips, clinic, examination):
    card = examination.patient
    with undone():
        add_field(clinic.organization, "shift")
        record(card, shift="Night")
        add_identifier(card, parse_identifier(*SNILS))
        with (laptop := trips.send()):
            record(later := laptop.clinic.examine(fresh(card), rr_file(seed=1)), sugar=5)
    trips.merge(laptop, code=laptop.trip.code)
    assert (words(card), words(later), numbers(card)) == ({"shift": "Night"}, {"sugar": "5 mmol/L"}, [SNILS[1]])
    assert not ExtraField.objects.get(key="shift").retired
