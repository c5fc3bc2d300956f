"""Creating or updating a card by its identifier, with no second card and no loss of what the clinic has entered."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from difflib import SequenceMatcher
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from patients.concurrency import lock_name
from patients.duplicates import likely_duplicates, may_be_one_person, parts_agree
from patients.extra_values import as_json, fields_of, parse
from patients.identifiers import holders_of
from patients.models import Identifier, Patient, Staff
from patients.models.extra_fields import ExtraField, Place
from patients.models.identifier import SNILS
from patients.phones import clean_phone
from patients.text_folding import fold
from screening.api import field_values
from screening.api.card_writing import (
    IDENTITY,
    WITHIN_EMPLOYER,
    Cells,
    cells_of,
    change_card,
    create_card,
    sent_card,
    with_emptied,
)
from screening.api.models import SentCard
from screening.api.schemas import RefusedError

MIN_FIRST_NAME_SIMILARITY = 0.75
"""Below this ratio another first name is a twin's, and no misspelling (ours)."""
_DEPENDENT = {"employer_id": WITHIN_EMPLOYER, "guardian_name": ("guardian_relation",)}
"""The cells that mean nothing beside another value of the first."""


@dataclass(frozen=True)
class Upserted:
    patient: Patient
    is_new: bool
    kept: list[str]
    """The names of the sent cells in which the clinic's own value stands."""


@transaction.atomic
def upsert_card(
    staff: Staff, sent: Cells, identifiers: Sequence[Identifier], *, corrects: bool | None, another_person: bool
) -> Upserted:
    """Find the card by the first of the identifiers, or else by the person, and update it; or register the person."""
    # For the whole clinic, since two calls may bring one person under different identifiers.
    lock_name(f"cards of {staff.organization_id}")
    while found := _find(staff, sent, identifiers, another_person=another_person):
        # A card that was merged while the lock was awaited is looked for again.
        if card := Patient.objects.select_for_update(no_key=True).filter(id=found.id).first():
            return _update(staff, card, sent, identifiers, corrects)
    return Upserted(create_card(staff, sent, identifiers), True, [])


def _find(staff: Staff, sent: Cells, identifiers: Sequence[Identifier], *, another_person: bool) -> Patient | None:
    """Return the person's card, or None if they are new. Raise `RefusedError` where somebody must decide."""
    holders, key = holders_of(staff.organization_id, identifiers), identifiers[0]
    if holder := holders.get(key.pair):
        return holder
    if another_person:
        return None
    cards, person = Patient.objects.visible_to(staff), _person(sent)
    numbered = list(holders.values())
    if sent.get("employer_id") and (number := sent.get("personnel_number")):
        numbered += cards.filter(employer=sent["employer_id"], personnel_number=number.strip())
    alike = [card for card in likely_duplicates(person, cards, identifiers) if not _has_other_number(card, identifiers)]
    namesakes = [card for card in alike if not _differences(person, card)]
    certain = set(numbered or namesakes)
    # The clinic has taken this identifier off such a card, so the name does not put it back.
    unlinked = SentCard.objects.filter(patient__in=certain, system=key.system, key=key.key)
    if len(certain) == 1 and not unlinked.exists():
        (card,) = certain
        if card in holders.values() or not _has_other_number(card, identifiers):
            return card
    if candidates := {*numbered, *alike}:
        doubt = _(
            "This person may be registered already. Add the identifier to the right card with PATCH, "
            "or repeat the call with another_person."
        )
        raise RefusedError(409, doubt, candidates=sorted(card.id for card in candidates))
    return None


def _has_other_number(card: Patient, identifiers: Sequence[Identifier]) -> bool:
    """Return whether the card has another SNILS, or another number in the system that it is looked for by."""
    systems = {identifiers[0].system} | ({SNILS} & {one.system for one in identifiers})
    theirs, sent = {one.pair for one in card.identifiers.all()}, {one.pair for one in identifiers}
    return bool((systems & {system for system, _key in theirs}) - {system for system, _key in theirs & sent})


