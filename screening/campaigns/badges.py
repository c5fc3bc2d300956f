"""Finding people by a scanned or typed personnel number, identifier or telephone."""

from uuid import UUID

from django.db.models import F, Q

from patients.identifiers import identifier_key
from patients.models import Identifier, Patient
from patients.models.patient import PatientQuerySet
from patients.search import has_personnel_number, has_whole_phone, identifier_keys
from patients.text_folding import one_line
from screening.campaigns.roster.cells import number_key
from screening.history.models import MergedCard


def people_scanned(people: PatientQuerySet, scan: str, employer_id: UUID | None = None) -> list[Patient]:
    """Return everyone whose whole personnel number, identifier or telephone this is. If several, a page must ask."""
    if not (scan := one_line(scan)):
        return []
    alike = Identifier.objects.filter(key__in=identifier_keys(scan)).order_by()
    holders = [row.patient_id for row in alike if row.key == identifier_key(row.system, scan)]
    others = people.filter(Q(id__in=holders) | has_whole_phone(scan)).order_by()
    return sorted({*people_with_number(people, scan, employer_id), *others}, key=lambda person: person.search_text)


def people_with_number(people: PatientQuerySet, badge: str, employer_id: UUID | None = None) -> list[Patient]:
    """Return the people who have this personnel number, now or on a card that was merged into theirs.

    A badge may carry more or fewer leading zeros than the card. Part of a number is never enough.

    With `employer_id`, a number that another employer gave does not count.
    """
    if not (key := number_key(badge.replace("\0", ""))):
        return []
    present = [person for person in _with_number(people, key) if is_issuer(employer_id, person.employer_id)]
    former = [id for id, _ in former_numbers(people, employer_id, key)]
    return list(dict.fromkeys([*present, *people.filter(id__in=former)]))


def is_issuer(employer_id: UUID | None, on_card: UUID | None) -> bool:
    """Return whether the number on a card of employer `on_card` may have been given by `employer_id`."""
    return employer_id is None or on_card in (employer_id, None)


def former_numbers(people: PatientQuerySet, employer_id: UUID | None, key: str = "") -> list[tuple[UUID, str]]:
    """Return the numbers of cards merged into these people's, each with its person, unless another now has it.

    Without `employer_id`, only numbers from a person's present employer count. `key` narrows them to one number.
    """
    issued = Q(employer=employer_id or F("patient__employer")) | Q(employer=None)
    cards = MergedCard.objects.filter(issued, patient__in=people).exclude(personnel_number="")
    rows = cards.values_list("patient", "personnel_number", "employer", "patient__organization")
    return [
        (id, number)
        for id, number, employer, clinic in rows
        if key in ("", number_key(number))
        and not _with_number(Patient.objects.filter(organization=clinic, employer=employer), number_key(number))
    ]


def _with_number(people: PatientQuerySet, key: str) -> list[Patient]:
    alike = people.filter(has_personnel_number(key)).order_by()
    return [person for person in alike if number_key(person.personnel_number) == key]
