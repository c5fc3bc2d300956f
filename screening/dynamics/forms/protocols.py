"""Forms for an organization's own protocol and its stages."""

from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from analysis.dynamics.functional import PROTOCOLS
from analysis.dynamics.functional.protocol import SHORTEST_STAGE_S
from patients.concurrency import RevisedForm
from screening.dynamics.models import ClinicProtocol

MAX_STAGES = 7
LONGEST_S = 75 * 60
"""The longest time that the stages after the baseline may take together.

With the baseline and the settling time, a test must fit into the longest live recording.
"""


class ProtocolForm(RevisedForm[ClinicProtocol]):
    class Meta:
        model = ClinicProtocol
        fields = ["name", "contraindications"]
        widgets = {"contraindications": forms.Textarea({"rows": 9})}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.instance.key in PROTOCOLS:
            del self.fields["name"]


class StageForm(forms.Form):
    name = forms.CharField(label=_("Stage"), max_length=40)
    prompt = forms.CharField(label=_("What to tell the person"), max_length=200, required=False)
    length_s = forms.IntegerField(label=_("Length, s"), min_value=2 * SHORTEST_STAGE_S, max_value=LONGEST_S)
    transient_s = forms.IntegerField(label=_("Transient, s"), min_value=0, max_value=LONGEST_S, required=False)
    breaths_per_minute = forms.IntegerField(label=_("Breaths a minute"), min_value=3, max_value=40, required=False)
    open_ended = forms.BooleanField(label=_("May end sooner"), required=False)

    def clean(self) -> dict[str, Any]:
        if 2 * (self.cleaned_data.get("transient_s") or 0) > self.cleaned_data.get("length_s", 2 * LONGEST_S):
            self.add_error("transient_s", _("At most half of the stage."))
        return self.cleaned_data


class _StageFormSet(forms.BaseFormSet[StageForm]):
    """The stages of a protocol. Rows that are left empty are no stages, so a stage is removed by clearing it."""

    def initial_form_count(self) -> int:
        return 0

    def get_form_kwargs(self, index: int | None) -> dict[str, Any]:
        return {"initial": None} if self.is_bound else {}

    @property
    def stages(self) -> list[dict[str, Any]]:
        return [form.cleaned_data for form in self.forms if form.has_changed()]

    def clean(self) -> None:
        if any(self.errors):
            return
        if not self.stages:
            raise ValidationError(_("Add at least one stage after the baseline."))
        if sum(stage["length_s"] for stage in self.stages) > LONGEST_S:
            raise ValidationError(_("The stages may take 75 minutes at most."))


StagesForm = forms.formset_factory(
    StageForm, _StageFormSet, extra=MAX_STAGES, max_num=MAX_STAGES, absolute_max=MAX_STAGES, validate_max=True
)
