"""Reading the optional columns of a staff list or a manifest by the rules of the card's own forms."""

import datetime as dt
import hashlib
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Self, TypeVar

from django.core.exceptions import ValidationError
from django.utils import timezone, translation

from analysis.readers.sheets import Cell
from analysis.text import Text
from patients.extra_values import fields_of, parse
from patients.identifiers import parse_identifier, passes_luhn
from patients.models import ExtraField, Identifier, Organization, Patient
from patients.models.extra_fields import FieldKind, Place
from patients.models.identifier import HOSPITAL, POLICY, SYSTEM_LABELS
from patients.phones import clean_phone
from patients.text_folding import fold
from screening.campaigns.card_details import as_model
from screening.campaigns.roster import dates, field_cells, names
from screening.campaigns.roster.details import (
    FIELD_PREFIX,
    SECOND_PARENT,
    STANDARD_SYSTEMS,
    SYSTEM_PREFIX,
    Cells,
    Details,
    ListedIdentifier,
    ListedValue,
    OwnColumn,
    Reading,
    UnreadColumn,
    is_identifier,
    optional_titles,
)
from screening.campaigns.roster.field_cells import KEPT_DIGITS, is_blank, long_number, says_none, shown
from screening.campaigns.roster.rows import DITTO
from screening.campaigns.roster.staff_list import CellError
from screening.campaigns.roster.titles import all_words, is_in_years, optional_columns
from screening.fields.ready_sets import READY_SETS
from screening.formatting import localized

T = TypeVar("T")

MAX_OWN_SYSTEMS = 20
MIN_PHONE_DIGITS = 5
"""The fewest digits of a telephone in a cell that holds a number. Excel works +7-912-345-67-89 out as -1406."""
_RELATIONS = {
    "мать": r"\b(мат(ь|ери)|мам[аы])\b",
    "отец": r"\b(от(ец|ца)|пап[аы])\b",
    "mother": r"\bmothers?\b",
    "father": r"\bfathers?\b",
}

_REFUSED = Text("{field}: “{value}” is not imported. {reason}", "{field}: «{value}» не загружается. {reason}")
_READ_AS = Text("{field}: “{value}” is read as {meaning}.", "{field}: «{value}» прочитано как {meaning}.")
_TOO_LONG = Text("It is longer than {limit} characters.", "Значение длиннее {limit} знаков.")
_NO_PHONE = Text(
    "It is no telephone number. Format its column as text and type it again.",
    "Это не номер телефона. Задайте столбцу текстовый формат и введите его заново.",
)
_NOT_SHARED = Text("Two people cannot have one number.", "У двух людей не может быть одного номера.")
_NO_NAME = Text("It is no name.", "Это не имя.")
_EITHER_ORDER = Text(
    "The day cannot be told from the month. Write it as 31.12.2026.",
    "Непонятно, где день, а где месяц. Запишите дату как 31.12.2026.",
)


class OptionalColumns:
    """The `DetailReader` of these extra fields and systems of identifiers."""

    def __init__(self, fields: Iterable[ExtraField] = (), systems: Iterable[str] = ()) -> None:
        self.fields = {field.parameter: field for field in fields}
        self.systems = {system_column(name): name for name in systems}
        self.own_columns = [
            *(OwnColumn(column, Text(name, name), (name,)) for column, name in self.systems.items()),
            *map(_column_of, self.fields.values()),
        ]
        self.titles = optional_titles(self)

    @classmethod
    def of(cls, organization: Organization, place: Place | None = None, also: Iterable[ExtraField] = ()) -> Self:
        """Return the reader of the clinic's fields that are in use, and of the systems that its cards have."""
        others = Identifier.objects.filter(organization=organization).exclude(system__in=SYSTEM_LABELS)
        systems = dict(others.order_by("system").values_list("system", "system_name").distinct()[:MAX_OWN_SYSTEMS])
        fields = [field for field in fields_of(organization.id, place) if not field.retired]
        return cls([*also, *fields], (name or system for system, name in systems.items()))

    def read(self, rows: Sequence[tuple[Cells, Mapping[str, str]]]) -> list[Reading]:
        table = _Table(self, rows)
        return [table.reading(cells, titles) for cells, titles in rows]

    def cells_by_title(self, details: Details) -> dict[str, object]:
        """Return the details as cells that are read back alike, by their columns' titles."""
        cells: dict[str, object] = {as_model(each).label: each.value for each in details.identifiers}
        for name, listed in details.values:
            if field := self.fields.get(name):
                cells[field.label] = str(listed) if field.kind == FieldKind.DATE else field.words(listed)
            elif name in self.titles:
                cells[localized(self.titles[name])] = listed
        return cells


