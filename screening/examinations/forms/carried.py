"""A form's part that offers an earlier height and medication, and records them only once they are confirmed."""

from collections.abc import Mapping
from contextlib import suppress
from datetime import date
from typing import cast

from django import forms
from django.core.exceptions import ValidationError
from django.db.models import Q
from django.http import QueryDict
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from patients.models import Patient
from screening.examinations.carrying_over import CARRIED_FIELDS, sources_of_details
from screening.examinations.models import Examination

_SOURCE_IS_VOID = _("The value came from an examination that has since been annulled or moved. Ask the person again.")
_SOURCE_IS_LATER = _("The value came from an examination later than this recording. Enter what was true then.")


class CarriesDetails(forms.BaseForm):
    """A mixin for a form that has the fields `height_cm` and `medication`.

    Nothing is carried unless the page calls `carry_over`. The page names the examinations that it took from, so what
    is checked is what the user saw.
    """

    sources: Mapping[str, Examination] = {}

    def carry_over(self, patient: Patient) -> None:
        """Fill an unbound form from the person's earlier examinations, or recall what a bound one was filled from."""
        self.sources = self._posted_sources(patient) if self.is_bound else sources_of_details(patient)
        for name, source in self.sources.items():
            self.fields[f"{name}_from"] = forms.UUIDField(widget=forms.HiddenInput, initial=source.id)
            self.initial = {**self.initial, name: getattr(source, name)}
            day = date_format(timezone.localdate(source.recorded_at))
            self.fields[name].help_text = _("Carried over from %(day)s") % {"day": day}
        if self.sources:
            self.fields["carried_confirmed"] = forms.BooleanField(
                label=_("I have checked with the person what was carried over, and corrected it where needed"),
                required=False,
                widget=forms.CheckboxInput({"required": True}),
            )

    def check_carried(self, patient: Patient, day: date | None) -> None:
        """Refuse each carried value that is unconfirmed, or cannot be this person's on the recording's `day`."""
        for name, source in self.sources.items():
            if not (value := self.cleaned_data.get(name)):
                continue
            is_as_offered = str(value).split() == str(getattr(source, name)).split()
            if is_as_offered and (source.annulled_at or source.patient_id != patient.id):
                self._drop(name, _SOURCE_IS_VOID)
            elif is_as_offered and day and day < timezone.localdate(source.recorded_at):
                self._drop(name, _SOURCE_IS_LATER)
            elif self.cleaned_data.get("carried_confirmed") is False:
                self.add_error("carried_confirmed", _("Confirm what was carried over, or clear it."))

    def _drop(self, name: str, reason: StrOrPromise) -> None:
        self.add_error(name, reason)
        self.data = data = cast(QueryDict, self.data).copy()
        data[name] = ""
        self.fields[name].help_text = ""
        del self.fields[f"{name}_from"]
        self.sources = {other: source for other, source in self.sources.items() if other != name}

    def _posted_sources(self, patient: Patient) -> dict[str, Examination]:
        ever_theirs = Examination.objects.filter(Q(patient=patient) | Q(moves__taken_from=patient))
        sources = {}
        for name in CARRIED_FIELDS:
            with suppress(ValidationError):
                id = forms.UUIDField().clean(self.data.get(f"{name}_from"))
                if source := ever_theirs.filter(id=id).first():
                    sources[name] = source
        return sources
