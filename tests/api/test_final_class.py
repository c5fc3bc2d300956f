"""The API tells the physician's class, a conclusion's language and its translation."""

import pytest
from django.utils import timezone
from fhir.resources.R4B.bundle import Bundle

from patients.roles import Role
from screening.conclusions import translations
from screening.qualified.models import QualifiedSignature
from tests.api.calling import program
from tests.clinic.clinic import Clinic, settled
from tests.promises.test_final_class import FAST_RUN, REASON, complain, examined
from tests.promises.test_what_is_signed import move

pytestmark = pytest.mark.usefixtures("blank_pdfs")


def get(clinic, path):
    return program(clinic, Role.PHYSICIAN).get(f"/api/v1/{path}")


def values(answer, *names):
    return tuple(answer[name] for name in names)


def diagnostic_report(clinic, examination):
    bundle = get(clinic, f"examinations/{examination.id}/fhir").json()
    Bundle.model_validate(bundle)
    return bundle["entry"][0]["resource"]


def test_an_examination_gives_the_class_while_it_holds_and_the_zone_stays_the_computed_one(clinic):
    examination = examined(clinic, "red", "green")

    def answers():
        both = get(clinic, f"examinations/{examination.id}").json(), *get(clinic, "examinations").json()["items"]
        return [values(one, "zone", "final_class", "class_reason", "urgency") for one in both]

    assert answers() == [("red", "green", REASON, "green")] * 2
    complain(clinic, examination)
    assert answers() == [("red", None, "", "red")] * 2


def test_a_conclusion_gives_its_class_and_language_but_not_once_it_is_another_person_s(clinic):
    examination = examined(clinic, "green", "red")
    path, names = f"conclusions/{examination.conclusions.get().id}", ("final_class", "class_reason", "language")
    assert values(get(clinic, path).json(), *names, "translation") == ("red", REASON, "en", None)
    move(clinic, examination, clinic.register("Other"))
    assert values(get(clinic, path).json(), *names) == (None, "", "en")


def test_the_latest_signed_translation_is_given_with_its_original_and_can_be_fetched(clinic):
    original = clinic.sign(clinic.examine())
    physician = clinic.staff[Role.PHYSICIAN]
    draft = settled(translations.prepare_translation(original, physician))
    assert get(clinic, f"conclusions/{original.id}").json()["translation"] is None
    assert get(clinic, f"conclusions/{draft.id}/pdf").status_code == 404
    clinic.sign_draft(draft)
    latest = clinic.sign_draft(translations.prepare_translation(original, physician))
    (item,) = get(clinic, "conclusions").json()["items"]
    assert (item["id"], item["superseded_by_id"]) == (str(original.id), None)
    expected = {"id": str(latest.id), "language": "ru", "code": latest.printed_code, "is_withdrawn": False}
    assert item["translation"] == expected | {"has_qualified_signature": False}
    assert get(clinic, f"conclusions/{latest.id}/pdf").content == bytes(latest.file.content)
    assert get(Clinic("Elsewhere"), f"conclusions/{latest.id}/pdf").status_code == 404


def test_a_qualified_signature_is_told_and_fetched_for_the_document_that_has_it(clinic):
    original, now = clinic.sign(clinic.examine()), timezone.now()
    translation = clinic.sign_draft(translations.prepare_translation(original, clinic.staff[Role.PHYSICIAN]))
    QualifiedSignature.objects.create(conclusion=translation, content=b"CMS", valid_from=now, valid_until=now)
    item = get(clinic, f"conclusions/{original.id}").json()
    assert (item["has_qualified_signature"], item["translation"]["has_qualified_signature"]) == (False, True)
    assert get(clinic, f"conclusions/{original.id}/sig").status_code == 404
    answer = get(clinic, f"conclusions/{translation.id}/sig")
    assert (answer.content, answer["Content-Type"]) == (b"CMS", "application/octet-stream")


def test_fhir_codes_the_class_and_drops_the_advice_for_the_computed_zone(clinic):
    report = diagnostic_report(clinic, examined(clinic, "green", "red"))
    assert report["conclusionCode"][0]["coding"] == [{"system": "urn:ritmscreen:zone", "code": "red"}]
    assert report["conclusion"].startswith(f"Physician's final class: Red zone. {REASON}\nPARS ")
    assert "No special preventive measures" not in report["conclusion"]


def test_fhir_codes_no_class_that_has_lapsed_or_that_an_alert_outranks(clinic):
    lapsed = diagnostic_report(clinic, complain(clinic, examined(clinic, "red", "green")))
    assert ("conclusionCode" in lapsed, "final class" in lapsed["conclusion"]) == (False, False)
    alert = diagnostic_report(clinic, examined(clinic, FAST_RUN, "green", "Alert"))
    assert ("conclusionCode" in alert, "Physician's final class: Green zone" in alert["conclusion"]) == (False, True)
