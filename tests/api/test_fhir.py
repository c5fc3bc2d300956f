"""R4B's models stand for R4's: the library has no others, and the elements that we use are the same in both."""

import base64
import hashlib
import re
from datetime import date

import pytest
from fhir.resources.R4B.bundle import Bundle

from analysis.indices import CATALOGUE
from analysis.simulation import control_file, simulate_fibrillation, simulate_rest
from patients.roles import Role
from screening.api.fhir.terms import UCUM_CODES
from screening.examinations.analyses import request_analysis
from screening.examinations.models import Cause
from tests.api.calling import correct, program, upload
from tests.api.test_extra_fields import VALUES, add_every_kind
from tests.clinic.clinic import RHYTHMS, as_file, settled
from tests.fields.making import record
from tests.orders.ordering import order_for
from tests.review.test_follow_up import move
from tests.trips.working import edit_details

pytestmark = pytest.mark.usefixtures("blank_pdfs")


@pytest.fixture
def api(clinic):
    return program(clinic, Role.PHYSICIAN)


def exported(api, examination, **headers):
    """The report, the patient, and the observations by each of their codes."""
    response = api.get(f"/api/v1/examinations/{examination.id}/fhir", headers=headers)
    assert response["Content-Type"] == "application/fhir+json"
    assert not any(empty in response.content for empty in (b"null", b'""', b"[]", b"{}"))
    resources = {entry.fullUrl: entry.resource for entry in Bundle.model_validate_json(response.content).entry}
    report = resources[f"urn:uuid:{examination.id}"]
    observations = [resources[reference.reference] for reference in report.result]
    assert len(observations) == sum(one.get_resource_type() == "Observation" for one in resources.values())
    assert set(re.findall(r'"reference": "(.+?)"', response.content.decode())) <= set(resources)
    by_code = {coding.code: observation for observation in observations for coding in observation.code.coding}
    return report, resources[report.subject.reference], by_code


def test_the_bundle_holds_the_person_and_every_index(api, examination):
    report, patient, found = exported(api, examination)
    assert (patient.name[0].family, patient.name[0].given, patient.gender) == ("Ёлкин", ["Пётр"], "male")
    assert (report.status, report.presentedForm, report.meta) == ("preliminary", None, None)
    indices = {key: value for key, value in examination.analysis.result["indices"].items() if value is not None}
    assert {key: float(found[key].valueQuantity.value) for key in indices} == indices
    rate = found["8867-4"]
    assert (round(rate.valueQuantity.value), rate.valueQuantity.code) == (66, "/min")
    assert rate.category[0].coding[0].code == "vital-signs"
    assert found["80404-7"].referenceRange[0].low.value < found["sdnn"].referenceRange[0].high.value
    assert found["pars"].interpretation[0].coding[0].code == "green"


def test_every_unit_has_a_ucum_code():
    assert {index.unit.en for index in CATALOGUE.values()} <= set(UCUM_CODES)


def test_a_signed_report_carries_its_pdf_and_the_figures_that_were_signed(api, clinic, examination):
    conclusion = clinic.sign(examination, "Fit.\x0b")
    request_analysis(examination, Cause.EDITED, None)
    later = settled(examination).analysis
    later.result["indices"]["hr"] = 1.0
    later.save()
    report, _, found = exported(api, examination)
    (attachment,) = report.presentedForm
    raw = api.get(f"/api/v1/examinations/{examination.id}/fhir").json()["entry"][0]["resource"]["presentedForm"][0]
    assert hashlib.sha256(base64.b64decode(raw["data"])).hexdigest() == conclusion.sha256
    assert (report.status, attachment.contentType, report.conclusion[-5:]) == ("final", "application/pdf", "\nFit.")
    assert round(found["hr"].valueQuantity.value) == 66


def test_a_correction_is_marked_and_linked_both_ways(api, clinic, examination):
    first, second = clinic.sign(examination), clinic.sign(examination, reason="A slip")
    clinic.prepare(examination, reason="Unsigned")
    assert exported(api, examination)[0].status == "corrected"
    new, old = api.get("/api/v1/conclusions", {"examination_id": examination.id}).json()["items"]
    assert (new["supersedes_id"], old["superseded_by_id"]) == (str(first.id), str(second.id))
    assert hashlib.sha256(api.get(f"/api/v1/conclusions/{old['id']}/pdf").content).hexdigest() == old["sha256"]


def test_a_moved_record_does_not_carry_the_other_persons_conclusion(api, clinic, examination):
    clinic.sign(examination, "Said of the first person.")
    assert not api.get("/api/v1/conclusions").json()["items"][0]["is_in_wrong_name"]
    report = exported(api, move(clinic.physician, examination, clinic.register("Жуков")))[0]
    assert (report.status, report.presentedForm, "first person" in report.conclusion) == ("preliminary", None, False)
    assert api.get("/api/v1/conclusions").json()["items"][0]["is_in_wrong_name"]


def test_a_draft_cannot_be_fetched(api, clinic, examination):
    assert api.get(f"/api/v1/conclusions/{clinic.prepare(examination).id}/pdf").status_code == 404


def test_a_withheld_score_has_its_reason_in_the_callers_language(api, clinic):
    examination = clinic.examine(content=as_file(simulate_fibrillation(hr=90, seed=0).intervals))
    _, _, found = exported(api, examination, accept_language="ru")
    assert (found["pars"].valueInteger, "ритм" in found["pars"].dataAbsentReason.text.lower()) == (None, True)
    assert found["rhythm"].valueCodeableConcept.coding[0].code == "irregular"


