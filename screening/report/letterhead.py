"""The clinic's letterhead, as a document prints it."""

from dataclasses import dataclass
from uuid import UUID

from analysis.text import Text


@dataclass(frozen=True)
class Letterhead:
    """It is stored with each signed document, in both languages for a later translation. New fields need defaults."""

    name: Text | None = None
    address: Text | None = None
    licence: Text | None = None
    telephone: str = ""
    logo_id: UUID | None = None
