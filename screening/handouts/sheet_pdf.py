"""Rendering the person's sheet on one page."""

import io

from pypdf import PdfReader

from screening.conclusions.document import render_in_frame
from screening.conclusions.particulars import Particulars
from screening.handouts.sheet import Sheet
from screening.stationery.letterheads import letterhead_of, logo_of
from screening.typesetting import typeset

TYPE_SIZES_PT = (11, 9, 7, 6)
"""The sizes of type that are tried in turn. The last fits the longest names and advice that the forms allow."""


def sheet_html(sheet: Sheet, language: str, size_pt: int = TYPE_SIZES_PT[0]) -> str:
    examination = sheet.examination
    about = Particulars(
        language=language,
        organization=examination.organization.name,
        letterhead=letterhead_of(examination.organization_id),
        patient=examination.patient.full_name,
        birth_date=examination.patient.birth_date,
        signature=sheet.conclusion.particulars.signature if sheet.conclusion else None,
    )
    context = {"sheet": sheet, "size_pt": size_pt}
    return render_in_frame("handouts/sheet.html", about, logo_of(about.letterhead), lambda: context)


def sheet_pdf(sheet: Sheet, language: str) -> bytes:
    """Render the sheet in the largest type with which it is one page. Nothing is ever cut off."""
    for size_pt in TYPE_SIZES_PT:
        pdf = typeset(sheet_html(sheet, language, size_pt))
        if len(PdfReader(io.BytesIO(pdf)).pages) == 1:
            break
    return pdf
