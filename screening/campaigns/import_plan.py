"""Deciding which card each row of a staff list belongs to. A row that is in doubt is left out until a user decides."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import partial
from itertools import chain, islice

from analysis.text import Text
from patients.duplicates import MAX_COMPARED, given_names_agree, names_agree, one_slip_apart, parts_agree
from patients.models import Employer, Patient
from patients.snils import have_different_snils
from patients.text_folding import fold
from screening.campaigns.card_details import CardsDetails, DetailChange, KnownFields
from screening.campaigns.known_cards import (
    IDENTITY_FIELDS,
    LISTING_FIELDS,
    Card,
    KnownCards,
    agree,
    load_identifiers,
    namesake_key,
    numbers_differ,
    same_name_and_birth,
)
from screening.campaigns.roster import Line, ListedPerson
from screening.campaigns.roster.cells import number_key
from screening.campaigns.roster.classes import department_key
from screening.campaigns.roster.details import Details, ListedIdentifier
from screening.campaigns.roster.header import FIELDS
from screening.campaigns.roster.names import is_initial
from screening.campaigns.roster.repeats import REPEATS, joined
from screening.campaigns.roster.staff_list import NEW_CARD, UPDATE_CARD, RowKind

Change = tuple[str, object, object]
"""A field of a card, with the card's value and the list's."""
MAX_OFFERED = 5
TITLES = FIELDS | {"employer": Text("Employer", "Работодатель")}

_NUMBER_HELD = Text(
    "In the register this personnel number belongs to {name}.", "В базе этот табельный номер указан в карте: {name}."
)
_MAY_BE_REGISTERED = Text("This person may have a card already.", "Возможно, у этого человека уже есть карта.")
_MAY_REPEAT = Text("This may be the person of row {row}.", "Возможно, это тот же человек, что и в строке {row}.")
_CARD_IS_GONE = Text(
    "The card that was chosen has been moved, merged or erased. Choose again.",
    "Выбранную карту перенесли, объединили или удалили. Выберите заново.",
)
_KEPT_APART = Text(
    "A person of this name and date of birth has another personnel number, and is kept apart.",
    "Человек с таким именем и датой рождения записан под другим табельным номером и считается отдельным.",
)
_BY_INITIALS = Text(
    "Recognized by the initials and the date of birth: {name}.", "Карта найдена по инициалам и дате рождения: {name}."
)
_NUMBER_PASSES = Text(
    "The personnel number is taken off the card of {name}.", "Табельный номер снимается с карты: {name}."
)
_IDENTIFIER_HELD = Text(
    "In the register the number {value} belongs to {name}.", "В базе номер {value} указан в карте: {name}."
)
_IDENTIFIER_STAYS = Text(
    "The number {value} is not imported: it stays on the card of {name}.",
    "Номер {value} не загружается: он остаётся в карте {name}.",
)
_HAS_LEFT = Text(
    "This person was on an earlier list, and has moved elsewhere since.",
    "Этот человек был в прежнем списке, а теперь числится в другом месте.",
)
_ANOTHER_SNILS = Text("The card of {name} has another SNILS.", "В карте {name} указан другой СНИЛС.")
_KEPT_APART_BY_SNILS = Text(
    "A person of this name and date of birth has another SNILS, and is kept apart.",
    "У человека с таким именем и датой рождения другой СНИЛС, поэтому он считается отдельным.",
)


@dataclass(frozen=True)
class Step:
    """What importing does with one line."""

    line: Line
    patient: Patient | None = None
    changes: tuple[Change, ...] = ()
    kept: tuple[Change, ...] = ()
    """The fields in which the card differs from the row and stays as it is."""
    candidates: tuple[Patient, ...] = ()
    """The cards that the row may belong to."""
    in_doubt: ListedPerson | None = None
    """The row's person, when the row is left out until a user says who it is."""
    loses_number: Patient | None = None
    """Another card, which has the row's personnel number and gives it up."""
    details: tuple[DetailChange, ...] = ()
    """The identifiers, contacts and values of extra fields that the card gets."""
    kept_details: tuple[DetailChange, ...] = ()

    @property
    def kind(self) -> str:
        if not self.line.person:
            return "problem" if self.line.problems else "skipped"
        if not self.patient:
            return "new"
        return "changed" if self.changes or self.details else "same"

    @property
    def is_left_out(self) -> bool:
        """Whether the row is not imported although it is, or may be, a person."""
        return bool(self.line.problems or self.line.repeats is not None or self.line.choice == RowKind.SKIP)

    @property
    def counted_as(self) -> str:
        """The row's category in the summary: `new`, `changed`, `same`, `left_out`, `heading` or `other`."""
        if self.line.person:
            return self.kind
        if self.is_left_out:
            return "left_out"
        return "heading" if self.line.heading else "other"

    @property
    def changes_identity(self) -> bool:
        return any(name in IDENTITY_FIELDS for name, _, _ in self.changes)

    @property
    def titled_changes(self) -> list[tuple[str, Text, object, object]]:
        return [(name, TITLES[name], old, new) for name, old, new in self.changes]

    @property
    def titled_kept(self) -> list[tuple[str, Text, object, object]]:
        return [(name, TITLES[name], old, new) for name, old, new in self.kept]


