"""R4B's models stand for R4's: the library has no others, and the elements that we use are the same in both."""

import base64
import hashlib

import pytest
from fhir.resources.R4B.bundle import Bundle

from analysis.indices import CATALOGUE
from analysis.simulation import control_file, simulate_fibrillation, simulate_rest
from patients.roles import Role
from screening.api.fhir.terms import UCUM_CODES
from screening.examinations.analyses import request_analysis
from screening.examinations.models import Cause
from tests.api.calling import program, upload
from tests.clinic.clinic import RHYTHMS, as_file, settled
from tests.review.test_follow_up import move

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
    assert len(resources) == len(observations) + 2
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
