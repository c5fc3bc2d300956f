"""The conclusion as a PDF/A-3 file. Needs Django's templates, but no database."""

import threading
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

_MARKS = {mark.label: mark for mark in Mark}
_ONE_AT_A_TIME = threading.Lock()
"""WeasyPrint does not promise that its font handling is safe across threads."""


def render_pdf(particulars: Particulars, original: Record, recipe: Recipe, result: Mapping[str, Any]) -> bytes:
    # Imported here because it takes two seconds, which most requests and commands need not pay.
    import weasyprint

    html = render_html(particulars, original, recipe, result)
    files = [
        weasyprint.Attachment(string=content, name=name, relationship="Data")
        for name, content in attachments(original, recipe, result).items()
    ]
    fetcher = weasyprint.URLFetcher(allowed_protocols={"data"})
    with _ONE_AT_A_TIME:
        pdf: bytes = weasyprint.HTML(string=html, url_fetcher=fetcher).write_pdf(
            pdf_variant="pdf/a-3b", attachments=files
        )
    return pdf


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