def tally(steps: Sequence[Step]) -> Counter[str]:
    """Count the steps by `Step.counted_as`."""
    return Counter(step.counted_as for step in steps)


def refused_cells(steps: Sequence[Step]) -> int:
    """Count the optional cells that are left out of the rows of people who are imported."""
    return sum(step.line.refused_cells for step in steps if not step.line.problems)


def plan(lines: Sequence[Line], employer: Employer) -> list[Step]:
    """Return a step for each line. Nothing is written."""
    matching = _Matching(lines, KnownCards(employer))
    steps = _with_repeats_joined([matching.step(line) for line in lines])
    fields = KnownFields.of(employer.organization_id, (step.line.details for step in steps))
    stored = CardsDetails.of(fields, [(step.patient, step.line.details) for step in steps if step.patient])
    return [_with_details(step, stored, matching) if step.line.person and step.line.details else step for step in steps]


def _with_repeats_joined(steps: list[Step]) -> list[Step]:
    """Return the steps, with what a second row of one card holds added to the first."""
    places = {step.line.number: at for at, step in enumerate(steps)}
    for at, step in enumerate(steps):
        if step.line.person and step.line.repeats is not None:
            first = steps[places[step.line.repeats]]
            whole, emptied = joined(first.line, step.line, REPEATS)
            steps[places[step.line.repeats]], steps[at] = replace(first, line=whole), Step(emptied)
    return steps


def _with_details(step: Step, stored: CardsDetails, matching: "_Matching") -> Step:
    """Return the step with its row's details. No identifier is taken off another card, nor a SNILS replaced unasked."""
    line = step.line
    foreign = {each: card for each, card in matching.holders(line.number) if card.patient != step.patient}
    for identifier, card in foreign.items():
        line = _with_remark(line, _IDENTIFIER_STAYS.format(value=identifier.value, name=card.own.full_name))
    if foreign:
        line = replace(
            line, details=line.details.without(list(foreign)), refused_cells=line.refused_cells + len(foreign)
        )
    changes = stored.differences(step.patient, line.details)
    changes += _outdated_relation(step.patient, line.details) if step.patient else []
    kept = [each for each in changes if isinstance(each.subject, ListedIdentifier) and each.was]
    kept = [] if line.choice.startswith(UPDATE_CARD) else kept
    return replace(
        step, line=line, details=tuple(each for each in changes if each not in kept), kept_details=tuple(kept)
    )


def _outdated_relation(card: Patient, details: Details) -> list[DetailChange]:
    """Return the change that empties the guardian's relation, if the row names another guardian and gives none."""
    listed = dict(details.values)
    old, new = (fold(str(name)).split()[1:2] for name in (card.guardian_name, listed.get("guardian_name", "")))
    is_another = old and new and not parts_agree(old[0], new[0].partition(".")[0])
    is_outdated = is_another and card.guardian_relation and "guardian_relation" not in listed
    return [DetailChange("guardian_relation", card.guardian_relation, "")] if is_outdated else []


