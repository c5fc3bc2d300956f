"""Many signed conclusions as one file."""

import io
import re
import zipfile
from collections.abc import Iterable
from typing import cast

from django.db.models import QuerySet
from pypdf import PdfReader, PdfWriter

from screening.conclusions.models import Conclusion, ConclusionQuerySet

BUNDLE_SIZE = 200
"""The most conclusions in one zip or print file, limited by a request's time and memory."""


def current_conclusions(conclusions: QuerySet[Conclusion]) -> QuerySet[Conclusion]:
    """Return the conclusions that are signed, not superseded and not waiting for a correction, by patient's name."""
    signed = cast(ConclusionQuerySet, conclusions).not_superseded()
    return signed.filter(examination__concluded=True).order_by("examination__patient__search_text", "id")


def as_zip(conclusions: Iterable[Conclusion]) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for conclusion in conclusions:
            name = " ".join(re.findall(r"[\w-]+", conclusion.particulars_json["patient"]))[:80]
            archive.writestr(f"{name} {conclusion.printed_code}.pdf", bytes(conclusion.file.content))
    return buffer.getvalue()


def as_print_pdf(conclusions: Iterable[Conclusion]) -> bytes:
    """Join the conclusions into one PDF for printing, with no signatures in it.

    Each person begins on a new sheet when it is printed on both sides.
    """
    writer, buffer = PdfWriter(), io.BytesIO()
    for conclusion in conclusions:
        for page in PdfReader(io.BytesIO(conclusion.file.content)).pages:
            writer.add_page(page, excluded_keys=["/Annots"])
        if len(writer.pages) % 2:
            writer.add_blank_page()
    writer.write(buffer)
    return buffer.getvalue()
