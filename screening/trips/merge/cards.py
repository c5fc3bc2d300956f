"""Merging patients' cards: latecomers, personnel numbers, heart conditions, and changes on both sides."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

from patients.cards import save_card
from patients.duplicates import likely_duplicates
from patients.models import Patient, Staff
from patients.models.patient import CONDITIONS
from patients.text_folding import fold
from screening.trips import rows
from screening.trips.merge.changes import Change
from screening.trips.merge.three_way import TOGETHER, Merge, compare
from screening.trips.models import Kind
from screening.trips.rows import Cells

EMPLOYMENT = ("employer_id", "department_id", "personnel_number")
NOT_COMPARED = ("id", "changes", "created_at")


class Cards:
    """The cards of one merge. New ones are added first. Changes wait for `finish`, since they re-analyse records."""

    def __init__(self, merge: Merge) -> None:
        self.merge = merge
        self.waiting: list[tuple[Cells, Cells | None, str]] = []
        self.numbers: list[tuple[str, str, Cells, list[Any]]] = []
        """Both ids and the place of work of each card whose number another held, which may yet give it up."""
        self.new: list[str] = []

    def merge_card(self, change: Change) -> None:
        if not (found := self.merge.locate(Patient, change)):
            return
        after, before, ours = found
        if ours:
            self.waiting.append((after, before, ours["id"]))
            return
        holder = number_holder(after, after["id"])
        card = Patient(**{name: rows.value_of(Patient, name, after[name]) for name in _IDENTITY})
        if holder and _identity(holder) == _identity(card):
            self.merge.trip.aliases[after["id"]] = str(holder.id)
            self.waiting.append((after, None, str(holder.id)))
            return
        if holder:
            self.numbers.append((after["id"], after["id"], {name: after[name] for name in EMPLOYMENT}, []))
            after = after | {"personnel_number": "", "search_text": fold(card.full_name)}
        self.merge.add(Patient, after)
        if not before:
            self.new.append(after["id"])

    def finish(self) -> None:
        for after, before, id in self.waiting:
            self._merge_changes(after, before, id)
        for id, theirs, employment, noted in self.numbers:
            if holder := number_holder(employment, id):
                self.merge.ask(Kind.NUMBER, id, Patient, theirs, employment, noted=noted, other_card=holder)
            else:
                change_card(id, employment, None, noted, corrects=False)
        cards = Patient.objects.filter(organization=self.merge.trip.organization_id)
        for card in (cards.get(id=id) for id in self.new):
            for other in likely_duplicates(card, cards):
                # The laptop's own cards were shown to whoever registered this one.
                if str(other.id) not in self.merge.changes.keys[Patient]:
                    self.merge.ask(Kind.DUPLICATE, card.id, Patient, card.id, other_card=other)

    def _merge_changes(self, after: Cells, before: Cells | None, id: str) -> None:
        merge, ours = self.merge, next(rows.read(Patient.objects.filter(id=id)))
        own_changes = json.loads(ours["changes"])
        noted = [one for one in json.loads(merge.changes.whole(after)["changes"]) if one not in own_changes]
        columns = [name for name in rows.compared_columns(Patient) if name not in NOT_COMPARED]
        together = TOGETHER if ours["employer_id"] == after["employer_id"] else (*TOGETHER, EMPLOYMENT)
        ours = {name: rows.comparable(cell) for name, cell in ours.items()}
        taken, disputed = compare(Patient, before, ours, after, columns, together)
        # Questions go by the laptop's id: the clinic may have merged two of its cards, and each has its own.
        theirs = after["id"]
        merge.withdraw_questions(theirs, before, after)
        for values in disputed:
            merge.ask(Kind.VALUES, id, Patient, theirs, values, noted=noted)
        for condition in CONDITIONS:
            if taken.get(condition) is False:
                merge.ask(Kind.CONDITION, id, Patient, theirs, {condition: taken.pop(condition)}, noted=noted)
        if number_holder(ours | taken, id):
            self.numbers.append((id, theirs, {name: taken.pop(name, ours[name]) for name in EMPLOYMENT}, noted))
        if taken:
            change_card(id, merge.changes.whole(taken), None, noted)
            merge.updated[Patient] += 1
            is_changed_here = before and any(before[name] != ours[name] != after[name] for name in columns)
            if is_changed_here and not disputed:
                merge.ask(Kind.COMBINED, id, Patient, theirs, taken)


_IDENTITY = ("last_name", "first_name", "middle_name", "birth_date", "sex")


def _identity(card: Patient) -> tuple[object, ...]:
    return fold(card.full_name), card.birth_date, card.sex


def number_holder(cells: Cells, id: object) -> Patient | None:
    """Return the card, other than `id`, that has the cells' personnel number at their employer."""
    if not (cells["employer_id"] and cells["personnel_number"]):
        return None
    same = Patient.objects.filter(employer=cells["employer_id"], personnel_number=cells["personnel_number"])
    return same.exclude(id=str(id)).first()


def change_card(
    id: object, cells: Cells, staff: Staff | None, noted: Sequence[Mapping[str, Any]], *, corrects: bool | None = None
) -> None:
    card = Patient.objects.select_for_update(no_key=True).get(id=str(id))
    for name, cell in cells.items():
        setattr(card, name, rows.value_of(Patient, name, cell))
    card.revision += 1
    save_card(card, staff, corrects=corrects, as_noted=noted)
