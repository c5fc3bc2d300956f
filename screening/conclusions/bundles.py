"""Many signed documents as one file."""

import io
import re
import zipfile
from collections.abc import Callable, Iterable
from typing import Any, cast

from django.db.models import Q, QuerySet
from django.db.models.functions import Coalesce
from pypdf import PdfReader, PdfWriter

from screening.conclusions.models import Conclusion, ConclusionQuerySet

BUNDLE_SIZE = 200
"""The most conclusions in one zip or print file, besides their translations, limited by a request's time and memory."""


def current_conclusions(conclusions: QuerySet[Conclusion]) -> QuerySet[Conclusion]:
    """Return the conclusions that are signed, not superseded and not waiting for a correction, by patient's name."""
    signed = cast(ConclusionQuerySet, conclusions).not_superseded()
    return signed.filter(examination__concluded=True).order_by("examination__patient__search_text", "id")


def ids_with_translations(documents: QuerySet[Conclusion]) -> QuerySet[Conclusion, Any]:
    """Return a subquery for the ids of these documents, of their originals and of their translations."""
    originals = documents.values(original_id=Coalesce("translates", "id"))
    return Conclusion.objects.filter(Q(id__in=originals) | Q(translates__in=originals)).values("id")


def valid_with_translations(conclusions: Iterable[Conclusion]) -> list[Conclusion]:
    """Return those that may be handed out, each followed by its translation if that may be too."""
    documents = []
    for conclusion in conclusions:
        if conclusion.is_valid:
            translation = conclusion.translation
            documents += [conclusion, translation] if translation and translation.is_valid else [conclusion]
    return documents


def plain_name(document: Conclusion) -> str:
    """Return a file name in ASCII, which any archiver and signing tool keeps."""
    return f"{document.kind}-{document.printed_code}.pdf"


def personal_name(document: Conclusion) -> str:
    """Return a file name that starts with the patient's, so that a folder sorts by person."""
    patient = " ".join(re.findall(r"[\w-]+", document.particulars_json["patient"]))[:80]
    language = f" {document.language}" if document.translates_id else ""
    return f"{patient} {document.printed_code}{language}.pdf"


def as_zip(conclusions: Iterable[Conclusion], name_of: Callable[[Conclusion], str] = personal_name) -> bytes:
    """Pack the documents, each with its qualified signature beside it if it has one."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for conclusion in conclusions:
            archive.writestr(name_of(conclusion), bytes(conclusion.file.content))
            if qualified := getattr(conclusion, "qualified_signature", None):
                archive.writestr(f"{name_of(conclusion)}.sig", bytes(qualified.content))
    return buffer.getvalue()


def as_print_pdf(conclusions: Iterable[Conclusion]) -> bytes:
    """Join the conclusions into one PDF for printing, with no signatures in it.

    Each document begins on a new sheet when it is printed on both sides.
    """
    writer, buffer = PdfWriter(), io.BytesIO()
    for conclusion in conclusions:
        for page in PdfReader(io.BytesIO(conclusion.file.content)).pages:
            writer.add_page(page, excluded_keys=["/Annots"])
        if len(writer.pages) % 2:
            writer.add_blank_page()
    writer.write(buffer)
    return buffer.getvalue()
