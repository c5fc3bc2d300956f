"""A user's answers about an import's people and dates. Each changes the rows in memory; `save_answers` stores them."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date
from uuid import UUID

from django.db import transaction
from django.utils import timezone

from patients.models import Patient
from screening.archives.models import PERSON, ArchiveImport, ArchiveRow
from screening.archives.people import UNKNOWN_BIRTH, Person
from screening.archives.plan import Plan, Step
from screening.archives.staging import ImportClosedError
from screening.campaigns.manifest import NamedPerson
from screening.query_parts import in_parts

PERSON_FIELDS, DAY_FIELDS = ("patient_id", "person_json"), ("day",)


def choose_card(plan: Plan, person: Person, card: Patient) -> list[ArchiveRow]:
    """Say that the person has this card, which may be the new one of another of the plan's people."""
    if card._state.adding:
        # The fullest of their spellings is the one that the card was made from.
        others = plan.people_by_card[card]
        maker = max(
            others, key=lambda each: (bool(each.named.birth_date and each.named.sex), len(each.named.full_name))
        )
        return [row for each in (person, *others) for row in make_card(each, maker.named)]
    for row in person.rows:
        row.patient_id, row.person_json = card.id, None
    return person.rows


def make_card(person: Person, named: NamedPerson) -> list[ArchiveRow]:
    """Say that the person needs a new card with these details, whatever cards are like it."""
    for row in person.rows:
        row.patient_id, row.person_json = None, PERSON.dump_python(named, mode="json", exclude_defaults=True)
    return person.rows


def accept_suggestions(plan: Plan) -> list[ArchiveRow]:
    """Give each doubtful person the card that is suggested for them, if any."""
    return [row for each in plan.asked if each.suggested for row in choose_card(plan, each, each.suggested)]


def completed(person: Person, birth_date: date | None, sex: str) -> NamedPerson | None:
    """Return the person with what they lack filled in, or None if that is too little, or contradicts them."""
    named = replace(person.named, birth_date=person.named.birth_date or birth_date, sex=person.named.sex or sex)
    return (
        named if named.is_enough_for_a_card and named.birth_date and person.may_be_born_on(named.birth_date) else None
    )


def give_day(steps: Iterable[Step], day: date) -> list[ArchiveRow]:
    """Give the day to the rows for whose people it is possible."""
    rows = []
    for step in steps:
        born = step.person.named.birth_date if step.person else None
        patient = step.card or Patient(birth_date=born or UNKNOWN_BIRTH)
        if patient.birth_date <= day <= timezone.localdate():
            step.row.day = day
            rows.append(step.row)
    return rows


@transaction.atomic
def save_answers(archive: ArchiveImport, rows: Sequence[ArchiveRow], fields: Sequence[str]) -> None:
    """Store these fields of the rows. Raises `ImportClosedError`."""
    if not archive.lock():
        raise ImportClosedError
    alike: dict[str, list[ArchiveRow]] = defaultdict(list)
    for row in rows:
        alike[repr([getattr(row, name) for name in fields])].append(row)
    for same in alike.values():
        ids: list[UUID] = [row.id for row in same]
        for part in in_parts(ids):
            ArchiveRow.objects.filter(id__in=part).update(**{name: getattr(same[0], name) for name in fields})
    archive.save_change()
