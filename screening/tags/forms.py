"""The field of a tag's name."""

from django import forms
from django.utils.translation import gettext_lazy as _

from screening.tags.models import LONGEST_NAME


class TagNameField(forms.CharField):
    """A name with single spaces. It has no semicolon, which separates tags in the table's cells."""

    default_error_messages = {"required": _("Give the tag a name.")}

    def __init__(self) -> None:
        super().__init__(max_length=LONGEST_NAME)

    def to_python(self, value: object) -> str:
        name = " ".join((super().to_python(value) or "").split())
        if ";" in name:
            raise forms.ValidationError(_("A tag's name cannot hold a semicolon."))
        return name
