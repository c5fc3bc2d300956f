"""The cards that a staff list's people may have, with every spelling by which each has been known."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date
from itertools import islice
from uuid import UUID

from django.db.models import F, Q

from patients.duplicates import MAX_COMPARED, differ_by_surname_and_number, may_be_one_person, names_agree
from patients.models import Employer, Patient
from patients.models.patient import PatientQuerySet
from patients.snils import have_different_snils
from patients.text_folding import fold
from screening.campaigns.card_details import holder_ids, identifiers_by_card
from screening.campaigns.models import Listing
from screening.campaigns.roster import ListedPerson, names
from screening.campaigns.roster.cells import number_key
from screening.campaigns.roster.details import ListedIdentifier
from screening.campaigns.roster.staff_list import CellError
from screening.history.models import MergedCard
from screening.query_parts import in_parts

IDENTITY_FIELDS = ("last_name", "first_name", "middle_name", "birth_date", "sex")
LISTING_FIELDS = (*IDENTITY_FIELDS, "personnel_number")
"""The fields that identify the person of a row."""
NEAR_YEARS = 10
"""The gap in years of birth below which full namesakes may be one person with a wrong date (ours)."""
_DATES_PER_QUERY = 500


@dataclass(eq=False)
class Card:
    """A patient's card, with its present and former spellings."""

    patient: Patient
    own: ListedPerson
    """The card as it stands."""
    former: list[ListedPerson] = field(default_factory=list)
    """The person as the employer's earlier lists wrote them, and as the cards merged into this one did."""
    identifiers: list[ListedIdentifier] = field(default_factory=list)
    """Loaded only for comparing with a list that has identifiers."""

    @property
    def spellings(self) -> list[ListedPerson]:
        return [self.own, *self.former]

    def fits(self, person: ListedPerson) -> bool:
        """Return whether the row agrees with the card or a former spelling. A former initial would also fit a twin."""
        if any(same_name_and_birth(person, known) for known in self.spellings):
            return True
        if namesake_key(person) == namesake_key(self.own):
            return agree(person, self.own)
        return any(agree(person, known) for known in self.former)

    def has_number(self, person: ListedPerson) -> bool:
        return any(same_number(person, spelling) for spelling in self.spellings)

    def has_another_number(self, person: ListedPerson) -> bool:
        return bool(person.personnel_number and self.own.personnel_number) and not self.has_number(person)

    def has_another_snils(self, identifiers: Sequence[ListedIdentifier]) -> bool:
        return bool(identifiers and self.identifiers) and have_different_snils(self.identifiers, identifiers)


def same_number(one: ListedPerson, other: ListedPerson) -> bool:
    return bool(one.personnel_number) and number_key(one.personnel_number) == number_key(other.personnel_number)


def numbers_differ(one: ListedPerson, other: ListedPerson) -> bool:
    return bool(one.personnel_number and other.personnel_number) and not same_number(one, other)


def same_name_and_birth(one: ListedPerson, other: ListedPerson) -> bool:
    return one.birth_date == other.birth_date and fold(one.full_name) == fold(other.full_name)


def agree(one: ListedPerson, other: ListedPerson) -> bool:
    """Return whether the date of birth is the same, and the name too but for initials or a missing patronymic."""
    return one.birth_date == other.birth_date and names_agree(one, other)


def namesake_key(person: ListedPerson) -> tuple[str, date]:
    return fold(person.last_name), person.birth_date


def cards_open_to(employer: Employer) -> PatientQuerySet:
    """Return the cards of the employer's people, and of the clinic's people who have no employer."""
    return Patient.objects.filter(Q(employer=employer) | Q(employer=None), organization=employer.organization_id)


class CardIndex:
    """Cards with their former spellings, indexed for comparing with a list."""

    def __init__(self, patients: PatientQuerySet, employer: Employer | None = None) -> None:
        """A former number counts if `employer` gave it, or else if the card's present employer did."""
        self.cards = {str(row.id): _card(row) for row in patients.select_related("department", "employer").order_by()}
        listings = Listing.objects.filter(patient__in=patients, employer=employer or F("patient__employer"))
        for id, *values in listings.values_list("patient", *LISTING_FIELDS):
            self._add_spelling(str(id), ListedPerson(*values, department=""))  # type: ignore[misc]
        for merged in MergedCard.objects.filter(patient__in=patients).defer("examination_ids"):
            if card := self.cards.get(str(merged.patient_id)):
                issuers = (employer.id,) if employer else (card.patient.employer_id, None)
                card.former.append(_merged_person(merged, keeps_number=merged.employer_id in issuers))
        self._index: dict[object, dict[Card, None]] = defaultdict(dict)
        for card in self.cards.values():
            self._index_card(card)

    def add(self, patient: Patient) -> Card:
        """Add a card that is not saved yet, so that later rows find it."""
        card = self.cards[str(patient.id)] = _card(patient)
        self._index_card(card)
        return card

    def _index_card(self, card: Card) -> None:
        for spelling in card.spellings:
            for key in (number_key(spelling.personnel_number), *_index_keys(spelling)):
                self._index[key][card] = None

    def _add_spelling(self, id: str, spelling: ListedPerson) -> None:
        if card := self.cards.get(id):
            card.former.append(spelling)

    def numbered(self, person: ListedPerson) -> list[Card]:
        """Return the cards that have this personnel number, or have had it."""
        return list(self._index.get(number_key(person.personnel_number), ())) if person.personnel_number else []

    def namesakes(self, person: ListedPerson) -> list[Card]:
        """Return the cards with this last name and date of birth."""
        return list(islice(self._index.get(namesake_key(person), ()), MAX_COMPARED))

    def alike(self, person: ListedPerson) -> list[Card]:
        """Return the cards that a misspelling, a slip in the date or a new name would explain, the likeliest first."""
        near = (card for key in _index_keys(person) for card in islice(self._index.get(key, ()), MAX_COMPARED))
        return [card for card in dict.fromkeys(near) if any(_resembles(person, card, each) for each in card.spellings)]


