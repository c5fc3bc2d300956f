"""The forms for an examination's details, at upload and afterwards, and the validation of a typed date."""

from datetime import datetime
from typing import Any, cast

from django import forms
from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext_lazy as _

from patients.concurrency import RevisedForm
from patients.extra_values import fields_of, store_values, values_of
from patients.forms.extra_values import AsksExtraFields, ValueField
from patients.models import Patient
from patients.models.extra_fields import Place
from screening.config.forms import DECIMAL_WIDGET
from screening.examinations.dating import RecordingTime, UnclearDateError, stated_time
from screening.examinations.forms.carried import CarriesDetails
from screening.examinations.models import SHIFT_CHECKS, Examination, Posture, Purpose, Recording

UNCONFIRMED_REPEAT = _("This recording has been uploaded before. Confirm it below, or choose another.")


def typed_time(moment: datetime, typed: str, patient: Patient) -> RecordingTime:
    """Return a date field's value as a `RecordingTime`, or raise `ValidationError`. A day alone has no known time."""
    when = RecordingTime(moment, ":" in typed)
    if not when.is_possible_for(patient):
        raise ValidationError(_("The recording cannot be in the future or before the patient's birth."))
    return when


def date_question(error: UnclearDateError) -> str:
    """Return the message that asks the user to enter the recording's date."""
    if not error.days:
        return str(_("The date in the file is in the future or before the birth. Enter the right one."))
    days = "; ".join(date_format(day, "j E Y") for day in error.days)
    return _("The file does not say clearly when it was recorded (%(days)s). Enter the date.") % {"days": days}


def last_posture(patient: Patient) -> str:
    """Return the posture of the person's last shift check, or else of their last examination that has one."""
    postures = patient.examinations.exclude(posture="").values_list("posture", flat=True)
    return postures.filter(purpose__in=SHIFT_CHECKS).first() or postures.first() or ""


