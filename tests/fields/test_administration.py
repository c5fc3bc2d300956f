"""The page Fields: the ready sets, and defining, changing, ordering, retiring and deleting a field."""

import pytest
from django.urls import reverse

from patients.extra_values import values_of
from patients.models import AuditEvent, CardValue, ExtraField
from screening.fields.keys import new_key
from screening.questionnaire.models import Questionnaire
from screening.trips.models import Trip
from tests.fields.making import add_field, define, press_beside, record, switch_set
from tests.promises.tabs import page


def edit(clinic, field, **typed):
    answer = page(clinic.administrator, "field-edit", field).press("Save", **typed)
    field.refresh_from_db()
    return answer


def overview(clinic):
    return page(clinic.administrator, "fields")


def in_use(clinic):
    return list(clinic.organization.extra_fields.in_use().values_list("key", flat=True))


def audited(field_id):
    return list(AuditEvent.objects.filter(subject_id=field_id).order_by("id").values_list("action", flat=True))


@pytest.mark.parametrize(
    ("name", "taken", "key"),
    [
        ("Объём талии, см", [], "obem_talii_sm"),
        ("Café / кофе", [], "cafe_kofe"),
        ("Shoe size", ["shoe_size", "shoe_size_2"], "shoe_size_3"),
        ("Temperature", [], "temperature_2"),
        ("2-й разряд", [], "field_2_y_razryad"),
        ("体温 №", ["no"], "no_2"),
        ("???", [], "field"),
        ("Щ" * 100, ["shch" * 6], "shch" * 5 + "sh_2"),
    ],
)
def test_a_key_is_short_plain_and_never_a_ready_sets(name, taken, key):
    assert new_key(name, taken) == key


def test_a_set_is_switched_on_and_off_and_keeps_what_was_recorded(clinic, patient):
    assert "We claim no compliance" in overview(clinic).text
    switch_set(clinic, "occupational")
    assert in_use(clinic) == ["profession", "years_of_service", "hazards", "diagnoses"]
    record(patient, profession="Токарь")
    switch_set(clinic, "occupational", "Switch off")
    assert in_use(clinic) == []
    assert "Токарь" in page(clinic.operator, "patient", patient).text
    assert overview(clinic).button("Bring back") is None
    switch_set(clinic, "occupational")
    assert (len(in_use(clinic)), ExtraField.objects.count()) == (4, 4)
    assert audited(clinic.organization.id) == ["changed"] * 3


def test_two_tabs_that_switch_a_set_on_leave_it_on(clinic):
    for tab in [overview(clinic), overview(clinic)]:
        press_beside(tab, "set-school", "Switch on")
    clinic.organization.refresh_from_db()
    assert clinic.organization.ready_sets == ["school"]
    assert audited(clinic.organization.id) == ["changed"]


def test_a_set_is_limited_to_an_employer_as_it_is_switched_on(clinic, other_clinic, patient):
    stale, driver = overview(clinic), clinic.register(employer=clinic.employer)
    assert "have changed" in switch_set(clinic, "pre_trip", employers=[other_clinic.employer]).text
    assert "Only for: North works" in switch_set(clinic, "pre_trip", employers=[clinic.employer]).text
    assert "have changed" in press_beside(stale, "set-pre_trip", "Switch on").text

    def is_asked(person):
        return "Breath alcohol" in page(clinic.operator, "upload", person, purpose="pre_shift").text

    assert (is_asked(driver), is_asked(patient)) == (True, False)
    switch_set(clinic, "pre_trip", "Save", employers=[])
    assert is_asked(patient)


def test_a_set_does_not_double_a_field_that_the_clinic_has(clinic):
    define(clinic, name_ru="профессия")
    assert "You have a field “Profession” already" in switch_set(clinic, "occupational").text
    assert in_use(clinic) == ["professiya", "years_of_service", "hazards", "diagnoses"]
    assert "already has this name" in overview(clinic).press("Bring back").text


def test_only_the_settings_of_the_kind_and_the_place_are_kept(clinic):
    everything = {
        "unit_en": "cm",
        "usual_low": "60,5",
        "most": "200",
        "choice_lines": "A\r\n\r\n a \nB",
        "is_open": "on",
        "unusual_choices": ["B", "gone"],
        "unusual_answer": "no",
        "is_condition": "on",
        "purposes": ["pre_shift"],
    }
    number = define(clinic, name_en="Waist", kind="number", **everything)
    assert (number.key, number.label, number.usual_low, number.most) == ("waist", "Waist, cm", 60.5, 200)
    assert not any((number.choices, number.unusual_codes, number.is_open, number.is_condition, number.purposes))
    choice = define(clinic, name_en="Grade", kind="choice", place="examination", **everything | {"least": "wrong"})
    assert (list(choice.choices), choice.unusual_codes, choice.purposes) == (["A", "B"], ["B"], ["pre_shift"])
    assert (choice.unit, choice.most, choice.is_condition) == ("", None, True)
    assert define(clinic, name_en="Rested", kind="yes_no", **everything).unusual_codes == ["no"]
    assert audited(number.id) == ["created"]