def system_column(system: str) -> str:
    """Return the name of the column for one of a clinic's own systems."""
    return SYSTEM_PREFIX + hashlib.sha256(fold(system).encode()).hexdigest()[:6]


def _column_of(field: ExtraField) -> OwnColumn:
    return OwnColumn(
        field.parameter,
        Text(field.name_en or field.name_ru, field.name_ru or field.name_en),
        tuple(filter(None, (field.name_ru, field.name_en, field.key, field.parameter))),
        tuple(field.headings),
        tuple(filter(None, (field.unit_ru, field.unit_en))),
        takes_several=field.kind == FieldKind.CHOICES,
        is_on_card=field.place == Place.CARD,
    )


def _checked(check: Callable[[], T]) -> T:
    """Return what a form's check returns. Its refusal becomes a `CellError` in both languages."""
    try:
        return check()
    except ValidationError:
        reasons = []
        for language in ("en", "ru"):
            with translation.override(language):
                try:
                    check()
                except ValidationError as error:
                    reasons.append(" ".join(error.messages))
        raise CellError(Text(*reasons)) from None


class _Table:
    """Reads cells by what their columns show as a whole."""

    def __init__(self, columns: OptionalColumns, rows: Sequence[tuple[Cells, Mapping[str, str]]]) -> None:
        self.columns, self.today = columns, timezone.localdate()
        self.date_orders = {
            name: dates.order_in(cells.get(name, "") for cells, _titles in rows)
            for name, field in columns.fields.items()
            if field.kind == FieldKind.DATE
        }
        self.choices = {
            name: {fold(words) for one in field.choices.values() for words in (one.code, one.ru, one.en) if words}
            for name, field in columns.fields.items()
        }
        # One whole policy shows that no spreadsheet has cut the column's others, so a last 0 is no sign of it.
        policies = (cells.get("policy") for cells, _titles in rows)
        self.has_whole_policy = any(isinstance(one, str) and re.fullmatch(r"'?\d{15}[1-9]", one) for one in policies)
        self._of_field = lru_cache(maxsize=None, typed=True)(self._field_value)

    def reading(self, cells: Cells, titles: Mapping[str, str]) -> Reading:
        identifiers: dict[tuple[str, str], ListedIdentifier] = {}
        values: dict[str, ListedValue] = {}
        remarks, refused = [], 0
        for name, label in self.columns.titles.items():
            cell, title = cells.get(name, ""), titles.get(name, "")
            if cell == "" or is_blank(cell):
                continue
            try:
                if name in self.columns.fields:
                    value, meaning = self._of_field(name, cell, title)
                    values |= {} if value is None else {name: value}
                    remarks += [_READ_AS.format(field=label, value=shown(cell), meaning=meaning)] if meaning else []
                elif says_none(cell):
                    continue
                elif is_identifier(name):
                    identifier = self._identifier(name, cell, title)
                    identifiers[identifier.pair] = identifier
                elif name in SECOND_PARENT:
                    values = _with_second_parent(values, _contact(name.removeprefix("second_"), cell, title))
                else:
                    values |= _contact(name, cell, title)
            except CellError as error:
                remarks.append(_REFUSED.format(field=label, value=shown(cell)[:100], reason=error.text))
                refused += 1
        return Reading(Details(tuple(identifiers.values()), tuple(values.items())), tuple(remarks), refused)

    def _identifier(self, name: str, cell: Cell, title: str) -> ListedIdentifier:
        system = STANDARD_SYSTEMS.get(name) or self.columns.systems.get(name) or title or HOSPITAL
        text = long_number(cell)
        if DITTO.fullmatch(fold(text)):
            raise CellError(_NOT_SHARED)
        if system == POLICY and re.fullmatch(rf"[1-9]\d{{{KEPT_DIGITS - 1}}}", text):
            text = _with_lost_zero(text, is_a_number=not isinstance(cell, str))
        may_be_altered = not (system == POLICY and self.has_whole_policy)
        found = _checked(lambda: parse_identifier(system, text, from_cell=may_be_altered))
        return ListedIdentifier(found.system, found.key, found.value, found.system_name)

    def _field_value(self, name: str, cell: Cell, title: str) -> tuple[ListedValue | None, str]:
        """Return a field's value, and its words if it is a guess that the user should see."""
        field, known = self.columns.fields[name], self.choices[name]
        is_an_answer = field.kind in (FieldKind.YES_NO, FieldKind.TEXT) or fold(shown(cell)) in known
        if says_none(cell) and not is_an_answer:
            return None, ""
        typed: object = shown(cell)
        is_a_guess = False
        if field.kind == FieldKind.NUMBER:
            if isinstance(cell, dt.date):
                raise CellError(field_cells.MADE_A_DATE)
            typed = shown(cell).removeprefix("'")
            if is_in_years((field.unit_ru, field.unit_en)):
                typed, is_a_guess = field_cells.years_in(typed, title)
        elif field.kind == FieldKind.DATE:
            typed = self._day(name, cell)
        elif field.kind == FieldKind.CHOICES and not is_an_answer:
            typed, is_a_guess = field_cells.several_in(cell, known, self.today)
        elif field.kind == FieldKind.TEXT and isinstance(cell, int | float):
            typed = long_number(cell)
        value = _checked(lambda: parse(field, typed))
        meaning = field.words(value) if is_a_guess and value is not None else ""
        return value.isoformat() if isinstance(value, dt.date) else value, meaning

    def _day(self, name: str, cell: Cell) -> object:
        """Return the cell as a date, or else as the text that the field will refuse."""
        if isinstance(cell, dt.date):
            return cell
        readings = dates.possible_days(cell, self.date_orders[name], self.today)
        if len(readings) > 1:
            raise CellError(_EITHER_ORDER)
        return readings[0] if readings else shown(cell)


