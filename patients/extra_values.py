"""Reading, checking and storing the values of a clinic's extra fields. Every form, file and API call goes through it.

    examination.typed_values = {field: parse(field, "36,6")}     # raises ValidationError
    store_values([examination])                                  # once the examination is saved
    [(row.field.name, row.words) for row in values_of(examination)]

Whatever saves a card or opens an examination calls `store_values`, so most callers only set `typed_values`.
"""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any, Protocol, overload
from uuid import UUID

from django.core.exceptions import ValidationError
from django.db import connection, transaction
from django.utils.formats import get_format
from django.utils.translation import gettext as _

from patients.models.extra_fields import ExtraField, FieldKind, Place, RecordedValue, Value
from patients.text_folding import fold, one_line

MAX_TEXT_BYTES = 2400
"""The longest value, in UTF-8. PostgreSQL cannot index a much longer one."""
MAX_NUMBER = 1e12
YEARS = range(1900, 2200)
_YES = {"yes", "y", "true", "1", "+", "да", "д", "есть", "истина"}
_NO = {"no", "n", "false", "0", "нет", "н", "ложь"}


class HasValues(Protocol):
    """A card or an examination."""

    typed_values: Mapping[ExtraField, Value | None]
    """The values that `store_values` will write. None empties a field, and a field that is not named stays."""

    @property
    def extra_values(self) -> Any: ...


@dataclass(frozen=True)
class ValueChange:
    field: ExtraField
    was: Value | None
    now: Value | None


class FieldChangedError(Exception):
    """Raised when a field was deleted, or given another unit, between reading a value and storing it."""


def fields_of(organization_id: UUID, place: Place | None = None) -> list[ExtraField]:
    """Return the clinic's fields in their order, retired ones too."""
    fields = ExtraField.objects.filter(organization=organization_id)
    return list(fields.filter(place=place) if place else fields)


def values_of(holder: HasValues) -> list[RecordedValue]:
    """Return what is recorded on a card or an examination, in the fields' order."""
    rows = holder.extra_values.all()
    if "extra_values" not in getattr(holder, "_prefetched_objects_cache", ()):
        rows = rows.select_related("field")
    return sorted(rows, key=lambda row: (row.field.position, row.field.key))


def store_values(holders: Sequence[HasValues], *, are_new: bool = False) -> list[ValueChange]:
    """Write the `typed_values` of saved cards, or of saved examinations, and return what changed.

    A value that is typed again stays as it was recorded. `are_new` spares the query for earlier values. Call it in
    the transaction that saves the holders: `FieldChangedError` must undo that too.
    """
    changes: list[ValueChange] = []
    added: list[RecordedValue] = []
    for holder in (holder for holder in holders if holder.typed_values):
        related = holder.extra_values
        stored = {} if are_new else {row.field: row for row in related.select_related("field")}
        for field, value in holder.typed_values.items():
            row = stored.get(field)
            if value == (was := row.value if row else None):
                continue
            changes.append(ValueChange(field, was, value))
            if row and value is None:
                row.delete()
            elif row:
                row.fill(value).save()
            else:
                added.append(related.model(field=field, **{related.field.name: holder}).fill(value))
        holder.typed_values = {}
    if added:
        with transaction.atomic(savepoint=False):
            _hold_definitions({row.field for row in added})
            type(added[0])._default_manager.bulk_create(added, batch_size=500)
    return changes


def _hold_definitions(fields: set[ExtraField]) -> None:
    """Keep the fields and their units until the transaction ends, or raise `FieldChangedError`.

    Whoever changes a field locks its row and then looks for values. This lock waits for that one and for no other.
    SQLite has one writer at a time, and needs none.
    """
    ids = [field.id for field in fields]
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("SELECT 1 FROM patients_extrafield WHERE id = ANY(%s) ORDER BY id FOR KEY SHARE", [ids])
    stored = set(ExtraField.objects.filter(id__in=ids).order_by().values_list("id", "unit_ru", "unit_en"))
    for field in fields:
        if (field.id, field.unit_ru, field.unit_en) not in stored:
            changed = _("The field “%(name)s” has just been changed. Check its value and try again.")
            raise FieldChangedError(changed % {"name": field.name})