AT_EXAMINATION = {"name_en": "New", "place": "examination"}


@pytest.mark.parametrize(
    ("typed", "reason"),
    [
        ({"name_ru": " \0"}, "Name the field"),
        ({"name_ru": "LOCKER"}, "“Locker” already has this name"),
        ({"name_en": "New", "kind": "number", "usual_low": "5", "usual_high": "4"}, "less than “Usual from”"),
        ({"name_en": "New", "kind": "number", "least": "5", "most": "nan"}, "Enter a number"),
        ({"name_en": "New", "kind": "choice"}, "List the choices"),
        ({"name_en": "New", "kind": "choices", "choice_lines": "a; b"}, "semicolon"),
        ({"name_en": "New", "kind": "choice", "choice_lines": "a" * 201}, "up to 200 characters"),
        (AT_EXAMINATION | {"purposes": []}, "Tick at least one"),
        (AT_EXAMINATION | {"purposes": ["screening"], "is_needed_to_pass": "on"}, "not asked at a shift check"),
        (AT_EXAMINATION | {"kind": "yes_no", "is_condition": "on"}, "which values are not usual"),
    ],
)
def test_a_definition_that_cannot_work_is_refused_with_the_reason(clinic, typed, reason):
    add_field(clinic.organization, "locker")
    assert reason in page(clinic.administrator, "field-add").press("Save", **typed).text
    assert in_use(clinic) == ["locker"]


def test_a_form_that_is_sent_twice_defines_one_field(clinic):
    form = page(clinic.administrator, "field-add")
    for _click in range(2):
        answer = form.press("Save", name_en="Locker")
    assert "already sent" in answer.text
    assert in_use(clinic) == ["locker"]


@pytest.mark.parametrize("language", ["ru", "en"])
def test_saving_a_ready_field_untouched_changes_nothing(clinic, language):
    for name in ("occupational", "pre_trip", "questionnaire"):
        switch_set(clinic, name)

    def definitions():
        return [one | {"choices_json": ExtraField(**one).choices} for one in ExtraField.objects.values()]

    before = definitions()
    clinic.administrator.cookies["django_language"] = language
    for field in ExtraField.objects.all():
        saved = page(clinic.administrator, "field-edit", field).press({"ru": "Сохранить", "en": "Save"}[language])
        assert saved.url == reverse("fields"), saved.text
    assert definitions() == before


def test_the_key_the_place_and_the_kind_never_change(clinic):
    field = define(clinic, name_en="Locker")
    edit(clinic, field, name_en="Shelf", kind="number", place="examination", key="other")
    assert (field.name, field.key, field.kind, field.place) == ("Shelf", "locker", "text", "card")


def test_a_stale_form_undoes_no_colleagues_change(clinic):
    field = define(clinic, name_en="Load", kind="number")
    stale = page(clinic.administrator, "field-edit", field)
    edit(clinic, field, usual_high="20")
    refused = stale.press("Save", usual_low="5")
    assert "A colleague has just set this value" in refused.text
    refused.press("Save")
    field.refresh_from_db()
    assert (field.usual_low, field.usual_high) == (5, 20)


def test_the_unit_changes_only_until_the_first_value(clinic, patient):
    field = define(clinic, name_en="Load", kind="number", unit_en="kg")
    edit(clinic, field, unit_en="lb")
    form = page(clinic.administrator, "field-edit", field)
    record(patient, load=20)
    refused = form.press("Save", unit_en="g", usual_high="9000")
    assert "so it stays" in refused.text
    assert refused.tree.xpath("//input[@name='unit_en'][@readonly]/@value") == ["lb"]
    assert ExtraField.objects.values_list("unit_en", "usual_high").get() == ("lb", None)


def test_a_narrower_range_neither_judges_nor_refuses_an_old_value(clinic, patient):
    field = define(clinic, name_en="Load", kind="number", usual_high="30")
    record(patient, load=20)
    edit(clinic, field, usual_high="10", most="15")
    shown = page(clinic.operator, "patient-edit", patient).press("Save")
    assert shown.url == patient.get_absolute_url()
    assert "Load20" in shown.text
    assert "not usual" not in shown.text


