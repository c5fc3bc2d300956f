"""Forms for the decision on a shift check, and for an employer's interval of periodic examinations."""

from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.http import QueryDict
from django.utils.translation import gettext_lazy as _

from patients.concurrency import ComparedForm
from screening.examinations.models import Examination
from screening.occupational.decisions import concerns
from screening.occupational.models import OUTCOMES, PASSED, Decision, DecisionOutcome, Schedule
from screening.occupational.shift_check import ShiftCheck

NO_COMPLAINTS = {"", "-", "–", "—", "no", "none", "no complaints", "нет", "жалоб нет", "нет жалоб", "не предъявляет"}


class DecisionForm(forms.ModelForm[Examination]):
    """Pressure, complaints and the decision in one step. The button that is pressed gives the outcome."""

    seen = forms.CharField(widget=forms.HiddenInput)
    outcome = forms.TypedChoiceField(coerce=DecisionOutcome)
    note = forms.CharField(label=_("Note"), max_length=500, required=False)

    class Meta:
        model = Examination
        fields = ["systolic_mmhg", "diastolic_mmhg", "complaints"]
        widgets = {"complaints": forms.Textarea({"rows": 1})}

    def __init__(self, posted: QueryDict | None, *, check: ShiftCheck, standing: Decision | None) -> None:
        super().__init__(posted, instance=check.examination, initial={"seen": check.examination.revision_token})
        self.check, self.standing = check, standing
        self.outcomes = OUTCOMES[check.examination.purpose]
        self.fields["outcome"].choices = [(outcome.value, outcome.label) for outcome in self.outcomes]  # type: ignore[attr-defined]
        self.fields["systolic_mmhg"].widget.attrs["autofocus"] = not (standing or self.is_bound)

    def clean_complaints(self) -> str:
        typed: str = self.cleaned_data["complaints"]
        return "" if typed.casefold().rstrip(".") in NO_COMPLAINTS else typed

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        if "outcome" not in data:
            raise ValidationError(_("Press the button of your decision."))
        systolic, diastolic = data.get("systolic_mmhg"), data.get("diastolic_mmhg")
        if systolic and diastolic and systolic <= diastolic:
            self.add_error("diastolic_mmhg", _("The diastolic pressure must be below the systolic."))
        passes = data["outcome"] in PASSED
        for name in ("systolic_mmhg", "diastolic_mmhg"):
            if name in data and data[name] is None and (passes or systolic or diastolic):
                self.add_error(name, _("Enter the pressure."))
        if data.get("note") == "" and (reason := self._why_a_note(passes, systolic, diastolic)):
            self.add_error("note", reason)
        return data

    def _why_a_note(self, passes: bool, systolic: int | None, diastolic: int | None) -> str:
        """Return the message that asks for a note, or an empty string if the decision needs none."""
        found = concerns(self.check, systolic, diastolic, self.cleaned_data.get("complaints", ""))
        if passes and found:
            return _("Say why you pass the person despite: %(concerns)s.") % {"concerns": "; ".join(found)}
        if self.standing and self.standing.outcome != self.cleaned_data["outcome"]:
            return str(_("Say why the decision changes."))
        if passes or found or self.cleaned_data["outcome"] == DecisionOutcome.REPEAT:
            return ""
        return str(_("Give the reason: the record, the pressure and the complaints show none."))


class ScheduleForm(ComparedForm[Schedule]):
    class Meta:
        model = Schedule
        fields = ["months"]
