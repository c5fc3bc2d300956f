"""Merging the values of extra fields. A value is known by its card or examination and its field, and not by its row."""

import json
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import count
from typing import Any
from uuid import UUID, uuid5

from django.db.models import F

from patients.cards import save_card
from patients.extra_values import store_values
from patients.models import Patient, Staff
from patients.models.extra_fields import CardValue, ExtraField, RecordedValue
from patients.value_history import FIELD_FACT, is_same, stored_of
from screening.examinations.models import Examination
from screening.examinations.models.examination import ExaminationValue
from screening.examinations.snapshots import freeze
from screening.trips import rows
from screening.trips.merge.three_way import Merge
from screening.trips.models import Kind
from screening.trips.rows import Cells

VALUES_OF: dict[type[Patient | Examination], type[CardValue | ExaminationValue]] = {
    Patient: CardValue,
    Examination: ExaminationValue,
}
_KEY_STEM = 36
"""The characters of a key that leave room for a number after it."""


@dataclass
class Slot:
    """One field of one card or examination on the laptop: its row in the earlier package, and its row now."""

    before: Cells | None = None
    after: Cells | None = None


class Values:
    """The values of one merge. They wait for `finish`, since a card's value may bear on its examinations."""

    def __init__(self, merge: Merge) -> None:
        self.merge = merge
        self.definitions = {change.after["id"]: change.after for change in merge.changes.changed[ExtraField]}
        self.laptop_cards = {change.after["id"]: change.after for change in merge.changes.changed[Patient]}
        self.fields: dict[str, ExtraField | None] = {}
        self.restored: list[ExtraField] = []
        """The fields that the clinic no longer had as the laptop knew them."""
        self.examination_ids: set[str] = set()
        """The examinations whose values have changed."""

    def finish(self) -> None:
        changes = self.merge.changes
        for holder_model, model in VALUES_OF.items():
            column = f"{holder_model._meta.model_name}_id"
            slots: dict[str, dict[str, Slot]] = defaultdict(lambda: defaultdict(Slot))
            for before in changes.deleted[model]:
                slots[before[column]][before["field_id"]].before = before
            for change in changes.changed[model]:
                slot = slots[change.after[column]][change.after["field_id"]]
                slot.before, slot.after = change.before or slot.before, change.after
            for id in sorted(slots):
                self._merge_holder(holder_model, id, slots[id])

    def _merge_holder(self, model: type[Patient | Examination], theirs: str, slots: Mapping[str, Slot]) -> None:
        """Merge the values of the card or examination whose id on the laptop is `theirs`."""
        merge, id = self.merge, self.merge.clinic_id(model, theirs)
        card = theirs if model is Patient else merge.changes.filed_under.get(theirs, "")
        person = card and merge.clinic_id(Patient, card)
        if not (id and person):
            merge.dropped.update(VALUES_OF[model] for slot in slots.values() if _was_typed(slot))
            return
        holder = model._default_manager.select_for_update(no_key=True).get(id=id)
        is_moved = isinstance(holder, Examination) and str(holder.patient_id) != person
        ours = {row.field_id: row for row in holder.extra_values.all()}
        taken: dict[ExtraField, RecordedValue | None] = {}
        for field_id, slot in slots.items():
            if not (field := self._field(field_id, is_needed=slot.after is not None)):
                continue
            fact, own = FIELD_FACT + field.key, rows.comparable(stored_of(ours.get(field.id)))
            was, now = _stored(slot.before), _stored(slot.after)
            merge.withdraw_questions(theirs, {fact: was}, {fact: now})
            is_gone_here = own is None and was is not None
            is_lost = is_gone_here and merge.was_restored and not merge.was_erased(card) and not is_moved
            if is_same(now, own) or (is_same(now, was) and not is_lost):
                continue
            row = slot.after and self._row(VALUES_OF[model], field, slot.after)
            if is_gone_here and model is Patient and merge.was_erased(card):
                merge.dropped[CardValue] += 1
            elif not is_moved and (is_same(own, was) or is_lost):
                taken[field] = row or None
            else:
                offered = {fact: freeze(row).to_json() if row else None}
                noted = [one for one in self._noted(holder, theirs) if one["fact"] == fact]
                merge.ask(Kind.MOVED if is_moved else Kind.VALUES, person, model, theirs, offered, noted=noted)
        if taken:
            put_values(holder, taken, None, self._noted(holder, theirs), is_new=id in merge.added_ids)
            merge.updated[VALUES_OF[model]] += len(taken)
            merge.added_for.update([person] if any(taken.values()) else [])
            self.examination_ids.update([id] if model is Examination else [])

    def _row(self, model: type[CardValue | ExaminationValue], field: ExtraField, cells: Cells) -> RecordedValue:
        whole = self.merge.changes.whole(cells)
        columns = ("number", "text", "is_unusual")
        return model(field=field, **{name: rows.value_of(model, name, whole[name]) for name in columns})

    def _noted(self, holder: Patient | Examination, theirs: str) -> list[dict[str, Any]]:
        """Return the laptop's entries of `Patient.changes` that the clinic's card lacks."""
        if not (isinstance(holder, Patient) and (cells := self.laptop_cards.get(theirs))):
            return []
        return [one for one in json.loads(self.merge.changes.whole(cells)["changes"]) if one not in holder.changes]

    def _field(self, id: str, *, is_needed: bool) -> ExtraField | None:
        """Return the clinic's field that means what the laptop's does, bringing it back if it `is_needed`.

        The clinic may delete a field, or change its unit, while it has no values there.
        """
        if not self.fields.get(id):
            cells = self.merge.changes.whole(self.definitions[id])
            theirs = ExtraField(**{name: rows.value_of(ExtraField, name, cell) for name, cell in cells.items()})
            own = list(ExtraField.objects.filter(organization=self.merge.trip.organization_id))
            # The copy has the same id whichever laptop brings it.
            copy_id = uuid5(UUID(id), f"{theirs.unit_ru} {theirs.unit_en}")
            alike = [one for one in own if _mean_the_same(one, theirs)]
            by_id = [one for one in alike if one.id in (theirs.id, copy_id)]
            found = next(iter(by_id or [one for one in alike if one.key == theirs.key]), None)
            self.fields[id] = found or (self._restore(theirs, own, copy_id) if is_needed else None)
        return self.fields[id]

    def _restore(self, field: ExtraField, own: Sequence[ExtraField], copy_id: UUID) -> ExtraField:
        keys = {one.key for one in own}
        if field.key in keys:
            field.key = next(key for number in count(2) if (key := f"{field.key[:_KEY_STEM]}_{number}") not in keys)
        if any(one.id == field.id for one in own):
            field.id, field.ready_set = copy_id, ""
        field.organization_id = self.merge.trip.organization_id
        if not self.merge.was_restored:
            field.retired = True
            self.restored.append(field)
        field.save(force_insert=True)
        return field


