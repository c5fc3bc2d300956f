"""The general merge of one row, which serves any model. Cards and examinations add their own rules to it."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any
from uuid import UUID

from django.db import IntegrityError
from django.db.models import F, Model, Q, QuerySet
from django.utils.translation import gettext as _

from patients.models import Action, AuditEvent, Patient
from screening.examinations.models import Examination
from screening.history.models import MergedCard
from screening.jobs.base_model import PENDING, Job, requeue_fields
from screening.occupational.models import Decision
from screening.personal_data.personal_rows import links_from, links_to
from screening.review.models import FollowUp
from screening.trips import rows
from screening.trips.merge.changes import Change, Changes
from screening.trips.models import Kind, Question, Trip
from screening.trips.package import TripError
from screening.trips.rows import Cells
from screening.trips.scope import can_lose, carried_links, stays
from screening.trips.sending import without_link

TOGETHER = (
    ("annulled_at", "annulled_by_id", "annulled_because"),
    ("recorded_at", "time_is_known"),
    ("systolic_mmhg", "diastolic_mmhg"),
    ("guardian_name", "guardian_relation"),
    ("first_day", "last_day", "is_ongoing"),
)
"""The columns that make one value, and are never taken from different sides."""
UNASKED_APPS = ("dynamics", "live")
"""The apps whose rows record how a recording went. Where both sides differ, the clinic's stand."""


