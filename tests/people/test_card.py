import pytest

from patients.duplicates import likely_duplicates
from patients.forms import identifiers as form_module
from patients.models import AuditEvent, Identifier, Patient
from tests.clinic.test_patients import CARD
from tests.people.making import OTHER_SNILS, SNILS, give, numbers_of
from tests.promises.tabs import page


def field_of(patient, system):
    return f"identifier_{patient.identifiers.get(system=system).id.hex}"


def test_a_plain_card_stays_plain(clinic, patient):
    assert not page(clinic.operator, "patient-edit", patient).tree.xpath("//details[@id='identifiers'][@open]")
    assert "Telephone" not in page(clinic.operator, "patient", patient).text


def test_a_card_is_registered_with_a_telephone_and_any_number_of_identifiers(clinic):
    others = {"identifier_other_0_system": "Lab <b>", "identifier_other_0": "L-1"}
    others |= {"identifier_other_1_system": "Полис", "identifier_other_1": "77 01"}
    typed = CARD | others | {"phone": "89123456789", "identifier_snils": "11223344595", "identifier_policy": "5501"}
    page(clinic.operator, "patient-register").press("Register", **typed)
    card = Patient.objects.get()
    assert numbers_of(card) == ["Insurance policy 5501", "Insurance policy 77 01", "Lab <b> L-1", f"SNILS {SNILS}"]
    shown = page(clinic.operator, "patient", card)
    assert shown.tree.xpath("//a[@href='tel:+79123456789']/text()") == ["+7 912 345-67-89"]
    assert SNILS in shown.text
    assert "Lab <b>" in shown.text
    assert "Lab <b>" in page(clinic.operator, "patient-register").tree.xpath("//datalist/option/@value")


def test_a_changed_or_removed_number_stays_among_the_earlier_values(clinic):
    card = give(give(give(clinic.register(phone="2-15-40"), "snils", SNILS), "hospital", "17"), "policy", "7701")
    typed = {field_of(card, "snils"): OTHER_SNILS, field_of(card, "hospital"): "", field_of(card, "policy"): "77 01"}
    page(clinic.operator, "patient-edit", card).press("Save", phone="", **typed)
    assert numbers_of(card) == ["Insurance policy 77 01", f"SNILS {OTHER_SNILS}"]
    text = page(clinic.operator, "patient-edit", card).text
    assert all(f": {was}" in text for was in ("Telephone 2-15-40", f"SNILS {SNILS}", "Hospital's number 17"))
    assert "7701" not in text
    assert AuditEvent.objects.filter(action="changed", patient_id=card.id).count() == 1
    assert not Patient.objects.matching(SNILS)


def test_a_form_that_names_no_number_removes_none(clinic):
    card = give(clinic.register(phone="2-15-40"), "snils", SNILS)
    assert clinic.operator.post(f"/patients/{card.id}/edit/", CARD).status_code == 302
    assert (numbers_of(card), Patient.objects.get().phone) == ([f"SNILS {SNILS}"], "2-15-40")


def test_a_stale_tab_overwrites_no_number(clinic, patient):
    stale = page(clinic.operator, "patient-edit", patient)
    page(clinic.physician, "patient-edit", patient).press("Save", identifier_hospital="17", phone="111")
    answer = stale.press("Save", identifier_hospital="18", phone="222")
    assert "A colleague has changed this" in answer.text
    assert answer.tree.xpath("//input[@name='identifier_hospital']/@value") == ["18"]
    assert (numbers_of(patient), Patient.objects.get().phone) == (["Hospital's number 17"], "111")


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ({"identifier_other_0": "17"}, "Name the system"),
        ({"identifier_other_0": OTHER_SNILS, "identifier_other_0_system": "снилс"}, "A person has one SNILS"),
        ({"identifier_policy": "нет"}, "Enter the number"),
        ({"phone": "ask his wife"}, "Enter a telephone number"),
    ],
)
def test_a_wrong_number_saves_nothing_and_keeps_what_was_typed(clinic, patient, typed, cause):
    answer = page(clinic.operator, "patient-edit", give(patient, "snils", SNILS)).press(
        "Save", last_name="Зуев", **typed
    )
    assert cause in answer.text
    assert set(typed.values()) <= set(answer.tree.xpath("//details[@open]//input/@value"))
    assert (Patient.objects.get().last_name, Identifier.objects.count()) == ("Ёлкин", 1)


