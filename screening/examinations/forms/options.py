"""The forms that overrule the rhythm screen, annul an examination and set its analysis options."""

from dataclasses import replace
from typing import Any

from django import forms
from django.http import QueryDict
from django.utils.translation import gettext_lazy as _

from analysis import Options
from analysis.indices.options import AR_ORDERS, METHOD_NAMES, STEPS_MS
from screening.config.forms import DECIMAL_WIDGET
from screening.formatting import localized

EDGES = ("vlf_from", "lf_from", "hf_from", "hf_to")


class OverruleForm(forms.Form):
    reason = forms.CharField(label=_("What the ECG showed, and when it was taken"), max_length=300)

    def __init__(self, data: QueryDict | None = None) -> None:
        super().__init__(data, auto_id="overrule_%s")


class AnnulForm(forms.Form):
    seen = forms.CharField(widget=forms.HiddenInput)
    reason = forms.CharField(label=_("Why it is annulled"), max_length=300, widget=forms.TextInput({"autofocus": True}))


class OptionsForm(forms.Form):
    method = forms.ChoiceField(
        label=_("Spectrum shown in the chart"),
        choices=lambda: [(key, localized(name)) for key, name in METHOD_NAMES.items()],
    )
    step_ms = forms.TypedChoiceField(label=_("Resampling step, ms"), coerce=int, choices=[(n, n) for n in STEPS_MS])
    ar_order = forms.TypedChoiceField(
        label=_("Autoregressive order"),
        coerce=int,
        required=False,
        empty_value=None,
        choices=[("", _("By Akaike's criterion")), *((n, n) for n in AR_ORDERS)],
    )
    vlf_from = forms.FloatField(label=_("VLF from, Hz"), localize=True, widget=DECIMAL_WIDGET)
    lf_from = forms.FloatField(label=_("LF from, Hz"), localize=True, widget=DECIMAL_WIDGET)
    hf_from = forms.FloatField(label=_("HF from, Hz"), localize=True, widget=DECIMAL_WIDGET)
    hf_to = forms.FloatField(label=_("HF up to, Hz"), localize=True, widget=DECIMAL_WIDGET)
    on_request = forms.BooleanField(
        label=_("Also compute the research indices, respiratory arrhythmia and the digital filters"), required=False
    )

    def __init__(self, data: QueryDict | None, *, options: Options) -> None:
        super().__init__(data, initial=vars(options) | dict(zip(EDGES, options.band_edges_hz, strict=True)))
        self.options = options

    def clean(self) -> dict[str, Any]:
        if not self.errors:
            chosen = {name: value for name, value in self.cleaned_data.items() if name not in EDGES}
            chosen["band_edges_hz"] = tuple(self.cleaned_data[name] for name in EDGES)
            self.options = replace(self.options, **chosen)
            for problem in self.options.problems():
                self.add_error(None, localized(problem))
        return self.cleaned_data