class Merge:
    """One merge in progress. `was_restored` says that the clinic has gone back to a backup from before the trip."""

    def __init__(self, trip: Trip, changes: Changes, *, was_restored: bool) -> None:
        self.trip, self.changes, self.was_restored = trip, changes, was_restored
        self.added: Counter[type[Model]] = Counter()
        self.updated: Counter[type[Model]] = Counter()
        self.dropped: Counter[type[Model]] = Counter()
        """The new or changed rows that were left out, since the clinic has erased them or what they belong to."""
        self.questions: list[Question] = []
        self._present: set[str] = set()
        erasures = AuditEvent.objects.filter(
            organization=trip.organization_id,
            subject_id__in=[change.after["id"] for change in changes.changed[Patient]],
            action__in=(Action.ERASED, Action.ERASED_IN_PART, Action.MERGED_CARD_ERASED),
        )
        self._erased = set(map(str, erasures.values_list("subject_id", flat=True)))
        self.added_for: set[str] = set()
        """The people who have got new rows."""
        self.added_ids: set[str] = set()

    def was_erased(self, card_id: str) -> bool:
        """Return whether the clinic has erased, wholly or in part, a card that the laptop has changed."""
        return card_id in self._erased

    def clinic_id(self, model: type[Model], id: str) -> str | None:
        """Return the id that a row of the laptop has at the clinic, or None if the clinic has no such row."""
        id = str(self.trip.aliases.get(id, id))
        if id in self._present:
            return id
        if model._base_manager.filter(pk=id).exists():
            self._present.add(id)
            return id
        merged = MergedCard.objects.filter(id=id).first() if model is Patient else None
        return str(merged.patient_id) if merged else None

    def translated(self, model: type[Model], cells: Cells) -> Cells | None:
        """Return the cells with the clinic's ids in their links, or None if they depend on a row that is gone."""
        cells = cells | {link.attname: None for link in links_from(model) if stays(link.related_model)}
        for link in carried_links(model):
            if cells.get(link.attname) is not None:
                cells[link.attname] = self.clinic_id(link.related_model, cells[link.attname])
                if cells[link.attname] is None:
                    if not (can_lose(link) or self._outlives_record(model, cells)):
                        return None
                    cells |= without_link(model, link.attname)
        return cells

    def _outlives_record(self, model: type[Model], cells: Cells) -> bool:
        """Return whether the row stays with its person though their record is gone, as when an import was undone."""
        if model not in (Decision, FollowUp) or not cells["patient_id"]:
            return False
        person = self.clinic_id(Patient, cells["patient_id"])
        return (
            person is not None
            and not AuditEvent.objects.filter(subject_id=person, action=Action.ERASED_IN_PART).exists()
        )

    def _restore_shared(self, model: type[Model], cells: Cells) -> None:
        """Bring back a department or tag that the row names, if the clinic has deleted it and has none of its name."""
        for link in carried_links(model):
            shared = self.changes.shared.get(cells[link.attname])
            if shared and not self.clinic_id(link.related_model, shared["id"]):
                self.trip.aliases.pop(shared["id"], None)
                if (row := self.translated(link.related_model, shared)) and not self.stored(link.related_model, row):
                    self.add(link.related_model, row)

    def locate(self, model: type[Model], change: Change) -> tuple[Cells, Cells | None, Cells | None] | None:
        """Return the laptop's row, what it held before, and the clinic's row; or None if it must be left out.

        All three are in the clinic's ids. The clinic's row is None for one that is to be added.
        """
        self._restore_shared(model, change.after)
        after = self.translated(model, change.after)
        ours = after and self.stored(model, after)
        is_erased = bool({change.after.get("id"), change.after.get("patient_id")} & self._erased)
        is_lost = self.was_restored and not is_erased
        is_new = change.before is None and change.after.get("id") not in self._erased
        if not after or not (ours or is_new or is_lost):
            if change.before != rows.state_of(model, change.after):
                self.dropped[model] += 1
            return None
        return after, change.before and (self.translated(model, change.before) or change.before), ours

    def stored(self, model: type[Model], cells: Cells, *, or_twin: bool = True) -> Cells | None:
        """Return the clinic's row with this key, or else its twin: one that takes the same unique place."""
        key = {column: cells[column] for column in rows.key_columns(model)}
        if "id" in key:
            key["id"] = self.clinic_id(model, key["id"])
        places = [Q(**key)] if None not in key.values() else []
        own = Q(organization=self.trip.organization_id) if "organization_id" in cells else Q()
        if or_twin and model is not Patient and "number" not in cells:  # Those get another number instead.
            for columns, condition in rows.unique_rules(model):
                if all(cells.get(column) is not None for column in columns):
                    places.append(Q(**self.changes.whole({one: cells[one] for one in columns})) & (condition or Q()))
        for place in places:
            for found in list(rows.read(model._base_manager.select_for_update().filter(place, own))):
                if "id" in key and key["id"] is None:
                    self.trip.aliases[cells["id"]] = found["id"]
                return {name: rows.comparable(cell) for name, cell in found.items()}
        return None

    def merge_row(self, model: type[Model], change: Change) -> None:
        if not (found := self.locate(model, change)):
            return
        after, before, ours = found
        if not ours:
            self.add(model, after)
            return
        taken, disputed = compare(model, before, ours, after, rows.compared_columns(model))
        self.update(model, ours, taken)
        patient_id = self.person_of(ours)
        if patient_id and "id" in ours and not issubclass(model, Job) and model._meta.app_label not in UNASKED_APPS:
            self.withdraw_questions(ours["id"], before, after)
            for values in disputed:
                self.ask(Kind.VALUES, patient_id, model, ours["id"], values)

    def add(self, model: type[Model], cells: Cells) -> None:
        try:
            rows.insert(model, [self.changes.whole(cells)])
        except IntegrityError as error:
            clash = _("A record of the laptop clashes with one at the clinic: %(table)s. Keep the laptop as it is.")
            raise TripError(clash % {"table": model._meta.label}) from error
        self.added[model] += 1
        self.added_ids.update(filter(None, [cells.get("id")]))
        self.added_for.update(filter(None, [cells.get("patient_id")]))
        if issubclass(model, Job) and cells["status"] in PENDING:
            row = query_for(model, cells)
            row.update(**requeue_fields())
            row.get().send()

    def update(self, model: type[Model], ours: Cells, taken: Cells) -> None:
        if taken:
            write_cells(query_for(model, ours), self.changes.whole(taken))
            self.updated[model] += 1

    def delete(self, model: type[Model], before: Cells) -> None:
        """Delete a row that the laptop has deleted, unless the clinic has changed it or has rows that point at it."""
        cells = self.translated(model, before)
        if cells and (ours := self.stored(model, cells, or_twin=False)):
            is_same = all(ours[name] == cells[name] for name in rows.compared_columns(model) if name != "id")
            key = ours.get(model._meta.pk.attname)
            if is_same and not any(link.model._base_manager.filter(**{link.name: key}) for link in links_to(model)):
                query_for(model, ours).delete()
                self._present.discard(str(key))
                self.updated[model] += 1

    def person_of(self, cells: Cells) -> Any:
        if cells.get("patient_id") or not cells.get("examination_id"):
            return cells.get("patient_id")
        return Examination.objects.values_list("patient", flat=True).get(id=cells["examination_id"])

    def ask(
        self,
        kind: Kind,
        patient_id: UUID | str,
        model: type[Model],
        row_id: UUID | str,
        values: Cells | None = None,
        **more: Any,
    ) -> None:
        """Leave a question for a person, unless the same one is open already."""
        values = values if kind == Kind.EDITS else self.changes.whole(values or {})
        fields = {"trip": self.trip, "kind": kind, "model_label": model._meta.label, "row_id": row_id}
        alike = Question.objects.open().filter(**fields, other_card=more.get("other_card"))
        if not any(question.values == values for question in alike):
            self.questions.append(Question.objects.create(**fields, patient_id=patient_id, values=values, **more))

    def withdraw_questions(self, row_id: str, before: Cells | None, after: Cells) -> None:
        """Take out of this trip's open questions the values that the laptop has since changed again."""
        changed = {name for name, cell in (before or {}).items() if cell != after[name]}
        for question in self.trip.questions.filter(row_id=row_id, settled_at=None):
            if not (stale := changed & question.values.keys()):
                continue
            if question.kind == Kind.MOVED:
                question.values = {name: cell for name, cell in question.values.items() if name not in stale}
            elif question.kind == Kind.NUMBER and "personnel_number" not in stale:
                question.values |= {name: after[name] for name in stale}
            else:  # It holds one value, which is compared anew.
                question.values = {}
            if question.values:
                question.save(update_fields=["values"])
            else:
                question.delete()


