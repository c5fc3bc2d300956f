"""The forms for confirming a password, entering a two-step code and editing the security policy."""

from django import forms
from django.http import QueryDict
from django.utils.translation import gettext_lazy as _

from patients.access import StaffRequest, require_own_password
from patients.concurrency import ComparedForm
from patients.models import Staff
from screening.security.models import Policy
from screening.security.two_factor import check_code


class PasswordConfirmationForm(forms.Form):
    """A form that asks for the user's password, before a step that nobody at an unattended screen may take."""

    password = forms.CharField(
        label=_("Your sign-in password"), strip=False, widget=forms.PasswordInput({"autocomplete": "current-password"})
    )

    def __init__(self, request: StaffRequest, data: QueryDict | None) -> None:
        super().__init__(data)
        self.request = request

    def clean_password(self) -> None:
        require_own_password(self.request, self.cleaned_data["password"])


class CodeForm(forms.Form):
    code = forms.CharField(
        label=_("Six-digit code from the app"),
        max_length=20,
        widget=forms.TextInput({"autocomplete": "one-time-code", "inputmode": "numeric", "autofocus": True}),
    )

    def __init__(self, staff: Staff, data: QueryDict | None, *, confirmed: bool = True) -> None:
        super().__init__(data)
        self.staff, self.confirmed = staff, confirmed

    def clean_code(self) -> None:
        check_code(self.staff, self.cleaned_data["code"], confirmed=self.confirmed)


class PolicyForm(ComparedForm[Policy]):
    class Meta:
        model = Policy
        fields = ["requires_second_step", "idle_minutes"]
