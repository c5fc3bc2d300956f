"""Comparing a row's identifiers, contacts and extra fields with a card's, and writing them to many cards at once."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache
from uuid import UUID

from django.core.exceptions import ValidationError

from analysis.text import Text
from patients.cards import noted_change, save_card
from patients.extra_values import fields_of, parse, store_values
from patients.identifiers import add_identifiers, remove_identifiers
from patients.models import CardValue, ExtraField, Identifier, Patient, Staff
from patients.models.extra_fields import Place, Value
from patients.models.identifier import SNILS
from patients.models.patient import SEARCH_FIELDS
from patients.snils import have_different_snils
from patients.text_folding import fold
from patients.value_history import history_of, noted_value
from screening.campaigns.roster.details import CONTACTS, Details, ListedIdentifier, ListedValue
from screening.formatting import localized
from screening.query_parts import in_parts

_VALUE_COLUMNS = ("number", "text", "folded", "is_unusual", "changed_at")
_FIELD_IS_GONE = Text(
    "“{value}” is not imported: its field has changed since the table was read.",
    "«{value}» не загружается: поле изменили после чтения таблицы.",
)


@dataclass(frozen=True)
class DetailChange:
    """A difference between a card and a row. An identifier is added, and only a SNILS can take another's place."""

    subject: ExtraField | ListedIdentifier | str
    """An extra field, a new identifier, or the name of one of `CONTACTS`."""
    was: Value | None
    now: Value

    def __repr__(self) -> str:
        subject = self.subject.key if isinstance(self.subject, ExtraField) else self.subject
        return repr((subject, self.was, self.now))

    @property
    def title(self) -> str:
        if isinstance(self.subject, ListedIdentifier):
            return as_model(self.subject).label
        return self.subject.label if isinstance(self.subject, ExtraField) else localized(CONTACTS[self.subject])

    @property
    def is_clinical(self) -> bool:
        """Whether only clinical staff may see the card's own value. Any extra field may be about health."""
        return isinstance(self.subject, ExtraField)

    @property
    def old(self) -> str:
        return self._words(self.was)

    @property
    def new(self) -> str:
        return self._words(self.now)

    def _words(self, value: Value | None) -> str:
        if value is None:
            return ""
        return self.subject.words(value) if isinstance(self.subject, ExtraField) else str(value)


def as_model(identifier: ListedIdentifier) -> Identifier:
    return Identifier(**vars(identifier))


def identifiers_by_card(ids: Iterable[UUID]) -> dict[UUID, list[ListedIdentifier]]:
    found: dict[UUID, list[ListedIdentifier]] = defaultdict(list)
    for part in in_parts(list(ids)):
        rows = Identifier.objects.filter(patient__in=part)
        for id, *columns in rows.values_list("patient", "system", "key", "value", "system_name"):
            found[id].append(ListedIdentifier(*columns))
    return found


def holder_ids(organization_id: UUID, identifiers: Iterable[ListedIdentifier]) -> dict[tuple[str, str], UUID]:
    """Return the id of the card that has each of the identifiers, by its `pair`. No card is loaded."""
    pairs = {each.pair for each in identifiers}
    stored = Identifier.objects.filter(organization=organization_id).order_by()
    return {
        (system, key): id
        for keys in in_parts(sorted({key for _system, key in pairs}))
        for system, key, id in stored.filter(key__in=keys).values_list("system", "key", "patient")
        if (system, key) in pairs
    }


def _card_values(ids: Collection[UUID], fields: Iterable[ExtraField]) -> Iterator[CardValue]:
    by_id = {each.id: each for each in fields}
    for part in in_parts(list(ids)) if by_id else ():
        for row in CardValue.objects.filter(patient__in=part):
            if row.field_id in by_id:
                row.field = by_id[row.field_id]
                yield row


class KnownFields:
    """A clinic's fields, which turn what a row holds into their values."""

    def __init__(self, fields: Iterable[ExtraField]) -> None:
        self.by_column = {each.parameter: each for each in fields}
        self._value = lru_cache(maxsize=None, typed=True)(self._parsed)

    @classmethod
    def of(cls, organization_id: UUID, details: Iterable[Details]) -> "KnownFields":
        """Return the clinic's fields, with no query unless the details name any."""
        is_needed = any(name not in CONTACTS for each in details for name, _value in each.values)
        return cls(fields_of(organization_id) if is_needed else ())

    def _parsed(self, name: str, listed: ListedValue) -> Value | None:
        with suppress(ValidationError):
            return parse(self.by_column[name], listed, had=listed) if name in self.by_column else None
        return None

    def values(self, details: Details, place: Place) -> dict[ExtraField, Value]:
        """Return the row's values for a card or an examination."""
        read = ((name, self._value(name, listed)) for name, listed in details.values)
        found = {self.by_column[name]: value for name, value in read if value is not None}
        return {each: value for each, value in found.items() if each.place == place}

    def remarks(self, details: Details) -> tuple[Text, ...]:
        """Return a remark on each value whose field has been deleted or replaced since the row was read."""
        lost = (listed for name, listed in details.values if name not in CONTACTS and self._value(name, listed) is None)
        return tuple(_FIELD_IS_GONE.format(value=listed) for listed in lost)


