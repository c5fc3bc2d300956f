"""A form that cannot overwrite a colleague's edit."""

from typing import Any, TypeVar

from django import forms
from django.db import models
from django.utils.translation import gettext as _

M = TypeVar("M", bound=models.Model)


class RevisedForm(forms.ModelForm[M]):
    """For a model with a `revision` counter. Call `claim()` and `save()` in one transaction."""

    seen_revision = forms.IntegerField(widget=forms.HiddenInput, required=False, min_value=0, max_value=2**31 - 2)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.initial["seen_revision"] = self.instance.serializable_value("revision")

    def claim(self) -> bool:
        """Take the next revision, or add an error if someone else has saved since this form was opened."""
        if self.instance._state.adding:
            return True
        seen = self.cleaned_data["seen_revision"] or 0
        row = type(self.instance)._default_manager.filter(pk=self.instance.pk, revision=seen)
        if row.update(revision=seen + 1):
            self.instance.refresh_from_db(fields=["revision"])
            return True
        self.add_error(None, _("A colleague has changed this since you opened it. Open the page again to see how."))
        return False
