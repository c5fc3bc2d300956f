"""Deciding on a check's extra fields, with a record and without one, and the slip for the waybill."""

from datetime import timedelta

import pytest
from django.urls import reverse
from django.utils import timezone
from django.utils.formats import date_format

from patients.extra_values import values_of
from patients.models import Department, Employer, ExtraField, Patient
from patients.roles import Role
from screening.api.correcting import correct_values
from screening.examinations.models import Examination
from screening.occupational.models import Decision
from tests.clinic.clinic import rr_file, settled, text_of
from tests.fields.making import add_field, record
from tests.occupational.shifts import DRUNK, SOBER, check, decide, decided, driver, open_depot, pdf_text, printed_rows
from tests.promises.tabs import Tab, page
from tests.promises.test_what_is_signed import exported, move

PRESSURE = {"systolic_mmhg": 120, "diastolic_mmhg": 80}


@pytest.fixture
def depot(clinic):
    return open_depot(clinic)


@pytest.fixture
def waiting(depot):
    return check(depot, driver(depot, "Zuev", personnel_number="0042"))


def errors(tab):
    fields = tab.tree.xpath("//p[@class='error']")
    return {error.get("id").removeprefix("id_").removesuffix("_error"): error.text for error in fields}


def test_the_plain_desk_shows_nothing_of_the_set(clinic):
    examination = decided(clinic, person := driver(clinic, "Zuev"))
    tabs = [page(clinic.physician, name, q="Zuev") for name in ("shift-journal", "shift-journal-print")]
    tabs += [page(clinic.physician, "examination", examination)]
    tabs += [page(clinic.physician, name, person, purpose="pre_shift") for name in ("upload", "live-prepare")]
    for words in ("Temperature", "-trip", "Slip", "Sign the day", "without a record", "266", "Driver"):
        assert not [tab.url for tab in tabs if words in tab.text], words


def test_nobody_is_passed_without_the_needed_values_and_nothing_is_answered_for_the_nurse(depot, waiting):
    refused = page(depot.operator, "examination", waiting).press("Admitted", **PRESSURE)
    assert set(errors(refused)) == {"x_temperature", "x_breath_alcohol", "x_intoxication_signs"}
    assert not Decision.objects.exists()
    refused.press("Admitted", **SOBER)
    stored = {row.field.key: row.value for row in values_of(waiting)}
    assert stored == {"temperature": 36.6, "breath_alcohol": 0, "intoxication_signs": False}
    assert (printed_rows(depot)[0]["Drug test"], settled(waiting).awaits_decision) == ("—", False)


@pytest.mark.parametrize(
    ("typed", "named"),
    [
        ({"x_temperature": "37.1"}, "Temperature: 37.1 °C"),
        ({"x_breath_alcohol": "0,01"}, "Breath alcohol: 0.01 mg/L"),
        ({"x_intoxication_signs": "yes"}, "Signs of intoxication: Yes"),
        ({"x_drug_test": "refused"}, "Drug test: Refused the test"),
    ],
)
def test_an_unusual_value_needs_a_comment_for_admission_and_is_reason_enough_to_refuse(depot, waiting, typed, named):
    tab = page(depot.operator, "examination", waiting).press("Admitted", **PRESSURE | SOBER | typed)
    assert errors(tab) == {"note": f"Say why you pass the person despite: {named}."}
    assert values_of(waiting) == []
    tab.press("Not admitted")
    (row,) = printed_rows(depot)
    name, _, value = named.partition(": ")
    assert (row["Decision"], row[name]) == (f"Not admitted to work Grounds: {named}", f"! {value}")


def test_a_refusal_on_usual_values_needs_a_reason_but_no_value(depot, waiting):
    tab = page(depot.operator, "examination", waiting).press("Not admitted")
    assert set(errors(tab)) == {"note"}
    assert "The decision is recorded" in tab.press("Not admitted", note="No licence").text


