"""The forms for an event in a person's life, and for a report on a course of treatment."""

from collections.abc import Sequence
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from patients.concurrency import RevisedForm
from patients.models.organization import Language
from screening.conclusions.forms import TypedField
from screening.examinations.changed_facts import is_outdated
from screening.examinations.models import Examination
from screening.history.models import LifeEvent
from screening.history.reports import MAX_VISITS

VISIT_PREFIX = "visit-"
_SIDES = [
    ("", _("Leave out")),
    ("before", pgettext_lazy("visit", "Before")),
    ("after", pgettext_lazy("visit", "After")),
]


class LifeEventForm(RevisedForm[LifeEvent]):
    class Meta:
        model = LifeEvent
        fields = ["kind", "text", "first_day", "last_day", "is_ongoing"]
        help_texts = {
            "text": _("Up to 200 characters. Reports on a course of treatment print it."),
            "last_day": _("Leave it empty for an event of one day, or one that is still going on."),
        }

    def clean(self) -> dict[str, Any]:
        first, last = self.cleaned_data.get("first_day"), self.cleaned_data.get("last_day")
        if first and not self.instance.patient.birth_date <= first <= timezone.localdate():
            self.add_error("first_day", _("The event cannot begin in the future or before the patient's birth."))
        if last and self.cleaned_data["is_ongoing"]:
            self.add_error("last_day", _("Give a last day or say that it is still going on, but not both."))
        elif last and last > timezone.localdate():
            self.add_error("last_day", _("That day has not come yet. Say that it is still going on."))
        elif first and last and last < first:
            self.add_error("last_day", _("The last day is before the first."))
        return self.cleaned_data


class ReportForm(forms.Form):
    """A report's words, and for each offered visit whether it is before, after or left out."""

    language = forms.ChoiceField(label=_("Language"), choices=Language, widget=forms.RadioSelect)
    text = TypedField(label=_("Physician's conclusion"), required=False, rows=6)
    reason = forms.CharField(label=_("Why the signed report must be corrected"), max_length=300)

    def __init__(self, *args: Any, visits: Sequence[Examination], is_correction: bool, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.visits = {f"{VISIT_PREFIX}{visit.id}": visit for visit in visits}
        for name in self.visits:
            self.fields[name] = forms.ChoiceField(choices=_SIDES, required=False)
        if not is_correction:
            del self.fields["reason"]

    @property
    def rows(self) -> list[tuple[Examination, forms.BoundField]]:
        return [(visit, self[name]) for name, visit in self.visits.items()]

    def side(self, side: str) -> list[Examination]:
        return [visit for name, visit in self.visits.items() if self.cleaned_data.get(name) == side]

    def clean(self) -> dict[str, Any]:
        if any(name.startswith(VISIT_PREFIX) and self.data[name] and name not in self.visits for name in self.data):
            raise ValidationError(
                _("A visit that you chose has been annulled or moved, or is being analysed. Check your choice.")
            )
        before, after = self.side("before"), self.side("after")
        if not (before and after):
            raise ValidationError(_("Choose at least one visit before and one after."))
        if len(before) + len(after) > MAX_VISITS:
            raise ValidationError(_("A report holds at most %(count)d visits.") % {"count": MAX_VISITS})
        if max(visit.recorded_at for visit in before) > min(visit.recorded_at for visit in after):
            raise ValidationError(_("Every visit before must be earlier than every visit after."))
        if any(map(is_outdated, before + after)):
            raise ValidationError(_("The patient's card has changed. Analyse the examination again first."))
        return self.cleaned_data
