"""The code systems, the codes of our indices and units in them, and the elements that every resource uses."""

from typing import Any, TypeAlias
from uuid import UUID

Element: TypeAlias = dict[str, Any]

LOINC = "http://loinc.org"
UCUM = "http://unitsofmeasure.org"
CATEGORY = "http://terminology.hl7.org/CodeSystem/observation-category"
ABSENT = "http://terminology.hl7.org/CodeSystem/data-absent-reason"
INDEX = "urn:ritmscreen:index"
"""Our code system for the catalogue's keys and the parts of the verdict."""
ZONE = "urn:ritmscreen:zone"
TONE = "urn:ritmscreen:tone"
ALERT = "urn:ritmscreen:alert"
QUALITY = "urn:ritmscreen:quality"
RHYTHM = "urn:ritmscreen:rhythm"
REPORT = "urn:ritmscreen:report"
FIELD = "urn:ritmscreen:field"
"""Our code system for the keys of a clinic's extra fields. With a colon and a key, that of the field's choices."""
ORDER = "urn:ritmscreen:order"
"""The system of orders' numbers, which are unique within a clinic."""
INTERPRETATION = "http://terminology.hl7.org/CodeSystem/v3-ObservationInterpretation"
IDENTIFIER_TYPE = "http://terminology.hl7.org/CodeSystem/v2-0203"
"""Its codes MR and PLAC are recalled, and so is the interpretation A."""

TEST_DATA = {"system": "http://terminology.hl7.org/CodeSystem/v3-ActReason", "code": "HTEST"}

LOINC_CODES = {
    "hr": ("8867-4",),
    "spo2": ("2708-6", "59408-5"),
    "pressure": ("85354-9",),
    "systolic": ("8480-6",),
    "diastolic": ("8462-4",),
    "sdnn": ("80404-7",),
    "waves_pq": ("8625-6",),
    "waves_qrs": ("8633-0",),
    "waves_qt": ("8634-8",),
    "waves_qtc_bazett": ("76635-2",),
    "waves_qtc_fridericia": ("76634-5",),
}
"""The LOINC codes of our indices.

The first two are from FHIR's vital signs profile; the rest are second-hand. None was found for the other indices.
"""
VITAL_SIGNS = {"hr", "spo2", "pressure"}

UCUM_CODES = {
    "": "1",
    "%": "%",
    "s": "s",
    "ms": "ms",
    "mV": "mV",
    "mmHg": "mm[Hg]",
    "ms²": "ms2",
    "ms²/Hz": "ms2/Hz",
    "1/ms": "/ms",
    "bpm": "/min",
    "c.u.": "[arb'U]",
    "n.u.": "%",
    "per beat": "/{beat}",
}


def concept(system: str, code: str, text: str = "") -> Element:
    """Return a CodeableConcept with one coding."""
    return {"coding": [{"system": system, "code": code}], "text": text}


def new_resource(kind: str, id: UUID) -> Element:
    """Return a new resource of this type with its id.

    The id is also an identifier, by which a receiver that assigns its own ids knows a second export.
    """
    identifier = {"system": "urn:ietf:rfc:3986", "value": id.urn}
    return {"resourceType": kind, "id": str(id), "identifier": [identifier]}


def reference_to(resource: Element) -> Element:
    return {"reference": f"urn:uuid:{resource['id']}"}
