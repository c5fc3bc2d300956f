"""Deciding whose card each person of a manifest is. A person in doubt waits for a user's answer.

A staff list always gives a name, a date of birth and a sex. A manifest may give as little as a code or a last name, so
its people are compared with the same cards on whatever it does give.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from enum import StrEnum
from uuid import UUID, uuid5

from patients.duplicates import given_names_agree
from patients.latin_spelling import Words, words_of
from patients.models import Employer, Organization, Patient
from patients.snils import have_different_snils
from patients.text_folding import fold
from screening.archives.models import ArchiveRow
from screening.campaigns import badges
from screening.campaigns.known_cards import Card, CardIndex, load_identifiers, numbers_differ
from screening.campaigns.manifest import NamedPerson
from screening.campaigns.roster import ListedPerson
from screening.campaigns.roster.cells import number_key
from screening.campaigns.roster.names import is_initial

MAX_OFFERED = 5
YEARS_APART = 2
"""The gap between two implied years of birth above which namesakes in a manifest are two people (ours)."""
UNKNOWN_BIRTH = date(1900, 1, 1)
"""Stands in for a missing date of birth while comparing. It is never stored."""


class Verdict(StrEnum):
    FOUND = "found"
    NEW = "new"
    DOUBTFUL = "doubtful"
    """Some cards may be theirs."""
    INCOMPLETE = "incomplete"
    """No card is theirs, and a new one lacks the date of birth or the sex."""


@dataclass(eq=False)
class Person:
    """One person of a manifest, with their rows."""

    named: NamedPerson
    rows: list[ArchiveRow]
    verdict: Verdict = Verdict.INCOMPLETE
    card: Patient | None = None
    """Their card. It is unsaved for a new person."""
    candidates: list[Patient] = field(default_factory=list)
    suggested: Patient | None = None
    """The only candidate, if nothing contradicts it. One answer for all takes it."""
    lookalike: Patient | None = None
    """Another new card of this import that a slip or a married name would explain."""

    @property
    def key(self) -> str:
        """The value by which a form names them."""
        return str(self.rows[0].id)

    @property
    def age(self) -> int | None:
        """The age in the first row that states one."""
        return next((row.entry.person.age for row in self.rows if row.entry.person.age is not None), None)

    def may_be_born_on(self, born: date) -> bool:
        """Return whether the date agrees with the stated date or year of birth, and within a year with stated ages."""
        if self.named.birth_date:
            return born == self.named.birth_date
        ages = ((row.entry.person.age, row.day or row.entry.day) for row in self.rows)
        card = Patient(birth_date=born)
        is_of_age = all(abs(card.age_on(day) - age) <= 1 for age, day in ages if day and age is not None)
        return is_of_age and self.named.birth_year in (None, born.year)


def people_of(rows: Iterable[ArchiveRow]) -> list[Person]:
    """Group the rows that name a person alike, and were answered alike."""
    groups: dict[object, list[ArchiveRow]] = defaultdict(list)
    for row in rows:
        named = row.person
        spelling = (fold(named.full_name), number_key(named.number), fold(named.employer), bool(row.person_json))
        identifiers = frozenset(each.pair for each in named.identifiers)
        groups[row.patient_id or (spelling, named.birth_date, named.birth_year, named.sex, identifiers)].append(row)
    return [Person(part[0].person, part) for group in groups.values() for part in _by_age(group)]


def _by_age(rows: list[ArchiveRow]) -> list[list[ArchiveRow]]:
    """Split the rows of namesakes whose ages cannot be one person's, as a father's and a son's."""
    born = {
        row: row.entry.day.year - age for row in rows if row.entry.day and (age := row.entry.person.age) is not None
    }
    if not born or rows[0].patient_id or rows[0].person.birth_date:
        return [rows]
    years = sorted(set(born.values()))
    starts = [year for at, year in enumerate(years) if not at or year - years[at - 1] > YEARS_APART]
    if len(starts) == 1:
        return [rows]
    parts: dict[int | None, list[ArchiveRow]] = defaultdict(list)
    for row in rows:
        parts[max(start for start in starts if start <= born[row]) if row in born else None].append(row)
    return list(parts.values())


