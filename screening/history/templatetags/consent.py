from django import template

from patients.models import Patient
from screening.history.consents import Consents

register = template.Library()


@register.inclusion_tag("history/withdrawn.html")
def consent_notice(patient: Patient) -> dict[str, Consents]:
    """A warning when the person has withdrawn a consent, and otherwise nothing."""
    return {"consents": Consents.of(patient)}