class DetailsForm(AsksExtraFields, RevisedForm[Examination]):
    shift_check_needs_posture = True
    """Whether a shift check requires a posture. A person's checks are compared only in the same posture."""
    suggests_recorded = True

    class Meta:
        model = Examination
        fields = [
            *("purpose", "recorded_at", "posture", "device", "complaints", "medication"),
            *("systolic_mmhg", "diastolic_mmhg", "height_cm", "weight_kg"),
        ]
        widgets = {
            "complaints": forms.Textarea({"rows": 2}),
            "medication": forms.Textarea({"rows": 2}),
            "height_cm": DECIMAL_WIDGET,
            "weight_kg": DECIMAL_WIDGET,
        }
        localized_fields = ["height_cm", "weight_kg"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["purpose"].required = False
        examination = self.instance
        if examination.recorded_at and not examination.time_is_known:
            self.initial["recorded_at"] = f"{timezone.localdate(examination.recorded_at):%d.%m.%Y}"
            self.fields["recorded_at"].help_text = _("The time is not known. Add it only if you know it.")
        self._ask_for_any_purpose()

    def _ask_for_any_purpose(self) -> None:
        """Add the extra fields of every purpose. The page shows those of the chosen one, and those with a value."""
        examination, patient = self.instance, self.instance.patient
        fields = fields_of(patient.organization_id, Place.EXAMINATION)
        recorded = values_of(examination) if fields and not examination._state.adding else []
        asked = [field for field in fields if any(field.is_asked(each, patient.employer_id) for each in Purpose.values)]
        self.ask(asked, recorded)
        self.following_purpose = {field for field in asked if field.purposes} - {row.field for row in recorded}
        for field in self.following_purpose:
            cast(ValueField, self.fields[field.parameter]).purposes = field.purposes

    @property
    def shown_purpose(self) -> str:
        return str(self["purpose"].value() or self.instance.purpose)

    def clean_purpose(self) -> str:
        return str(self.cleaned_data["purpose"] or self.instance.purpose)

    def clean_recorded_at(self) -> datetime:
        moment: datetime = self.cleaned_data["recorded_at"]
        when = typed_time(moment, self.data["recorded_at"], self.instance.patient)
        stored = self.instance.recorded_at
        if stored and when.time_is_known and moment == stored.replace(second=0, microsecond=0):
            # A moment with seconds that is not the recording's is the upload's, and repeating it does not make it so.
            when = RecordingTime(stored, self.instance.time_is_known or moment == stored)
        elif stored and not when.time_is_known and when.day == timezone.localdate(stored):
            when = RecordingTime(stored, False)
        self.instance.time_is_known = when.time_is_known
        return when.at

    def clean(self) -> dict[str, Any]:
        is_shift_check = self.cleaned_data.get("purpose") in SHIFT_CHECKS
        if self.shift_check_needs_posture and is_shift_check and self.cleaned_data.get("posture") == "":
            needed = str(_("A shift check needs a posture, to be compared with the person's earlier ones."))
            if last := last_posture(self.instance.patient):
                needed += " " + _("Last time: %(posture)s.") % {"posture": Posture(last).label.lower()}
            self.add_error("posture", needed)
        systolic, diastolic = self.cleaned_data.get("systolic_mmhg"), self.cleaned_data.get("diastolic_mmhg")
        if systolic and diastolic and systolic <= diastolic:
            self.add_error("diastolic_mmhg", _("The diastolic pressure must be below the systolic."))
        for field in self.following_purpose:
            if self.shown_purpose not in field.purposes:
                self.cleaned_data.pop(field.parameter, None)
                self.errors.pop(field.parameter, None)
        self.instance.typed_values = self.typed_values
        return self.cleaned_data

    def save(self, commit: bool = True) -> Examination:
        examination = super().save(commit)
        if commit:
            store_values([examination])
        return examination


class UploadForm(CarriesDetails, DetailsForm):
    """The details of a new examination of a recording, which may still be missing or unreadable."""

    def __init__(self, *args: Any, recording: Recording | None, is_repeat: bool = False, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.recording, self.is_repeat = recording, is_repeat
        self.fields["recorded_at"].required = False
        self.fields["recorded_at"].help_text = _("If left empty: the date in the file or its name, or else today.")
        if not self.is_bound and self.instance.is_shift_check:
            self.initial["posture"] = last_posture(self.instance.patient)

    def clean_recorded_at(self) -> datetime:
        moment = self.cleaned_data["recorded_at"]
        when = typed_time(moment, self.data["recorded_at"], self.instance.patient) if moment else None
        if not (when and when.time_is_known):
            when = self._completed_from_the_file(when)
        self.instance.time_is_known = when.time_is_known
        return when.at

    def _completed_from_the_file(self, typed: RecordingTime | None) -> RecordingTime:
        """Return the recording's time when no time of day was typed.

        A typed day overrules the file, but keeps the file's time if they agree.
        """
        stated, now = None, timezone.now()
        try:
            stated = stated_time(self.recording) if self.recording and self.recording.is_done else None
        except UnclearDateError as error:
            if not typed:
                raise ValidationError(date_question(error)) from error
        if typed and not (stated and stated.day == typed.day):
            return RecordingTime.on(typed.day, now)
        return stated or RecordingTime(now, False)

    def clean(self) -> dict[str, Any]:
        if not self.recording:
            self.add_error(None, _("Choose the file with the recording."))
        elif self.recording.is_pending:
            self.add_error(None, _("The file is still being read. Wait for its preview."))
        elif not self.recording.is_done:
            self.add_error(None, _("Nothing was analysed: see the message about the file."))
        elif self.is_repeat and not self.data.get("repeat_confirmed"):
            self.add_error(None, UNCONFIRMED_REPEAT)
        moment = self.cleaned_data.get("recorded_at")
        self.check_carried(self.instance.patient, moment and timezone.localdate(moment))
        return DetailsForm.clean(self)
