"""The ready sets of extra fields, and switching one on or off.

The layouts follow Russian practice (orders 29н and 266н) as we recall it, and claim no compliance.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from django.db import transaction
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from patients.concurrency import lock_row
from patients.models import ExtraField, Organization
from patients.models.organization import SCHOOL as SCHOOL
from patients.schools import mark_schools
from screening.fields import occupational_set, pre_trip_set, questionnaire_set

OCCUPATIONAL, PRE_TRIP, QUESTIONNAIRE = "occupational", "pre_trip", "questionnaire"


@dataclass(frozen=True)
class ReadySet:
    title: StrOrPromise
    fields: Sequence[Mapping[str, Any]]
    """The arguments of each `ExtraField`."""


READY_SETS = {
    OCCUPATIONAL: ReadySet(_("Occupational examinations"), occupational_set.FIELDS),
    PRE_TRIP: ReadySet(_("Pre-trip and post-trip checks"), pre_trip_set.FIELDS),
    SCHOOL: ReadySet(_("School"), ()),
    QUESTIONNAIRE: ReadySet(_("Questionnaire"), questionnaire_set.FIELDS),
}


@transaction.atomic
def switch(organization: Organization, name: str, *, on: bool) -> None:
    """Switch a set on or off. Its fields are made once, and afterwards only retired or brought back."""
    lock_row(Organization, organization.id, no_key=True)
    organization.refresh_from_db(fields=["ready_sets"])
    if on == (name in organization.ready_sets):
        return
    organization.ready_sets = sorted({*organization.ready_sets} ^ {name})
    organization.save(update_fields=["ready_sets"])
    if on and name == SCHOOL:
        mark_schools(organization)
    fields = organization.extra_fields
    fields.filter(ready_set=name).update(retired=not on)
    known = set(fields.values_list("key", flat=True))
    if on:
        new = [one for one in READY_SETS[name].fields if one["key"] not in known]
        ExtraField.objects.bulk_create(
            ExtraField(organization=organization, ready_set=name, position=position, **one)
            for position, one in enumerate(new, len(known))
        )
