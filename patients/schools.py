"""Guessing which employers are schools when the school set is switched on. The employer's form overrules the guess."""

from datetime import timedelta

from django.db.models import Count, Q
from django.utils import timezone

from patients.models.organization import SCHOOL_NAME, Organization
from patients.models.patient import AGE_OF_MAJORITY


def mark_schools(organization: Organization) -> None:
    """Mark the employers that have mostly minors. One with no people goes by its name, or by what the others are."""
    if organization.employers.filter(is_school=True).exists():
        return
    adults_born_by = timezone.localdate() - timedelta(days=AGE_OF_MAJORITY * 365.25)
    counted = organization.employers.annotate(
        people=Count("patient"), adults=Count("patient", Q(patient__birth_date__lte=adults_born_by))
    )
    employers = list(counted.values_list("id", "folded_name", "people", "adults"))
    workplaces = {id for id, _name, people, adults in employers if people and 2 * adults >= people}
    if workplaces:
        workplaces |= {id for id, name, people, _adults in employers if not (people or SCHOOL_NAME.search(name))}
    organization.employers.exclude(id__in=workplaces).update(is_school=True)
