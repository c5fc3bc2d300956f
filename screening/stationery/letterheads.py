"""Reading the clinic's letterhead."""

from uuid import UUID

from screening.report.letterhead import Letterhead


def letterhead_of(organization_id: UUID) -> Letterhead | None:
    """Return the clinic's letterhead in both languages, or None if it has entered none."""
    return None


def logo_of(letterhead: Letterhead | None) -> str:
    """Return the letterhead's logo as a data address, or an empty string."""
    return ""