class KnownCards(CardIndex):
    """The employer's people and those with no employer."""

    def __init__(self, employer: Employer) -> None:
        super().__init__(cards_open_to(employer), employer)
        self.employer = employer
        self._holders: dict[str, Card] = {}
        for card in self.cards.values():
            if number := card.own.personnel_number:
                self._holders.setdefault(number_key(number), card)
                self._holders[number] = card

    def holder(self, person: ListedPerson) -> Card | None:
        """Return the card that has this personnel number now."""
        return self._holders.get(person.personnel_number) or self._holders.get(number_key(person.personnel_number))

    def alike(self, person: ListedPerson) -> list[Card]:
        """Do as `CardIndex.alike`. At one employer, another surname with another number is another person."""

        def is_another(card: Card, known: ListedPerson) -> bool:
            return differ_by_surname_and_number(person, person.personnel_number, known, card.own.personnel_number)

        cards = super().alike(person)
        return [
            card
            for card in cards
            if card.has_number(person) or not all(is_another(card, each) for each in card.spellings)
        ]

    def identified(self, identifiers: Sequence[ListedIdentifier]) -> dict[tuple[str, str], Card]:
        """Return the clinic's card that has each of the identifiers, at any employer, by the identifier's `pair`."""
        ids = holder_ids(self.employer.organization_id, identifiers)
        cards = dict(self.cards)
        for part in in_parts(sorted({id for id in ids.values() if str(id) not in cards})):
            cards |= CardIndex(Patient.objects.filter(id__in=part), self.employer).cards
        return {pair: cards[str(id)] for pair, id in ids.items() if str(id) in cards}

    def once_listed(self, cards: Iterable[Card]) -> set[UUID]:
        """Return the ids of those of the cards that the employer's earlier lists named."""
        listings = Listing.objects.filter(employer=self.employer).values_list("patient", flat=True)
        return {
            id for part in in_parts([card.patient.id for card in cards]) for id in listings.filter(patient__in=part)
        }

    def of_other_employers(self, people: Iterable[ListedPerson]) -> dict[tuple[str, date], list[Card]]:
        """Return the cards of the clinic's other employers, by the folded last name and these dates of birth."""
        others = Patient.objects.filter(organization=self.employer.organization_id, employer__isnull=False)
        others = others.exclude(employer=self.employer).select_related("department", "employer").order_by()
        days = sorted({person.birth_date for person in people})
        found: dict[tuple[str, date], list[Card]] = defaultdict(list)
        for start in range(0, len(days), _DATES_PER_QUERY):
            for patient in others.filter(birth_date__in=days[start : start + _DATES_PER_QUERY]):
                found[fold(patient.last_name), patient.birth_date].append(_card(patient))
        return found


def load_identifiers(cards: Iterable[Card]) -> None:
    cards = list(cards)
    found = identifiers_by_card({card.patient.id for card in cards})
    for card in cards:
        card.identifiers = found.get(card.patient.id, [])


def _resembles(person: ListedPerson, card: Card, known: ListedPerson) -> bool:
    """Return whether the row may be the person of this spelling of the card.

    A colleague needs less likeness than a stranger: the same name at about the same age, or another alphabet.
    """
    # 1 January stands in for an unknown date, so sharing it says nothing of two people with different numbers.
    if (person.birth_date.month, person.birth_date.day) == (1, 1) and card.has_another_number(person):
        return names_agree(person, known) and may_be_one_person(person, known)
    if may_be_one_person(person, known):
        return True
    if not card.patient.employer_id or card.has_another_number(person) or person.sex != known.sex:
        return False
    if person.birth_date == known.birth_date:
        return _is_cyrillic(person) != _is_cyrillic(known)
    is_near = abs(person.birth_date.year - known.birth_date.year) < NEAR_YEARS
    return is_near and fold(person.full_name) == fold(known.full_name)


def _card(patient: Patient) -> Card:
    values = {name: getattr(patient, name) for name in LISTING_FIELDS}
    return Card(patient, ListedPerson(**values, department=str(patient.department or "")))


def _merged_person(merged: MergedCard, *, keeps_number: bool) -> ListedPerson:
    try:
        last, first, middle = names.split(merged.full_name, names.LAST_FIRST)
    except CellError:
        last, first, middle = merged.full_name, "", ""
    number = merged.personnel_number if keeps_number else ""
    return ListedPerson(last, first, middle, merged.birth_date, merged.sex, number, "")


def _index_keys(person: ListedPerson) -> tuple[object, ...]:
    """Return the index keys under which similar people are found, the closest first.

    Each slip in a date leaves its year, or its day and month.
    """
    last, born = fold(person.last_name), person.birth_date
    return (last, born), fold(person.full_name), (last, born.year), (last, born.month, born.day), born


def _is_cyrillic(person: ListedPerson) -> bool:
    return bool(re.search("[А-я]", person.last_name))