class Register:
    """The clinic's cards, and those that the import is about to make."""

    def __init__(self, organization: Organization | None, employer: Employer | None) -> None:
        """With no organization it is empty, and asks no database."""
        self.organization, self.employer = organization, employer
        self.index = CardIndex(organization.patients.all() if organization else Patient.objects.none())
        self.employers = {each.folded_name: each for each in organization.employers.all()} if organization else {}
        self._identified: dict[tuple[str, str], Card] = {}
        self._by_surname: dict[Words, dict[Card, None]] = defaultdict(dict)
        for card in self.index.cards.values():
            self._index_surnames(card)

    def _index_surnames(self, card: Card) -> None:
        for spelling in card.spellings:
            self._by_surname[words_of(spelling.last_name)][card] = None

    def employer_of(self, named: NamedPerson) -> Employer | None:
        """Return the row's employer if the clinic has it. Adding one is the administrator's matter."""
        return self.employers.get(fold(named.employer)) if named.employer else self.employer

    def identify(self, people: Sequence[Person], owners: Mapping[Person, Collection[UUID]]) -> None:
        """Give each person a verdict. `owners` are the cards that already hold some of their recordings.

        The fullest spelling comes first, so that a later row with initials or a number alone finds its new card.
        """

        def detail(person: Person) -> tuple[bool, ...]:
            named = person.named
            return bool(person.rows[0].person_json), bool(named.birth_date), bool(named.sex), bool(named.number)

        if any(row.person.identifiers for person in people for row in person.rows):
            load_identifiers(self.index.cards.values())
            self._identified = {each.pair: card for card in self.index.cards.values() for each in card.identifiers}
        claims: dict[Card, list[Person]] = defaultdict(list)
        for person in sorted(people, key=lambda each: (detail(each), len(each.named.full_name)), reverse=True):
            first = person.rows[0]
            if chosen := self.index.cards.get(str(first.patient_id)):
                person.verdict, person.card = Verdict.FOUND, chosen.patient
                continue
            holders = [card for id in sorted(owners.get(person, ())) if (card := self.index.cards.get(str(id)))]
            sure, offered = self._compare(person, holders) if not first.person_json else (self._typed(person), [])
            if sure:
                claims[sure].append(person)
                person.card = sure.patient
                person.verdict = Verdict.NEW if sure.patient._state.adding else Verdict.FOUND
            elif offered:
                person.verdict, person.candidates = Verdict.DOUBTFUL, [card.patient for card in offered[:MAX_OFFERED]]
                if len(offered) == 1 and self._is_uncontradicted(person, offered[0]):
                    person.suggested = offered[0].patient
                    claims[offered[0]].append(person)
            elif person.named.is_enough_for_a_card:
                person.verdict, person.card = Verdict.NEW, self._new_card(person)
            if person.card:
                self._note_identifiers(person.named, self.index.cards[str(person.card.id)])
        for card, claimants in claims.items():
            _doubt_rivals(card, claimants)

    def _note_identifiers(self, named: NamedPerson, card: Card) -> None:
        """Let later rows find the card by those of the person's identifiers that nobody has."""
        for identifier in named.identifiers:
            if self._identified.setdefault(identifier.pair, card) is card and card.patient._state.adding:
                card.identifiers.append(identifier)

    def _typed(self, person: Person) -> Card | None:
        """Return the card that a name fits once a user has typed its date of birth, so that no second one is made."""
        is_typed = person.named.last_name and not person.rows[0].entry.person.birth_date
        return self._compare(person, [])[0] if is_typed else None

    def _is_uncontradicted(self, person: Person, card: Card) -> bool:
        """Return whether the name, the sex and the age may all be the card's."""
        named = person.named
        if card.has_another_snils(named.identifiers):
            return False
        is_of_age = any(person.may_be_born_on(each.birth_date) for each in card.spellings)
        return is_of_age and named.sex in ("", card.own.sex) and (not named.last_name or card in self._namesakes(named))

    def _compare(self, person: Person, holders: list[Card]) -> tuple[Card | None, list[Card]]:
        """Return the card that is surely the person's, if any, and those that may be."""
        named = person.named
        listed = _as_listed(named)
        held = (self._identified[each.pair] for each in named.identifiers if each.pair in self._identified)
        identified = list(dict.fromkeys(held))
        if len(identified) == 1 and _fits(person, identified[0]):
            return identified[0], []
        numbered = self._numbered(named)
        if named.birth_date:
            by_name = [card for card in self._namesakes(named) if card.own.birth_date == named.birth_date]
            for card in self.index.alike(listed) if named.last_name else ():
                # As in a staff list, two new people who are only alike get a card each, which can be merged.
                if not card.patient._state.adding:
                    by_name.append(card)
                elif card not in by_name and not self._is_another(card, named):
                    person.lookalike = person.lookalike or card.patient
        else:
            by_name = [card for card in self._namesakes(named) if person.may_be_born_on(card.own.birth_date)]
        by_name = [card for card in by_name if not self._is_another(card, named)]
        alike = list(dict.fromkeys([*numbered, *by_name]))
        fitting = [card for card in alike if _fits(person, card)]
        if len(holders) == 1 and holders[0] in (fitting or alike) and named.sex in ("", holders[0].own.sex):
            return holders[0], []
        proven = [card for card in fitting if card in numbered] if numbered else fitting
        if len(proven) == 1 and not identified and self._is_enough(named, proven[0], by_number=bool(numbered)):
            return proven[0], []
        return None, list(dict.fromkeys([*holders, *fitting, *identified, *alike]))

    def _namesakes(self, named: NamedPerson) -> list[Card]:
        """Return the cards whose name may be this one, in either alphabet."""
        cards = self._by_surname.get(words_of(named.last_name), ()) if named.last_name else ()
        return [card for card in cards if any(_given_names_fit(named, known) for known in card.spellings)]

    def _numbered(self, named: NamedPerson) -> list[Card]:
        """Return the cards that have the number, unless another employer gave it."""
        cards = self.index.numbered(_as_listed(named))
        return [card for card in cards if self._may_share_employer(card, named)]

    def _may_share_employer(self, card: Card, named: NamedPerson) -> bool:
        employer = self.employer_of(named)
        if named.employer and not employer:
            return not card.patient.employer_id
        return badges.is_issuer(employer.id if employer else None, card.patient.employer_id)

    def _is_another(self, card: Card, named: NamedPerson) -> bool:
        """Return whether another SNILS or number of the same employer makes the card another's, as in a staff list."""
        return card.has_another_snils(named.identifiers) or self._has_another_number(card, named)

    def _has_another_number(self, card: Card, named: NamedPerson) -> bool:
        """Return whether one issuer gave the two different numbers. A study's code is no personnel number."""
        employer = self.employer_of(named)
        is_one_issuer = card.patient._state.adding or (employer and employer.id == card.patient.employer_id)
        return bool(is_one_issuer) and card.has_another_number(_as_listed(named))

    def _is_enough(self, named: NamedPerson, card: Card, *, by_number: bool) -> bool:
        """Return whether the row says enough to be the only card that it fits."""
        if named.last_name:
            is_spelt_out = bool(named.first_name) and not is_initial(named.first_name)
            is_whole = is_spelt_out and any(fold(named.full_name) == fold(each.full_name) for each in card.spellings)
            return by_number or is_whole or bool(named.birth_date and named.first_name)
        if card.patient._state.adding or named.birth_date:
            return True
        # Two studies may use one code, a small number may count anything, and two employers may give one number.
        is_code = card.own.last_name == card.own.personnel_number
        if self.employer_of(named) and card.patient.employer_id:
            return not is_code
        return not is_code and len(named.number) > 2 and (not card.patient.employer_id or len(self.employers) == 1)

    def _new_card(self, person: Person) -> Patient:
        """Make an unsaved card, whose id is the same in every plan. A code stands for a missing last name."""
        named = person.named
        assert named.birth_date
        employer = self.employer_of(named)
        is_held = employer and any(card.patient.employer_id == employer.id for card in self._numbered(named))
        patient = Patient(
            id=uuid5(person.rows[0].id, repr(named)),
            last_name=named.last_name or named.number,
            first_name=named.first_name,
            middle_name=named.middle_name,
            birth_date=named.birth_date,
            sex=named.sex,
            employer=employer,
            personnel_number="" if is_held else named.number,
        )
        if self.organization:
            patient.organization, patient.language = self.organization, self.organization.language
        patient.fill_search_text()
        self._index_surnames(self.index.add(patient))
        return patient