def compare(
    model: type[Model],
    before: Cells | None,
    ours: Cells,
    theirs: Cells,
    columns: Iterable[str],
    together: Sequence[tuple[str, ...]] = TOGETHER,
) -> tuple[Cells, list[Cells]]:
    """Return the laptop's cells that only it has changed, and each of its values that both sides have changed.

    With nothing `before`, both sides made the row, and a column counts as changed where it is not the default.
    """
    columns = [name for name in columns if name not in rows.key_columns(model)]
    before = before or {name: rows.comparable(rows.default_cell(model, name)) for name in columns}
    groups = {next((one for one in together if name in one and {*one} <= {*columns}), (name,)) for name in columns}
    taken: Cells = {}
    disputed: list[Cells] = []
    for group in sorted(groups):
        was, our_value, their_value = ({name: side[name] for name in group} for side in (before, ours, theirs))
        if their_value not in (was, our_value):
            if our_value == was:
                taken |= their_value
            else:
                disputed.append(their_value)
    return taken, disputed


def query_for(model: type[Model], cells: Cells) -> QuerySet[Any]:
    return model._base_manager.filter(**{column: cells[column] for column in rows.key_columns(model)})


def write_cells(row: QuerySet[Any], cells: Cells) -> None:
    """Update a row, and its revision, so that a form that was opened before is refused."""
    model: type[Model] = row.model
    values = {name: rows.value_of(model, name, cell) for name, cell in cells.items()}
    if "revision" in rows.fields_of(model):
        values["revision"] = F("revision") + 1
    row.update(**values)
