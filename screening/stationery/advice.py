"""Reading the clinic's own advice."""

from uuid import UUID

from analysis.assessment.ladder import ZONES
from analysis.text import Text
from screening.stationery.models import ClinicAdvice


def own_advice(organization_id: UUID, zone: str) -> Text | None:
    """Return the clinic's advice for a class, or None if it keeps the standard one or there is no class."""
    if zone not in ZONES:
        return None
    texts = ClinicAdvice.objects.filter(organization=organization_id).values_list(f"{zone}_en", f"{zone}_ru").first()
    return Text(*texts) if texts and all(texts) else None


def return_months(organization_id: UUID, zone: str) -> int | None:
    """Return in how many months the clinic asks people of this class to come back, or None if it has not said."""
    if zone not in ZONES:
        return None
    return ClinicAdvice.objects.filter(organization=organization_id).values_list(f"{zone}_months", flat=True).first()