def _with_lost_zero(digits: str, *, is_a_number: bool) -> str:
    """Return a policy of 15 digits with the 0 that begins it in nine regions, if it was a number or checks so."""
    whole = f"0{digits}"
    return whole if is_a_number or passes_luhn(whole) else digits


def _contact(name: str, cell: Cell, title: str) -> dict[str, ListedValue]:
    """Return a cell as the card's telephone or guardian. A guardian's title or name may give the relation too."""
    if name == "phone":
        number = long_number(cell)
        is_worked_out = re.fullmatch(r"-\d+|\d+[.,]\d+", number) and not re.fullmatch(r"\d{3}\.\d{4}", number)
        if is_worked_out or (not isinstance(cell, str) and len(number) < MIN_PHONE_DIGITS):
            raise CellError(_NO_PHONE)
        return {name: _checked(lambda: clean_phone(cell if "\n" in str(cell) else number))}
    text = ", ".join(filter(None, (shown(line).rstrip(",;") for line in str(cell).splitlines())))
    found = {name: text}
    if name == "guardian_name":
        if not re.search(r"[^\W\d_]{2}", text):
            raise CellError(_NO_NAME)
        found[name] = text.title() if text.isupper() and names.looks_like_a_person(text.title()) else text
        relations = [relation for relation, pattern in _RELATIONS.items() if re.search(pattern, all_words(title))]
        found |= {"guardian_relation": relations[0]} if len(relations) == 1 else {}
    if len(text) > (limit := Patient._meta.get_field(name).max_length):  # type: ignore[union-attr,operator]
        raise CellError(_TOO_LONG.format(limit=limit))
    return dict(found)


def _with_second_parent(values: dict[str, ListedValue], second: dict[str, ListedValue]) -> dict[str, ListedValue]:
    """Add the second parent's telephone to the first's. They are the guardian where the first's cell names nobody."""
    if phone := str(second.get("phone", "")):
        first = str(values.get("phone", ""))
        both = first if phone in first else ", ".join(filter(None, (first, phone)))
        return values | {"phone": _checked(lambda: clean_phone(both))}
    own, other = (str(each.get("guardian_name", "")) for each in (values, second))
    if own and (names.looks_like_a_person(own) or not names.looks_like_a_person(other)):
        return values
    return {name: value for name, value in values.items() if name != "guardian_relation"} | second


@dataclass(frozen=True)
class SetOffer:
    """A ready set that is switched off, and the unread columns that look like its fields."""

    name: str
    columns: tuple[UnreadColumn, ...]

    @property
    def title(self) -> str:
        return str(READY_SETS[self.name].title)


def ready_fields(sets: Iterable[str], place: Place | None = None) -> list[ExtraField]:
    """Return the fields of ready sets, unsaved. No database is asked."""
    fields = (ExtraField(**settings) for name in sets for settings in READY_SETS[name].fields)
    return [field for field in fields if place in (None, field.place)]


def set_offers(unread: Sequence[UnreadColumn], sets_on: Iterable[str], place: Place | None = None) -> list[SetOffer]:
    """Return the ready sets that would take some of the unread columns."""
    offers = []
    for name in (name for name in READY_SETS if unread and name not in sets_on):
        own = list(map(_column_of, ready_fields([name], place)))
        found = optional_columns([column.title for column in unread], (), own)
        if places := sorted(at for column, at in found.items() if column.startswith(FIELD_PREFIX)):
            offers.append(SetOffer(name, tuple(unread[at - 1] for at in places)))
    return offers
