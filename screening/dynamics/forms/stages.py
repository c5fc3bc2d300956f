"""Forms for the stages of an uploaded test: marks on one record, or a file for each."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import UploadedFile
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from analysis.dynamics.functional import Protocol, ProtocolError, Trial
from analysis.dynamics.functional.joining import join_stages
from analysis.readers import AmbiguousFileError, Choices, ReadError, read_bytes
from analysis.record import Record
from analysis.text import Text
from screening.dynamics.forms.moments import StageMarkField
from screening.dynamics.protocols import STOP_REASONS, untranslated
from screening.examinations.dating import RecordingTime
from screening.examinations.forms.details import typed_time
from screening.examinations.models import Examination
from screening.formatting import localized

LARGEST_STAGE_MB = 10
"""The size limit of one stage's file. These files are read within the request."""
_ROUNDING_S = 0.051


class MarksForm(forms.Form):
    """The start of each stage in one record, and why the test was stopped. Once valid, it has a `trial`."""

    aborted = forms.CharField(
        label=_("If the test was stopped early, why"),
        required=False,
        max_length=300,
        widget=forms.TextInput({"list": "abort-reasons", "autocomplete": "off"}),
    )
    reason_confirmed = forms.BooleanField(label=_("Change or remove the recorded reason"), required=False)

    def __init__(self, data: Any, *, earlier: Trial, duration_s: float) -> None:
        super().__init__(data, initial={"aborted": localized(earlier.aborted)})
        self.trial, self.duration_s = earlier, duration_s
        if not earlier.aborted:
            del self.fields["reason_confirmed"]
        for stage in earlier.protocol.stages[1:]:
            self.fields[f"mark_{stage.key}"] = StageMarkField(
                label=localized(stage.name),
                required=False,
                initial=earlier.marks.get(stage.key),
                widget=forms.TextInput({"placeholder": "0:00", "autocomplete": "off", "data-mark": ""}),
            )

    @property
    def mark_fields(self) -> list[forms.BoundField]:
        return [field for field in self if field.name.startswith("mark_")]

    def clean(self) -> dict[str, Any]:
        earlier, aborted = self.trial.aborted, self._reason()
        if earlier and aborted != earlier and not self.cleaned_data["reason_confirmed"]:
            message = gettext("The recorded reason is “%(reason)s” Tick the box to change or remove it.")
            self.add_error("reason_confirmed", message % {"reason": localized(earlier)})
        if not self.errors:
            marks, stopped_s = dict(self._marks()), self.trial.stopped_s
            if stopped_s is not None and (not aborted or any(at_s >= stopped_s for at_s in marks.values())):
                stopped_s = None
            self.trial = replace(self.trial, marks=marks, aborted=aborted, stopped_s=stopped_s)
            try:
                self.trial.spans(self.duration_s)
            except ProtocolError as error:
                raise ValidationError(localized(error.text)) from None
        return self.cleaned_data

    def _reason(self) -> Text | None:
        """Return the typed reason for stopping as a `Text`.

        A known reason stays the same `Text` in whichever language it was shown, so that it is still recognized.
        """
        typed = self.cleaned_data.get("aborted")
        known = (reason for reason in (self.trial.aborted, *STOP_REASONS.values()) if reason)
        return next((one for one in known if typed in (one.en, one.ru)), untranslated(typed) if typed else None)

    def _marks(self) -> Iterator[tuple[str, float]]:
        """Yield each marked stage's key and start. A mark that was only shown rounded keeps its exact time."""
        for stage in self.trial.protocol.stages[1:]:
            if (at_s := self.cleaned_data[f"mark_{stage.key}"]) is not None:
                was_s = self.trial.marks.get(stage.key, at_s)
                yield stage.key, was_s if abs(was_s - at_s) < _ROUNDING_S else at_s


class FilesForm(forms.ModelForm[Examination]):
    """A file for each stage, and the examination's details.

    Once valid, it has the joined `record`, its `trial` and the `originals`.
    """

    transitions_seen = forms.BooleanField(
        label=_("Each file begins at the very moment of its command"),
        help_text=_("The 30:15 and Valsalva ratios need the first seconds of a stage. Without this they are withheld."),
        required=False,
    )

    class Meta:
        model = Examination
        fields = ["recorded_at", "posture", "device", "medication"]
        labels = {"posture": _("Posture at the baseline")}
        widgets = {
            "medication": forms.Textarea({"rows": 2}),
        }

    def __init__(self, *args: Any, protocol: Protocol, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.protocol, self.originals = protocol, list[tuple[str, bytes]]()
        self.fields["recorded_at"].required = False
        self.fields["recorded_at"].help_text = _("If left empty: now.")
        for number, stage in enumerate(protocol.stages, 1):
            self.fields[f"file_{stage.key}"] = forms.FileField(
                label=f"{number}. {localized(stage.name)}", required=number < 3
            )

    @property
    def file_fields(self) -> list[forms.BoundField]:
        return [field for field in self if field.name.startswith("file_")]

    def clean_recorded_at(self) -> datetime:
        if not (moment := self.cleaned_data["recorded_at"]):
            return timezone.now()
        when = typed_time(moment, self.data["recorded_at"], self.instance.patient)
        self.instance.time_is_known = when.time_is_known
        return when.at if when.time_is_known else RecordingTime.on(when.day, timezone.now()).at

    def clean(self) -> dict[str, Any]:
        given = [(field.name, self.cleaned_data.get(field.name)) for field in self.file_fields]
        parts = [part for name, file in given if file and (part := self._read(name, file)) is not None]
        if not self.errors:
            if not all(file for _name, file in given[: len(parts)]):
                raise ValidationError(_("Only the last stages may be left without a file."))
            try:
                seen = self.cleaned_data["transitions_seen"]
                self.record, self.trial = join_stages(self.protocol, parts, transitions_seen=seen)
            except ProtocolError as error:
                raise ValidationError(localized(error.text)) from None
        return self.cleaned_data

    def _read(self, field: str, file: "UploadedFile[bytes]") -> Record | None:
        if (file.size or 0) > LARGEST_STAGE_MB * 2**20:
            self.add_error(field, gettext("A stage's file may hold %(size)d MB at most.") % {"size": LARGEST_STAGE_MB})
            return None
        name, content = file.name or "", file.read()
        self.originals.append((name, content))
        try:
            return read_bytes(content, name, Choices())
        except AmbiguousFileError:
            self.add_error(field, _("This file can be read in several ways. Save its intervals alone, in ms."))
        except ReadError as error:
            self.add_error(field, localized(error.text))
        return None
