from django.forms import TextInput
from django.forms.renderers import TemplatesSetting

DECIMAL = TextInput({"inputmode": "decimal"})
"""For a localized field. A browser's own number field takes the decimal mark of the browser's language."""


class Renderer(TemplatesSetting):
    form_template_name = "forms/form.html"
    field_template_name = "forms/field.html"
