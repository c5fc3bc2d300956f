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
MIN_QUOTING_SIZE_PT = 9
"""The smallest type in which the sheet prints the physician's text (ours)."""


def sheet_html(sheet: Sheet, language: str, size_pt: int = TYPE_SIZES_PT[0], *, may_quote: bool = True) -> str:
    examination = sheet.examination
    about = Particulars(
        language=language,
        organization=examination.organization.name,
        letterhead=letterhead_of(examination.organization_id),
        patient=examination.patient.full_name,
        birth_date=examination.patient.birth_date,
        signature=sheet.conclusion.particulars.signature if sheet.conclusion else None,
    )

    def context() -> dict[str, object]:
        return {"sheet": sheet, "size_pt": size_pt, "quoted": sheet.quoted if may_quote else None}

    return render_in_frame("handouts/sheet.html", about, logo_of(about.letterhead), context)


def sheet_pdf(sheet: Sheet, language: str) -> bytes:
    """Render the sheet in the largest type with which it is one page. Nothing is ever cut off.

    A physician's text that does not fit legibly is left out whole, and the sheet says where to read it.
    """
    quoting = [(size_pt, True) for size_pt in TYPE_SIZES_PT if size_pt >= MIN_QUOTING_SIZE_PT and sheet.quoted]
    for size_pt, may_quote in [*quoting, *((size_pt, False) for size_pt in TYPE_SIZES_PT)]:
        pdf = typeset(sheet_html(sheet, language, size_pt, may_quote=may_quote))
        if len(PdfReader(io.BytesIO(pdf)).pages) == 1:
            break
    return pdf
