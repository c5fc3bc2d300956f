"""Freezing the values of extra fields for a signature or a decision, and finding which of them have changed since."""

from collections.abc import Iterable
from uuid import UUID

from django.utils import translation

from analysis.text import Text
from patients.extra_values import values_of
from patients.models.extra_fields import SEPARATOR, ExtraField, FieldKind, RecordedValue
from patients.value_history import FIELD_FACT, is_same, stored_of
from screening.examinations.models import Examination
from screening.report.field_values import FieldValue, Snapshot


def freeze(row: RecordedValue) -> FieldValue:
    field = row.field
    with translation.override("en"):
        name_en, words_en = field.name, row.words
    with translation.override("ru"):
        name_ru, words_ru = field.name, row.words
    is_worded = field.kind in (FieldKind.TEXT, FieldKind.CHOICE, FieldKind.CHOICES)
    choices = [field.choices.get(code) for code in row.text.split(SEPARATOR)]
    return FieldValue(
        key=field.key,
        names=Text(name_en, name_ru),
        words=Text(words_en, words_ru),
        stored=row.text if row.number is None else row.number,
        is_unusual=row.is_unusual,
        is_broken_condition=row.is_unusual and field.is_condition,
        is_typed=is_worded and not all(choice and choice.en and choice.ru for choice in choices),
    )


def snapshot_of(rows: Iterable[RecordedValue]) -> Snapshot:
    """Return a snapshot that rests on every field, whether it is filled or not."""
    return Snapshot(tuple(map(freeze, rows)))


def changed_values(examination: Examination, seen: Snapshot) -> set[str]:
    """Return a fact for each of the examination's values that was changed, added or emptied since the snapshot.

    Only values are compared, so no change of a field's definition counts.
    """
    then = {value.key: value.stored for value in seen.values}
    now = {row.field.key: row for row in values_of(examination)}
    unseen = {*seen.left_out, *(key for key in seen.left_out_if_usual if key in now and not now[key].is_unusual)}
    keys = then.keys() | (now.keys() - unseen)
    return {FIELD_FACT + key for key in keys if not is_same(then.get(key), stored_of(now.get(key)))}


def names_of_fields(organization_id: UUID, facts: Iterable[str]) -> dict[str, dict[str, str]]:
    """Return the names of the extra fields among these facts, by fact and language."""
    keys = [fact.removeprefix(FIELD_FACT) for fact in facts if fact.startswith(FIELD_FACT)]
    fields = ExtraField.objects.filter(organization=organization_id, key__in=keys) if keys else ()
    return {FIELD_FACT + field.key: {"ru": field.name_ru, "en": field.name_en} for field in fields}
