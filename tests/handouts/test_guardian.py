"""A minor's guardian on the card."""

import pytest

from patients.models import Patient
from tests.clinic.clinic import settled
from tests.handouts.records import RECORDS, born
from tests.history.everything import models_that_mention
from tests.history.test_personal_data import erase
from tests.promises.tabs import page
from tests.promises.test_what_is_signed import exported

GUARDIAN = {"guardian_name": "Берёзкина Анна", "guardian_relation": "mother"}


def is_asked(tab):
    return not tab.tree.xpath("//*[@id='guardian'][@hidden]")


@pytest.mark.parametrize(("age", "card", "is_shown"), [(17, {}, True), (18, {}, False), (18, GUARDIAN, True)])
def test_only_a_minors_card_shows_a_guardian_or_one_that_still_names_one(clinic, age, card, is_shown):
    patient = clinic.register(birth_date=born(age), **card)
    assert is_asked(page(clinic.operator, "patient-edit", patient)) == is_shown
    assert ("other guardian" in page(clinic.operator, "patient", patient).text) == is_shown


def test_a_relation_without_a_name_is_refused(clinic):
    typed = {"last_name": "Ёлкин", "first_name": "Пётр", "sex": "M", "birth_date": born(9), "guardian_relation": "aunt"}
    empty = page(clinic.operator, "patient-register")
    refused = empty.press("Register", **typed)
    assert (is_asked(empty), is_asked(refused), "Enter the guardian's name" in refused.text) == (False, True, True)
    refused.press("Register", guardian_name="Ёлкина Анна")
    assert Patient.objects.get().guardian == "Ёлкина Анна, aunt"


@pytest.mark.usefixtures("blank_pdfs")
def test_a_changed_guardian_leaves_a_conclusion_valid_and_is_exported(clinic):
    conclusion = clinic.sign(examination := RECORDS["child_green"](clinic))
    tab = page(clinic.operator, "patient-edit", examination.patient).press("Save", corrects="yes", **GUARDIAN)
    assert "Берёзкина Анна, mother" in tab.text
    assert (settled(conclusion).is_valid, settled(examination).analyses.count()) == (True, 1)
    assert "Берёзкина Анна" in exported(examination.patient)


def test_erasure_leaves_no_trace_of_the_guardian(clinic):
    patient = clinic.register(birth_date=born(9))
    page(clinic.operator, "patient-edit", patient).press("Save", **GUARDIAN)
    assert models_that_mention("Берёзкина") == {Patient}
    erase(clinic, patient)
    assert models_that_mention("Берёзкина") == set()
