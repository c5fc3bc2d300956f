"""Forms for preparing a batch and for editing a follow-up."""

from datetime import date, timedelta
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from patients.concurrency import RevisedForm
from patients.models import Staff
from screening.conclusions.forms import TypedField
from screening.examinations.standing_rules import update_standing
from screening.review.models import FollowUp, FollowUpOutcome

FARTHEST_DUE = timedelta(days=3653)


class BatchForm(forms.Form):
    text = TypedField(label=_("Your text, the same in each conclusion"), required=False, rows=2)
    in_both_languages = forms.BooleanField(label=_("Sign each in both languages"), required=False)
    reviewed = forms.Field(
        widget=forms.MultipleHiddenInput, error_messages={"required": _("Tick at least one person.")}
    )

    def clean_reviewed(self) -> dict[Any, Any]:
        """Return the revision that the physician saw for each ticked analysis, by the analysis's id."""
        revisions = {}
        for tick in self.cleaned_data["reviewed"]:
            id, _dot, revision = tick.partition(".")
            analysis_id = forms.UUIDField().clean(id)
            revisions[analysis_id] = forms.IntegerField().clean(revision or 0)
        return revisions


class FollowUpForm(RevisedForm[FollowUp]):
    """The form of a follow-up entry.

    A physician decides what is due and when. Whoever learns the outcome records it.
    """

    class Meta:
        model = FollowUp
        fields = ["referred_to", "due_on", "outcome", "note"]
        widgets = {"note": forms.Textarea({"rows": 2})}

    def __init__(self, *args: Any, staff: Staff, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.instance.changed_by = staff
        outcomes = FollowUpOutcome.choices
        if not staff.is_physician and self.instance.outcome != FollowUpOutcome.NOT_NEEDED:
            outcomes = [pair for pair in outcomes if pair[0] != FollowUpOutcome.NOT_NEEDED]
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
            update_standing(examination)
        return entry
