"""The Bundle: a DiagnosticReport, with its Observations and the resources around it."""

import base64
import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any, Self
from uuid import uuid5

from django.utils import timezone, translation
from django.utils.translation import gettext as _

from analysis.assessment import wording
from patients.extra_values import fields_of, values_of
from screening.api.fhir import context, terms
from screening.api.fhir.observations import field_findings, findings, pressure_findings, wave_findings
from screening.api.fhir.terms import Element, concept, new_resource, reference_to
from screening.conclusions.issuing import valid_conclusion
from screening.conclusions.models import Conclusion
from screening.examinations.analyses import report_of
from screening.examinations.models import Examination
from screening.examinations.snapshots import freeze, present_values
from screening.examinations.urgency import findings_beyond_rest, sentence
from screening.formatting import localized, zone_name
from screening.orders.models import Order
from screening.report.field_values import FieldValue
from screening.report.report import Report

_EMPTY: tuple[object, ...] = (None, "", [], {})
_CONTROLS = {code: " " for code in range(32) if chr(code) not in "\t\n\r"}


@dataclass(frozen=True)
class _Details:
    """What the bundle says of the visit, besides what is in the recipe."""

    name: str
    effective: str
    medication: str
    values: Sequence[FieldValue]

    @classmethod
    def as_stored(cls, examination: Examination) -> Self:
        values = [freeze(row) for holder in (examination.patient, examination) for row in values_of(holder)]
        effective = _effective(examination.recorded_at, has_time=examination.time_is_known)
        return cls(examination.patient.full_name, effective, examination.medication, values)

    @classmethod
    def as_signed(cls, conclusion: Conclusion) -> Self:
        signed, examination = conclusion.particulars, conclusion.examination
        effective = _effective(examination.recorded_at, has_time=examination.time_is_known)
        # The signed time has no zone, so the stored one serves while it is the same.
        if signed.recorded_at and "recorded_at" in examination.standing.changed_since_signing:
            effective = _effective(timezone.make_aware(signed.recorded_at), has_time=signed.time_is_known)
        return cls(signed.patient, effective, signed.medication, [*signed.card_values.values, *signed.values.values])


def _effective(moment: datetime, *, has_time: bool) -> str:
    recorded = timezone.localtime(moment)
    return recorded.isoformat(timespec="seconds") if has_time else f"{recorded:%Y-%m-%d}"


def bundle(examination: Examination) -> Element:
    """Return the examination as a FHIR Bundle.

    Once a conclusion is signed, the figures and the details are those that it rests on, so they agree with its PDF.
    """
    conclusion = valid_conclusion(examination)
    report = report_of(conclusion.analysis if conclusion else examination.analysis)
    report.has_other_warning = examination.standing.is_warning or bool(present_values(examination).warning)
    status = "preliminary"
    if conclusion and examination.concluded:
        status = "corrected" if conclusion.supersedes_id else "final"
    details = _Details.as_signed(conclusion) if conclusion else _Details.as_stored(examination)
    patient = context.patient_resource(examination.patient)
    shared = {
        "meta": {"security": [terms.TEST_DATA] if examination.simulated else []},
        "language": translation.get_language(),
        "status": status,
        "subject": reference_to(patient) | {"display": details.name},
        "effectiveDateTime": details.effective,
        "performer": [{"display": examination.organization.name}],
    }
    waves = wave_findings(report.ecg_waves) if report.ecg_waves else ()
    fields = {field.key: field for field in fields_of(examination.organization_id)} if details.values else {}
    entered = (*pressure_findings(report.recipe.circumstances), *field_findings(details.values, fields))
    orders = Order.objects.filter(examination=examination)
    requests = [context.service_request(order, reference_to(patient)) for order in orders]
    observations = [
        new_resource("Observation", uuid5(examination.id, name)) | shared | finding
        for name, finding in (*findings(report.result, report.clock), *waves, *entered)
    ]
    diagnostic_report = new_resource("DiagnosticReport", examination.id) | shared
    diagnostic_report |= {
        "code": concept(terms.REPORT, examination.purpose, _("Heart rate variability")),
        "basedOn": [reference_to(request) for request in requests],
        "result": [reference_to(observation) for observation in observations],
        "conclusion": "\n".join([*_sentences(examination, report), conclusion.text if conclusion else ""]),
    }
    resources = [diagnostic_report, patient, *observations, *requests]
    if details.medication:
        resources.append(context.medication_statement(examination, details.medication, shared))
    if conclusion:
        resources.append(physician := context.practitioner(conclusion))
        diagnostic_report |= _signed(conclusion, physician)
    if examination.final_class and not examination.standing.outranks_zone:
        diagnostic_report["conclusionCode"] = [
            concept(terms.ZONE, examination.final_class, _class_in_words(examination))
        ]
    entries = [{"fullUrl": reference_to(resource)["reference"], "resource": resource} for resource in resources]
    whole = {"resourceType": "Bundle", "meta": shared["meta"], "type": "collection", "entry": entries}
    pruned: Element = _without_empty(whole | {"timestamp": timezone.now().isoformat(timespec="seconds")})
    return pruned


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
    return [*sentences, *report.cautions, *present_values(examination).remarks, localized(wording.NOT_A_DIAGNOSIS)]


def _signed(conclusion: Conclusion, physician: Element) -> Element:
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
        "resultsInterpreter": [reference_to(physician) | {"display": physician["name"][0]["text"]}],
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
