"""The filters that each extra field adds to the selection, and what they ask of an examination.

A filter is named by the field's `parameter` and a `Part`: `x_hazards`, `x_temperature.from`. No key holds a dot, so
the filters of two fields never share a name.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from enum import StrEnum
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.db.models import Q
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from patients.extra_values import MAX_TEXT_BYTES, parse
from patients.models import ExtraField
from patients.models.extra_fields import NO, SEPARATOR, YES, FieldKind
from patients.text_folding import fold, one_line
from screening.table.column import Column
from screening.table.extra_columns import choice_label, rows_of_field
from screening.table.filter_fields import DayField, any_of
from screening.table.value_lookups import containing, has_value, lacks_value

PREFIX = "x_"
"""What begins the name of every such filter."""
MAX_CHOSEN = 200
FILLED, EMPTY, UNUSUAL = "filled", "empty", "unusual"
STATES = {FILLED: _("Filled"), EMPTY: _("Not filled"), UNUSUAL: _("Out of the usual range")}
_ANSWERS = {YES: _("Yes"), NO: _("No")}


class Part(StrEnum):
    CHOSEN = ""
    FROM = ".from"
    TO = ".to"
    CONTAINS = ".contains"
    STATE = ".is"


_PARTS = {
    FieldKind.TEXT: (Part.CONTAINS,),
    FieldKind.NUMBER: (Part.FROM, Part.TO),
    FieldKind.DATE: (Part.FROM, Part.TO),
    FieldKind.YES_NO: (Part.CHOSEN,),
    FieldKind.CHOICE: (Part.CHOSEN, Part.CONTAINS),
    FieldKind.CHOICES: (Part.CHOSEN, Part.CONTAINS),
}
_LABELS = {Part.FROM: _("%(field)s, from"), Part.TO: _("%(field)s, up to"), Part.CONTAINS: _("%(field)s, contains")}


class _NumberField(forms.CharField):
    """A number with a decimal point or comma. The field's own limits do not apply, since they may have changed."""

    widget = forms.TextInput({"inputmode": "decimal"})

    def to_python(self, value: Any) -> Any:
        return parse(ExtraField(kind=FieldKind.NUMBER), value)


class _ChoicesField(forms.MultipleChoiceField):
    """Choices by code or by label, retired ones too, and typed words that the field takes or holds."""

    widget = forms.CheckboxSelectMultiple

    def __init__(self, extra: ExtraField, label: str) -> None:
        super().__init__(label=label, choices={code: choice.label for code, choice in extra.choices.items()})
        self.extra = extra

    def clean(self, value: Any) -> list[str]:
        listed = self.extra.choices.values()
        known = {fold(name): one.code for one in listed for name in (one.en, one.ru) if name}
        known |= {fold(one.code): one.code for one in listed}
        codes = {fold(words): known.get(fold(words), words) for words in map(one_line, value or ()) if words}
        if len(codes) > MAX_CHOSEN or any(len(code) > MAX_TEXT_BYTES for code in codes):
            raise ValidationError(gettext("Choose fewer or shorter values."))
        for code in () if self.extra.is_open else codes.values():
            if (
                code not in self.extra.choices
                and not rows_of_field(self.extra).filter(_has(self.extra, [code])).exists()
            ):
                raise ValidationError(self.error_messages["invalid_choice"], params={"value": code[:60]})
        return list(codes.values())


@dataclass(frozen=True)
class ExtraFilter:
    column: Column
    field: ExtraField
    part: Part

    @property
    def name(self) -> str:
        return self.field.parameter + self.part

    @property
    def label(self) -> str:
        return str(_LABELS.get(self.part, "%(field)s")) % {"field": self.column.title}

    def form_field(self) -> forms.Field:
        match self.part:
            case Part.STATE:
                return forms.ChoiceField(label=self.label, choices=STATES)
            case Part.CONTAINS:
                return forms.CharField(label=self.label, max_length=200)
            case Part.CHOSEN if self.field.kind == FieldKind.YES_NO:
                return any_of(self.label, _ANSWERS)
            case Part.CHOSEN:
                return _ChoicesField(self.field, self.label)
        return (DayField if self.field.kind == FieldKind.DATE else _NumberField)(label=self.label)

    def is_personal(self, one: Any) -> bool:
        """Return whether one value of the filter may tell of a person: typed words, or a date."""
        is_typed = self.part == Part.CHOSEN and self.field.kind != FieldKind.YES_NO and one not in self.field.choices
        return is_typed or self.part == Part.CONTAINS or isinstance(one, date)

    def words(self, one: Any) -> str:
        """Return one value of the filter as it is shown."""
        if self.part in (Part.FROM, Part.TO):
            return f"{self.field.words(one)} {self.field.unit}".rstrip()
        if self.part == Part.STATE:
            return str(STATES[one]).lower()
        if self.field.kind == FieldKind.YES_NO:
            return str(_ANSWERS[one])
        return choice_label(self.field, one) if self.part == Part.CHOSEN else str(one)

    def has_no_index(self, value: Any) -> bool:
        is_in_text = self.part == Part.CONTAINS and self.field.kind == FieldKind.TEXT
        return is_in_text or (self.part == Part.STATE and value == EMPTY)

    def on_rows(self, value: Any, *, for_page: bool = False) -> Q:
        """Return what the filter asks of a recorded value. `EMPTY` asks nothing of one."""
        end = "gte" if self.part == Part.FROM else "lte"
        match self.part:
            case Part.STATE:
                return Q(is_unusual=True) if value == UNUSUAL else Q()
            case Part.CHOSEN:
                return _has(self.field, value, for_page=for_page)
            case Part.CONTAINS:
                named = [code for code, one in self.field.choices.items() if fold(value) in fold(f"{one.ru} {one.en}")]
                in_text = containing(self.field, [fold(value)], for_page=for_page)
                return in_text | _has(self.field, named, for_page=for_page) if named else in_text
        if isinstance(value, date):
            return Q((f"folded__{end}", value.isoformat()))
        # A number's `folded` is empty, and stands before it in the index.
        return Q((f"number__{end}", value), folded="")


def _has(field: ExtraField, codes: Iterable[str], *, for_page: bool = False) -> Q:
    if field.kind != FieldKind.CHOICES:
        return Q(folded__in=[fold(code) for code in codes])
    return containing(field, [f"{SEPARATOR}{fold(code)}{SEPARATOR}" for code in codes], for_page=for_page)


def extra_filters(columns: Iterable[Column]) -> dict[str, ExtraFilter]:
    """Return the filters of the extra fields among these columns, by name."""
    found = (
        ExtraFilter(column, column.extra, part)
        for column in columns
        if column.extra
        for part in (*_PARTS[FieldKind(column.extra.kind)], Part.STATE)
    )
    return {one.name: one for one in found}


def extra_conditions(given: Iterable[tuple[ExtraFilter, Any]], *, for_page: bool) -> Iterator[Q]:
    """Yield what the filters ask of an examination. The filters of one field make one subquery."""
    asked: dict[ExtraField, list[Q]] = defaultdict(list)
    for one, value in given:
        if one.part == Part.STATE and value == EMPTY:
            yield lacks_value(one.field, rows_of_field(one.field), for_page=for_page)
        else:
            asked[one.field].append(one.on_rows(value, for_page=for_page))
    for field, conditions in asked.items():
        yield has_value(field, rows_of_field(field).filter(*conditions), for_page=for_page)
