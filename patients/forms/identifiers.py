"""The part of the card's form that asks for the telephone and the identifiers."""

import re
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from patients.identifiers import (
    MAX_SYSTEM_LENGTH,
    IdentifierTakenError,
    add_identifiers,
    holders_of,
    other_system_names,
    parse_identifier,
    remove_identifiers,
)
from patients.models import Identifier, Patient
from patients.models.identifier import SNILS, SYSTEM_LABELS
from patients.phones import clean_phone, is_whole_phone

_OTHER_ROW = re.compile(r"identifier_(other_[0-9]{1,3})")


@dataclass
class IdentifierRow:
    """The field of one number. A row has a `system`, or else a field that asks for it."""

    value: forms.BoundField
    system: str = ""
    system_field: forms.BoundField | None = None
    stored: Identifier | None = None
    wanted: Identifier | None = None
    holder: Patient | None = None
    """The other card that has the wanted identifier."""


class AsksIdentifiers(forms.BaseForm):
    """A mixin for the card's form. Call `ask_identifiers` first, and include `patients/identifier_fields.html`.

    Only the fields that the data name are written, so a tab from before an identifier was added cannot remove it.
    """

    instance: Patient
    duplicates: list[Patient]

    def ask_identifiers(self) -> None:
        """Add the telephone, a row for each identifier, a row for each ready system, and rows for other systems."""
        card = self.instance
        stored = [] if card._state.adding else list(card.identifiers.all())
        self.fields["phone"] = forms.CharField(
            label=_("Telephone"), required=False, initial=card.phone, widget=forms.TextInput({"inputmode": "tel"})
        )
        self.identifier_rows = [
            IdentifierRow(
                self._number_field(one.id.hex, one.label, one.value), one.system_name or one.system, stored=one
            )
            for one in stored
        ]
        for system, label in SYSTEM_LABELS.items():
            if f"identifier_{system}" in self.data or all(one.system != system for one in stored):
                self.identifier_rows.append(IdentifierRow(self._number_field(system, str(label)), system))
        # A field keeps its place once it is filled.
        places = {system: place for place, system in enumerate(SYSTEM_LABELS)}
        self.identifier_rows.sort(key=lambda row: places.get(row.system, len(places)))
        sent = [row[1] for name in self.data if (row := _OTHER_ROW.fullmatch(name))]
        for name in sent or ["other_0"]:
            self.fields[system_name := f"identifier_{name}_system"] = forms.CharField(
                label=_("Another number: its system"),
                required=False,
                max_length=MAX_SYSTEM_LENGTH,
                widget=forms.TextInput({"list": "identifier-systems"}),
            )
            self.identifier_rows.append(IdentifierRow(self._number_field(name, _("Number")), "", self[system_name]))

    def _number_field(self, name: str, label: str, initial: str = "") -> forms.BoundField:
        self.fields[f"identifier_{name}"] = forms.CharField(label=label, required=False, initial=initial)
        return self[f"identifier_{name}"]

    @property
    def shows_identifiers(self) -> bool:
        return any(field.value() or field.errors for field in (self["phone"], *(r.value for r in self.identifier_rows)))

    @property
    def offered_systems(self) -> list[str]:
        """The ready systems' names, and those that the clinic has used."""
        return [*map(str, SYSTEM_LABELS.values()), *other_system_names(self.instance.organization_id)]

    @property
    def earlier_numbers(self) -> list[tuple[str, datetime]]:
        """The telephones and identifiers that the card had, each with when it went, the latest first."""
        earlier = []
        for change in reversed(self.instance.changes):
            if change["fact"] in ("phone", "identifier"):
                label = Identifier(system=change["system"]).label if "system" in change else _("Telephone")
                earlier.append((f"{label} {change['was']}", datetime.fromisoformat(change["at"])))
        return earlier

    @property
    def typed_identifiers(self) -> list[Identifier]:
        """The identifiers that the card will have, of a form that has been cleaned."""
        return [row.wanted for row in self.identifier_rows if row.wanted]

    def clean_phone(self) -> str:
        typed: str = self.cleaned_data["phone"]
        return self.instance.phone if "phone" not in self.data or typed == self.instance.phone else clean_phone(typed)

    def clean_identifiers(self) -> None:
        """Read each row. Refuse an identifier that another card has, and a second SNILS."""
        for row in self.identifier_rows:
            typed = self.cleaned_data.get(row.value.name)
            if row.stored and (row.value.name not in self.data or typed == row.stored.value):
                row.wanted = row.stored
            elif typed:
                system = self.cleaned_data.get(row.system_field.name, "") if row.system_field else row.system
                try:
                    row.wanted = parse_identifier(system, typed)
                except ValidationError as error:
                    self.add_error(row.value.name, error)
        new = [(row, row.wanted) for row in self.identifier_rows if row.wanted and row.wanted is not row.stored]
        holders = holders_of(self.instance.organization_id, [identifier for _row, identifier in new])
        snils = {one.key for one in self.typed_identifiers if one.system == SNILS}
        for row, identifier in new:
            if (holder := holders.get(identifier.pair)) and holder != self.instance:
                self.refuse_identifier(IdentifierTakenError(identifier, holder))
            elif identifier.system == SNILS and len(snils) > 1 and not holder:
                self.add_error(row.value.name, _("A person has one SNILS. Correct the one that is on the card."))

    def refuse_identifier(self, error: IdentifierTakenError) -> None:
        """Show that another card has an identifier, with the way to that card."""
        row = next(row for row in self.identifier_rows if row.wanted and row.wanted.pair == error.identifier.pair)
        row.holder = error.holder
        self.add_error(row.value.name, error)
        self.duplicates = list(dict.fromkeys([*self.duplicates, error.holder]))

    def save_identifiers(self) -> None:
        """Write the identifiers of the saved card. Raise `IdentifierTakenError` if another card has just taken one."""
        changed = [row for row in self.identifier_rows if row.wanted is not row.stored]
        kept = {one.pair for one in self.typed_identifiers}
        remove_identifiers(self.instance, [row.stored for row in changed if row.stored and row.stored.pair not in kept])
        add_identifiers((self.instance, row.wanted) for row in changed if row.wanted)
        for row in changed:
            if row.stored and row.wanted and row.stored.pair == row.wanted.pair:
                Identifier.objects.filter(id=row.stored.id).update(value=row.wanted.value)


def initial_from_search(query: str) -> dict[str, Any]:
    """Return the first values of a new card from a search that found nobody: a SNILS, a telephone or a name."""
    words = [word for word in re.findall(r"[^\s.,]+\.?", query) if not re.search(r"[\d+]", word)]
    if words and len(words[0]) == 2 and words[0].endswith("."):
        words.insert(0, words.pop())
    names = zip(("last_name", "first_name", "middle_name"), words, strict=False)
    initial = {field: word[0].upper() + word[1:] for field, word in names}
    try:
        return initial | {f"identifier_{SNILS}": parse_identifier(SNILS, query).value}
    except ValidationError:
        return {"phone": query} if is_whole_phone(query) else initial