class _Matching:
    """The pairing of a list's rows with cards.

    Rows claim cards, the best evidence first, so that a name cannot take the card that a row has by its number.
    """

    def __init__(self, lines: Sequence[Line], register: KnownCards) -> None:
        self.register = register
        self.people = {line.number: line.person for line in lines if line.person}
        self.places = {line.number: line.place for line in lines}
        self.identifiers = {line.number: line.details.identifiers for line in lines if line.person}
        listed = [each for identifiers in self.identifiers.values() for each in identifiers]
        self.identified = register.identified(listed)
        self.have_left = register.once_listed(card for card in self.identified.values() if self._is_elsewhere(card))
        self.cards: dict[int, Card] = {}
        self.rows: dict[Card, int] = {}
        self.namesakes: dict[tuple[str, date], list[int]] = defaultdict(list)
        for row, person in self.people.items():
            self.namesakes[namesake_key(person)].append(row)
        unnumbered = (person for person in self.people.values() if not self._by_own_number(person))
        self.elsewhere = register.of_other_employers(unnumbered)
        # A card of another employer may have been found twice, and must be one object.
        found = {card.patient.id: card for card in self.identified.values()}
        for cards in self.elsewhere.values():
            cards[:] = (found.get(card.patient.id, card) for card in cards)
        if listed:
            load_identifiers([*register.cards.values(), *found.values(), *chain(*self.elsewhere.values())])
        self.chosen = {line.number: self._chosen_card(line) for line in lines if line.person and ":" in line.choice}
        for row, card in self.chosen.items():
            if card and card not in self.rows:
                self.cards[row], self.rows[card] = card, row
        waiting = [line.number for line in lines if line.person and line.choice in ("", RowKind.PERSON)]
        waiting = self._claim(waiting, self._by_identifier)
        rules = (self._by_own_number, self._by_former_number, self._corrected, self._by_name, self._by_former_name)
        for rule in (*rules, self._by_initials):
            waiting = self._claim(waiting, partial(self._unless_identifiers_differ, rule))

    def _chosen_card(self, line: Line) -> Card | None:
        id = line.choice.partition(":")[2]
        others = [*self.elsewhere.get(namesake_key(self.people[line.number]), ()), *self._holding(line.number)]
        return self.register.cards.get(id) or next((card for card in others if str(card.patient.id) == id), None)

    def _claim(self, rows: list[int], rule: Callable[[int], list[Card]]) -> list[int]:
        """Pair a row with a card where neither fits another. Return the rows that nothing fitted."""
        fitting = {row: [card for card in rule(row) if card not in self.rows] for row in rows}
        rivals: dict[Card, list[int]] = defaultdict(list)
        for row, cards in fitting.items():
            for card in cards:
                rivals[card].append(row)
        for card, claimants in rivals.items():
            # Several rows fit one card for good reason when their cards were merged.
            is_one_person = len(claimants) == 1 or all(_is_known(self.people[row], card) for row in claimants)
            if is_one_person and len(fitting[claimants[0]]) == 1:
                self.cards[claimants[0]], self.rows[card] = card, claimants[0]
        return [row for row in rows if not fitting[row]]

    def holders(self, row: int) -> list[tuple[ListedIdentifier, Card]]:
        """Return those of the row's identifiers that a card has, each with that card."""
        return [(each, self.identified[each.pair]) for each in self.identifiers[row] if each.pair in self.identified]

    def _holding(self, row: int) -> list[Card]:
        return list(dict.fromkeys(card for _identifier, card in self.holders(row)))

    def _is_elsewhere(self, card: Card) -> bool:
        return card.patient.employer_id not in (None, self.register.employer.id)

    def _by_identifier(self, row: int) -> list[Card]:
        """Return the one card that has the row's identifiers, at any employer, unless the rest says it is another's.

        A person who has left the employer since its last list is not taken back unasked: this list may be the old one.
        """
        person, cards = self.people[row], self._holding(row)
        if (
            len(cards) != 1
            or cards[0].has_another_snils(self.identifiers[row])
            or cards[0].patient.id in self.have_left
        ):
            return []
        is_theirs = cards[0].fits(person) or self._is_corrected(person, cards[0])
        return self._unless_number_is_held(person, cards) if is_theirs else []

    def _unless_identifiers_differ(self, rule: Callable[[ListedPerson], list[Card]], row: int) -> list[Card]:
        """Return the cards that the rule gives, but for those that the row's identifiers deny."""
        cards = rule(self.people[row])
        if not self.identifiers[row]:
            return cards
        holders = self._holding(row)
        return [card for card in cards if holders in ([], [card]) and not card.has_another_snils(self.identifiers[row])]

    def _by_own_number(self, person: ListedPerson) -> list[Card]:
        holder = self.register.holder(person)
        return [holder] if holder and agree(person, holder.own) else []

    def _by_former_number(self, person: ListedPerson) -> list[Card]:
        cards = self._unless_number_is_held(person, self.register.numbered(person))
        return [card for card in cards if card.fits(person)]

    def _corrected(self, person: ListedPerson) -> list[Card]:
        """Return the card that has the row's number, if a new surname or a corrected date explains the difference."""
        holder = self.register.holder(person)
        return [holder] if holder and self._is_corrected(person, holder) else []

    def _is_corrected(self, person: ListedPerson, holder: Card) -> bool:
        """Return whether the row is the card with a new surname or a corrected date, and agrees with no other card."""
        if holder.own.sex != person.sex:
            return False
        if any(card is not holder and agree(person, card.own) for card in self.register.namesakes(person)):
            return False
        own = holder.own
        if person.birth_date == own.birth_date:
            is_spelt_out = fold(person.first_name) == fold(own.first_name) and not is_initial(own.first_name)
            return is_spelt_out and given_names_agree(person, own)
        is_whole_name = fold(person.full_name) == fold(own.full_name) and len(own.middle_name.rstrip(".")) > 1
        is_slip = names_agree(person, own) and one_slip_apart(person.birth_date, own.birth_date)
        return is_whole_name or is_slip

    def _by_name(self, person: ListedPerson) -> list[Card]:
        return [card for card in self._namesakes(person) if same_name_and_birth(person, card.own)]

    def _by_former_name(self, person: ListedPerson) -> list[Card]:
        return [card for card in self._namesakes(person) if any(same_name_and_birth(person, f) for f in card.former)]

    def _by_initials(self, person: ListedPerson) -> list[Card]:
        return [card for card in self._namesakes(person) if card.own.sex == person.sex and card.fits(person)]

    def _namesakes(self, person: ListedPerson) -> list[Card]:
        cards = self._unless_number_is_held(person, self.register.namesakes(person))
        return [card for card in cards if not card.has_another_number(person)]

    def _unless_number_is_held(self, person: ListedPerson, cards: list[Card]) -> list[Card]:
        holder = self.register.holder(person)
        return [card for card in cards if holder in (None, card)]

    def step(self, line: Line) -> Step:
        if not (person := line.person):
            return Step(line)
        if card := self.cards.get(line.number):
            return self._with_card(line, person, card)
        if line.choice == NEW_CARD:
            return self._with_number(Step(line), person)
        if card := self.chosen.get(line.number):
            return _repeat_step(line, self.rows[card])
        for card in (*self.register.numbered(person), *self.register.namesakes(person)):
            is_merged = card in self.rows and line.number not in self.chosen and self._was_merged(person, card)
            if is_merged and not card.has_another_snils(line.details.identifiers):
                return _repeat_step(line, self.rows[card])
        return self._without_card(line, person)

    def _was_merged(self, person: ListedPerson, card: Card) -> bool:
        """Return whether this row and the one that has the card are both spellings that the card is known by."""
        return _is_known(person, card) and _is_known(self.people[self.rows[card]], card)

    def _with_card(self, line: Line, person: ListedPerson, card: Card) -> Step:
        changes: list[Change] = []
        kept: list[Change] = []
        is_moving = self._is_elsewhere(card)
        for name, new in vars(person).items():
            old = getattr(card.own, name)
            # A number and a department mean nothing at another employer.
            if is_moving and name not in IDENTITY_FIELDS:
                if old or new:
                    changes.append((name, old, new))
            elif _differs(name, old, new):
                target = kept if _card_keeps_value(line, card, name, new) else changes
                target.append((name, old, new))
        if is_moving:
            changes.append(("employer", card.patient.employer, self.register.employer))
        is_abridged = is_initial(person.first_name) != is_initial(card.own.first_name)
        is_proven = card.has_number(person) or card in self._holding(line.number)
        if is_abridged and not (is_proven or line.choice or _is_known(person, card)):
            line = _with_remark(line, _BY_INITIALS.format(name=card.own.full_name))
        step = Step(line, card.patient, tuple(changes), tuple(kept))
        return self._with_number(step, person) if any(name == "personnel_number" for name, *_ in changes) else step

    def _with_number(self, step: Step, person: ListedPerson) -> Step:
        holder = self.register.holder(person)
        if not holder or holder.patient == step.patient:
            return step
        line = _with_remark(step.line, _NUMBER_PASSES.format(name=holder.own.full_name))
        return replace(step, line=line, loses_number=holder.patient)

    def _without_card(self, line: Line, person: ListedPerson) -> Step:
        holder = self.register.holder(person)
        elsewhere = [card for card in self.elsewhere.get(namesake_key(person), ()) if agree(person, card.own)]
        # The list itself says that a card which another of its rows has is another person's.
        alike = [card for card in (*self.register.alike(person), *elsewhere) if card not in self.rows]
        identifiers, holders = line.details.identifiers, self.holders(line.number)
        apart = [card for card in alike if card.has_another_snils(identifiers)]
        alike = [card for card in alike if card not in apart]
        twins = [row for row in islice(self.namesakes[namesake_key(person)], MAX_COMPARED) if row != line.number]
        twins = [row for row in twins if agree(person, self.people[row])]
        doubles = [
            row
            for row in twins
            if not (
                numbers_differ(person, self.people[row]) or have_different_snils(identifiers, self.identifiers[row])
            )
            and (row in self.cards or self._says_more(row, line.number))
        ]
        given_away = (card for card in self.register.namesakes(person) if self.rows.get(card) in self.chosen)
        doubles += [self.rows[card] for card in given_away if _is_known(person, card)]
        doubts = []
        if line.number in self.chosen:
            doubts.append(_CARD_IS_GONE)
        if holder:
            doubts.append(_NUMBER_HELD.format(name=holder.own.full_name))
        doubts += [_IDENTIFIER_HELD.format(value=each.value, name=card.own.full_name) for each, card in holders]
        identified = [card for card in self._holding(line.number) if card not in self.rows]
        if any(card.patient.id in self.have_left for card in identified):
            doubts.append(_HAS_LEFT)
        for card in dict.fromkeys([*identified, *([holder] if holder in apart else [])]):
            doubts += [_ANOTHER_SNILS.format(name=card.own.full_name)] * card.has_another_snils(identifiers)
        if alike:
            doubts.append(_MAY_BE_REGISTERED)
        if doubles:
            doubts.append(_MAY_REPEAT.format(row=self.places[doubles[0]]))
        if not doubts:
            if any(agree(person, card.own) for card in apart):
                return Step(_with_remark(line, _KEPT_APART_BY_SNILS))
            is_namesake = any(row in self.cards and numbers_differ(person, self.people[row]) for row in twins)
            return Step(_with_remark(line, _KEPT_APART) if is_namesake else line)
        offered = alike or ([holder] if holder and holder not in self.rows else [])
        candidates = tuple(card.patient for card in dict.fromkeys([*offered, *identified]))[:MAX_OFFERED]
        return Step(replace(line, person=None, problems=tuple(doubts)), candidates=candidates, in_doubt=person)

    def _says_more(self, row: int, other: int) -> bool:
        """Return whether `row` outranks `other`: by having a number, then by a fuller name, then by coming first.

        Of two rows that may be one new person, the one that outranks the other is imported.
        """

        def detail(number: int) -> tuple[bool, int, int]:
            return bool(self.people[number].personnel_number), len(self.people[number].full_name), -number

        return detail(row) > detail(other)