def _doubt_rivals(card: Card, claimants: Sequence[Person]) -> None:
    """Ask about each person who has a card by name alone, while the manifest shows a namesake who fits it as well."""

    def differ(one: NamedPerson, other: NamedPerson) -> bool:
        employers = {fold(one.employer), fold(other.employer)} - {""}
        listed = _as_listed(other)
        return len(employers) > 1 or numbers_differ(_as_listed(one), listed) or not _given_names_fit(one, listed)

    for person in claimants:
        named = person.named
        has_its_employer = named.employer and fold(named.employer) == fold(str(card.patient.employer or ""))
        is_identified = not {each.pair for each in named.identifiers}.isdisjoint(each.pair for each in card.identifiers)
        is_proven = named.birth_date or card.has_number(_as_listed(named)) or has_its_employer
        has_rival = any(have_different_snils(named.identifiers, other.named.identifiers) for other in claimants)
        if not is_identified and (
            has_rival or (not is_proven and any(differ(named, other.named) for other in claimants))
        ):
            person.verdict, person.candidates = Verdict.DOUBTFUL, [card.patient]
            person.card = person.suggested = None


def _as_listed(named: NamedPerson) -> ListedPerson:
    born = named.birth_date or UNKNOWN_BIRTH
    return ListedPerson(named.last_name, named.first_name, named.middle_name, born, named.sex, named.number, "")


def _given_names_fit(named: NamedPerson, known: ListedPerson) -> bool:
    """Return whether the first name and the patronymic agree, or would if both were in one alphabet."""

    def in_latin(person: ListedPerson) -> ListedPerson:
        first, middle = ("".join(words_of(part)) for part in (person.first_name, person.middle_name))
        return replace(person, first_name=first, middle_name=middle)

    listed = _as_listed(named)
    if given_names_agree(listed, known):
        return True
    return listed.last_name.isascii() != known.last_name.isascii() and given_names_agree(
        in_latin(listed), in_latin(known)
    )


def _fits(person: Person, card: Card) -> bool:
    """Return whether nothing that the manifest says of the person contradicts the card."""
    named = person.named
    if named.sex not in ("", card.own.sex) or card.has_another_snils(named.identifiers):
        return False
    births = [each.birth_date for each in card.spellings if person.may_be_born_on(each.birth_date)]
    if not named.last_name:
        return bool(births)
    return any(card.fits(replace(_as_listed(named), birth_date=born)) for born in births)
