from datetime import datetime
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from patients.forms.revised import RevisedForm
from screening.config.forms import DECIMAL
from screening.examinations.models import Examination, Recording
from screening.examinations.uploads import is_possible, time_in

UNCONFIRMED_REPEAT = _("This recording has been uploaded before. Confirm it below, or choose another.")


class DetailsForm(RevisedForm[Examination]):
    class Meta:
        model = Examination
        fields = [
            *("purpose", "recorded_at", "posture", "device", "complaints", "medication"),
            *("systolic_mmhg", "diastolic_mmhg", "height_cm", "weight_kg"),
        ]
        widgets = {
            "complaints": forms.Textarea({"rows": 2}),
            "medication": forms.Textarea({"rows": 2}),
            "height_cm": DECIMAL,
            "weight_kg": DECIMAL,
        }
        localized_fields = ["height_cm", "weight_kg"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["purpose"].required = False

    def clean_purpose(self) -> str:
        return str(self.cleaned_data["purpose"] or self.instance.purpose)

    def clean_recorded_at(self) -> datetime:
        moment: datetime = self.cleaned_data["recorded_at"]
        stored = self.instance.recorded_at
        if stored and moment == stored.replace(second=0, microsecond=0):
            return stored
        if not is_possible(moment, self.instance.patient):
            raise ValidationError(_("The recording cannot be in the future or before the patient's birth."))
        self.instance.time_is_known = ":" in self.data["recorded_at"]
        return moment

    def clean(self) -> dict[str, Any]:
        systolic, diastolic = self.cleaned_data.get("systolic_mmhg"), self.cleaned_data.get("diastolic_mmhg")
        if systolic and diastolic and systolic <= diastolic:
            self.add_error("diastolic_mmhg", _("The diastolic pressure must be below the systolic."))
        return self.cleaned_data


class UploadForm(DetailsForm):
    """The details of a new examination of a recording, which may still be missing or unreadable."""

    def __init__(self, *args: Any, recording: Recording | None, is_repeat: bool = False, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.recording, self.is_repeat = recording, is_repeat
        self.fields["recorded_at"].required = False
        self.fields["recorded_at"].help_text = _("If left empty: the date in the file, or else now.")

    def clean_recorded_at(self) -> datetime:
        if self.cleaned_data["recorded_at"]:
            return super().clean_recorded_at()
        moment = time_in(self.recording.record) if self.recording and self.recording.is_done else None
        if moment is None:
            return timezone.now()
        if not is_possible(moment, self.instance.patient):
            raise ValidationError(_("The date in the file is in the future or before the birth. Enter the right one."))
        self.instance.time_is_known = True
        return moment

    def clean(self) -> dict[str, Any]:
        if not self.recording:
            self.add_error(None, _("Choose the file with the recording."))
        elif self.recording.is_pending:
            self.add_error(None, _("The file is still being read. Wait for its preview."))
        elif not self.recording.is_done:
            self.add_error(None, _("Nothing was analysed: see the message about the file."))
        elif self.is_repeat and not self.data.get("repeat_confirmed"):
            self.add_error(None, UNCONFIRMED_REPEAT)
        return super().clean()
