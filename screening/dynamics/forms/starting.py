"""The monitor's start form, with the choice of a functional test."""

from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from analysis.dynamics.functional import Protocol
from screening.dynamics.guiding import GUIDED_LENGTH_S
from screening.dynamics.models import PROTOCOL, Guide
from screening.examinations.models import SHIFT_CHECKS
from screening.live.models import LiveRecording


class ProtocolChoice(forms.Form):
    """No test is a record at rest."""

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
