"""The ready sets of extra fields, and switching one on or off.

The layouts follow Russian practice (orders 29н and 266н) as we recall it, and claim no compliance.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from django.db import transaction
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from patients.concurrency import lock_row
from patients.extra_values import fields_of
from patients.models import ExtraField, Organization
from patients.models.organization import SCHOOL as SCHOOL
from patients.schools import mark_schools
from patients.text_folding import fold
from screening.fields import occupational_set, pre_trip_set, questionnaire_set

OCCUPATIONAL, PRE_TRIP, QUESTIONNAIRE = "occupational", "pre_trip", "questionnaire"


@dataclass(frozen=True)
class ReadySet:
    title: StrOrPromise
    brings: StrOrPromise
    fields: Sequence[Mapping[str, Any]]
    """The arguments of each `ExtraField`."""


READY_SETS = {
    OCCUPATIONAL: ReadySet(
        _("Occupational examinations"),
        _("Profession, length of service, hazards and diagnoses on the card, and a campaign's totals by each."),
        occupational_set.FIELDS,
    ),
    PRE_TRIP: ReadySet(
        _("Pre-trip and post-trip checks"),
        _("Temperature, breath alcohol, signs of intoxication and a drug test at each shift check and in its journal."),
        pre_trip_set.FIELDS,
    ),
    SCHOOL: ReadySet(
        _("School"),
        _("An employer can be marked as a school. Its pages and papers then say pupil, class and school."),
        (),
    ),
    QUESTIONNAIRE: ReadySet(
        _("Questionnaire"),
        _("Short questions on sleep, smoking, food, coffee and effort before a record, for the nurse or on a tablet."),
        questionnaire_set.FIELDS,
    ),
}


@transaction.atomic
def switch(organization: Organization, name: str, *, on: bool) -> list[ExtraField]:
    """Switch a set on or off. Its fields are made once, and afterwards only retired or brought back.

    Return those that stay retired because the clinic has a field of the same name.
    """
    lock_row(Organization, organization.id, no_key=True)
    organization.refresh_from_db(fields=["ready_sets"])
    if on == (name in organization.ready_sets):
        return []
    organization.ready_sets = sorted({*organization.ready_sets} ^ {name})
    organization.save(update_fields=["ready_sets"])
    of_set = organization.extra_fields.filter(ready_set=name)
    if not on:
        of_set.update(retired=True)
        return []
    if name == SCHOOL:
        mark_schools(organization)
    before = fields_of(organization.id)
    new = [one for one in READY_SETS[name].fields if all(one["key"] != field.key for field in before)]
    ExtraField.objects.bulk_create(
        ExtraField(organization=organization, ready_set=name, position=position, retired=True, **one)
        for position, one in enumerate(new, next_position(before))
    )
    repeated = [field for field in of_set if namesake([field.name_ru, field.name_en], before)]
    of_set.exclude(id__in=[field.id for field in repeated]).update(retired=False)
    return repeated


def namesake(names: Iterable[str], fields: Iterable[ExtraField]) -> ExtraField | None:
    """Return a field in use that has one of these names. A file's column could not tell the two apart."""
    folded = {fold(name) for name in names if name}
    return next((one for one in fields if not one.retired and folded & {fold(one.name_ru), fold(one.name_en)}), None)


def next_position(fields: Iterable[ExtraField]) -> int:
    return max((field.position + 1 for field in fields), default=0)