def test_a_slip_of_the_finger_is_refused_and_the_rest_is_kept(depot, waiting):
    tab = page(depot.operator, "examination", waiting).press("Admitted", **PRESSURE | SOBER | {"x_temperature": "366"})
    assert errors(tab) == {"x_temperature": "Enter a number from 30 to 43."}
    assert "The decision is recorded" in tab.press("Admitted", x_temperature="36.6").text


def test_a_clinics_own_field_is_asked_by_the_same_rules_of_its_employers_people_only(clinic):
    other = Employer.objects.create(organization=clinic.organization, name="Office")
    asked = {"purposes": ["pre_shift"], "employer_ids": [str(clinic.employer.id)], "is_needed_to_pass": True}
    add_field(clinic.organization, "sleep", "number", "examination", usual_low=6, **asked)
    decided(clinic, driver(clinic, "Clerk", employer=other))
    tab = page(clinic.operator, "examination", check(clinic, driver(clinic, "Zuev"))).press("Admitted", **PRESSURE)
    assert set(errors(tab)) == {"x_sleep"}
    tab = tab.press("Admitted", x_sleep="4")
    assert "Sleep: 4" in errors(tab)["note"]
    tab.press("Admitted", note="A short shift")
    assert [row.get("Sleep") for row in printed_rows(clinic)] == ["! 4", None]


def test_a_value_is_judged_by_the_range_of_its_day(depot, waiting):
    record(waiting, temperature="37.4")
    ExtraField.objects.filter(key="temperature").update(usual_high=38, name_en="Fever")
    assert "despite: Fever: 37.4" in text_of(decide(depot, waiting, **SOBER | {"x_temperature": "37,4"}))


def test_a_value_corrected_after_the_decision_outdates_it_and_stays_in_the_journal(depot):
    examination = decided(depot, driver(depot, "Zuev"), "not_admitted", **DRUNK)
    page(depot.operator, "examination-details", examination).press("Save", x_breath_alcohol="0")
    (row,) = printed_rows(depot)
    assert row["Breath alcohol"] == "! 0.4 mg/L Now: 0 mg/L"
    assert "Changed after the decision : the field “Breath alcohol”" in row["Decision"]
    assert settled(examination).awaits_decision
    tab = page(depot.operator, "examination", examination).press("Admitted")
    assert "a value that was corrected (Breath alcohol: 0.4 mg/L)" in errors(tab)["note"]
    tab.press("Admitted", note="Mouthwash; repeated after 20 minutes")
    sheet = page(depot.operator, "shift-journal-print")
    assert [struck.text for struck in sheet.tree.xpath("//s")] == ["0.4 mg/L", "Not admitted to work"]
    assert [(row["№"], row["Breath alcohol"]) for row in printed_rows(depot)] == [("1", "0.4 mg/L 0 mg/L")]


@pytest.mark.parametrize("where", ["details", "decision"])
def test_a_positive_value_corrected_before_any_decision_stays_too(depot, waiting, where):
    record(waiting, breath_alcohol="0.4")
    if where == "details":
        page(depot.operator, "examination-details", waiting).press("Save", x_breath_alcohol="")
    tab = page(depot.operator, "examination", waiting).press("Admitted", **PRESSURE | SOBER)
    assert "a value that was corrected" in errors(tab)["note"]
    tab.press("Admitted", note="Typed for the wrong driver")
    assert printed_rows(depot)[0]["Breath alcohol"] == "0.4 mg/L 0 mg/L"
    assert "0.4 mg/L Corrected by North operator" in page(depot.operator, "examination", settled(waiting)).text


def test_a_corrected_value_stays_with_its_person_when_the_record_moves(depot, waiting):
    record(waiting, breath_alcohol="0.437")
    page(depot.operator, "examination-details", waiting).press("Save", x_breath_alcohol="0")
    first, other = waiting.patient, driver(depot, "Other")
    move(depot, settled(waiting), other)
    assert "0.437 mg" not in page(depot.operator, "shift-journal-print").text + exported(other)
    assert "0.437 mg" in exported(first)


def test_a_stale_tab_overwrites_no_value(depot, waiting):
    stale = page(depot.operator, "examination", waiting)
    page(depot.physician, "examination-details", waiting).press("Save", x_breath_alcohol="0.4")
    assert "has just been changed" in stale.press("Admitted", **PRESSURE | SOBER).text
    assert [row.value for row in values_of(waiting)] == [0.4]