@overload
def as_json(value: Value) -> str | float | bool | list[str]: ...
@overload
def as_json(value: None) -> None: ...
def as_json(value: Value | None) -> str | float | bool | list[str] | None:
    """Return the value in JSON's types, as `parse` reads it back."""
    return value.isoformat() if isinstance(value, date) else list(value) if isinstance(value, tuple) else value


def parse(field: ExtraField, typed: object, *, had: Value | None = None) -> Value | None:
    """Return the value that a form, a cell or a JSON value means, or None for a blank. Raise `ValidationError`.

    A retired choice, or a number beyond the present limits, is taken only if the card or examination `had` it.
    """
    if field.kind in (FieldKind.CHOICE, FieldKind.CHOICES):
        return _parse_choices(field, typed, had)
    if isinstance(typed, list | tuple | dict):
        raise ValidationError(_("Give one value only."))
    if not (text := one_line(typed)):
        return None
    match field.kind:
        case FieldKind.NUMBER:
            return _parse_number(field, text, had)
        case FieldKind.DATE:
            return _parse_date(typed, text)
        case FieldKind.YES_NO if fold(text) in _YES | _NO:
            return fold(text) in _YES
        case FieldKind.YES_NO:
            raise ValidationError(_("Answer yes or no."))
    return _within_length(text)


def _within_length(text: str) -> str:
    if len(fold(text).encode()) > MAX_TEXT_BYTES:
        raise ValidationError(_("The text is too long. Shorten it."))
    return text


def _parse_number(field: ExtraField, text: str, had: Value | None) -> float:
    # Not `fold`, which would read 10² as 102.
    digits = text.casefold()
    for unit in filter(None, (field.unit_ru, field.unit_en)):
        digits = digits.removesuffix(unit.casefold()).rstrip()
    digits = re.sub(r"(?<=\d) (?=\d{3}\b)", "", digits).replace(",", ".").replace("−", "-")
    if not re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?", digits, re.ASCII):
        raise ValidationError(_("Enter a number."))
    low = -MAX_NUMBER if field.least is None else field.least
    high = MAX_NUMBER if field.most is None else field.most
    if not (math.isfinite(number := float(digits)) and (low <= number <= high or number == had)):
        limits = {"low": field.words(float(low)), "high": field.words(float(high))}
        raise ValidationError(_("Enter a number from %(low)s to %(high)s.") % limits)
    return round(number, 6) + 0.0


def _parse_date(typed: object, text: str) -> date:
    day = typed.date() if isinstance(typed, datetime) else typed if isinstance(typed, date) else None
    for layout in get_format("DATE_INPUT_FORMATS", lang="ru", use_l10n=True):
        with suppress(ValueError):
            day = day or datetime.strptime(text, layout).date()  # noqa: DTZ007
    if not day or day.year not in YEARS:
        raise ValidationError(_("Enter a date such as 31.12.2026."))
    return day


def _parse_choices(field: ExtraField, typed: object, had: Value | None) -> Value | None:
    is_several = field.kind == FieldKind.CHOICES
    parts: Iterable[object] = typed if isinstance(typed, list | tuple) else [typed]
    if is_several and isinstance(typed, str):
        parts = re.split(r"[;\n]", typed)
    kept = had if isinstance(had, tuple) else (had,)
    offered = [choice for choice in field.choices.values() if not choice.retired or choice.code in kept]
    known = {fold(name): choice.code for choice in offered for name in (choice.en, choice.ru, choice.code) if name}
    codes: dict[str, str] = {}
    for text in filter(None, map(one_line, parts)):
        # What is recorded stays as it is spelt, even if a choice of the same words has come since.
        if not (code := text if text in kept else known.get(fold(text), text if field.is_open else "")):
            choices = "; ".join(choice.label for choice in offered)
            raise ValidationError(_("“%(text)s” is none of: %(choices)s.") % {"text": text[:60], "choices": choices})
        codes.setdefault(fold(code), code)
    if len(codes) > 1 and not is_several:
        raise ValidationError(_("Give one value only."))
    _within_length("; ".join(codes))
    if isinstance(had, tuple) and set(had) == set(codes.values()):
        return had
    return (tuple(codes.values()) if is_several else next(iter(codes.values()))) if codes else None