def test_a_simulated_record_is_labelled_as_test_data(api, clinic):
    examination = clinic.examine(content=control_file(simulate_rest(**RHYTHMS["green"]), "intervals"))
    report, _, found = exported(api, examination)
    assert {resource.meta.security[0].code for resource in (report, *found.values())} == {"HTEST"}


def test_there_is_no_bundle_before_the_result(api, patient):
    assert api.get(upload(api, patient.id)["Location"] + "/fhir").status_code == 409


def test_a_result_that_the_card_contradicts_is_flagged_and_not_exported(api, examination):
    url = f"/api/v1/examinations/{examination.id}"
    assert not api.get(url).json()["outdated"]
    examination.patient.has_pacemaker = True
    examination.patient.save()
    assert (api.get(url).json()["outdated"], api.get(f"{url}/fhir").status_code) == (True, 409)


def test_a_long_record_gives_its_own_indices_and_its_alert(api, clinic):
    intervals = simulate_rest(**RHYTHMS["green"]).intervals.tolist()
    report, _, found = exported(api, clinic.examine(content=as_file([*intervals[:99], *[4000] * 3, *intervals * 7])))
    assert found["long_sdnn"].valueQuantity.code == "ms"
    assert found["alert"].valueCodeableConcept.coding[0].code == "pause"
    assert found["alert"].valueCodeableConcept.text in report.conclusion


def resources_of(api, examination, kind):
    bundle = Bundle.model_validate_json(api.get(f"/api/v1/examinations/{examination.id}/fhir").content)
    return [entry.resource for entry in bundle.entry if entry.resource.get_resource_type() == kind]


def test_the_patient_has_identifiers_and_telephones(api, examination):
    identifiers = [{"system": "hospital", "value": "41"}, {"system": "snils", "value": "11223344595"}]
    correct(api, examination.patient_id, identifiers=identifiers, phone="89123456789, мама 8 495 123-45-67")
    patient = exported(api, examination)[1]
    assert [(one.system, one.value) for one in patient.identifier[1:]] == [
        ("urn:ritmscreen:identifier:hospital", "41"),
        ("urn:oid:1.2.643.100.3", "112-233-445 95"),
    ]
    assert [one.value for one in patient.telecom] == ["+7 912 345-67-89", "+7 495 123-45-67"]


def test_pressure_is_a_panel_that_says_which_half_is_missing(api, clinic, examination):
    assert "85354-9" not in exported(api, examination)[2]
    panel = exported(api, edit_details(clinic, examination, systolic_mmhg=128))[2]["85354-9"]
    upper, lower = panel.component
    assert (upper.code.coding[0].code, upper.valueQuantity.value, upper.valueQuantity.code) == ("8480-6", 128, "mm[Hg]")
    assert (lower.code.coding[0].code, lower.dataAbsentReason.coding[0].code) == ("8462-4", "unknown")


def test_the_report_is_based_on_its_order_and_names_its_physician(api, clinic, patient):
    order_for(clinic, patient, number="A-17", requester="Ward 3", reason="Palpitations")
    examination = clinic.sign(clinic.examine(patient)).examination
    report = exported(api, examination)[0]
    (request,), (physician,) = (resources_of(api, examination, kind) for kind in ("ServiceRequest", "Practitioner"))
    assert [one.reference for one in (*report.basedOn, *report.resultsInterpreter)] == [
        f"urn:uuid:{one.id}" for one in (request, physician)
    ]
    told = (request.identifier[1].value, request.requester.display, request.reasonCode[0].text, physician.name[0].text)
    assert told == ("A-17", "Ward 3", "Palpitations", "North physician")


@pytest.mark.parametrize("place", ["card", "examination"])
@pytest.mark.parametrize("is_signed", [False, True])
def test_each_kind_of_extra_field_has_its_type(api, clinic, patient, place, is_signed):
    add_every_kind(clinic, place)
    clinic.organization.extra_fields.filter(key="number").update(unit_en="kg a day", usual_low=1)
    examination = clinic.examine(patient)
    record(patient if place == "card" else examination, **VALUES)
    if is_signed:
        clinic.sign(examination)
    found = exported(api, examination)[2]
    amount = found["number"].valueQuantity
    assert (amount.value, amount.unit, found["number"].interpretation[0].coding[0].code) == (0, "kg a day", "A")
    assert (found["text"].valueString, found["yes_no"].valueBoolean) == ("a <b>", False)
    assert found["date"].valueDateTime == date(2020, 2, 29)
    assert [one.code for one in found["choices"].valueCodeableConcept.coding] == ["Пыль", "Шум"]


def test_once_signed_it_gives_the_details_that_were_signed(api, clinic, examination):
    add_every_kind(clinic, "examination")
    signed = {"systolic_mmhg": 120, "diastolic_mmhg": 80, "medication": "Аспирин", "x_text": "Then"}
    clinic.sign(edit_details(clinic, examination, recorded_at="01.02.2020", **signed))
    later = {"systolic_mmhg": 170, "medication": "", "x_text": "Now", "x_number": 1}
    report, _patient, found = exported(api, edit_details(clinic, examination, recorded_at="02.02.2020", **later))
    assert (report.status, report.effectiveDateTime) == ("preliminary", date(2020, 2, 1))
    assert [part.valueQuantity.value for part in found["85354-9"].component] == [120, 80]
    assert (found["text"].valueString, "number" in found) == ("Then", False)
    assert resources_of(api, examination, "MedicationStatement")[0].medicationCodeableConcept.text == "Аспирин"
