"""Extra fields on the card, upload and details forms, and their values on the pages."""

from unittest.mock import patch

import pytest

from patients.extra_values import values_of
from patients.forms.patient import PatientForm
from patients.models import ExtraField, Patient
from screening.examinations.models import Examination
from tests.clinic.clinic import rr_file
from tests.fields.making import add_field, record
from tests.promises.tabs import page

PERSON = {"last_name": "Зуев", "first_name": "Семён", "birth_date": "01.02.1980", "sex": "M"}


def words_of(holder):
    return {row.field.key: row.words for row in values_of(holder)}


def visible(tab):
    """The keys of the extra fields that the page shows."""
    names = tab.tree.xpath("//*[starts-with(@name, 'x_')][not(ancestor::*[@hidden])]/@name")
    return {name.removeprefix("x_") for name in names}


@pytest.fixture
def every_kind(clinic):
    own = clinic.organization
    add_field(own, "note")
    add_field(own, "load", "number", unit_en="kg", usual_low=5, usual_high=20)
    add_field(own, "hired", "date")
    add_field(own, "drives", "yes_no")
    add_field(own, "shift", "choice", choices=["Day", "Night"])
    add_field(own, "trade", "choice", is_open=True)
    add_field(own, "hazards", "choices", choices=["Noise", "Dust"], is_open=True)
    own.extra_fields.filter(key="trade").update(choices_json=[{"code": "t1", "ru": "Токарь", "en": "Turner"}])
    return {
        "x_note": "<b>1</b>",
        "x_load": "25,5",
        "x_hired": "02.03.2020",
        "x_drives": "no",
        "x_shift": "Night",
        "x_trade": "turner",
        "x_hazards": ["Dust", "Cold; Heat", ""],
    }


def test_a_plain_clinic_has_no_trace_of_fields(clinic, examination):
    for name, row in (("patient-edit", examination.patient), ("examination-details", examination)):
        assert not page(clinic.operator, name, row).tree.xpath("//*[@name='extra_shown' or contains(@class, 'extra')]")


def test_every_kind_is_registered_shown_and_saved_again_unchanged(clinic, every_kind):
    form = page(clinic.operator, "patient-register")
    assert "Usual: from 5 to 20" in form.text
    assert form.tree.xpath("//input[@name='x_hired']/following-sibling::button[@data-calendar]")
    form.press("Register", **PERSON, **every_kind)
    person = Patient.objects.get()
    assert words_of(person) == {
        "note": "<b>1</b>",
        "load": "25.5 kg",
        "hired": "2 Mar 2020",
        "drives": "No",
        "shift": "Night",
        "trade": "Turner",
        "hazards": "Dust; Cold; Heat",
    }
    before = list(person.extra_values.order_by("id").values())
    form = page(clinic.operator, "patient-edit", person)
    assert form.tree.xpath("//input[@name='x_trade' or @name='x_hired']/@value") == ["02.03.2020", "Turner"]
    shown = form.press("Save")
    assert list(person.extra_values.order_by("id").values()) == before
    assert "Note<b>1</b>" in shown.text
    assert "25.5 kg ▲ not usual" in shown.text
    assert shown.text.count("not usual") == 1


def test_a_refused_form_keeps_all_that_was_typed(clinic, every_kind):
    refused = page(clinic.operator, "patient-register").press("Register", **PERSON, **every_kind | {"x_load": "a"})
    assert "Enter a number." in refused.text
    assert not Patient.objects.exists()
    refused.press("Register", x_load="7")
    assert words_of(Patient.objects.get()).items() >= {"hazards": "Dust; Cold; Heat", "drives": "No"}.items()


def test_clearing_a_field_empties_it_but_a_tab_from_before_the_field_does_not(clinic, patient):
    older = page(clinic.operator, "patient-edit", patient)
    add_field(clinic.organization, "hazards", "choices", choices=["Noise"])
    record(patient, hazards="Noise")
    older.press("Save", birth_date="wrong").press("Save", birth_date="01.02.1980")
    assert Patient.objects.get().birth_date.year == 1980
    assert words_of(patient) == {"hazards": "Noise"}
    page(clinic.operator, "patient-edit", patient).press("Save", x_hazards=[])
    assert words_of(patient) == {}


