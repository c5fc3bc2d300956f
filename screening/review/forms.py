from datetime import date, timedelta
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.http import QueryDict
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from patients.forms.revised import RevisedForm
from patients.models import Patient, Staff
from screening.examinations.models import Examination
from screening.examinations.settling import settle
from screening.examinations.uploads import is_possible
from screening.review.models import FollowUp, Outcome

FARTHEST_DUE = timedelta(days=3653)


class BatchForm(forms.Form):
    text = forms.CharField(
        label=_("Your text, the same in each conclusion"),
        required=False,
        max_length=4000,
        widget=forms.Textarea({"rows": 2}),
    )
    reviewed = forms.Field(
        widget=forms.MultipleHiddenInput, error_messages={"required": _("Tick at least one person.")}
    )

    def clean_reviewed(self) -> dict[Any, Any]:
        ticks = (tick.partition(".") for tick in self.cleaned_data["reviewed"])
        return {forms.UUIDField().clean(id): forms.IntegerField().clean(revision or 0) for id, _dot, revision in ticks}


class FollowUpForm(RevisedForm[FollowUp]):
    """A physician decides what is due and when. Whoever learns the outcome records it."""

    class Meta:
        model = FollowUp
        fields = ["referred_to", "due_on", "outcome", "note"]
        widgets = {"note": forms.Textarea({"rows": 2})}

    def __init__(self, *args: Any, staff: Staff, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.instance.changed_by = staff
        is_physicians_call = not staff.is_physician and self.instance.outcome != Outcome.NOT_NEEDED
        outcomes = [pair for pair in Outcome.choices if not (is_physicians_call and pair[0] == Outcome.NOT_NEEDED)]
        self.fields["outcome"].choices = [("", _("None yet")), *outcomes]  # type: ignore[attr-defined]
        for name in ("referred_to", "due_on"):
            self.fields[name].disabled = not staff.is_physician

    def clean_due_on(self) -> date:
        day: date = self.cleaned_data["due_on"]
        if abs(day - timezone.localdate()) > FARTHEST_DUE and not self.fields["due_on"].disabled:
            raise ValidationError(_("Check the year: this date is more than ten years away."))
        return day

    def save(self, commit: bool = True) -> FollowUp:
        entry, examination = self.instance, self.instance.examination
        entry.is_automatic = False
        if examination and (entry._state.adding or entry.urgency is None):
            entry.urgency = examination.urgency
        super().save(commit)
        if examination and commit:
            settle(examination)
        return entry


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
        if not is_possible(self.examination.recorded_at, patient):
            raise ValidationError(_("This person was born after the recording."))
        return patient
