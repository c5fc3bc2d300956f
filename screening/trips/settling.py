"""Showing a question that a merge has left, and settling it."""

import json
from contextlib import nullcontext
from dataclasses import dataclass
from functools import cached_property
from hashlib import sha256
from typing import Any

from django.apps import apps
from django.db import transaction
from django.db.models import Model
from django.utils import timezone
from django.utils.translation import gettext as _

from patients.audit import audit
from patients.identifiers import IdentifierTakenError, add_identifier
from patients.models import Action, Patient, Staff
from patients.models.extra_fields import ExtraField, RecordedValue
from patients.value_history import FIELD_FACT, stored_of
from screening.examinations.analyses import request_analysis
from screening.examinations.correcting import noting_corrected_values
from screening.examinations.models import Cause, Examination
from screening.examinations.snapshots import thaw
from screening.examinations.standing import FACT_NAMES
from screening.examinations.uploads import earlier_examinations
from screening.recipe import Recipe
from screening.report.field_values import FieldValue
from screening.trips import rows
from screening.trips.merge.cards import change_card, number_holder
from screening.trips.merge.examinations import refresh
from screening.trips.merge.identifiers import identifier_of
from screening.trips.merge.three_way import write_cells
from screening.trips.merge.values import VALUES_OF, put_values
from screening.trips.models import Kind, Question
from screening.trips.package import TripError

OFFERING_VALUES = (Kind.VALUES, Kind.CONDITION, Kind.NUMBER, Kind.IDENTIFIER, Kind.SIGNED, Kind.EDITS)
PHYSICIANS_KINDS = (Kind.CONDITION, Kind.DUPLICATE, Kind.REPEAT, Kind.DECISIONS, Kind.ACCOUNT)
PHYSICIANS_VALUES = {"annulled_at", "sinus_confirmed", "purpose"}


@dataclass(frozen=True)
class Case:
    """A question with the clinic's row as it now stands."""

    question: Question

    @cached_property
    def model(self) -> type[Model]:
        return apps.get_model(self.question.model_label)

    @cached_property
    def row(self) -> Any:
        """The clinic's row, or None if it is gone or is now another person's."""
        if self.model is Patient:
            return self.question.patient
        row = self.model._base_manager.filter(pk=self.question.row_id).first()
        return row if getattr(row, "patient_id", self.question.patient_id) == self.question.patient_id else None

    @property
    def examination(self) -> Examination | None:
        return self.row if self.model is Examination else None

    @property
    def kept_examination(self) -> Examination | None:
        """For a repeat, the examination of the same recording that is in force."""
        is_repeat = self.question.kind == Kind.REPEAT and self.row
        return next(iter(earlier_examinations(self.row.recording)), None) if is_repeat else None

    @property
    def field_key(self) -> str:
        """The key of the extra field that the question is about, or an empty string."""
        facts = (name for name in self.question.values if name.startswith(FIELD_FACT))
        return next(facts, "").removeprefix(FIELD_FACT)

    @property
    def field(self) -> ExtraField | None:
        return ExtraField.objects.filter(organization=self.question.trip.organization_id, key=self.field_key).first()

    @property
    def own_value(self) -> RecordedValue | None:
        return self.row.extra_values.filter(field__key=self.field_key).first() if self.row else None

    @property
    def offered_value(self) -> FieldValue | None:
        value = self.question.values[FIELD_FACT + self.field_key]
        return FieldValue.from_json(value) if value else None

    @property
    def lines(self) -> list[tuple[str, object, object]]:
        """The name of each value, with the clinic's and the laptop's, for showing."""
        if self.question.kind == Kind.EDITS:
            names = (FACT_NAMES.get(name, _("Analysis options")) for name in self.question.values)
            return [(str(name), _("See the examination"), _("Differs")) for name in names]
        if self.question.kind == Kind.IDENTIFIER:
            theirs = identifier_of(self.question.values)
            own = self.row.identifiers.filter(system=theirs.system).values_list("value", flat=True)
            return [(theirs.label, "; ".join(own), theirs.value)]
        if key := self.field_key:
            own, offered = self.own_value, self.offered_value
            name = str(self.field or (offered.name if offered else key))
            return [(name, own and own.words, offered and offered.shown)]
        lines: list[tuple[str, object, object]] = []
        for name, cell in self.question.values.items():
            ours = self._shown(name, getattr(self.row, name)) if self.row else None
            lines.append((self._title(name), ours, self._shown(name, rows.value_of(self.model, name, cell))))
        return lines

    @property
    def token(self) -> str:
        """The token that detects a stale page: a digest of the clinic's values."""
        if self.question.kind == Kind.EDITS:
            return str(self.row and self.row.current_id)
        shown = [getattr(self.row, name, None) for name in self.question.values]
        shown += [stored_of(self.own_value)] if self.field_key else []
        return sha256(json.dumps(shown, default=str).encode()).hexdigest()[:16]

    @property
    def offers_values(self) -> bool:
        return self.question.kind in OFFERING_VALUES and self.row is not None

    @property
    def needs_physician(self) -> bool:
        return self.question.kind in PHYSICIANS_KINDS or bool(PHYSICIANS_VALUES & self.question.values.keys())

    def _title(self, name: str) -> str:
        own = {
            "annulled_at": _("Annulled"),
            "annulled_by_id": _("Who"),
            "annulled_because": _("Reason"),
            "department_id": _("Department"),
            "time_is_known": _("The time of day is known"),
        }
        return own.get(name) or str(rows.fields_of(self.model)[name].verbose_name)

    def _shown(self, name: str, value: Any) -> object:
        field = rows.fields_of(self.model)[name]
        if isinstance(value, bool):
            return _("Yes") if value else _("No")
        if value is not None and isinstance(related := field.related_model, type):
            return related._base_manager.filter(pk=value).first()
        return dict(field.flatchoices).get(value, value) if field.choices else value