def _mean_the_same(one: ExtraField, other: ExtraField) -> bool:
    ours, theirs = ({field.unit_ru, field.unit_en} - {""} for field in (one, other))
    return (one.place, one.kind) == (other.place, other.kind) and (ours == theirs or bool(ours & theirs))


def _stored(cells: Cells | None) -> object:
    return cells and (cells["text"] if cells["number"] is None else cells["number"])


def _was_typed(slot: Slot) -> bool:
    return slot.after is not None and not is_same(_stored(slot.before), _stored(slot.after))


def put_values(
    holder: Patient | Examination,
    taken: Mapping[ExtraField, RecordedValue | None],
    staff: Staff | None,
    noted: Sequence[Mapping[str, Any]],
    *,
    is_new: bool = False,
) -> None:
    """Give a locked card or examination the laptop's values, each as usual or unusual as it was recorded there.

    A card that `is_new` has come with its `changes`. The caller updates an examination's standing.
    """
    holder.typed_values = {field: row.value if row else None for field, row in taken.items()}
    if isinstance(holder, Patient) and not is_new:
        save_card(holder, staff, as_noted=noted)
    else:
        store_values([holder])
    type(holder)._default_manager.filter(id=holder.id).update(revision=F("revision") + 1)
    for field, row in taken.items():
        if row:
            holder.extra_values.filter(field=field).update(is_unusual=row.is_unusual)
