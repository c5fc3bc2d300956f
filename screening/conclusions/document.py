"""The conclusion as a PDF/A-3 file. Needs Django's templates, but no database."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import segno
from django.template.loader import render_to_string
from django.utils import translation

from analysis.record import Mark, Record
from screening.conclusions.evidence import attachments
from screening.conclusions.particulars import Particulars
from screening.examinations.recipe import Recipe
from screening.report.change import then_and_now
from screening.report.layout import PAPER
from screening.report.report import Report
from screening.typesetting import typeset

_MARKS = {mark.label: mark for mark in Mark}


def render_pdf(particulars: Particulars, original: Record, recipe: Recipe, result: Mapping[str, Any]) -> bytes:
    return typeset(render_html(particulars, original, recipe, result), attachments(original, recipe, result))


def render_html(particulars: Particulars, original: Record, recipe: Recipe, result: Mapping[str, Any]) -> str:
    marks = np.array([_MARKS[label] for label in result["marks"]], dtype=np.uint8)
    url = particulars.signature and particulars.signature.verification_url
    with translation.override(particulars.language):
        report = Report(recipe.prepare(original), recipe, result, marks, PAPER)
        context = {
            "about": particulars,
            "provenance": particulars,
            "report": report,
            "earlier": particulars.earlier,
            "changes": then_and_now(particulars.earlier, report.main_rows),
            "qr": url and segno.make(url, error="m").svg_data_uri(border=0),
        }
        return render_to_string("pdf/conclusion.html", context)