def test_another_cards_identifier_is_refused_with_the_way_to_that_card_and_to_merging(clinic, patient):
    holder = give(clinic.register("Зуев"), "snils", SNILS)
    answer = page(clinic.physician, "patient-edit", patient).press("Save", identifier_snils=SNILS)
    assert f"SNILS {SNILS} belongs to Зуев Пётр" in answer.text
    assert answer.follow("Зуев").url == holder.get_absolute_url()
    assert answer.follow("Compare the cards").button("Merge") is not None
    answer = page(clinic.operator, "patient-register").press(
        "Register", **CARD, identifier_snils=SNILS, another_person="on"
    )
    assert answer.follow("Зуев").url == holder.get_absolute_url()
    assert Patient.objects.count() == 2


def test_an_identifier_taken_while_the_card_is_saved_leaves_no_card(clinic, patient, monkeypatch):
    give(patient, "snils", SNILS)
    monkeypatch.setattr(form_module, "holders_of", lambda *_asked: {})
    answer = page(clinic.operator, "patient-register").press("Register", **CARD, identifier_snils=SNILS)
    assert "belongs to Ёлкин Пётр" in answer.text
    assert Patient.objects.get() == patient


@pytest.mark.parametrize(
    ("query", "filled"),
    [
        ("11223344595", {"identifier_snils": SNILS}),
        ("+7 912 345-67-89", {"phone": "+7 912 345-67-89"}),
        ("с.н. зуев", {"last_name": "Зуев", "first_name": "С.", "middle_name": "Н."}),
        ("зуев 0042", {"last_name": "Зуев"}),
    ],
)
def test_a_search_that_found_nobody_begins_the_new_card(clinic, query, filled):
    inputs = page(clinic.operator, "patient-register", q=query).tree.xpath("//main//input[@type='text'][@value!='']")
    assert {one.name: one.value for one in inputs} == filled


@pytest.mark.parametrize(
    ("last_name", "number", "snils", "is_duplicate"),
    [
        ("Зуева", "", None, True),
        ("Котова", "", None, True),
        ("Зуева", "18", None, True),
        ("Котова", "18", None, False),
        ("Зуевва", "18", None, False),
        ("Зуева", "", OTHER_SNILS, False),
    ],
)
def test_numbers_tell_similar_people_apart(clinic, last_name, number, snils, is_duplicate):
    same = {"first_name": "Анна", "middle_name": "Ильинична", "employer": clinic.employer}
    known = give(clinic.register("Зуева", personnel_number="17", **same), "snils", SNILS)
    other = give(clinic.register(last_name, personnel_number=number, **same), "policy", "1")
    if snils:
        give(other, "snils", snils)
    assert likely_duplicates(other, Patient.objects.all()) == ([known] if is_duplicate else [])
    assert ("may be the same person" in page(clinic.operator, "patient", known).text) == is_duplicate


def test_a_namesake_with_another_snils_is_registered_without_a_question(clinic):
    for snils in (SNILS, OTHER_SNILS):
        page(clinic.operator, "patient-register").press("Register", **CARD, identifier_snils=snils)
    assert "may be registered already" in page(clinic.operator, "patient-register").press("Register", **CARD).text
    assert Patient.objects.count() == 2


def test_the_numbers_of_both_merged_cards_find_the_kept_one_which_can_still_be_edited(clinic):
    kept = give(clinic.register(phone="+7 912 345-67-89"), "snils", SNILS)
    gone = give(give(clinic.register(phone="+7 900 111-22-33"), "snils", OTHER_SNILS), "Lab", "L-1")
    asked = page(clinic.physician, "merge-confirm", kept, gone)
    assert "SNILS" in " ".join(asked.tree.xpath("//*[contains(@class, 'notice')]//text()"))
    asked.press("Merge", **dict.fromkeys(asked.tree.xpath("//main//input[@type='checkbox']/@name"), "on"))
    page(clinic.operator, "patient-edit", kept).press("Save", first_name="Павел")
    assert Patient.objects.get().first_name == "Павел"
    for number in (SNILS, OTHER_SNILS, "l-1", "89123456789", "2233"):
        assert list(Patient.objects.matching(number)) == [kept], number