def _update(
    staff: Staff, card: Patient, sent: Cells, identifiers: Sequence[Identifier], corrects: bool | None
) -> Upserted:
    """Write each sent cell that the clinic has left as it was last agreed, or has never filled."""
    now, last = cells_of(card), sent_card(staff, card, identifiers[0])
    if not _describes(sent, card, now | last.values):
        stranger = _(
            "The card with this number seems to be another person's. Nothing was saved. "
            "If it is the same person, correct the card with PATCH."
        )
        raise RefusedError(409, stranger, candidates=[card.id])
    fields = {field_values.PREFIX + field.key: field for field in fields_of(staff.organization_id, Place.CARD)}
    agreed = {"language": staff.organization.language} | last.values
    differing = [name for name, cell in sent.items() if not _agrees(name, cell, now.get(name), fields.get(name))]
    kept = {name for name in differing if _meant(name, now.get(name)) != _meant(name, agreed.get(name))}
    for name, dependent in _DEPENDENT.items():
        if name in kept:
            kept |= sent.keys() & dependent
        elif name in differing:
            kept -= set(dependent)
    written = {name: cell for name, cell in sent.items() if name not in kept}
    if corrects is None and all(now.get(name) in ("", None) for name in differing if name not in kept):
        corrects = False  # A blank was no mistake.

    had = list(card.identifiers.all())
    pairs, has_snils = {one.pair for one in had}, any(one.system == SNILS for one in had)
    new = [one for one in identifiers if one.pair not in pairs]
    added = [one for one in new if list(one.pair) not in last.identifiers and not (has_snils and one.system == SNILS)]
    card = change_card(staff, card, written, [*had, *added], corrects)
    last.agree(cells_of(card), with_emptied(now, written), [*added, *(one for one in identifiers if one.pair in pairs)])
    return Upserted(card, False, sorted(kept | ({"identifiers"} if len(added) < len(new) else set())))


def _meant(name: str, cell: Any) -> Any:
    """Return the cell for comparing. A blank and an unticked box are None, but an extra field's no is an answer."""
    return cell if name.startswith(field_values.PREFIX) else cell or None


def _agrees(name: str, sent: Any, stored: Any, field: ExtraField | None) -> bool:
    """Return whether the sent cell is another spelling of the stored one. A faulty one is left to the form."""
    if name.startswith(field_values.PREFIX):
        with suppress(ValidationError):
            parsed = parse(field, sent) if field else sent
            sent = as_json(parsed)
        return bool(sent == stored)
    if name == "phone" and sent:
        with suppress(ValidationError):
            sent = clean_phone(sent)
    if name == "department":
        return fold(sent or "") == fold(stored)
    return bool(_meant(name, sent.strip() if isinstance(sent, str) else sent) == _meant(name, stored))


def _describes(sent: Cells, card: Patient, as_last_agreed: Cells) -> bool:
    """Return whether the sent person is the card's: as it is, as it was last agreed, or as a card merged into it."""
    person = _person(sent)
    if _is_same_person(person, card) or _is_same_person(person, _person(as_last_agreed)):
        return True
    merged = card.merged_cards.filter(birth_date=person.birth_date).values_list("full_name", flat=True)
    return any(f"{fold(name)} ".startswith(f"{fold(person.full_name)} ") for name in merged)


def _is_same_person(one: Patient, other: Patient) -> bool:
    """Return whether the two differ by no more than a new last name, or one slip."""
    differences = _differences(one, other)
    if parts_agree(one.middle_name, other.middle_name):
        differences.discard("middle_name")
    if differences in ({"last_name"}, {"sex"}):
        return True
    similarity = SequenceMatcher(None, fold(one.first_name), fold(other.first_name)).ratio()
    is_twin = not parts_agree(one.first_name, other.first_name) and similarity < MIN_FIRST_NAME_SIMILARITY
    return "sex" not in differences and not is_twin and may_be_one_person(one, other)


def _differences(one: Patient, other: Patient) -> set[str]:
    return {part for part in IDENTITY if fold(str(getattr(one, part))) != fold(str(getattr(other, part)))}


def _person(cells: Cells) -> Patient:
    """Return an unsaved card with the name, the date of birth, the sex and the number of the cells."""
    parts = {part: (cells.get(part) or "").strip() for part in (*IDENTITY, "personnel_number")}
    return Patient(**parts | {"birth_date": date.fromisoformat(cells["birth_date"])})