def test_a_reworded_choice_is_a_new_one_and_the_old_still_names_its_values(clinic, patient):
    field = define(clinic, name_en="Shift", kind="choice", choice_lines="day\nNight", unusual_choices=["Night"])
    record(patient, shift="Night")
    edit(clinic, field, choice_lines="Day\nEvening", unusual_choices=[])
    assert [(row.words, row.is_unusual) for row in values_of(patient)] == [("Night", True)]

    def offered(name, *rows):
        return page(clinic.operator, name, *rows).tree.xpath("//select[@name='x_shift']/option/text()")

    assert offered("patient-register") == ["—", "Day", "Evening"]
    assert offered("patient-edit", patient) == ["—", "Day", "Evening", "Night"]
    edit(clinic, ExtraField.objects.get(), choice_lines="Night\nDay")
    assert offered("patient-register") == ["—", "Night", "Day"]
    assert list(ExtraField.objects.get().choices) == ["Night", "day", "Evening"]


def test_a_renaming_is_confirmed_and_an_old_value_says_what_it_was_recorded_as(clinic, patient):
    field = define(clinic, name_en="Grade")
    record(patient, grade="4")
    edit(clinic, field, name_ru="Разряд", name_en="GRADE")
    assert (field.name_ru, field.former_names) == ("Разряд", [])
    refused = edit(clinic, field, name_en="Skill grade")
    assert "recorded under the old name" in refused.text
    assert field.name == "GRADE"
    refused.press("Save", is_same_question="on")
    later = clinic.register()
    record(later, grade="5")
    assert "Skill grade4 recorded as “GRADE”" in page(clinic.operator, "patient", patient).text
    assert "recorded as" not in page(clinic.operator, "patient", later).text
    assert ExtraField.objects.get().headings == ["GRADE"]


def test_a_value_typed_under_a_name_that_has_changed_since_is_refused_once(clinic, patient):
    field = define(clinic, name_en="Locker")
    card = page(clinic.operator, "patient-edit", patient)
    edit(clinic, field, name_en="Shoe size")
    assert "is now “Shoe size”" in card.press("Save", x_locker="17").text
    assert not CardValue.objects.exists()


def test_fields_are_reordered_and_a_stale_tab_moves_nothing(clinic):
    for name in "ABC":
        define(clinic, name_en=name)
    stale = overview(clinic)
    moved = press_beside(overview(clinic), "field-c", "↑")
    assert in_use(clinic) == ["a", "c", "b"]
    assert moved.tree.xpath("//button[@autofocus]/@aria-describedby") == ["field-c"]
    assert "have changed" in press_beside(stale, "field-c", "↑").text
    press_beside(moved, "field-a", "↓")
    names = page(clinic.operator, "patient-register").tree.xpath("//input[starts-with(@name, 'x_')]/@name")
    assert names == ["x_c", "x_a", "x_b"]


def test_a_field_is_retired_and_brought_back_once_whatever_the_tabs(clinic):
    field = define(clinic, name_en="Locker")
    for label, expected in (("Retire", []), ("Bring back", ["locker"])):
        for tab in [overview(clinic), overview(clinic)]:
            tab.press(label)
        assert in_use(clinic) == expected
    assert audited(field.id) == ["created", "disabled", "enabled"]


def test_a_field_with_no_value_is_deleted(clinic):
    field = define(clinic, name_en="Locker")
    assert "is deleted" in page(clinic.administrator, "field-edit", field).press("Delete the field").text
    assert (in_use(clinic), audited(field.id)) == ([], ["created", "deleted"])
    assert "Extra field" in page(clinic.administrator, "audit").text


@pytest.mark.parametrize("holder", ["card", "questionnaire", "laptop"])
def test_a_field_that_may_hold_a_value_is_not_deleted(clinic, patient, holder):
    field = define(clinic, name_en="Locker")
    stale = page(clinic.administrator, "field-edit", field)
    if holder == "card":
        record(patient, locker="17")
    elif holder == "questionnaire":
        Questionnaire.objects.create(patient=patient, answers={str(field.id): "17"})
    else:
        own = {"organization": clinic.organization, "created_by": clinic.staff["administrator"]}
        Trip.objects.create(**own, package_ids=["sent"])
    assert "but not deleted" in stale.press("Delete the field").text
    assert in_use(clinic) == ["locker"]
    assert stale.reload().button("Delete the field") is None


def test_the_list_tells_which_totals_the_employer_does_not_get(clinic):
    switch_set(clinic, "occupational")
    text = page(clinic.administrator, "fields").text
    assert (text.count("In totals"), text.count("In totals for clinical staff only")) == (4, 1)
