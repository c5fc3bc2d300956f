"""The form of a physician's SNILS."""

import re

from django import forms
from django.core.exceptions import ValidationError
from django.http import QueryDict
from django.utils.translation import gettext_lazy as _

from patients.models import Staff
from screening.qualified.models import Signer


class SnilsForm(forms.Form):
    snils = forms.CharField(required=False, max_length=30)

    def __init__(self, data: QueryDict, physician: Staff) -> None:
        super().__init__(data)
        self.physician = physician

    def clean_snils(self) -> str:
        digits = re.sub(r"[\s\-–—]", "", self.cleaned_data["snils"])
        if digits and not re.fullmatch(r"[0-9]{11}", digits):
            raise ValidationError(_("A SNILS has 11 digits, as in 112-233-445 95."))
        signers = Signer.objects.filter(physician__organization=self.physician.organization_id)
        stored = signers.filter(physician=self.physician).values_list("snils", flat=True).first() or ""
        if stored not in (self.data.get("seen", ""), digits):
            raise ValidationError(
                _("A colleague has changed this since you opened it. Open the page again to see how.")
            )
        if signers.filter(snils=digits, physician__is_active=True).exclude(physician=self.physician).exists():
            raise ValidationError(_("Another account has this SNILS."))
        return digits
