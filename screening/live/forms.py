"""The forms that start a live recording or a guided test, and those that the monitor posts while it runs."""

from typing import Any, Self

from django import forms
from django.conf import settings
from django.core.exceptions import ValidationError
from django.http import QueryDict
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from analysis.devices import PROTOCOLS
from analysis.devices.capture import LATEST_MS
from analysis.devices.monitor import MAX_WINDOW_BEATS, MIN_WINDOW_BEATS
from analysis.dynamics.functional import Protocol
from analysis.readers.limits import SHORTEST_S
from screening.dynamics.models import PROTOCOL, Guide
from screening.examinations.carrying_over import CARRIED_FIELDS
from screening.examinations.forms.carried import CarriesDetails
from screening.examinations.forms.details import DetailsForm
from screening.examinations.models import SHIFT_CHECKS, Examination, Purpose
from screening.live.guided_timetable import GUIDED_LENGTH_S
from screening.live.models import Bridge, Condition, LiveRecording
from screening.live.simulated import SIMULATED_PROTOCOL

SHIFT_CHECK_S = 60


def _local_url_or_empty(url: str) -> str:
    return url if url.startswith("/") and url_has_allowed_host_and_scheme(url, None) else ""


def _minute_choices(*values: int) -> list[tuple[int, Any]]:
    return [(60 * value, format_lazy(_("{minutes} min"), minutes=value)) for value in values]


def errors_in_one_line(*bound: forms.BaseForm) -> str:
    """Return the forms' errors, each after its field's label, for a page that shows them apart from the fields."""
    sentences = []
    for form in bound:
        for name, errors in form.errors.items():
            field = form.fields.get(name)
            is_named = field and field.label and not (field.widget.is_hidden or isinstance(field, forms.BooleanField))
            sentences += [f"{form[name].label}: {error}" if is_named else str(error) for error in errors]
    return " ".join(sentences)


class WindowForm(forms.Form):
    window = forms.IntegerField(
        label=_("Sliding window, beats"), min_value=MIN_WINDOW_BEATS, max_value=MAX_WINDOW_BEATS
    )


class LossForm(forms.Form):
    lost_at_s = forms.FloatField()


class MarkForm(forms.Form):
    key = forms.SlugField(max_length=50)
    at_s = forms.FloatField(min_value=0, max_value=LATEST_MS / 1000)
    comment = forms.CharField(max_length=255, required=False)


class StartForm(CarriesDetails, forms.ModelForm[LiveRecording]):
    """The settings of a new recording.

    The page connects to the device first, and then sends this with the protocol that it found.
    """

    source = forms.ChoiceField(choices=[(name, name) for name in ("serial", "bluetooth", "bridge", "simulated")])
    protocol = forms.ChoiceField(choices=[(name, name) for name in PROTOCOLS], required=False)
    length_s = forms.IntegerField(
        label=_("Length"),
        min_value=SHORTEST_S,
        max_value=7200,
        widget=forms.Select(choices=_minute_choices(5, 10, 20, 30, 60)),
    )
    settling_s = forms.IntegerField(
        label=_("Settling time"),
        help_text=_("Shown, but not analysed."),
        min_value=0,
        max_value=1800,
        widget=forms.Select(choices=[(0, _("None")), *_minute_choices(1, 2, 5, 10)]),
    )
    window = WindowForm.base_fields["window"]
    conditions = forms.MultipleChoiceField(
        label=_("Standard conditions"), choices=Condition, required=False, widget=forms.CheckboxSelectMultiple
    )
    height_cm = DetailsForm.base_fields["height_cm"]
    medication = DetailsForm.base_fields["medication"]

    class Meta:
        model = LiveRecording
        fields = ["length_s", "settling_s", "window", "posture", "conditions", "purpose", "next_url", *CARRIED_FIELDS]
        widgets = {"purpose": forms.HiddenInput, "next_url": forms.HiddenInput}

    def __init__(self, *args: Any, bridge: Bridge | None, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.bridge = bridge
        self.fields["purpose"].required = False
        if self.initial.get("purpose") in SHIFT_CHECKS:
            self.initial["length_s"] = SHIFT_CHECK_S
            self.fields["length_s"].widget.choices = _minute_choices(SHIFT_CHECK_S // 60)
            # Without a posture a check is not compared with the person's earlier ones.
            self.fields["posture"].required = True

    @classmethod
    def for_link(cls, query: QueryDict) -> Self:
        """Return an unbound form with the `purpose` and the `next` page that a link to the monitor gives."""
        purpose = query.get("purpose") if query.get("purpose") in Purpose.values else Purpose.SCREENING
        return cls(bridge=None, initial={"purpose": purpose, "next_url": _local_url_or_empty(query.get("next", ""))})

    def clean_purpose(self) -> str:
        return str(self.cleaned_data["purpose"] or Purpose.SCREENING)

    def clean_height_cm(self) -> float | None:
        """Apply the examination's limits, which Django runs only in a form of that model."""
        height_cm: float | None = self.cleaned_data["height_cm"]
        Examination._meta.get_field("height_cm").run_validators(height_cm)
        return height_cm

    def clean_next_url(self) -> str:
        return _local_url_or_empty(self.cleaned_data["next_url"])

    def clean(self) -> dict[str, Any]:
        live, source = self.instance, self.cleaned_data.get("source")
        if self.sources:
            self.check_carried(live.patient, None)
        if source == "bridge":
            if not (self.bridge and self.bridge.device):
                raise ValidationError(_("The bridge hears no device. Check that both are running and connected."))
            live.bridge, live.protocol, live.simulated = self.bridge, self.bridge.protocol, self.bridge.simulated
        elif source == "simulated":
            if not settings.DEMO:
                raise ValidationError(_("The simulated device exists only in the demo."))
            live.protocol, live.simulated = SIMULATED_PROTOCOL, True
        elif protocol := self.cleaned_data.get("protocol"):
            live.protocol = protocol
        else:
            raise ValidationError(_("Choose a device."))
        return self.cleaned_data


class ProtocolChoice(forms.Form):
    """The choice of a functional test for a new recording. With none, it is a record at rest."""

    test = forms.CharField(required=False)
    cleared = forms.CharField(required=False)
    """The key of the test whose contraindications the operator has checked."""

    def __init__(self, data: Any, protocols: dict[str, Protocol]) -> None:
        super().__init__(data)
        self.protocols = protocols

    def clean(self) -> dict[str, Any]:
        key = self.cleaned_data.get("test")
        if key and (key not in self.protocols or self.data.get("purpose") in SHIFT_CHECKS):
            raise ValidationError(_("This test is not available. Open the page again."))
        if key and self.cleaned_data.get("cleared") != key:
            raise ValidationError(_("Check the contraindications first."))
        return self.cleaned_data

    def guide(self, live: LiveRecording) -> None:
        """Make a saved recording a test, if one is chosen."""
        if key := self.cleaned_data["test"]:
            Guide.objects.create(recording=live, protocol_json=PROTOCOL.dump_python(self.protocols[key], mode="json"))
            live.length_s = GUIDED_LENGTH_S
            live.save(update_fields=["length_s"])