def _is_known(person: ListedPerson, card: Card) -> bool:
    """Return whether the row is, to the letter, the card or one of its former spellings."""
    is_numbered_so = not person.personnel_number or card.has_number(person)
    return is_numbered_so and any(same_name_and_birth(person, known) for known in card.spellings)


def _with_remark(line: Line, remark: Text) -> Line:
    return replace(line, remarks=(*line.remarks, remark))


def _repeat_step(line: Line, row: int) -> Step:
    """Return the step of a second row of one card. `_with_repeats_joined` takes its person off."""
    return Step(replace(line, remarks=line.remarks if line.refused_cells else (), repeats=row))


def _differs(name: str, old: object, new: object) -> bool:
    """Return whether the list's value differs from the card's.

    An empty cell, an initial or a number that lost its zeros says less than the card, and is no difference.
    """
    before, after = fold(str(old)), fold(str(new))
    if name.endswith("_name") and before and is_initial(after):
        return not parts_agree(before, after)
    if name == "department":
        return bool(after) and department_key(before) != department_key(after)
    if name == "personnel_number" and number_key(before) == number_key(after):
        return len(after) > len(before)
    return bool(after) and after != before


def _card_keeps_value(line: Line, card: Card, name: str, new: object) -> bool:
    """Return whether the card keeps its value of this field although the row has another.

    A value that the card had before was corrected or merged away since, so a list that repeats it is out of date.
    """
    old = getattr(card.own, name)
    if name not in LISTING_FIELDS or line.choice.startswith(UPDATE_CARD):
        return False
    if ":" in line.choice:
        return bool(old)
    says_more = not _differs(name, new, old)
    return not says_more and any(not _differs(name, getattr(known, name), new) for known in card.former)
