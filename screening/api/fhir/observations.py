"""The parts that differ between a result's Observations: the code, and the value or the reason for having none."""

import re
from collections.abc import Iterable, Iterator, Mapping

from django.utils.translation import get_language
from django.utils.translation import gettext as _

from analysis.assessment import wording
from analysis.assessment.wording.summary import scale_used, summarize
from analysis.indices.catalogue import LONG_TERM, RESTING
from analysis.indices.entry import Index
from analysis.inputs import Circumstances
from analysis.long_term.clock import WallClock
from analysis.result_json import ResultJson, value_in
from patients.models.extra_fields import NO, SEPARATOR, YES, ExtraField, FieldKind
from screening.api.fhir import terms
from screening.api.fhir.terms import Element, concept
from screening.formatting import localized
from screening.report.ecg_waves import EcgWaves
from screening.report.field_values import FieldValue
from screening.report.findings import Finding, Findings, named_rhythm


def findings(result: ResultJson, clock: WallClock | None = None) -> Iterator[tuple[str, Element]]:
    """Yield the code and value of each Observation, with a name that is unique within the result."""
    quality, placed = result["quality"], Findings(result, clock)
    for code, alert in zip(quality["alerts"], placed.alerts, strict=True):
        value = concept(terms.ALERT, code, localized(alert.sentence))
        yield f"alert-{code}", _coded("alert", _("Alert"), value) | _whereabouts(alert)
    yield "pars", _pars(result)
    if profile := result.get("profile"):
        method = {"method": {"text": _("Percentile among healthy people of this age and sex")}}
        ranks = ("strain", _("Strain"), profile["strain"]), ("reserve", _("Functional reserve"), profile["reserve"])
        for key, title, percentile in ranks:
            yield key, _about(key, title) | method | {"valueQuantity": _quantity(percentile, "%", "%")}
        tone = concept(terms.TONE, profile["tone"], localized(wording.TONES[profile["tone"]]))
        yield "tone", _coded("tone", _("Autonomic tone for age and sex"), tone)
    grade = concept(terms.QUALITY, quality["grade"], localized(wording.GRADES[quality["grade"]]))
    yield "quality", _coded("quality", _("Quality"), grade)
    if (rhythm := quality["rhythm"]) and (name := named_rhythm(result)):
        value = concept(terms.RHYTHM, rhythm, localized(name))
        yield "rhythm", _coded("rhythm", _("Rhythm"), value) | _whereabouts(placed.of(rhythm, name))
    if spo2 := result["record"]["spo2"]:
        yield "spo2", _about("spo2", "SpO2") | {"valueQuantity": _quantity(spo2["mean_pct"], "%", "%")}
    values = [(index, result["indices"].get(index.result_key)) for index in RESTING]
    if long_term := result["long_term"]:
        values += [(index, value_in(long_term, index.result_key)) for index in LONG_TERM]
    yield from ((index.key, _index(index, value, result)) for index, value in values if value is not None)


def wave_findings(waves: EcgWaves) -> Iterator[tuple[str, Element]]:
    """Yield an Observation's parts for each measured wave: its median, with its variability as components."""
    for row in waves.rows:
        if not (series := row.series):
            continue
        key, unit = f"waves_{row.measure.key}", (localized(row.measure.unit), row.measure.unit.en)
        parts = (
            ("sd", "SD", series["sd"], unit),
            ("iqr", "IQR", series["iqr"], unit),
            ("count", _("Beats measured"), series["count"], ("", "")),
        )
        components = [
            {"code": concept(terms.INDEX, f"{key}_{part}", name), "valueQuantity": _quantity(value, *its_unit)}
            for part, name, value, its_unit in parts
            if value is not None
        ]
        found = _about(key, localized(row.measure.name)) | {"valueQuantity": _quantity(series["median"], *unit)}
        notes = [{"text": waves.scope}, {"text": row.remark}]
        yield key, found | {"method": {"text": _("Median")}, "note": notes, "component": components}


