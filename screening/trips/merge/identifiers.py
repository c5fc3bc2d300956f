"""Merging identifiers. One is known by its card, its system and its key, and not by its row."""

from django.db.models import F

from patients.identifiers import IdentifierTakenError, add_identifier, remove_identifiers
from patients.models import Identifier, Patient
from screening.trips.merge.three_way import Merge
from screening.trips.models import Kind
from screening.trips.rows import Cells

COLUMNS = ("system", "system_name", "value", "key")


def merge_identifiers(merge: Merge) -> None:
    """Remove what the laptop removed, then add what it added. A number that another card has becomes a question."""
    changed = merge.changes.changed[Identifier]
    earlier = [*merge.changes.deleted[Identifier], *(change.before for change in changed if change.before)]
    before, after = ({_place(cells): cells for cells in side} for side in (earlier, (one.after for one in changed)))
    for place in sorted(before.keys() - after.keys()):
        merge.trip.questions.filter(
            kind=Kind.IDENTIFIER, settled_at=None, row_id=place[0], values__system=place[1], values__key=place[2]
        ).delete()
        if (card := _card(merge, place[0])) and remove_identifiers(card, [identifier_of(before[place])]):
            _count(merge, card)
    for place in sorted(after):
        is_lost = merge.was_restored and not merge.was_erased(place[0])
        if place in before and not is_lost:
            continue
        if not (card := _card(merge, place[0])):
            merge.dropped.update([Identifier] * (place not in before))
            continue
        try:
            if add_identifier(card, identifier_of(after[place])):
                merge.added_for.add(str(card.id))
                _count(merge, card)
        except IdentifierTakenError as error:
            offered = {name: after[place][name] for name in COLUMNS}
            merge.ask(Kind.IDENTIFIER, card.id, Patient, place[0], offered, other_card=error.holder)


def identifier_of(cells: Cells) -> Identifier:
    return Identifier(**{name: cells[name] for name in COLUMNS})


def _place(cells: Cells) -> tuple[str, str, str]:
    return cells["patient_id"], cells["system"], cells["key"]


def _card(merge: Merge, laptop_id: str) -> Patient | None:
    id = merge.clinic_id(Patient, laptop_id)
    return Patient.objects.get(id=id) if id else None


def _count(merge: Merge, card: Patient) -> None:
    Patient.objects.filter(id=card.id).update(revision=F("revision") + 1)
    merge.updated[Identifier] += 1
