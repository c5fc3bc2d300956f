"""The project's form renderer, and its widget for decimal numbers."""

from django.forms import TextInput
from django.forms.renderers import TemplatesSetting

DECIMAL_WIDGET = TextInput({"inputmode": "decimal"})
"""The widget of a localized decimal field. A browser's number field would take the browser's own decimal mark."""


class Renderer(TemplatesSetting):
    form_template_name = "forms/form.html"
    field_template_name = "forms/field.html"