def test_more_fields_than_columns_share_the_last_one(depot):
    for key in ("glucose", "sleep"):
        add_field(depot.organization, key, "text", "examination", purposes=["pre_shift"])
    decided(depot, driver(depot, "Zuev"), x_glucose="<b>5</b>", x_sleep="well")
    assert printed_rows(depot)[0]["Other values"] == "Glucose: <b>5</b> Sleep: well"


def test_a_driver_who_gives_no_record_is_refused_and_journalled_once(depot):
    driver(depot, "Zuev", personnel_number="0042")
    tab = page(depot.operator, "shift-journal", q="0042").follow("Decide without a record")
    assert "the lack of a record" in errors(tab.press("Admitted", **PRESSURE | SOBER))["note"]
    assert not Examination.objects.exists()
    for _click in range(2):
        tab.press("Not admitted", x_intoxication_signs="yes", **PRESSURE)
    (row,) = printed_rows(depot)
    assert (row["№"], row["Against their baseline"], row["Breath alcohol"]) == ("1", "No record was made", "—")
    assert row["Decision"] == "Not admitted to work Grounds: Signs of intoxication: Yes"
    examination = settled(Examination.objects.get())
    assert (examination.standing.owed, examination.analyses.count(), examination.time_is_known) == ((), 1, True)
    shown = page(depot.physician, "examination", examination).text
    assert ("No record was made" in shown, "too short" in shown) == (True, False)


def test_a_check_with_no_record_opens_every_page_and_is_no_repeat_of_another(depot):
    for name in ("Zuev", "Popov"):
        page(depot.operator, "shift-without-record", driver(depot, name), purpose="post_shift").press("Referred")
    examination = Examination.objects.get(patient__last_name="Zuev")
    assert (examination.purpose, examination.follow_up.due_on) == ("post_shift", timezone.localdate())
    for tab in (
        page(depot.physician, "examination", examination),
        page(depot.physician, "patient", examination.patient),
    ):
        for url in tab.tree.xpath(f"//main//a[contains(@href, '{examination.id}')]/@href"):
            assert depot.physician.get(url).status_code < 400, url
    annulled = page(depot.physician, "examination-annul", examination).press("Annul", reason="A drill")
    page(depot.operator, "shift-without-record", driver(depot, "Third")).press("Not admitted")
    annulled.press("Undo the annulment")
    assert not settled(examination).annulled_at


@pytest.mark.parametrize("namesake", [False, True])
def test_an_unknown_driver_is_registered_with_the_desks_employer_and_lands_in_the_same_check(depot, namesake):
    column = Department.objects.create(employer=depot.employer, name="Column 2")
    Employer.objects.create(organization=depot.organization, name="Another depot")
    if namesake:
        driver(depot, "Zuev", first_name="Ivan", birth_date="1960-05-05")
    desk = page(depot.operator, "shift-journal", employer=depot.employer.id, department=column.id, purpose="post_shift")
    form = Tab(desk.client, "/shifts/?q=zuev").follow("Register a patient")
    upload = form.press("Register", first_name="Oleg", birth_date="01.02.1980", sex="M")
    upload.press("Analyse", file=rr_file(duration_s=60), posture="seated")
    person = Patient.objects.get(first_name="Oleg")
    assert (person.last_name, person.employer, person.department) == ("Zuev", depot.employer, column)
    assert person.examinations.get().purpose == "post_shift"


def test_the_slip_says_who_passed_when_and_by_whom_and_holds_no_finding(depot):
    found = {"x_temperature": "37,3", "systolic_mmhg": 151, "complaints": "Headache", "note": "Hurried"}
    examination = decided(depot, driver(depot, "Zuev", personnel_number="0042"), **found)
    at = date_format(timezone.localtime(Decision.objects.get().decided_at), "DATETIME_FORMAT")
    for tab in (page(depot.operator, "shift-journal"), page(depot.operator, "examination", examination)):
        text = pdf_text(tab.follow("Slip for the waybill").response.content)
        for words in ("Pre-trip check", "Zuev Пётр", "Admitted to work", at, "North operator", "signature", "266н"):
            assert words in text
        for words in ("37", "151", "Headache", "Hurried", "baseline", "mg/L", "Temperature"):
            assert words not in text.replace(at, "")