@transaction.atomic
def settle(question: Question, staff: Staff, seen: str, *, take: bool) -> None:
    """Close the question, taking the laptop's values or keeping the clinic's. `seen` is the `Case.token` shown."""
    if not Question.objects.select_for_update().filter(id=question.id, settled_at=None).exists():
        raise TripError(_("A colleague has just settled this question."))
    case = Case(question)
    key = question.patient_id if case.model is Patient else question.row_id
    case.model._base_manager.select_for_update().filter(pk=key).exists()
    question.refresh_from_db()
    if case.needs_physician and not staff.is_physician:
        raise TripError(_("A physician settles this question."))
    if case.token != seen or (take and not case.offers_values):
        raise TripError(_("The record has just changed. Look at the question again."))
    if take:
        _take(case, staff)
        audit(staff, Action.CHANGED, case.row)
    Question.objects.filter(id=question.id).update(settled_at=timezone.now(), settled_by=staff, is_taken=take)
    audit(staff, Action.SETTLED, question)


def _take(case: Case, staff: Staff) -> None:
    question, row = case.question, case.row
    if question.kind == Kind.IDENTIFIER:
        _take_identifier(question, staff)
    elif case.field_key:
        _take_value(case, staff)
    elif case.model is Patient:
        cells = next(rows.read(Patient.objects.filter(id=row.id))) | question.values
        if holder := number_holder(cells, row.id):
            raise TripError(_("This number belongs to %(name)s. Change or merge that card first.") % {"name": holder})
        first = row.first_examined_on()
        if first and rows.value_of(Patient, "birth_date", cells["birth_date"]) > first:
            raise TripError(_("This person was examined before that date of birth."))
        change_card(row.id, question.values, staff, question.noted)
    elif case.examination and row.annulled_at and "annulled_at" not in question.values:
        raise TripError(_("This examination is annulled, so it cannot be changed."))
    elif question.kind == Kind.EDITS:
        theirs = Recipe.from_json(question.values)
        request_analysis(row, Cause.EDITED, staff, **{name: getattr(theirs, name) for name in question.values})
    else:
        is_reinstated = case.examination and question.values.get("annulled_at", "") is None
        if is_reinstated and earlier_examinations(row.recording):
            raise TripError(_("This recording has been uploaded again since. Annul that examination first."))
        write_cells(case.model._base_manager.filter(pk=row.pk), question.values)
        if case.examination:
            refresh(row.id, staff, with_signed=True)


def _take_identifier(question: Question, staff: Staff) -> None:
    try:
        add_identifier(question.patient, identifier_of(question.values))
    except IdentifierTakenError as error:
        taken = _("This number belongs to %(name)s. Change or merge that card first.")
        raise TripError(taken % {"name": error.holder}) from error
    change_card(question.patient_id, {}, staff, ())


def _take_value(case: Case, staff: Staff) -> None:
    holder, offered = case.row, case.offered_value
    if case.examination and holder.annulled_at:
        raise TripError(_("This examination is annulled, so it cannot be changed."))
    row = thaw(offered, VALUES_OF[type(holder)]) if offered else None
    if not (field := case.field) or (offered and not (row and row.field == field)):
        raise TripError(_("This field has been deleted or given another unit, so the value cannot be taken."))
    with noting_corrected_values(holder, staff) if case.examination else nullcontext():
        put_values(holder, {field: row}, staff, case.question.noted)
    if case.examination:
        refresh(holder.id, staff, with_signed=False)
