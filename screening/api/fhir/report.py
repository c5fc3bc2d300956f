"""The Bundle: a DiagnosticReport, its Patient and its Observations."""

import base64
import hashlib
from typing import Any
from uuid import UUID, uuid5

from django.utils import timezone, translation
from django.utils.translation import gettext as _

from analysis.assessment import wording
from patients.models import Patient
from screening.api.fhir import terms
from screening.api.fhir.observations import findings, wave_findings
from screening.api.fhir.terms import Element, concept
from screening.conclusions.issuing import valid_conclusion
from screening.conclusions.models import Conclusion
from screening.examinations.analyses import report_of
from screening.examinations.models import Examination
from screening.examinations.urgency import findings_beyond_rest, sentence
from screening.formatting import localized, zone_name
from screening.report.report import Report

_EMPTY: tuple[object, ...] = (None, "", [], {})
_CONTROLS = {code: " " for code in range(32) if chr(code) not in "\t\n\r"}


def bundle(examination: Examination) -> Element:
    """Return the examination as a FHIR Bundle.

    Once a conclusion is signed, the figures are those that it rests on, so that they agree with its PDF.
    """
    conclusion = valid_conclusion(examination)
    report = report_of(conclusion.analysis if conclusion else examination.analysis)
    report.has_other_warning = examination.standing.is_warning
    status = "preliminary"
    if conclusion and examination.concluded:
        status = "corrected" if conclusion.supersedes_id else "final"
    recorded = timezone.localtime(examination.recorded_at)
    effective = recorded.isoformat(timespec="seconds") if examination.time_is_known else f"{recorded:%Y-%m-%d}"
    patient = _patient(examination.patient)
    shared = {
        "meta": {"security": [terms.TEST_DATA] if examination.simulated else []},
        "language": translation.get_language(),
        "status": status,
        "subject": _reference(patient),
        "effectiveDateTime": effective,
        "performer": [{"display": examination.organization.name}],
    }
    waves = wave_findings(report.ecg_waves) if report.ecg_waves else ()
    observations = [
        _resource("Observation", uuid5(examination.id, name)) | shared | finding
        for name, finding in (*findings(report.result, report.clock), *waves)
    ]
    diagnostic_report = _resource("DiagnosticReport", examination.id) | shared
    diagnostic_report |= {
        "code": concept(terms.REPORT, examination.purpose, _("Heart rate variability")),
        "result": [_reference(observation) for observation in observations],
        "conclusion": "\n".join([*_sentences(examination, report), conclusion.text if conclusion else ""]),
    }
    if conclusion:
        diagnostic_report |= _signed(conclusion)
    if examination.final_class and not examination.standing.outranks_zone:
        diagnostic_report["conclusionCode"] = [
            concept(terms.ZONE, examination.final_class, _class_in_words(examination))
        ]
    resources = (diagnostic_report, patient, *observations)
    entries = [{"fullUrl": _reference(resource)["reference"], "resource": resource} for resource in resources]
    whole = {"resourceType": "Bundle", "meta": shared["meta"], "type": "collection", "entry": entries}
    pruned: Element = _without_empty(whole | {"timestamp": timezone.now().isoformat(timespec="seconds")})
    return pruned


def _resource(kind: str, id: UUID) -> Element:
    """Return a new resource of this type with its id.

    The id is also an identifier, by which a receiver that assigns its own ids knows a second export.
    """
    identifier = {"system": "urn:ietf:rfc:3986", "value": id.urn}
    return {"resourceType": kind, "id": str(id), "identifier": [identifier]}


def _reference(resource: Element) -> Element:
    return {"reference": f"urn:uuid:{resource['id']}"}


def _patient(patient: Patient) -> Element:
    name = {"text": patient.full_name, "family": patient.last_name, "given": [patient.first_name, patient.middle_name]}
    resource = _resource("Patient", patient.id)
    if patient.personnel_number and patient.employer:
        resource["identifier"].append(
            {
                "type": {"text": _("Personnel number")},
                "system": patient.employer.id.urn,
                "value": patient.personnel_number,
            }
        )
    gender = {"F": "female", "M": "male"}[patient.sex]
    return resource | {"name": [name], "gender": gender, "birthDate": patient.birth_date.isoformat()}


def _class_in_words(examination: Examination) -> str:
    return "{}: {}".format(_("Physician's final class"), zone_name(examination.final_class))


def _sentences(examination: Examination, report: Report) -> list[str]:
    sentences = [_("This record is simulated. It describes no person.")] if examination.simulated else []
    if changes := examination.standing.signing_changes:
        sentences.append(_("The signed conclusion is out of date. What changed: %(changes)s.") % {"changes": changes})
        sentences += [f"{_('Now')}: {sentence(ground)}" for ground in examination.standing.grounds]
    removed = _("Removed by an edit that awaits a physician's review")
    sentences += [f"{removed}: {finding}" for finding in examination.standing.lowered_sentences]
    sentences += [*report.alerts, *findings_beyond_rest(report.result, report.recipe)]
    if examination.final_class:
        sentences.append(f"{_class_in_words(examination)}. {examination.class_reason}")
    if verdict := report.verdict:
        advice = "" if examination.final_class not in ("", verdict.step.zone) else verdict.advice
        sentences += [
            f"{_('PARS')} {verdict.step.score}: {verdict.headline}.",
            f"{verdict.findings} {advice}".strip(),
            *verdict.remarks,
            *filter(None, [report.reference]),
        ]
    elif report.no_verdict:
        sentences += [*report.no_verdict.reasons, report.no_verdict.next_step]
    return [*sentences, *report.cautions, localized(wording.NOT_A_DIAGNOSIS)]


def _signed(conclusion: Conclusion) -> Element:
    assert conclusion.signed_at
    pdf = bytes(conclusion.file.content)
    attachment = {
        "contentType": "application/pdf",
        "language": conclusion.particulars_json["language"],
        "data": base64.b64encode(pdf).decode(),
        "size": len(pdf),
        # R4 prescribes SHA-1 for this field.
        "hash": base64.b64encode(hashlib.sha1(pdf, usedforsecurity=False).digest()).decode(),
        "title": f"conclusion-{conclusion.printed_code}.pdf",
    }
    return {
        "issued": conclusion.signed_at.isoformat(timespec="seconds"),
        "resultsInterpreter": [{"display": conclusion.particulars_json["signature"]["physician"]}],
        "presentedForm": [attachment],
    }


def _without_empty(value: Any) -> Any:
    """Strip what FHIR's JSON forbids: nulls, empty strings, arrays and objects, and control characters in strings."""
    if isinstance(value, dict):
        pairs = ((key, _without_empty(part)) for key, part in value.items())
        return {key: part for key, part in pairs if part not in _EMPTY}
    if isinstance(value, list):
        return [part for part in map(_without_empty, value) if part not in _EMPTY]
    return value.translate(_CONTROLS).strip() if isinstance(value, str) else value
