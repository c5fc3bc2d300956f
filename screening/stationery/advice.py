"""Reading the clinic's own advice."""

from uuid import UUID

from analysis.text import Text


def own_advice(organization_id: UUID, zone: str) -> Text | None:
    """Return the clinic's advice for a class, or None if it keeps the standard one."""
    return None


def return_months(organization_id: UUID, zone: str) -> int | None:
    """Return in how many months the clinic asks people of this class to come back, or None if it has not said."""
    return None
