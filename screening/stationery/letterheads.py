"""Reading the clinic's letterhead."""

import base64
from uuid import UUID

from analysis.text import Text
from screening.report.letterhead import Letterhead
from screening.stationery.models import ClinicLetterhead, Logo


def letterhead_of(organization_id: UUID) -> Letterhead | None:
    """Return the clinic's letterhead in both languages, or None if it has entered none."""
    row = ClinicLetterhead.objects.filter(organization=organization_id).first()
    if not row:
        return None
    letterhead = Letterhead(
        name=_in_either(row.name_en, row.name_ru),
        address=_in_either(row.address_en, row.address_ru),
        licence=_in_either(row.licence_en, row.licence_ru),
        telephone=row.telephone,
        logo_id=row.logo_id,
    )
    return None if letterhead == Letterhead() else letterhead


def logo_of(letterhead: Letterhead | None) -> str:
    """Return the letterhead's logo as a data address, or an empty string."""
    if not (letterhead and letterhead.logo_id):
        return ""
    return f"data:image/jpeg;base64,{base64.b64encode(Logo.objects.get(id=letterhead.logo_id).jpeg).decode()}"


def _in_either(english: str, russian: str) -> Text | None:
    return Text(english or russian, russian or english) if english or russian else None