@pytest.mark.parametrize("why", ["undecided", "refused", "changed", "annulled", "refused later"])
def test_there_is_no_slip_unless_a_passing_decision_holds(depot, why):
    person = driver(depot, "Zuev")
    examination = check(depot, person) if why == "undecided" else decided(depot, person)
    if why == "refused":
        decide(depot, examination, "not_admitted", note="Again", **DRUNK)
    elif why == "changed":
        page(depot.operator, "examination-details", examination).press("Save", x_temperature="36.7")
    elif why == "annulled":
        page(depot.physician, "examination-annul", examination).press("Annul", reason="A drill")
    elif why == "refused later":
        decided(depot, person, "not_admitted", **DRUNK)
    answer = Tab(depot.operator, reverse("shift-slip", args=[examination.id]))
    assert ("was not passed at a later check" if why == "refused later" else "printed only while") in answer.text
    assert (
        why == "refused later" or "Slip for the waybill" not in answer.text + page(depot.operator, "shift-journal").text
    )


def has_slip(depot, examination):
    return depot.operator.get(reverse("shift-slip", args=[examination.id])).status_code == 200


@pytest.mark.usefixtures("blank_pdfs")
def test_a_second_try_shows_the_refusal_and_needs_a_note_to_pass(depot, waiting):
    decide(depot, waiting, "not_admitted", **DRUNK)
    soon, next_day = (
        check(depot, waiting.patient, content=rr_file(seed=hours, duration_s=60), recorded_at=at)
        for hours in (11, 13)
        for at in [waiting.recorded_at + timedelta(hours=hours)]
    )
    assert "Not admitted at the check of" in page(depot.operator, "examination", soon).text
    assert "despite: a refusal at an earlier check" in text_of(decide(depot, soon, **SOBER))
    assert "The decision is recorded" in text_of(decide(depot, soon, note="Sober on a second test", **SOBER))
    assert "Not admitted at the check of" not in page(depot.operator, "examination", next_day).text


def test_admitting_on_an_earlier_check_gives_no_slip_after_a_refusal_at_a_later_one(depot, waiting):
    later = check(depot, waiting.patient, content=rr_file(seed=7, duration_s=60))
    decide(depot, later, "not_admitted", **DRUNK)
    assert "The decision is recorded" in text_of(decide(depot, waiting, **SOBER))
    assert not has_slip(depot, waiting)


@pytest.mark.usefixtures("blank_pdfs")
@pytest.mark.parametrize(("outcome", "keeps_it"), [("repeat", True), ("not_admitted", False)])
def test_closing_a_first_try_afterwards_takes_the_slip_away_only_by_a_refusal(depot, waiting, outcome, keeps_it):
    later = check(depot, waiting.patient, content=rr_file(seed=7, duration_s=60))
    decide(depot, later, **SOBER)
    assert "The decision is recorded" in text_of(decide(depot, waiting, outcome, note="Closed late"))
    assert has_slip(depot, later) == keeps_it


@pytest.mark.parametrize("way", ["api", "questionnaire"])
def test_an_unusual_value_stays_in_the_journal_whichever_way_it_is_corrected(depot, waiting, way):
    record(waiting, breath_alcohol="0,4")
    if way == "api":
        correct_values(settled(waiting), depot.staff[Role.OPERATOR], {"breath_alcohol": 0})
    else:
        depot.organization.extra_fields.update(in_questionnaire=True)
        tab = page(depot.operator, "questionnaire", waiting.patient, examination=waiting.id)
        tab.press("Save", x_breath_alcohol="0")
    assert printed_rows(depot)[0]["Breath alcohol"] == "0.4 mg/L 0 mg/L"
    assert "a value that was corrected" in text_of(decide(depot, waiting, **SOBER))
