"""An examination's analyses: queueing and computing one, re-analysing after a change, and its report and provenance."""

from dataclasses import dataclass, replace
from typing import Any
from uuid import UUID

from django.db import transaction
from django.db.models import QuerySet

from analysis.assessment import NORMS_VERSION
from analysis.assessment.wording.summary import scale_used
from analysis.pipeline import ALGORITHM_VERSION
from patients.audit import audit
from patients.models import Action, Patient, Staff
from screening.examinations.changed_facts import is_outdated, with_current_facts
from screening.examinations.models import Analysis, Cause, Examination, ScoringPolicy
from screening.examinations.models.reference import choose_reference
from screening.examinations.standing_rules import update_standing
from screening.examinations.urgency import grounds_of, urgency_of
from screening.jobs.base_model import PENDING
from screening.recipe import Recipe
from screening.report.report import Report


class StaleAnalysisError(Exception):
    """Raised when someone else has changed or annulled the examination since it was opened."""


@dataclass(frozen=True)
class Provenance:
    """Who edited an analysis's record, and who overruled its rhythm screen and why."""

    edited_by: tuple[str, ...] = ()
    overruled_by: str = ""
    overruled_because: str = ""


def next_recipe(examination: Examination, **changes: Any) -> Recipe:
    """Return the last recipe with the given changes, under today's facts and the organization's PARS settings."""
    last = examination.current.recipe if examination.current else Recipe()
    scoring = ScoringPolicy.in_force(examination.organization_id)
    recipe = with_current_facts(replace(last, scoring=scoring, **changes), examination)
    medication = examination.medication
    effects = ScoringPolicy.drugs_in_force(examination.organization_id).effects_in(medication) if medication else ()
    circumstances = replace(recipe.circumstances, drug_effects=effects)
    return replace(recipe, circumstances=circumstances, reference=choose_reference(examination, recipe))


def next_analysis(
    examination: Examination, cause: Cause, author: Staff | None, *, reason: str = "", **changes: Any
) -> Analysis:
    """Return the examination's next analysis, unsaved. The changes are as for `next_recipe`."""
    return Analysis(
        examination=examination,
        number=examination.current.number + 1 if examination.current else 1,
        cause=cause,
        reason=reason,
        author=author,
        by_physician=bool(author and author.is_physician),
        recipe_json=next_recipe(examination, **changes).to_json(),
    )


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
        raise StaleAnalysisError
    # The UPDATE locks the row, so of two requests that saw the same analysis only one gets past it.
    row = Examination.objects.filter(id=examination.id)
    if not row.in_force().filter(current=last).update(current=last):
        raise StaleAnalysisError
    examination.current = next_analysis(examination, cause, author, reason=reason, **changes)
    examination.current.save(force_insert=True)
    examination.age_years = examination.age
    row.update(current=examination.current, age_years=examination.age_years)
    if last or examination.is_shift_check or examination.current.grounds:  # Else a new row's defaults are right.
        update_standing(examination)
    examination.current.send()
    return examination.current


def report_of(analysis: Analysis) -> Report:
    record = analysis.recipe.prepare(analysis.examination.recording.record)
    report = Report(record, analysis.recipe, analysis.finished_result, analysis.marks)
    report.grounds = analysis.grounds
    return report


def compute(analysis: Analysis) -> tuple[()]:
    """Run the analysis's recipe and fill its result fields. As a job's work for `run_job`, it returns no other rows."""
    outcome = analysis.recipe.run(analysis.examination.recording.record)
    result = outcome.to_dict()
    del result["marks"]
    pars = result["pars"]
    analysis.result = result
    analysis.packed_marks = outcome.cleaned.marks.tobytes()
    analysis.algorithm_version = result["versions"]["algorithm"]
    analysis.norms_version = result["versions"]["norms"]
    analysis.score = pars["score"] if pars else None
    analysis.zone = pars["zone"] if pars else ""
    analysis.scale = scale_used(result)
    profile = result.get("profile")
    analysis.strain, analysis.reserve = (profile["strain"], profile["reserve"]) if profile else (None, None)
    analysis.obstacle = next(iter(result["obstacles"]), "")
    analysis.urgency = urgency_of(grounds_of(result, analysis.recipe))
    return ()


def apply_card_change(patient: Patient, staff: Staff | None, **_signal: object) -> None:
    """Update a person's examinations after their card has changed, analysing again where it bears on the result."""
    for id in patient.examinations.order_by("id").values_list("id", flat=True):
        examination = Examination.objects.select_for_update().get(id=id)
        if is_outdated(examination) and not examination.annulled_at:
            request_analysis(examination, Cause.DETAILS, staff)
        else:
            update_standing(examination)


def needing_reanalysis() -> QuerySet[Examination]:
    """Return the examinations in force whose latest analysis has ended without the current algorithm or norms."""
    finished = Examination.objects.in_force().exclude(current__status__in=PENDING)
    return finished.exclude(current__algorithm_version=ALGORITHM_VERSION, current__norms_version=NORMS_VERSION)


@transaction.atomic
def reanalyze(id: UUID) -> None:
    """Queue an analysis under the current algorithm. A signature or decision stands unless it finds worse."""
    examination = Examination.objects.select_for_update().get(id=id)
    if not examination.annulled_at:
        request_analysis(examination, Cause.UPGRADED, None)
        audit(examination.organization, Action.CHANGED, examination)


def provenance(analysis: Analysis) -> Provenance:
    """Return the people whose corrections, or whose confirmation of the rhythm, are still in force in this analysis."""
    if not (analysis.recipe.corrections or analysis.recipe.sinus_confirmed):
        return Provenance()
    editors: list[str] = []
    overruled_by = overruled_because = ""
    chain = analysis.examination.analyses.filter(number__lte=analysis.number)
    for step in chain.select_related("author").defer("result", "packed_marks"):
        if step.cause == Cause.EDITED:
            editors = [*editors, str(step.author)] if step.recipe.corrections else []
        elif step.cause == Cause.OVERRULED and analysis.recipe.sinus_confirmed:
            overruled_by = str(step.author)
            overruled_because = "" if step.was_for_another_person else step.reason
    return Provenance(tuple(dict.fromkeys(editors)), overruled_by, overruled_because)