def test_a_number_typed_for_the_old_unit_is_refused_once(clinic, patient):
    add_field(clinic.organization, "load", "number", unit_en="kg")
    form = page(clinic.operator, "patient-edit", patient)
    ExtraField.objects.update(unit_en="lb")
    refused = form.press("Save", x_load="20")
    assert "is now “Load, lb”" in refused.text
    assert words_of(patient) == {}
    refused.press("Save", x_load="44")
    assert words_of(patient) == {"load": "44 lb"}


def test_a_unit_that_changes_during_the_request_saves_nothing(clinic):
    add_field(clinic.organization, "load", "number", unit_en="kg")
    form = page(clinic.operator, "patient-register")
    with patch.object(PatientForm, "is_confirmed", lambda form: ExtraField.objects.update(unit_en="lb")):
        refused = form.press("Register", **PERSON, x_load="20")
    assert refused.response.status_code == 409
    assert "“Load” has just been changed" in refused.text
    assert not Patient.objects.exists()


def test_a_choice_that_was_removed_meanwhile_is_refused(clinic, patient):
    add_field(clinic.organization, "shift", "choice", choices=["Day", "Night"])
    form = page(clinic.operator, "patient-edit", patient)
    ExtraField.objects.update(choices_json=[{"code": "Day"}, {"code": "Night", "retired": True}])
    assert "“Night” is none of: Day." in form.press("Save", x_shift="Night").text
    assert words_of(patient) == {}


def test_a_value_for_a_field_that_was_retired_meanwhile_is_not_dropped_in_silence(clinic, patient):
    add_field(clinic.organization, "locker")
    form = page(clinic.operator, "patient-edit", patient)
    ExtraField.objects.update(retired=True)
    refused = form.press("Save", x_locker="B-17", personnel_number="")
    assert "“B-17” will not be kept" in refused.text
    assert refused.press("Save").url == patient.get_absolute_url()


def test_a_retired_field_is_offered_only_where_it_has_a_value(clinic, patient):
    add_field(clinic.organization, "locker", retired=True)
    record(patient, locker="B-17")
    assert visible(page(clinic.operator, "patient-edit", patient)) == {"locker"}
    assert visible(page(clinic.operator, "patient-register")) == set()


@pytest.fixture
def by_purpose(clinic):
    add_field(clinic.organization, "room", place="examination")
    add_field(clinic.organization, "heat", "number", "examination", purposes=["pre_shift"], usual_high=37)
    add_field(clinic.organization, "route", place="examination", employer_ids=[str(clinic.employer.id)])


@pytest.mark.usefixtures("by_purpose")
def test_the_upload_form_shows_the_fields_of_its_purpose_and_the_persons_employer(clinic, patient):
    assert visible(page(clinic.operator, "upload", patient)) == {"room"}
    worker = clinic.register(employer=clinic.employer)
    assert visible(page(clinic.operator, "upload", worker, purpose="pre_shift")) == {"room", "heat", "route"}


@pytest.mark.usefixtures("by_purpose")
@pytest.mark.parametrize(
    ("purpose", "heat", "stored"),
    [("pre_shift", "38", {"heat": "38"}), ("screening", "38", {}), ("screening", "wrong", {})],
)
def test_only_the_fields_of_the_purpose_that_is_chosen_are_checked_and_stored(clinic, patient, purpose, heat, stored):
    form = page(clinic.operator, "upload", patient)
    form.press("Analyse", file=rr_file(), purpose=purpose, posture="seated", x_heat=heat, x_room="4")
    assert words_of(Examination.objects.get()) == {"room": "4"} | stored


@pytest.mark.usefixtures("by_purpose")
def test_a_recorded_value_stays_in_sight_when_the_purpose_changes(clinic, examination):
    record(examination, heat=38)
    form = page(clinic.operator, "examination-details", examination)
    assert visible(form) == {"room", "heat"}
    shown = form.press("Save", x_room="4")
    assert "Room4 Heat38 ▲ not usual" in shown.text
