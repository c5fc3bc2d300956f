"""The forms that create and edit staff accounts, including the installation's first."""

from typing import Any

from django import forms
from django.contrib.auth.forms import SetPasswordMixin
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from patients.concurrency import ComparedForm
from patients.models import Employer, Staff
from patients.roles import Role
from patients.text_folding import fold


class AccountForm(forms.ModelForm[Staff]):
    class Meta:
        model = Staff
        fields = ["full_name", "position", "username"]
        error_messages = {"username": {"unique": _("This sign-in name is taken. Choose another.")}}

    def clean_username(self) -> str:
        return fold(self.cleaned_data["username"])


class StaffForm(ComparedForm[Staff], AccountForm):
    roles = forms.MultipleChoiceField(label=_("Roles"), choices=Role.choices, widget=forms.CheckboxSelectMultiple)

    class Meta(AccountForm.Meta):
        fields = [*AccountForm.Meta.fields, "roles", "employer"]

    def __init__(self, *args: Any, administrator: Staff, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.is_own_account = self.instance.id == administrator.id
        self.fields["employer"].queryset = Employer.objects.visible_to(administrator)  # type: ignore[attr-defined]

    def clean_roles(self) -> list[str]:
        roles: list[str] = self.cleaned_data["roles"]
        if self.is_own_account and Role.ADMINISTRATOR not in roles:
            raise ValidationError(_("You cannot give up your own administrator's role. Ask another administrator."))
        return roles

    def clean_employer(self) -> Employer | None:
        if Role.VIEWER not in self.cleaned_data.get("roles", []):
            return None
        employer: Employer | None = self.cleaned_data["employer"]
        if not employer:
            raise ValidationError(_("Choose the employer whose totals this viewer sees."))
        return employer


class FirstAccountForm(SetPasswordMixin, AccountForm):  # type: ignore[type-arg]
    organization_name = forms.CharField(label=_("Name of the clinic"), max_length=200)
    password1, password2 = SetPasswordMixin.create_password_fields()

    field_order = ["organization_name"]

    def clean(self) -> dict[str, Any]:
        self.validate_passwords()
        self.validate_password_for_user(Staff(username=self.cleaned_data.get("username", "")))
        return self.cleaned_data
