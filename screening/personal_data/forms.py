"""Forms for consent, merging cards, the retention period, erasure and moving an examination."""

from datetime import date
from typing import Any, cast

from django import forms
from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.http import QueryDict
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from patients.concurrency import ComparedForm
from patients.models import Patient
from patients.text_folding import fold
from screening.examinations.dating import is_plausible_time
from screening.examinations.models import Examination
from screening.history.models import ConsentKind, Retention


class ConsentForm(forms.Form):
    seen = forms.CharField(widget=forms.HiddenInput, required=False)
    matters = forms.MultipleChoiceField(
        label=_("Consent to"),
        choices=ConsentKind.choices,
        initial=ConsentKind.values,
        widget=forms.CheckboxSelectMultiple,
    )
    given = forms.TypedChoiceField(
        label=_("The person"),
        choices=[("yes", _("Consents")), ("no", _("Refuses or withdraws consent"))],
        coerce="yes".__eq__,
        initial="yes",
        widget=forms.RadioSelect,
    )
    day = forms.DateField(label=_("Date"), initial=timezone.localdate)
    document = forms.CharField(
        label=_("Document"),
        max_length=200,
        required=False,
        help_text=_("The form's number or where it is filed. For a child, also who signed it."),
    )

    def __init__(self, *args: Any, patient: Patient, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.patient = patient
        if "today" in self.data:  # The one-click button, whose page may have been open since yesterday.
            self.replace_posted(day=timezone.localdate().isoformat())

    def replace_posted(self, **values: str) -> None:
        self.data = data = cast(QueryDict, self.data).copy()
        for name, value in values.items():
            data[name] = value

    def clean_day(self) -> date:
        day: date = self.cleaned_data["day"]
        if not self.patient.birth_date <= day <= timezone.localdate():
            raise ValidationError(_("The date cannot be in the future or before the patient's birth."))
        return day


class MergeForm(forms.Form):
    seen = forms.CharField(widget=forms.HiddenInput)
    is_former_name = forms.BooleanField(
        label=_("The other name is no mistake: the person bore it earlier"),
        required=False,
        help_text=_("Otherwise conclusions signed in that name go back to the physician."),
    )
    same_person = forms.BooleanField(label=_("I have checked that both cards describe one person"))


class RetentionForm(ComparedForm[Retention]):
    class Meta:
        model = Retention
        fields = ["years"]


class ErasureForm(forms.Form):
    seen = forms.CharField(widget=forms.HiddenInput)
    last_name = forms.CharField(
        label=_("To confirm, type the person's last name"), widget=forms.TextInput({"autocomplete": "off"})
    )

    def __init__(self, *args: Any, patient: Patient, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.patient = patient

    def clean_last_name(self) -> str:
        typed: str = self.cleaned_data["last_name"]
        if fold(typed) != fold(self.patient.last_name):
            raise ValidationError(_("This is not the last name on the card. Check that you opened the right person."))
        return typed


class MoveForm(forms.Form):
    patient = forms.ModelChoiceField(Patient.objects.none(), error_messages={"required": _("Choose the right person.")})
    reason = forms.CharField(label=_("How the mistake was found"), max_length=300)
    leave_details = forms.BooleanField(
        label=_("These details are not the other person's: leave them behind"), required=False
    )

    def __init__(self, data: QueryDict | None, *, examination: Examination, among: QuerySet[Patient]) -> None:
        super().__init__(data)
        self.examination = examination
        self.fields["patient"].queryset = among  # type: ignore[attr-defined]

    def clean_patient(self) -> Patient:
        patient: Patient = self.cleaned_data["patient"]
        if not is_plausible_time(self.examination.recorded_at, patient):
            raise ValidationError(_("This person was born after the recording."))
        return patient
