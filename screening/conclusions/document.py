"""Rendering a conclusion, or any document in its frame, as PDF/A-3. Needs Django's templates, but no database."""

from collections.abc import Callable, Mapping
from pathlib import Path

import django
import numpy as np
import segno
from django.conf import settings
from django.template.loader import render_to_string
from django.utils import translation

from analysis import Result
from analysis.assessment.reference import Reference
from analysis.dynamics.functional import Trial
from analysis.inputs import Circumstances, Sex
from analysis.record import Mark, Record
from analysis.result_json import ResultJson
from screening.charts.svg import PAPER
from screening.conclusions.attachments import attachments
from screening.conclusions.particulars import Particulars
from screening.config import rendering
from screening.examinations.urgency import grounds_of
from screening.recipe import Corrections, Recipe
from screening.report.change import compare_with_previous
from screening.report.report import Report
from screening.typesetting import typeset

_MARKS = {mark.label: mark for mark in Mark}


def render_pdf(particulars: Particulars, original: Record, recipe: Recipe, result: ResultJson, logo: str = "") -> bytes:
    return typeset(render_html(particulars, original, recipe, result, logo), attachments(original, recipe, result))


def render_html(particulars: Particulars, original: Record, recipe: Recipe, result: ResultJson, logo: str = "") -> str:
    marks = np.array([_MARKS[label] for label in result["marks"]], dtype=np.uint8)

    def context() -> dict[str, object]:
        report = Report(recipe.prepare(original), recipe, result, marks, PAPER)
        report.grounds = grounds_of(result, recipe)
        report.has_other_warning = bool(particulars.values.warning)
        changes = compare_with_previous(particulars.earlier, report.main_rows)
        return {"provenance": particulars, "report": report, "earlier": particulars.earlier, "changes": changes}

    return render_in_frame("pdf/conclusion.html", particulars, logo, context)


def render_in_frame(template: str, about: Particulars, logo: str, context: Callable[[], Mapping[str, object]]) -> str:
    """Return the HTML of a template that extends `pdf/frame.html`, for `typeset`.

    `context` is called with the document's language active. `about`, `logo` and the QR code `qr` are added to it.
    """
    url = about.signature and about.signature.verification_url
    qr = url and segno.make(url, error="m").svg_data_uri(border=0)
    with translation.override(about.language):
        return render_to_string(template, {**context(), "about": about, "logo": logo, "qr": qr})


def write_draft(
    path: Path,
    record: Record,
    result: Result,
    *,
    age: int | None,
    sex: Sex | None,
    language: str,
    fragment_start_s: float | None = None,
    trial: Trial | None = None,
    circumstances: Circumstances = Circumstances(),
    medication: str = "",
    reference: Reference | None = None,
) -> None:
    """Write an unsigned conclusion to a file, for the command line. Django is configured here if it is not yet."""
    if not settings.configured:
        settings.configure(**{name: getattr(rendering, name) for name in rendering.__all__})
        django.setup()
    corrections = Corrections(fragment_start_s=fragment_start_s)
    recipe = Recipe(
        age=age,
        sex=sex,
        circumstances=circumstances,
        options=result.options,
        corrections=corrections,
        started_at=record.recorded_at,
        trial=trial,
        reference=reference,
    )
    particulars = Particulars(language=language, recorded_at=record.recorded_at, medication=medication)
    path.write_bytes(render_pdf(particulars, record, recipe, result.to_dict()))
