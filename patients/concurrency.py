"""Keeping two people from overwriting each other's change.

A page carries a token of what its user saw, and the change is refused if the row has moved on since. A model form gets
this from `RevisedForm` or `ComparedForm`. Any other change calls `lock_row`, then compares the posted `seen` with a
`revision_token`.
"""

import hashlib
from typing import Any, TypeVar, cast
from uuid import UUID

from django import forms
from django.db import connection, models
from django.http import QueryDict
from django.utils.translation import gettext as _

M = TypeVar("M", bound=models.Model)


def lock_row(model: type[models.Model], id: UUID, *, no_key: bool = False) -> bool:
    """Lock a row until the transaction ends, and return whether it exists.

    With `no_key`, others may still add rows that point to it.
    """
    return model._base_manager.select_for_update(no_key=no_key).filter(pk=id).exists()


def lock_name(name: str) -> None:
    """Make others who ask for this name wait until the transaction ends. SQLite's writers take turns already."""
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_xact_lock(hashtextextended(%s, 0))", [name])


def revision_token(*parts: object) -> str:
    """Join the values that a page showed into one text for its form's `seen` field."""
    return ":".join(map(str, parts))


class RevisedForm(forms.ModelForm[M]):
    """A model form that refuses a stale edit by the model's `revision` counter.

    Call `claim()` and `save()` in one transaction.
    """

    seen_revision = forms.IntegerField(widget=forms.HiddenInput, required=False, min_value=0, max_value=2**31 - 2)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.initial["seen_revision"] = self.instance.serializable_value("revision")

    def claim(self) -> bool:
        """Increment the revision and return True, or add an error if someone has saved since the form was opened."""
        if self.instance._state.adding:
            return True
        seen = self.cleaned_data["seen_revision"] or 0
        row = type(self.instance)._default_manager.filter(pk=self.instance.pk, revision=seen)
        if row.update(revision=seen + 1):
            self.instance.refresh_from_db(fields=["revision"])
            return True
        self.add_error(None, _("A colleague has changed this since you opened it. Open the page again to see how."))
        return False


class ComparedForm(forms.ModelForm[M]):
    """A model form that refuses a stale edit by a digest of each initial value, for a model with no revision counter.

    A field that someone else has changed since is refused and shown with their value, and the rest keep what was typed.
    Lock the row before loading the instance, and save in the same transaction.
    """

    seen_values = forms.CharField(widget=forms.HiddenInput, required=False)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        stored = {name: self.initial.get(name) for name in self.fields if name != "seen_values"}
        digests = {name: hashlib.sha256(f"{name}={value}".encode()).hexdigest()[:12] for name, value in stored.items()}
        self.initial["seen_values"] = " ".join(digests.values())
        seen = str(self.data.get("seen_values", "")).split()
        self.changed_meanwhile = [name for name, digest in digests.items() if seen and digest not in seen]
        if self.changed_meanwhile:
            self.data = data = cast(QueryDict, self.data).copy()
            data["seen_values"] = self.initial["seen_values"]
            for name in self.changed_meanwhile:
                value = stored[name]
                data.setlist(name, value if isinstance(value, list) else ["" if value is None else str(value)])

    def clean(self) -> dict[str, Any]:
        super().clean()
        for name in self.changed_meanwhile:
            self.add_error(name, _("A colleague has just set this value. Nothing was saved: check it and save again."))
        return self.cleaned_data