def pressure_findings(body: Circumstances) -> Iterator[tuple[str, Element]]:
    """Yield the blood pressure panel, if either pressure was entered."""
    readings = (
        ("systolic", _("Systolic pressure, mmHg"), body.systolic_mmhg),
        ("diastolic", _("Diastolic pressure, mmHg"), body.diastolic_mmhg),
    )
    absent = {"dataAbsentReason": concept(terms.ABSENT, "unknown")}
    components = [
        {"code": _about(key, name)["code"]}
        | ({"valueQuantity": _quantity(value, _("mmHg"), "mmHg")} if value else absent)
        for key, name, value in readings
    ]
    if body.systolic_mmhg or body.diastolic_mmhg:
        yield "pressure", _about("pressure", _("Blood pressure")) | {"component": components}


def field_findings(values: Iterable[FieldValue], fields: Mapping[str, ExtraField]) -> Iterator[tuple[str, Element]]:
    """Yield an Observation's parts for each value of an extra field. `fields` are the clinic's, by key."""
    for value in values:
        found = {
            "category": [concept(terms.CATEGORY, "survey")],
            "code": concept(terms.FIELD, value.key, value.name),
            "interpretation": [concept(terms.INTERPRETATION, "A")] if value.is_unusual else [],
        }
        yield f"field-{value.key}", found | _field_value(value, fields.get(value.key))


def _field_value(value: FieldValue, field: ExtraField | None) -> Element:
    """Return the value in its FHIR type. The field gives only its kind: the rest may have changed since the signing."""
    if not isinstance(value.stored, str):
        return {"valueQuantity": {"value": value.stored, "unit": value.shown.partition(" ")[2]}}
    match field and field.kind:
        case FieldKind.DATE if re.fullmatch(r"\d{4}-\d\d-\d\d", value.stored):
            return {"valueDateTime": value.stored}
        case FieldKind.YES_NO if value.stored in (YES, NO):
            return {"valueBoolean": value.stored == YES}
        case FieldKind.CHOICE | FieldKind.CHOICES:
            codings = [{"system": f"{terms.FIELD}:{value.key}", "code": code} for code in value.stored.split(SEPARATOR)]
            return {"valueCodeableConcept": {"coding": codings, "text": value.shown}}
    return {"valueString": value.shown}


def _whereabouts(finding: Finding) -> Element:
    return {"note": [{"text": finding.whereabouts(get_language() or "en")}]}


def _about(key: str, name: str) -> Element:
    codings = [{"system": terms.LOINC, "code": code} for code in terms.LOINC_CODES.get(key, ())]
    return {
        "category": [concept(terms.CATEGORY, "vital-signs" if key in terms.VITAL_SIGNS else "procedure")],
        "code": {"coding": [*codings, {"system": terms.INDEX, "code": key}], "text": name},
    }


def _coded(key: str, name: str, value: Element) -> Element:
    return _about(key, name) | {"valueCodeableConcept": value}


def _quantity(value: float, unit: str, english_unit: str) -> Element:
    code = terms.UCUM_CODES.get(english_unit)
    return {"value": value, "unit": unit, "system": code and terms.UCUM, "code": code}


def _index(index: Index, value: float, result: ResultJson) -> Element:
    unit = (localized(index.unit), index.unit.en)
    found = _about(index.key, localized(index.name)) | {"valueQuantity": _quantity(value, *unit)}
    if norm := (result["norms"] or {}).get(index.key):
        meaning = _("The 10th to 90th percentile of healthy people of this age and sex")
        ends = {"low": _quantity(norm["p10"], *unit), "high": _quantity(norm["p90"], *unit)}
        found["referenceRange"] = [ends | {"text": meaning}]
    found["note"] = [{"text": result["caveats"].get(index.key)}]
    return found


def _pars(result: ResultJson) -> Element:
    about, pars = _about("pars", _("PARS")), result["pars"]
    if not pars:
        reasons = " ".join(localized(wording.OBSTACLES[code][0]) for code in result["obstacles"])
        return about | {"dataAbsentReason": concept(terms.ABSENT, "not-applicable", reasons)}
    return about | {
        "valueInteger": pars["score"],
        "method": {"text": localized(wording.USED_SCALE_NAMES[scale_used(result)])},
        "interpretation": [concept(terms.ZONE, pars["zone"], localized(wording.ZONE_NAMES[pars["zone"]]))],
        "note": [{"text": localized(remark)} for remark in summarize(result).remarks],
    }
