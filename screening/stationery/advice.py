"""Reading the clinic's own advice."""

from uuid import UUID

from analysis.text import Text


def own_advice(organization_id: UUID, zone: str) -> Text | None:
    """Return the clinic's advice for a class, or None if it keeps the standard one."""
    return None
