"""The forms that choose a reference's people, and that adopt, import and withdraw a version."""

from collections.abc import Sequence
from typing import Any

from django import forms
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from analysis.assessment.reference import LONGEST_NAME
from analysis.pipeline import OLDEST_YEARS
from patients.extra_values import YEARS
from patients.models import Employer, Staff
from screening.campaigns.models import Campaign
from screening.examinations.models import Examination
from screening.references.candidates import Candidate


class PeopleFilterForm(forms.Form):
    campaign = forms.ModelChoiceField(Campaign.objects.none(), label=_("Campaign"), empty_label=_("All"))
    employer = forms.ModelChoiceField(Employer.objects.none(), label=_("Employer"), empty_label=_("All"))
    kind = forms.CharField(label=_("Posture and sensor"), widget=forms.Select)
    youngest = forms.IntegerField(label=_("Age from"), min_value=0, max_value=OLDEST_YEARS)
    oldest = forms.IntegerField(label=_("Age up to"), min_value=0, max_value=OLDEST_YEARS)
    since = forms.DateField(label=_("First day"))
    until = forms.DateField(label=_("Last day"))

    def __init__(self, data: Any, staff: Staff) -> None:
        super().__init__(data)
        for name, model in (("campaign", Campaign), ("employer", Employer)):
            self.fields[name].queryset = model.objects.visible_to(staff)  # type: ignore[attr-defined]
        for field in self.fields.values():
            field.required = False

    def clean(self) -> dict[str, Any]:
        for name in ("since", "until"):
            if (day := self.cleaned_data.get(name)) and day.year not in YEARS:
                self.add_error(name, self.fields[name].error_messages["invalid"])
        return self.cleaned_data

    @property
    def ages(self) -> range:
        oldest = self.cleaned_data["oldest"]
        return range(self.cleaned_data["youngest"] or 0, (OLDEST_YEARS if oldest is None else oldest) + 1)

    def narrow(self, examinations: QuerySet[Examination]) -> QuerySet[Examination]:
        asked = self.cleaned_data
        if campaign := asked["campaign"]:
            start, end = campaign.span
            examinations = examinations.filter(patient__in=campaign.people, recorded_at__gte=start, recorded_at__lt=end)
        lookups = {
            "patient__employer": "employer",
            "recorded_at__date__gte": "since",
            "recorded_at__date__lte": "until",
        }
        return examinations.filter(**{lookup: asked[name] for lookup, name in lookups.items() if asked[name]})


class TicksForm(forms.Form):
    """The physician's ticks on a list of several pages. Each page carries those of the others in hidden fields."""

    listed_at = forms.DateTimeField(widget=forms.HiddenInput)
    """Examinations made after this moment are not on the list, since the physician has not seen them."""
    listed_kind = forms.CharField(widget=forms.HiddenInput)
    added = forms.CharField(widget=forms.HiddenInput, required=False)
    removed = forms.CharField(widget=forms.HiddenInput, required=False)
    """The ids of the people who are ticked though they start unticked, and the reverse."""

    def ticked(self, candidates: Sequence[Candidate]) -> list[Candidate]:
        """Return the chosen candidates. The boxes of the page that was sent override the hidden fields."""
        added, removed, shown = (set(self.data.get(name, "").split()) for name in ("added", "removed", "shown"))
        boxes = set(self.data.getlist("person")) if shown else set()  # type: ignore[attr-defined]

        def is_ticked(candidate: Candidate) -> bool:
            id = candidate.patient_id.hex
            if id in shown:
                return id in boxes
            return id in added or (candidate.seems_healthy and id not in removed)

        return list(filter(is_ticked, candidates))

    def carried(self, kind: str, candidates: Sequence[Candidate], ticked: Sequence[Candidate]) -> "TicksForm":
        """Return the form that takes these ticks to the next page."""
        chosen = {one.patient_id for one in ticked}
        initial = {
            "listed_at": (self.cleaned_data["listed_at"] if self.is_valid() else timezone.now()).isoformat(),
            "listed_kind": kind,
            "added": " ".join(one.patient_id.hex for one in ticked if not one.seems_healthy),
            "removed": " ".join(
                one.patient_id.hex for one in candidates if one.seems_healthy and one.patient_id not in chosen
            ),
        }
        return TicksForm(initial=initial)


class AdoptionForm(forms.Form):
    previewed = forms.CharField(widget=forms.HiddenInput)
    seen = forms.CharField(widget=forms.HiddenInput)
    name = forms.CharField(
        label=_("Name of the reference"),
        max_length=LONGEST_NAME,
        help_text=_("Conclusions print it, and an exported file holds it. Put no person's name in it."),
    )

    def clean_name(self) -> str:
        name = " ".join("".join(sign if sign.isprintable() else " " for sign in self.cleaned_data["name"]).split())
        if not name:
            raise forms.ValidationError(gettext("Give the reference a name."))
        return name


class ImportForm(forms.Form):
    file = forms.FileField(label=_("File of the reference"), widget=forms.FileInput({"accept": ".json"}))


class WithdrawalForm(forms.Form):
    reason = forms.CharField(label=_("Why it is withdrawn"), max_length=300)