@dataclass
class CardsDetails:
    """What some cards hold now, loaded with a few queries."""

    fields: KnownFields
    identifiers: dict[UUID, list[ListedIdentifier]] = field(default_factory=dict)
    values: dict[tuple[UUID, UUID], Value] = field(default_factory=dict)

    @classmethod
    def of(cls, fields: KnownFields, rows: Sequence[tuple[Patient, Details]]) -> "CardsDetails":
        """Load what is needed to compare each card with its row."""
        saved = [(card, details) for card, details in rows if details and not card._state.adding]
        ids = {card.id for card, details in saved if details.values}
        values = {(row.patient_id, row.field_id): row.value for row in _card_values(ids, fields.by_column.values())}
        return cls(fields, identifiers_by_card({card.id for card, details in saved if details.identifiers}), values)

    def differences(self, card: Patient | None, details: Details) -> list[DetailChange]:
        """Return what the row has and the card has not, or has otherwise. With no card, that is all of it."""
        had = self.identifiers.get(card.id, []) if card else []
        changes = []
        for identifier in details.identifiers:
            if identifier.pair not in (each.pair for each in had):
                is_another = identifier.system == SNILS and have_different_snils(had, [identifier])
                was = ", ".join(each.value for each in had if each.system == SNILS) if is_another else None
                changes.append(DetailChange(identifier, was, identifier.value))
        for name, listed in details.values:
            if name in CONTACTS and _says_more(name, was := getattr(card, name, ""), str(listed)):
                changes.append(DetailChange(name, was or None, listed))
        for each, value in self.fields.values(details, Place.CARD).items():
            stored = self.values.get((card.id, each.id)) if card else None
            if _comparable(stored) != _comparable(value):
                changes.append(DetailChange(each, stored, value))
        return changes


def _comparable(value: Value | None) -> object:
    """Return the value without its case, and several choices without their order."""
    if isinstance(value, tuple):
        return set(map(fold, value))
    return fold(value) if isinstance(value, str) else value


def _says_more(name: str, was: str, listed: str) -> bool:
    """Return whether a contact is new to the card. One of its two telephones, or its guardian's initials, are not."""
    if name == "guardian_name" and "." in listed:
        short, whole = fold(listed).replace(".", " ").split(), fold(was).split()
        if len(short) <= len(whole) and short[0] == whole[0] and all(map(str.startswith, whole, short)):
            return False
    return fold(listed) not in fold(was) if name == "phone" else fold(listed) != fold(was)


def fill_card(card: Patient, changes: Sequence[DetailChange]) -> None:
    """Put the contacts and the values on a card, unsaved. For a new card, `store_details` then writes the rest."""
    card.typed_values = {each.subject: each.now for each in changes if isinstance(each.subject, ExtraField)}
    for change in changes:
        if isinstance(change.subject, str):
            setattr(card, change.subject, change.now)
    card.fill_search_text()


def store_details(cards: Sequence[tuple[Patient, Sequence[DetailChange]]]) -> None:
    """Write the identifiers of saved cards, and values that they never had. Raises `IdentifierTakenError`."""
    store_values([card for card, _changes in cards], are_new=True)
    add_identifiers(
        (card, as_model(change.subject))
        for card, changes in cards
        for change in changes
        if isinstance(change.subject, ListedIdentifier)
    )


def change_cards(cards: Sequence[tuple[Patient, Sequence[DetailChange]]], staff: Staff | None) -> None:
    """Write changes to locked cards as later events, as `save_card` would, with a few statements for all of them.

    The caller audits. Raises `IdentifierTakenError` or `FieldChangedError`.
    """
    fields = {each.subject for _card, changes in cards for each in changes if isinstance(each.subject, ExtraField)}
    earlier = {(row.patient_id, row.field): row for row in _card_values([card.id for card, _ in cards], fields)}
    replaced: list[CardValue] = []
    for card, changes in cards:
        if any(isinstance(each.subject, ListedIdentifier) and each.was for each in changes):
            remove_identifiers(card, card.identifiers.filter(system=SNILS))
        phone = card.phone
        card.revision += 1
        fill_card(card, changes)
        # An event can bring back a value that was corrected, and with it a signature.
        if any(entry["corrects"] for each in card.typed_values for entry in history_of(card, each.key)):
            save_card(card, staff, corrects=False)
            continue
        notes = [noted_change("phone", phone, corrects=False)] if phone and phone != card.phone else []
        values, card.typed_values = card.typed_values, {}
        for each, value in values.items():
            row = earlier.get((card.id, each))
            notes.append(noted_value(each, row, corrects=False))
            if row and value is not None:
                replaced.append(row.fill(value))
            else:
                card.typed_values = {**card.typed_values, each: value}
        card.changes = card.changes + notes
    # An upsert is far faster than `bulk_update`, and every row exists.
    upsert = {"batch_size": 500, "update_conflicts": True, "unique_fields": ["id"]}
    columns = [*CONTACTS, *SEARCH_FIELDS, "changes", "revision"]
    Patient.objects.bulk_create([card for card, _changes in cards], update_fields=columns, **upsert)  # type: ignore[arg-type]
    CardValue.objects.bulk_create(replaced, update_fields=_VALUE_COLUMNS, **upsert)  # type: ignore[arg-type]
    store_details(cards)
