"""Forms for the decision on a shift check, and for an employer's interval of periodic examinations."""

from collections.abc import Sequence
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.http import QueryDict
from django.utils.translation import gettext_lazy as _

from patients.concurrency import ComparedForm
from patients.extra_values import fields_of, values_of
from patients.forms.extra_values import AsksExtraFields
from patients.models.extra_fields import Place
from screening.examinations.models import Examination, ExaminationValue
from screening.examinations.snapshots import freeze
from screening.occupational.decisions import concerns
from screening.occupational.models import OUTCOMES, PASSED, Decision, DecisionOutcome, Schedule
from screening.occupational.shift_check import ShiftCheck
from screening.report.field_values import FieldValue

NO_COMPLAINTS = {"", "-", "–", "—", "no", "none", "no complaints", "нет", "жалоб нет", "нет жалоб", "не предъявляет"}


class DecisionForm(AsksExtraFields, forms.ModelForm[Examination]):
    """Pressure, extra fields, complaints and the decision in one step. The button that is pressed gives the outcome.

    `corrected` are the check's unusual values that have been corrected since.
    """

    suggests_recorded = True

    seen = forms.CharField(widget=forms.HiddenInput)
    outcome = forms.TypedChoiceField(coerce=DecisionOutcome)
    note = forms.CharField(label=_("Note"), max_length=500, required=False)

    class Meta:
        model = Examination
        fields = ["systolic_mmhg", "diastolic_mmhg", "complaints"]
        widgets = {"complaints": forms.Textarea({"rows": 1})}

    def __init__(
        self,
        posted: QueryDict | None,
        *,
        check: ShiftCheck,
        standing: Decision | None,
        corrected: Sequence[FieldValue] = (),
    ) -> None:
        super().__init__(posted, instance=check.examination, initial={"seen": check.examination.revision_token})
        self.check, self.standing, self.corrected = check, standing, corrected
        self.outcomes = OUTCOMES[check.examination.purpose]
        self.fields["outcome"].choices = [(outcome.value, outcome.label) for outcome in self.outcomes]  # type: ignore[attr-defined]
        self.fields["systolic_mmhg"].widget.attrs["autofocus"] = not (standing or self.is_bound)
        examination = check.examination
        fields = fields_of(examination.organization_id, Place.EXAMINATION)
        self.recorded = values_of(examination) if fields and not examination._state.adding else []
        self.due = [field for field in fields if field.is_asked(examination.purpose, examination.patient.employer_id)]
        self.ask(self.due, self.recorded)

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
        values = {row.field: row.value for row in self.recorded} | self.typed_values
        for field in self.due:
            if passes and field.is_needed_to_pass and values.get(field) is None and field.parameter not in self.errors:
                self.add_error(field.parameter, _("Fill this in before you pass the person."))
        self.instance.typed_values = self.typed_values
        if data.get("note") == "" and (reason := self._why_a_note(passes, systolic, diastolic)):
            self.add_error("note", reason)
        return data

    def _why_a_note(self, passes: bool, systolic: int | None, diastolic: int | None) -> str:
        """Return the message that asks for a note, or an empty string if the decision needs none."""
        found = concerns(self.check, systolic, diastolic, self.cleaned_data.get("complaints", ""))
        unusual, corrected = self._unusual_values()
        found += unusual
        if passes and (found := found + corrected):
            return _("Say why you pass the person despite: %(concerns)s.") % {"concerns": "; ".join(found)}
        if self.standing and self.standing.outcome != self.cleaned_data["outcome"]:
            return str(_("Say why the decision changes."))
        if passes or found or self.cleaned_data["outcome"] == DecisionOutcome.REPEAT:
            return ""
        return str(_("Give the reason: the record, the pressure and the complaints show none."))

    def _unusual_values(self) -> tuple[list[str], list[str]]:
        """Return the unusual values that the decision will rest on, and those that were corrected, in words.

        A value that is left as it was recorded stays as unusual as it was then.
        """
        recorded = {row.field: row for row in self.recorded}
        typed = {
            field: value
            for field, value in self.typed_values.items()
            if field not in recorded or value != recorded[field].value
        }
        now = [row for field, row in recorded.items() if field not in typed]
        now += [ExaminationValue(field=field).fill(value) for field, value in typed.items() if value is not None]
        unusual = [str(freeze(row)) for row in now if row.is_unusual]
        earlier = [*self.corrected, *(freeze(row) for row in self.recorded if row.is_unusual)]
        corrected = [words for words in dict.fromkeys(map(str, earlier)) if words not in unusual]
        return unusual, [_("a value that was corrected (%(value)s)") % {"value": words} for words in corrected]


class ScheduleForm(ComparedForm[Schedule]):
    class Meta:
        model = Schedule
        fields = ["months"]
