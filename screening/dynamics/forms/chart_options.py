"""Forms for the options of a record's charts: the range, the window and the smoothing. Nothing is stored."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from analysis.devices.monitor.sliding import MAX_WINDOW_BEATS, MIN_WINDOW_BEATS, USUAL_WINDOW_BEATS
from analysis.dynamics.smoothing import LAGS, MIDDLE_WINDOW, SLOW_WINDOW
from screening.charts.timeline import Span
from screening.dynamics.forms.moments import MomentField

SHORTEST_SHOWN_S = 10


class RangeForm(forms.Form):
    from_s = MomentField(label=_("Show from"), required=False, widget=forms.TextInput({"placeholder": "0:00"}))
    to_s = MomentField(label=_("Show to"), required=False)

    def span_s(self, duration_s: float) -> Span:
        """Return the range to show, in seconds.

        A limit that is missing, wrong or beyond the record is replaced by the record's own.
        """
        self.is_valid()
        to_s = max(min(self.cleaned_data.get("to_s") or duration_s, duration_s), SHORTEST_SHOWN_S)
        return min(self.cleaned_data.get("from_s") or 0, to_s - SHORTEST_SHOWN_S), to_s


class SlidingForm(RangeForm):
    window = forms.IntegerField(
        label=_("Sliding window, beats"), min_value=MIN_WINDOW_BEATS, max_value=MAX_WINDOW_BEATS, required=False
    )

    def __init__(self, given: dict[str, Any]) -> None:
        super().__init__({"window": USUAL_WINDOW_BEATS} | given)

    def window_beats(self) -> int:
        """Return the window, or the usual one if it is missing or invalid."""
        self.is_valid()
        return int(self.cleaned_data.get("window") or USUAL_WINDOW_BEATS)


def _slider(label: Any, usual: int, most: int) -> forms.IntegerField:
    widget = forms.NumberInput({"type": "range"})
    return forms.IntegerField(label=label, initial=usual, min_value=1, max_value=most, required=False, widget=widget)


class SmoothingForm(RangeForm):
    slow_window = _slider(_("Slow window, beats"), SLOW_WINDOW, 200)
    middle_window = _slider(_("Middle window, beats"), MIDDLE_WINDOW, 50)
    slow_lag = _slider(_("Slow lag, beats"), LAGS["slow"], 100)
    middle_lag = _slider(_("Middle lag, beats"), LAGS["middle"], 30)
    fast_lag = _slider(_("Fast lag, beats"), LAGS["fast"], 30)
    fitted = forms.BooleanField(label=_("Fit the axes to the data"), required=False)
    other = forms.UUIDField(label=_("Compare with"), required=False, widget=forms.Select)

    def __init__(self, given: dict[str, Any], others: list[tuple[str, Any]]) -> None:
        super().__init__({name: field.initial for name, field in self.base_fields.items()} | given)
        self.fields["other"].widget.choices = [("", "—"), *others]

    @property
    def sliders(self) -> list[forms.BoundField]:
        return [field for field in self if field.name.endswith(("_window", "_lag"))]

    def number(self, name: str) -> int:
        """Return a slider's value, or its default if the value is missing or invalid."""
        self.is_valid()
        return int(self.cleaned_data.get(name) or self.fields[name].initial)
