"""The part of a form that asks for a clinic's extra fields."""

from collections.abc import Iterable
from typing import Any

from django import forms
from django.utils.translation import gettext as _

from patients.extra_values import parse
from patients.models.extra_fields import NO, YES, ExtraField, FieldKind, RecordedValue, Value


class ValueField(forms.Field):
    """The form field of an extra field of any kind. `had` is the value that is recorded now."""

    def __init__(self, extra: ExtraField, had: Value | None = None) -> None:
        self.extra, self.had = extra, had
        initial: object = had
        if isinstance(had, bool):
            initial = YES if had else NO
        elif had is not None and extra.kind in (FieldKind.NUMBER, FieldKind.DATE):
            initial = extra.words(had) if extra.kind == FieldKind.NUMBER else f"{had:%d.%m.%Y}"
        super().__init__(label=extra.label, required=False, initial=initial, widget=self._widget())

    def _widget(self) -> forms.Widget:
        extra = self.extra
        kept = self.had if isinstance(self.had, tuple) else (self.had,) if isinstance(self.had, str) else ()
        offered = [code for code, choice in extra.choices.items() if not choice.retired]
        choices = [(code, extra.words(code)) for code in dict.fromkeys([*offered, *kept])]
        match extra.kind:
            case FieldKind.NUMBER:
                return forms.TextInput({"inputmode": "decimal"})
            case FieldKind.YES_NO:
                return forms.Select(choices=[("", "—"), (YES, _("Yes")), (NO, _("No"))])
            case FieldKind.CHOICE if not extra.is_open:
                return forms.Select(choices=[("", "—"), *choices])
            case FieldKind.CHOICES:
                return forms.CheckboxSelectMultiple(choices=choices)
        return forms.TextInput()

    def to_python(self, value: Any) -> Value | None:
        return parse(self.extra, value, had=self.had)

    def has_changed(self, initial: Any, data: Any) -> bool:
        try:
            return self.to_python(data) != self.had
        except forms.ValidationError:
            return True


class AsksExtraFields(forms.BaseForm):
    """A mixin for a form with extra fields. Call `ask` from `__init__`, and include `forms/extra_fields.html`.

    Only the fields that the page showed, or that the data name, are written. So a tab from before a field existed,
    or an API call that leaves it out, empties nothing.
    """

    asked: Iterable[ExtraField] = ()

    def ask(self, fields: Iterable[ExtraField], recorded: Iterable[RecordedValue] = ()) -> None:
        """Add the fields, and any other field that has a `recorded` value, so that it can be corrected."""
        had = {row.field: row.value for row in recorded}
        self.asked = sorted({*fields, *had}, key=lambda field: (field.position, field.key))
        for field in self.asked:
            self.fields[field.parameter] = ValueField(field, had.get(field))
        if self.asked:
            shown = " ".join(field.key for field in self.asked)
            self.fields["extra_shown"] = forms.CharField(widget=forms.HiddenInput, required=False, initial=shown)

    @property
    def extra_fields(self) -> list[forms.BoundField]:
        return [self[field.parameter] for field in self.asked]

    @property
    def typed_values(self) -> dict[ExtraField, Value | None]:
        """The values to store, of a form that has been cleaned."""
        shown = self.cleaned_data.get("extra_shown", "").split()
        sent = (field for field in self.asked if field.key in shown or self.add_prefix(field.parameter) in self.data)
        return {field: self.cleaned_data[field.parameter] for field in sent if field.parameter in self.cleaned_data}
