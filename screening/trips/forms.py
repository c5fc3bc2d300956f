"""The forms that prepare a trip, open a package on a laptop, and wipe the laptop."""

from typing import Any

from django import forms
from django.contrib.auth.hashers import is_password_usable
from django.utils.translation import gettext_lazy as _

from analysis.readers import MAX_FILE_BYTES
from patients.access import StaffRequest, require_own_password
from patients.models import Staff
from screening.trips.models import Trip
from screening.trips.package import SUFFIX

CODE_INPUT = {"autocomplete": "off", "autocapitalize": "characters", "spellcheck": "false"}
PACKAGE_INPUT = {
    "accept": SUFFIX,
    "data-limit": MAX_FILE_BYTES,
    "data-too-large": _("The package is larger than 200 MB. Open it with the command “ritmscreen trip open FILE”."),
}


class TripForm(forms.ModelForm[Trip]):
    staff = forms.ModelMultipleChoiceField(
        Staff.objects.none(),
        label=_("Who goes"),
        widget=forms.CheckboxSelectMultiple,
        help_text=_("Only they can sign in on the laptop, with the passwords that they have now."),
    )

    class Meta:
        model = Trip
        fields = ["name"]
        help_texts = {"name": _("To tell it from the others, such as “Laptop 2, northern shaft”.")}

    def __init__(self, *args: Any, administrator: Staff, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        accounts = Staff.objects.visible_to(administrator).filter(is_active=True).order_by("full_name")
        able = [
            one.id
            for one in accounts
            if one.password and is_password_usable(one.password) and (one.is_clinical or one.is_administrator)
        ]
        self.fields["staff"].queryset = accounts.filter(id__in=able)  # type: ignore[attr-defined]

    def clean_staff(self) -> list[Staff]:
        going = list(self.cleaned_data["staff"])
        if not any(one.is_clinical for one in going):
            raise forms.ValidationError(_("Choose at least one operator or physician."))
        self.instance.staff_ids = [str(one.id) for one in going]
        return going


class OpenForm(forms.Form):
    package = forms.FileField(label=_("The package from the clinic"), widget=forms.FileInput(PACKAGE_INPUT))
    code = forms.CharField(label=_("The trip's code"), max_length=60, widget=forms.TextInput(CODE_INPUT))


class ReceiptForm(forms.Form):
    receipt = forms.CharField(label=_("The clinic's receipt"), max_length=30, widget=forms.TextInput(CODE_INPUT))


class OverrideForm(forms.Form):
    understood = forms.BooleanField(label=_("Whatever the clinic has not merged will be lost for good"))
    password = forms.CharField(label=_("Your password"), widget=forms.PasswordInput, strip=False)

    def __init__(self, request: StaffRequest, data: Any) -> None:
        super().__init__(data)
        self.request = request

    def clean_password(self) -> str:
        require_own_password(self.request, self.cleaned_data["password"])
        return ""
