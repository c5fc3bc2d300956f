"""Forms for writing and signing a conclusion, and for creating or importing a signing key."""

from typing import Any

from django import forms
from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from patients.access import StaffRequest, require_own_password

KEY_FILE_BYTES = 100_000


def _password_field(label: Any, autocomplete: str, **options: Any) -> forms.CharField:
    widget = forms.PasswordInput({"autocomplete": autocomplete})
    return forms.CharField(label=label, strip=False, widget=widget, **options)


class ConclusionForm(forms.Form):
    analysis = forms.UUIDField(widget=forms.HiddenInput)
    revision = forms.IntegerField(widget=forms.HiddenInput, required=False)
    """The analysis, and the revision of the details, that the physician was looking at."""
    text = forms.CharField(
        label=_("Physician's conclusion"), required=False, max_length=4000, widget=forms.Textarea({"rows": 4})
    )
    reason = forms.CharField(label=_("Why the signed conclusion must be corrected"), max_length=300)

    def __init__(self, *args: Any, is_correction: bool, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if not is_correction:
            del self.fields["reason"]


class SignForm(forms.Form):
    passphrase = _password_field(_("Signing passphrase"), "off")


class KeyForm(forms.Form):
    password = _password_field(_("Your sign-in password"), "current-password")
    passphrase = _password_field(
        _("New signing passphrase"),
        "new-password",
        validators=[validate_password],
        help_text=_("At least 10 characters. It is never stored, so nobody can recover it."),
    )
    repeated = _password_field(_("The passphrase again"), "new-password")
    file = forms.FileField(label=_("PKCS#12 file (.p12 or .pfx)"), required=False)
    file_password = _password_field(_("The file's password"), "off", required=False)

    def __init__(self, *args: Any, request: StaffRequest, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.request = request

    def clean_password(self) -> None:
        require_own_password(self.request, self.cleaned_data["password"])

    def clean_repeated(self) -> None:
        if self.cleaned_data["repeated"] != self.data.get("passphrase"):
            raise ValidationError(_("The two passphrases differ."))

    def clean_file(self) -> bytes:
        file = self.cleaned_data["file"]
        return bytes(file.read(KEY_FILE_BYTES)) if file else b""
