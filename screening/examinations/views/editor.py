"""The editor's page, and the two requests that its script makes."""

import math
from dataclasses import replace
from uuid import UUID

import numpy as np
from django import forms
from django.core.exceptions import BadRequest, ValidationError
from django.db import transaction
from django.http import HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.template.loader import render_to_string
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from analysis.result_json import ResultJson
from analysis.storage import WAVE_BLOCK_S, unpack_waves
from patients.access import StaffRequest, require_role
from patients.audit import audit
from patients.models import Action
from patients.roles import CLINICAL
from screening.examinations.analyses import StaleAnalysisError, next_recipe, request_analysis
from screening.examinations.editing import CORRECTIONS, CorrectionsError, checked_corrections, rebased
from screening.examinations.limits_of_marks import beyond_marks, within_marks
from screening.examinations.models import Cause, Examination
from screening.examinations.views.examination import examination_or_404, refuse_stale_change
from screening.recipe import Corrections
from screening.report.report import Report

WAVE_AROUND_S = 3


@require_role(*CLINICAL)
def editor(request: StaffRequest, id: UUID) -> HttpResponse:
    examination = examination_or_404(request, id)
    if examination.annulled_at:
        return refuse_stale_change(request, examination)
    corrections, problem = examination.analysis.recipe.corrections, ""
    if request.method == "POST":
        try:
            corrections = checked_corrections(request.POST.get("corrections", ""), examination.recording.record)
            _save(request, examination, corrections)
            return redirect(examination)
        except CorrectionsError as error:
            problem = str(error)
        except StaleAnalysisError:
            examination = examination_or_404(request, id)
            corrections = _rebased_on_latest(request, examination, corrections)
            problem = _(
                "A colleague saved first, so nothing of yours is saved yet. "
                "Your edits now lie on top of theirs: review them and save again."
            )
    audit(request.staff, Action.VIEWED, examination)
    context = {
        "examination": examination,
        "corrections": CORRECTIONS.dump_json(corrections).decode(),
        "problem": problem,
        "has_wave": examination.recording.wave_blocks.exists(),
    }
    if result := examination.analysis.result:
        context |= _limits(result)
    return render(request, "examinations/editor.html", context)


def _limits(result: ResultJson) -> dict[str, list[str]]:
    return {"beyond_marks": beyond_marks(result), "within_marks": within_marks(result)}


@transaction.atomic
def _save(request: StaffRequest, examination: Examination, corrections: Corrections) -> None:
    if corrections != examination.analysis.recipe.corrections:
        seen = request.POST.get("analysis", "")
        request_analysis(examination, Cause.EDITED, request.staff, seen=seen, corrections=corrections)
        audit(request.staff, Action.CHANGED, examination)


def _rebased_on_latest(request: StaffRequest, examination: Examination, mine: Corrections) -> Corrections:
    analyses = examination.analyses.only("examination", "recipe_json")
    base = next((a.recipe.corrections for a in analyses if str(a.id) == request.POST.get("analysis")), Corrections())
    return rebased(mine, base, examination.analysis.recipe.corrections, examination.recording.record)


@require_role(*CLINICAL)
@require_POST
def preview(request: StaffRequest, id: UUID) -> HttpResponse:
    """Return the result under unsaved corrections as JSON, with the intervals if the script asks for them."""
    examination = examination_or_404(request, id)
    original = examination.recording.record
    try:
        corrections = checked_corrections(request.POST.get("corrections", ""), original)
    except CorrectionsError as error:
        return JsonResponse({"error": str(error)}, status=422)
    recipe = next_recipe(examination, corrections=corrections)
    outcome = replace(recipe, options=replace(recipe.options, long_term=False, on_request=False)).run(original)
    record, marks, fragment = outcome.record, outcome.cleaned.marks, outcome.cleaned.fragment
    report = Report(record, recipe, outcome.to_dict(), marks)
    answer: dict[str, object] = {
        "html": render_to_string("examinations/editor_indices.html", {"report": report, "examination": examination}),
        "limits": render_to_string("examinations/editor_limits.html", _limits(report.result)),
        "marks": (marks + ord("0")).tobytes().decode(),
        "doubtful": outcome.cleaned.quality.doubtful,
        "fragment": [fragment.start_s, fragment.end_s],
    }
    if request.POST.get("series"):
        gaps = {int(at): float(record.gaps[at]) for at in np.flatnonzero(record.gaps)}
        answer["series"] = {"intervals": record.intervals.tolist(), "gaps": gaps}
    return JsonResponse(answer)


@require_role(*CLINICAL)
def wave(request: StaffRequest, id: UUID) -> HttpResponse:
    """Return as JSON a few seconds of the ECG or pulse wave around a moment of the record."""
    examination = examination_or_404(request, id)
    try:
        at_s = forms.FloatField(min_value=-1e7, max_value=1e7).clean(request.GET.get("at", "0"))
    except ValidationError as error:
        raise BadRequest("The moment must be a number of seconds.") from error
    from_s, to_s = at_s - WAVE_AROUND_S, at_s + WAVE_AROUND_S
    blocks = examination.recording.wave_blocks.filter(start_s__range=(from_s - WAVE_BLOCK_S, to_s)).order_by("start_s")
    waves = unpack_waves(*(bytes(block.content) for block in blocks))
    if not waves:
        return JsonResponse({"start_s": from_s, "rate": 1, "samples": []})
    piece = waves[0].between(from_s, to_s)
    samples = [value if math.isfinite(value) else None for value in piece.samples.tolist()]
    return JsonResponse({"start_s": piece.start_s, "rate": piece.rate, "samples": samples})
