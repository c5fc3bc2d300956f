"""The part of a form that asks for a clinic's extra fields."""

import hashlib
from collections.abc import Iterable
from functools import partial
from typing import Any, cast

from django import forms
from django.http import QueryDict
from django.utils.html import escape
from django.utils.translation import gettext as _

from patients.extra_values import parse
from patients.forms.open_choices import OpenChoiceInput, OpenChoicesInput, suggestions
from patients.models.extra_fields import NO, YES, ExtraField, FieldKind, RecordedValue, Value
from patients.text_folding import one_line

SHOWN = "extra_shown"
"""The hidden field that names the extra fields on the page, each as `KEY:DIGEST` of what its value would mean."""


class ValueField(forms.Field):
    """The form field of an extra field of any kind. `had` is the value that is recorded now."""

    purposes: Iterable[str] = ()
    """If any, the page shows it only while its form has one of these purposes."""
    is_sent = True
    """Whether the posted page had it. If not, it is unchanged, and a form that comes back shows what is recorded."""

    def __init__(self, extra: ExtraField, had: Value | None = None, *, suggests: bool = False) -> None:
        self.extra, self.had = extra, had
        initial: object = had
        if isinstance(had, bool):
            initial = YES if had else NO
        elif isinstance(had, float) or (had and extra.kind == FieldKind.CHOICE and extra.is_open):
            initial = extra.words(had)
        hint = _("Usual: %(range)s") % {"range": extra.usual_range} if extra.usual_range else ""
        widget = self._widget(suggests)
        super().__init__(label=extra.label, required=False, initial=initial, widget=widget, help_text=escape(hint))

    def _widget(self, suggests_recorded: bool) -> forms.Widget:
        extra = self.extra
        kept = self.had if isinstance(self.had, tuple) else (self.had,) if isinstance(self.had, str) else ()
        offered = [code for code, choice in extra.choices.items() if not choice.retired]
        choices = [(code, extra.words(code)) for code in dict.fromkeys([*offered, *kept])]
        suggest = partial(suggestions, extra, with_recorded=suggests_recorded)
        match extra.kind:
            case FieldKind.NUMBER:
                # A tablet's decimal keypad has no minus.
                is_signed = any(limit is not None and limit < 0 for limit in (extra.least, extra.usual_low))
                return forms.TextInput({"inputmode": "text" if is_signed else "decimal", "autocomplete": "off"})
            case FieldKind.DATE:
                return forms.DateInput()
            case FieldKind.YES_NO:
                return forms.RadioSelect(choices=[(YES, _("Yes")), (NO, _("No")), ("", _("No answer"))])
            case FieldKind.CHOICE:
                return OpenChoiceInput(suggest) if extra.is_open else forms.Select(choices=[("", "—"), *choices])
            case FieldKind.CHOICES if extra.is_open:
                return OpenChoicesInput(suggest, choices)
            case FieldKind.CHOICES:
                return forms.CheckboxSelectMultiple(choices=choices)
        return forms.TextInput({"autocomplete": "off"})

    def to_python(self, value: Any) -> Value | None:
        return parse(self.extra, value, had=self.had)

    def bound_data(self, data: Any, initial: Any) -> Any:
        return data if self.is_sent else initial

    def has_changed(self, initial: Any, data: Any) -> bool:
        try:
            return self.is_sent and self.to_python(data) != self.had
        except forms.ValidationError:
            return True


class AsksExtraFields(forms.BaseForm):
    """A mixin for a form with extra fields. Call `ask` from `__init__`, and include `forms/extra_fields.html`.

    Only the fields that the page showed, or that the data name, are written. So a tab from before a field existed,
    or an API call that leaves it out, empties nothing. A value typed for another name or unit, or for a field that
    is no longer asked, is refused once with the reason.
    """

    asked: Iterable[ExtraField] = ()
    suggests_recorded = False
    """Whether an open field suggests words from other people's records. Only a form for the staff may."""

    def ask(self, fields: Iterable[ExtraField], recorded: Iterable[RecordedValue] = ()) -> None:
        """Add the fields, and any other field that has a `recorded` value, so that it can be corrected."""
        had = {row.field: row.value for row in recorded}
        self.asked = sorted({*fields, *had}, key=lambda field: (field.position, field.key))
        for field in self.asked:
            self.fields[field.parameter] = one = ValueField(field, had.get(field), suggests=self.suggests_recorded)
            one.is_sent = self._is_sent(field)
        if self.asked:
            shown = " ".join(f"{field.key}:{_meaning(field)}" for field in self.asked)
            self.fields[SHOWN] = _ShownField(widget=forms.HiddenInput, required=False, initial=shown)

    @property
    def extra_fields(self) -> list[forms.BoundField]:
        return [self[field.parameter] for field in self.asked]

    @property
    def typed_values(self) -> dict[ExtraField, Value | None]:
        """The values to store, of a form that has been cleaned."""
        sent = filter(self._is_sent, self.asked)
        return {field: self.cleaned_data[field.parameter] for field in sent if field.parameter in self.cleaned_data}

    def full_clean(self) -> None:
        super().full_clean()
        asked = {field.key: field for field in self.asked}
        for key, meaning in self._shown.items():
            field = asked.get(key)
            if field and meaning not in ("", _meaning(field)) and self.cleaned_data.get(field.parameter) is not None:
                changed = _("This field has just been changed, and is now “%(label)s”. Check the value and save again.")
                self.add_error(field.parameter, changed % {"label": field.label})
            elif not field and (typed := self._posted_words(key)):
                gone = _("A field that you filled in is no longer asked, so “%(text)s” will not be kept. Save again.")
                self.add_error(None, gone % {"text": typed[:200]})

    @property
    def _shown(self) -> dict[str, str]:
        return dict(entry.partition(":")[::2] for entry in str(self.data.get(self.add_prefix(SHOWN), "")).split())

    def _is_sent(self, field: ExtraField) -> bool:
        return self.add_prefix(field.parameter) in self.data or field.key in self._shown

    def _posted_words(self, key: str) -> str:
        name = self.add_prefix(f"x_{key}")
        posted = cast(QueryDict, self.data).getlist(name) if hasattr(self.data, "getlist") else [self.data.get(name)]
        answers = {YES: _("Yes"), NO: _("No")}
        return "; ".join(answers.get(words, words) for words in map(one_line, posted) if words)


class _ShownField(forms.CharField):
    def bound_data(self, data: Any, initial: Any) -> Any:
        """Return what the page shows now: a form that comes back with errors has the present fields."""
        return initial


def _meaning(field: ExtraField) -> str:
    meaning = (field.id, field.name_ru, field.name_en, field.unit_ru, field.unit_en)
    return hashlib.sha256(repr(meaning).encode()).hexdigest()[:8]
