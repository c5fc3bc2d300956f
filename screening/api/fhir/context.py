"""The resources around a report: the patient, the physician, the orders and the medication."""

from uuid import uuid5

from django.utils.translation import gettext as _

from patients.identifiers import system_uri
from patients.models import Identifier, Patient
from patients.models.identifier import HOSPITAL
from patients.phones import phone_parts
from screening.api.fhir import terms
from screening.api.fhir.terms import Element, concept, new_resource
from screening.conclusions.models import Conclusion
from screening.examinations.models import Examination
from screening.orders.models import Order


def patient_resource(patient: Patient) -> Element:
    """Return the card as it is now, since a receiver finds its own patient by it."""
    name = {"text": patient.full_name, "family": patient.last_name, "given": [patient.first_name, patient.middle_name]}
    resource = new_resource("Patient", patient.id)
    if patient.personnel_number and patient.employer:
        resource["identifier"].append(
            {
                "type": {"text": _("Personnel number")},
                "system": patient.employer.id.urn,
                "value": patient.personnel_number,
            }
        )
    resource["identifier"] += map(_identifier, patient.identifiers.all())
    guardian = {"relationship": [{"text": patient.guardian_relation}], "name": {"text": patient.guardian_name}}
    return resource | {
        "name": [name],
        "telecom": [{"system": "phone", "value": part.text} for part in phone_parts(patient.phone) if part.digits],
        "gender": {"F": "female", "M": "male"}[patient.sex],
        "birthDate": patient.birth_date.isoformat(),
        "contact": [guardian],
    }


def _identifier(identifier: Identifier) -> Element:
    kind = concept(terms.IDENTIFIER_TYPE, "MR") if identifier.system == HOSPITAL else {}
    return {"type": kind | {"text": identifier.label}, "system": system_uri(identifier), "value": identifier.value}


def practitioner(conclusion: Conclusion) -> Element:
    """Return the physician who signed, under the name and the position that were printed."""
    signature = conclusion.particulars_json["signature"]
    return new_resource("Practitioner", conclusion.physician_id) | {
        "name": [{"text": signature["physician"]}],
        "qualification": [{"code": {"text": signature["position"]}}],
    }


def service_request(order: Order, subject: Element) -> Element:
    """Return an order that the examination fulfils."""
    resource = new_resource("ServiceRequest", order.id)
    resource["identifier"].append(
        {"type": concept(terms.IDENTIFIER_TYPE, "PLAC"), "system": terms.ORDER, "value": order.number}
    )
    return resource | {
        "status": "completed",
        "intent": "order",
        "code": concept(terms.REPORT, order.purpose, _("Heart rate variability")),
        "subject": subject,
        "occurrenceDateTime": order.wanted_on and order.wanted_on.isoformat(),
        "authoredOn": order.placed_at.isoformat(timespec="seconds"),
        "requester": {"display": order.requester},
        "reasonCode": [{"text": order.reason}],
    }


def medication_statement(examination: Examination, text: str, shared: Element) -> Element:
    """Return the medication as it was typed. No drug is coded, and the words may well be "none"."""
    return new_resource("MedicationStatement", uuid5(examination.id, "medication")) | {
        **{name: shared[name] for name in ("meta", "subject", "effectiveDateTime")},
        "status": "unknown",
        "medicationCodeableConcept": {"text": text},
    }
