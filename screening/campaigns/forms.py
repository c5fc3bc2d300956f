"""The forms of a campaign and of a bulk upload, and the user's answers on how to read a staff list."""

from typing import Any

from django import forms
from django.http import QueryDict
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from patients.concurrency import RevisedForm
from patients.models import Employer, Staff
from screening.campaigns.models import Campaign
from screening.campaigns.roster import Answers
from screening.campaigns.roster.details import is_optional
from screening.campaigns.roster.header import FIELDS, SCHOOL_FIELDS
from screening.examinations.models import Posture

YEARS = range(1990, 2200)
DAYS = ("starts_on", "ends_on")


class CampaignForm(RevisedForm[Campaign]):
    employer_name = forms.CharField(
        label=_("Employer"),
        max_length=200,
        widget=forms.TextInput({"list": "employers", "autocomplete": "off"}),
        help_text=_("Choose one, or type a new name."),
    )
    field_order = ["name", "employer_name"]

    class Meta:
        model = Campaign
        fields = ["name", "starts_on", "ends_on"]

    def __init__(self, *args: Any, staff: Staff, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.employers = Employer.objects.visible_to(staff)
        if not self.instance._state.adding:
            self.initial["employer_name"] = self.instance.employer.name
            # A wrong employer can be put right until it has people.
            if self.instance.released_at or self.instance.entries.exists():
                del self.fields["employer_name"]
        if self.instance.released_at:
            for name in DAYS:
                del self.fields[name]

    def clean(self) -> dict[str, Any]:
        for name in DAYS:
            if (day := self.cleaned_data.get(name)) and day.year not in YEARS:
                self.add_error(name, _("Check the year: it is read as %(year)04d.") % {"year": day.year})
        first, last = map(self.cleaned_data.get, DAYS)
        if first and last and last < first:
            self.add_error("ends_on", _("The last day is before the first."))
        return self.cleaned_data

    def save(self, commit: bool = True) -> Campaign:
        if name := self.cleaned_data.get("employer_name"):
            self.instance.employer = Employer.named(self.instance.organization, name)
        return super().save(commit)


class BulkUploadForm(forms.Form):
    recorded_on = forms.DateField(label=_("Date, for files that have none of their own"))
    posture = forms.ChoiceField(label=_("Posture"), choices=[("", "—"), *Posture.choices], required=False)

    def __init__(self, data: QueryDict | None, *, campaign: Campaign) -> None:
        self.first, self.last = campaign.starts_on, min(campaign.ends_on, timezone.localdate())
        super().__init__(data, initial={"recorded_on": self.last})

    def clean(self) -> dict[str, Any]:
        if "recorded_on" in self.cleaned_data and not self.first <= self.cleaned_data["recorded_on"] <= self.last:
            self.add_error("recorded_on", _("The date must be within the campaign, and not in the future."))
        return self.cleaned_data


def answers_in(data: QueryDict) -> Answers:
    """Return the answers on how to read a staff list that a query string holds.

    Another sheet has other columns, so choosing one drops the answers given for the last.
    """
    if data.get("sheet", "") != data.get("shown_sheet", ""):
        return Answers(data.get("sheet", ""))
    given = {name: str(data[name]) for name in data if name in FIELDS | SCHOOL_FIELDS or is_optional(name)}
    columns = {name: int(value) for name, value in given.items() if value.isdecimal() and len(value) < 6}
    return Answers(data.get("sheet", ""), data.get("dates", ""), data.get("names", ""), columns)
