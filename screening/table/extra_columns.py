"""The table's columns that come from a clinic's extra fields, and fetching their values."""

from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence
from datetime import date
from functools import lru_cache
from typing import Any, NamedTuple
from uuid import UUID

from django.db.models import OuterRef, Q, QuerySet, Subquery
from django.db.models.lookups import IsNull
from django.utils.translation import gettext as _

from patients.models import CardValue, ExtraField
from patients.models.extra_fields import SEPARATOR, YES, Choice, FieldKind, Place
from patients.text_folding import fold
from screening.examinations.models import ExaminationValue
from screening.table.column import TAG_SEPARATOR, Column, Kind, Stored, Value, yes_or_no

CHOICE_KINDS = (FieldKind.CHOICE, FieldKind.CHOICES)
VALUE = "value."
"""The prefix of a need that is an extra field's `Recorded`, or None. The field's place and id follow it."""
_HOLDERS = {
    Place.CARD: (CardValue, "patient", "patient_id"),
    Place.EXAMINATION: (ExaminationValue, "examination", "id"),
}
_KINDS = {
    FieldKind.NUMBER: Kind.NUMBER,
    FieldKind.DATE: Kind.DATE,
    FieldKind.YES_NO: Kind.CATEGORY,
    FieldKind.CHOICE: Kind.CATEGORY,
}


class Recorded(NamedTuple):
    number: float | None
    text: str
    is_unusual: bool


def table_fields(organization_id: UUID) -> list[ExtraField]:
    """Return the clinic's fields that are in use or hold a value, in their order."""
    wanted = Q(retired=False)
    for model, *_rest in _HOLDERS.values():
        # The first in the index's order. For EXISTS, PostgreSQL may read every value to learn that a field has none.
        first = model.objects.filter(field=OuterRef("id")).order_by("folded", "number").values("field")[:1]
        wanted |= Q(IsNull(Subquery(first), False))
    return list(ExtraField.objects.filter(wanted, organization=organization_id))


def rows_of_field(field: ExtraField) -> QuerySet[Any]:
    """Return the field's recorded values. The caller checks access."""
    return _HOLDERS[Place(field.place)][0].objects.filter(field=field)


def person_lookup(field: ExtraField) -> str:
    """Return the lookup that leads from one of the field's values to the card."""
    return "patient" if field.place == Place.CARD else "examination__patient"


def extra_columns(fields: Sequence[ExtraField], taken: Collection[str]) -> Iterator[Column]:
    """Yield a column for each field. A name that is `taken`, after `fold`, or that two fields share gets the key."""
    uses = Counter(fold(field.name) for field in fields)
    for field in fields:
        is_shared = uses[fold(field.name)] > 1 or fold(field.name) in taken
        yield _column(field, f"{field.name} ({field.key})" if is_shared else field.name)


def _column(field: ExtraField, title: str) -> Column:
    on_card, need = field.place == Place.CARD, need_of(field)
    meaning = [_("As the card has it now.") if on_card else _("As entered with the examination.")]
    labels: dict[Any, str] = {}
    if field.kind == FieldKind.CHOICES:
        meaning.append(_("Several choices, separated by semicolons."))
    elif field.kind == FieldKind.CHOICE:
        labels = {code: choice.label for code, choice in field.choices.items()}
    elif field.kind == FieldKind.YES_NO:
        labels = {**yes_or_no()}
    if field.retired:
        meaning.append(_("The field is no longer asked."))
    convert = _converter(field)
    return Column(
        field.parameter,
        title,
        " ".join(meaning),
        _KINDS.get(FieldKind(field.kind), Kind.TEXT),
        _("Extra fields of the card") if on_card else _("Extra fields of the examination"),
        lambda stored: None if stored[need] is None else convert(stored[need]),
        (need,),
        unit=field.unit,
        precision=2 if field.kind == FieldKind.NUMBER else 0,
        labels=labels,
        # Nothing says what a clinic's date is, and it may be as telling as a date of birth.
        identifies=field.kind == FieldKind.DATE,
        is_free_text=field.kind == FieldKind.TEXT,
        of_person=on_card,
        extra=field,
    )


def _converter(field: ExtraField) -> Callable[[Recorded], Value]:
    codes = code_reader(field)
    converters: dict[str, Callable[[Recorded], Value]] = {
        FieldKind.TEXT: lambda row: row.text,
        FieldKind.NUMBER: lambda row: row.number,
        FieldKind.DATE: lambda row: date.fromisoformat(row.text),
        FieldKind.YES_NO: lambda row: int(row.text == YES),
        FieldKind.CHOICE: lambda row: codes(row.text)[0],
        FieldKind.CHOICES: lambda row: TAG_SEPARATOR.join(choice_label(field, code) for code in codes(row.text)),
    }
    return converters[field.kind]


def need_of(field: ExtraField) -> str:
    return f"{VALUE}{field.place}.{field.id}"


def choice_label(field: ExtraField, code: str) -> str:
    return field.choices.get(code, Choice(code)).label


def code_reader(field: ExtraField) -> Callable[[str], tuple[str, ...]]:
    """Return a function that gives the codes in a stored text. Words that spell a listed code count as that choice."""
    listed = {fold(code): code for code in field.choices}

    @lru_cache(maxsize=4096)
    def read(text: str) -> tuple[str, ...]:
        return tuple(listed.get(fold(code), code) for code in text.split(SEPARATOR))

    return read


def fetch_values(fetched: Sequence[Stored], needs: Collection[str]) -> None:
    """Add the values that the needs name to each examination's data, with one query for each place."""
    for place, (model, owner, own_key) in _HOLDERS.items():
        prefix = f"{VALUE}{place}."
        if not (wanted := {UUID(need.removeprefix(prefix)): need for need in needs if need.startswith(prefix)}):
            continue
        found: dict[UUID, dict[str, Recorded | None]] = {
            one[own_key]: dict.fromkeys(wanted.values()) for one in fetched
        }
        rows = model.objects.filter(field__in=wanted, **{f"{owner}__in": found})
        for id, field_id, number, text, is_unusual in rows.values_list(owner, "field", *Recorded._fields):
            found[id][wanted[field_id]] = Recorded(number, text, is_unusual)
        for stored in fetched:
            stored.update(found[stored[own_key]])
