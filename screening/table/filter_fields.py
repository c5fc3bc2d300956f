"""The form fields that the built-in filters and those of extra fields share."""

from datetime import date
from typing import Any

from django import forms
from django.core.exceptions import ValidationError

from patients.extra_values import YEARS


class DayField(forms.DateField):
    """A date that reads the same in both languages."""

    input_formats = ("%Y-%m-%d", "%d.%m.%Y")
    widget = forms.DateInput(format="%d.%m.%Y")

    def bound_data(self, data: Any, initial: Any) -> Any:
        """Show a date from a link as it would be typed."""
        try:
            return self.to_python(data)
        except ValidationError:
            return data

    def validate(self, value: date | None) -> None:
        if value and value.year not in YEARS:
            raise ValidationError(self.error_messages["invalid"], code="invalid")


def any_of(label: Any, choices: Any) -> forms.MultipleChoiceField:
    return forms.MultipleChoiceField(label=label, choices=choices, widget=forms.CheckboxSelectMultiple)
