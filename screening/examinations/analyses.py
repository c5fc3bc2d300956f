"""Asking for an analysis of an examination, and doing it."""

from dataclasses import replace
from typing import Any, cast

from django.db import transaction
from django.utils import timezone

from analysis.inputs import Circumstances, Flag, Posture, Sex
from patients.models import Staff
from screening.examinations.models import Analysis, Cause, Examination, ScoringPolicy, Urgency
from screening.examinations.recipe import Recipe
from screening.report.report import Report
from screening.report.verdict import has_warning


class OvertakenError(Exception):
    """Someone else has made a new analysis of the examination since this one was opened."""


def with_current_facts(recipe: Recipe, examination: Examination) -> Recipe:
    """The recipe, brought up to date with the patient's card and the examination's details."""
    patient = examination.patient
    flags: dict[Flag, bool] = {
        "pacemaker": patient.has_pacemaker,
        "transplant": patient.has_transplant,
        "fibrillation": patient.has_fibrillation,
    }
    circumstances = Circumstances(
        posture=cast(Posture, examination.posture) or None,
        flags=tuple(flag for flag, is_set in flags.items() if is_set),
        systolic_mmhg=examination.systolic_mmhg,
        diastolic_mmhg=examination.diastolic_mmhg,
        height_cm=examination.height_cm,
        weight_kg=examination.weight_kg,
    )
    started_at = timezone.make_naive(examination.recorded_at) if examination.time_is_known else None
    return replace(
        recipe, age=examination.age, sex=cast(Sex, patient.sex), circumstances=circumstances, started_at=started_at
    )


def is_outdated(examination: Examination) -> bool:
    """Whether the patient's card has changed in a way that bears on the result."""
    recipe = examination.analysis.recipe
    return replace(with_current_facts(recipe, examination), started_at=recipe.started_at) != recipe


def next_recipe(examination: Examination, **changes: Any) -> Recipe:
    """The last recipe with the given changes, under today's facts and the organization's PARS settings."""
    last = examination.current.recipe if examination.current else Recipe()
    scoring = ScoringPolicy.in_force(examination.organization_id)
    return with_current_facts(replace(last, scoring=scoring, **changes), examination)


@transaction.atomic
def request_analysis(
    examination: Examination,
    cause: Cause,
    author: Staff | None,
    *,
    seen: str | None = None,
    reason: str = "",
    **changes: Any,
) -> Analysis:
    """Queue a new analysis. `seen` is the id of the one that the author saw; the changes are fields of `Recipe`."""
    last = examination.current
    if seen is not None and seen != str(examination.current_id):
        raise OvertakenError
    # The UPDATE locks the row, so of two requests that saw the same analysis only one gets past it.
    row = Examination.objects.filter(id=examination.id)
    if not row.filter(current=last).update(concluded=False):
        raise OvertakenError
    examination.concluded = False
    examination.current = Analysis.objects.create(
        examination=examination,
        number=last.number + 1 if last else 1,
        cause=cause,
        reason=reason,
        author=author,
        recipe_json=next_recipe(examination, **changes).to_json(),
    )
    row.update(current=examination.current)
    examination.current.send()
    return examination.current


def report_of(analysis: Analysis) -> Report:
    record = analysis.recipe.prepare(analysis.examination.recording.record)
    return Report(record, analysis.recipe, analysis.result or {}, analysis.marks)


def compute(analysis: Analysis) -> tuple[()]:
    outcome = analysis.recipe.run(analysis.examination.recording.record)
    result = outcome.to_dict()
    del result["marks"]
    pars = result["pars"] or {}
    analysis.result = result
    analysis.packed_marks = outcome.cleaned.marks.tobytes()
    analysis.algorithm_version = result["versions"]["algorithm"]
    analysis.norms_version = result["versions"]["norms"]
    analysis.score = pars.get("score")
    analysis.zone = pars.get("zone", "")
    analysis.obstacle = next(iter(result["obstacles"]), "")
    analysis.urgency = _urgency(result, analysis.zone, analysis.recipe)
    return ()


def _urgency(result: dict[str, Any], zone: str, recipe: Recipe) -> Urgency:
    quality = result["quality"]
    if quality["alerts"]:
        return Urgency.ALERT
    if quality["elsewhere"]:
        return Urgency.RHYTHM
    if zone == "green" and (result.get("functional_test") or has_warning(result, recipe.circumstances)):
        return Urgency.OTHER
    if zone:
        return Urgency[zone.upper()]
    return Urgency.OTHER if quality["rhythm"] in ("sinus", None) else Urgency.RHYTHM
