"""What becomes of two cards' extra fields and telephones when the cards are merged."""

from dataclasses import dataclass
from typing import Any

from patients.cards import noted_change
from patients.extra_values import MAX_TEXT_BYTES, values_of
from patients.models import Patient
from patients.models.extra_fields import ExtraField, RecordedValue
from patients.phones import MAX_LENGTH, phone_parts
from patients.text_folding import fold
from patients.value_history import is_same, noted_value, stored_of


@dataclass(frozen=True)
class ValuePair:
    """One field's rows on the card that stays and on the duplicate. At least one of them is there."""

    field: ExtraField
    kept: RecordedValue | None
    duplicate: RecordedValue | None

    @property
    def joined_choices(self) -> tuple[str, ...]:
        """The choices of both cards, if both have several choices and one value can hold them all."""
        if not (self.kept and self.duplicate):
            return ()
        ours, theirs = self.kept.value, self.duplicate.value
        if not (isinstance(ours, tuple) and isinstance(theirs, tuple)):
            return ()
        known = set(map(fold, ours))
        codes = (*ours, *(code for code in theirs if fold(code) not in known))
        return codes if len("; ".join(codes).encode()) <= MAX_TEXT_BYTES else ()

    @property
    def gives_way(self) -> bool:
        """Whether the duplicate's value will not be on the merged card."""
        differs = self.kept and self.duplicate and not is_same(stored_of(self.kept), stored_of(self.duplicate))
        return bool(differs) and not self.joined_choices


def value_pairs(kept: Patient, duplicate: Patient) -> list[ValuePair]:
    ours, theirs = ({row.field: row for row in values_of(card)} for card in (kept, duplicate))
    fields = sorted(ours.keys() | theirs.keys(), key=lambda field: (field.position, field.key))
    return [ValuePair(field, ours.get(field), theirs.get(field)) for field in fields]


def joined_phone(kept: Patient, duplicate: Patient) -> str | None:
    """Return a telephone with the numbers of both cards, or None if they are too long for one card."""
    ours, theirs = ({part.uri for part in phone_parts(card.phone) if part.digits} for card in (kept, duplicate))
    if not kept.phone or ours < theirs:
        return duplicate.phone
    joined = kept.phone if theirs <= ours else f"{kept.phone}, {duplicate.phone}"
    return joined if len(joined) <= MAX_LENGTH else None


def join_values(kept: Patient, duplicate: Patient) -> list[dict[str, Any]]:
    """Join the cards' values and telephones, and return the entries of `Patient.changes` for those that end here.

    The kept card's values stand, its blanks are filled, and several choices are joined. The card itself is not saved.
    """
    ended = []
    for pair in value_pairs(kept, duplicate):
        ours, theirs = pair.kept, pair.duplicate
        sides = [noted_value(pair.field, row, corrects=False) | {"merged": True} for row in (ours, theirs)]
        if ours and theirs:
            if codes := pair.joined_choices:
                is_unusual = ours.is_unusual or theirs.is_unusual
                ours.fill(codes).is_unusual = is_unusual
                ours.save()
            theirs.delete()
        ended += [side for side in sides if not is_same(side["was"], stored_of(ours or theirs))]
    phone = joined_phone(kept, duplicate)
    phone = kept.phone if phone is None else phone
    lost = (card.phone for card in (kept, duplicate) if card.phone not in phone)
    ended += [noted_change("phone", was, corrects=False) for was in lost]
    kept.phone = phone
    return ended
