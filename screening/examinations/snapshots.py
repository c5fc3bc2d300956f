"""Freezing the values of extra fields for a signature or a decision, and finding which of them have changed since."""

from collections.abc import Iterable, Sequence
from typing import TypeVar
from uuid import UUID

from django.utils import timezone

from analysis.text import Text
from patients.extra_values import fields_of, values_of
from patients.models import Patient
from patients.models.extra_fields import SEPARATOR, ExtraField, FieldKind, Place, RecordedValue
from patients.value_history import (
    FIELD_FACT,
    is_same,
    stored_of,
    value_ended_since,
    was_mistaken,
    words_by_language,
)
from screening.examinations.models import Examination
from screening.report.field_values import FieldValue, Snapshot

Row = TypeVar("Row", bound=RecordedValue)


def freeze(row: RecordedValue) -> FieldValue:
    stored = row.text if row.number is None else row.number
    return _frozen(row.field, stored, Text(**words_by_language(row)), is_unusual=row.is_unusual)


def _frozen(field: ExtraField, stored: str | float, words: Text, *, is_unusual: bool) -> FieldValue:
    is_worded = field.kind in (FieldKind.TEXT, FieldKind.CHOICE, FieldKind.CHOICES)
    choices = [field.choices.get(code) for code in str(stored).split(SEPARATOR)]
    return FieldValue(
        key=field.key,
        names=Text(field.name_en or field.name_ru, field.name_ru or field.name_en),
        words=words,
        stored=stored,
        is_unusual=is_unusual,
        is_broken_condition=is_unusual and field.is_condition and field.place == Place.EXAMINATION,
        is_typed=is_worded and not all(choice and choice.en and choice.ru for choice in choices),
        field_id=str(field.id),
    )


def thaw(value: FieldValue, model: type[Row]) -> Row | None:
    """Return an unsaved row with the value as it was recorded, or None if its field is gone or has another unit."""
    if not (field := ExtraField.objects.filter(id=value.field_id).first()):
        return None
    row = model(field=field, **{"text" if isinstance(value.stored, str) else "number": value.stored})
    row.fill(row.value).is_unusual = value.is_unusual
    has_unit = row.number is None or {value.words.en, value.words.ru} & {*words_by_language(row).values()}
    return row if has_unit else None


def snapshot_of(rows: Iterable[RecordedValue]) -> Snapshot:
    """Return a snapshot that rests on every field, whether it is filled or not."""
    return Snapshot(tuple(map(freeze, rows)))


def present_values(examination: Examination) -> Snapshot:
    return snapshot_of(values_of(examination))


def printed_values(examination: Examination, fields: Sequence[ExtraField] | None = None) -> Snapshot:
    """Return the examination's values that a document prints: those of printed fields, and any broken condition."""
    fields = fields_of(examination.organization_id) if fields is None else fields
    unprinted = [field for field in fields if field.place == Place.EXAMINATION and not field.is_printed]
    values = map(freeze, values_of(examination) if fields else ())
    hidden = {field.key for field in unprinted}
    return Snapshot(
        tuple(value for value in values if value.is_broken_condition or value.key not in hidden),
        left_out=tuple(sorted(field.key for field in unprinted if not field.is_condition)),
        left_out_if_usual=tuple(sorted(field.key for field in unprinted if field.is_condition)),
    )


def printed_card_values(examination: Examination, fields: Sequence[ExtraField]) -> Snapshot:
    """Return the card's values that a conclusion prints, as they stood at the end of the examination's day."""
    patient, day = examination.patient, timezone.localdate(examination.recorded_at)
    on_card = [field for field in fields if field.place == Place.CARD]
    rows = {row.field_id: row for row in values_of(patient)} if on_card else {}
    values = []
    for field in (field for field in on_card if field.is_printed):
        row = rows.get(field.id)
        ended = value_ended_since(patient, field.key, day, stored_of(row))
        if ended and ended["was"] is not None:
            values.append(_frozen(field, ended["was"], Text(**ended["words"]), is_unusual=ended["is_unusual"]))
        elif row and not ended:
            values.append(freeze(row))
    return Snapshot(tuple(values), left_out=tuple(sorted(field.key for field in on_card if not field.is_printed)))


def changed_values(examination: Examination, seen: Snapshot) -> set[str]:
    """Return a fact for each of the examination's values that was changed, added or emptied since the snapshot.

    Only values are compared, so no change of a field's definition counts.
    """
    then = {value.key: value.stored for value in seen.values}
    now = {row.field.key: row for row in values_of(examination)}
    unseen = {*seen.left_out, *(key for key in seen.left_out_if_usual if key in now and not now[key].is_unusual)}
    keys = then.keys() | (now.keys() - unseen)
    return {FIELD_FACT + key for key in keys if not is_same(then.get(key), stored_of(now.get(key)))}


def corrected_card_values(patient: Patient, seen: Snapshot) -> set[str]:
    """Return a fact for each value or blank of the snapshot that a correction of the card has shown to be a mistake."""
    facts = {change["fact"] for change in patient.changes if change["corrects"]}
    keys = {fact.removeprefix(FIELD_FACT) for fact in facts if fact.startswith(FIELD_FACT)} - {*seen.left_out}
    then = {value.key: value.stored for value in seen.values}
    now = {row.field.key: stored_of(row) for row in values_of(patient)} if keys else {}
    return {FIELD_FACT + key for key in keys if was_mistaken(patient, key, then.get(key), now.get(key))}


def names_of_fields(organization_id: UUID, facts: Iterable[str]) -> dict[str, dict[str, str]]:
    """Return the names of the extra fields among these facts, by fact and language."""
    keys = [fact.removeprefix(FIELD_FACT) for fact in facts if fact.startswith(FIELD_FACT)]
    fields = ExtraField.objects.filter(organization=organization_id, key__in=keys) if keys else ()
    return {FIELD_FACT + field.key: {"ru": field.name_ru, "en": field.name_en} for field in fields}
