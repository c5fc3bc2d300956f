"""Forms for writing, translating and signing a conclusion, for saved phrases, and for a signing key."""

from typing import Any

from django import forms
from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from analysis.assessment.wording import ZONE_NAMES
from patients.access import StaffRequest, require_own_password
from patients.concurrency import RevisedForm
from patients.models import Staff
from screening.conclusions.models import Conclusion, Phrase
from screening.conclusions.phrases import phrases_of
from screening.formatting import localized

KEY_FILE_BYTES = 100_000


def _password_field(label: Any, autocomplete: str, **options: Any) -> forms.CharField:
    widget = forms.PasswordInput({"autocomplete": autocomplete})
    return forms.CharField(label=label, strip=False, widget=widget, **options)


class TypedField(forms.CharField):
    """A physician's text of several lines, with the line ends that the browser added taken out."""

    def __init__(self, *, rows: int = 4, max_length: int = 4000, **options: Any) -> None:
        super().__init__(max_length=max_length, widget=forms.Textarea({"rows": rows}), **options)

    def to_python(self, value: Any) -> str:
        return (super().to_python(value) or "").replace("\r\n", "\n")


class ConclusionForm(forms.Form):
    analysis = forms.UUIDField(widget=forms.HiddenInput)
    revision = forms.IntegerField(widget=forms.HiddenInput, required=False)
    corrects = forms.CharField(widget=forms.HiddenInput, required=False)
    """The analysis, the revision of the details and the signed conclusion that the physician was looking at."""
    text = TypedField(label=_("Physician's conclusion, also printed on the person's sheet"), required=False)
    final_class = forms.ChoiceField(label=_("Final class"), required=False, widget=forms.RadioSelect)
    class_reason = forms.CharField(
        label=_("Why you set this class"),
        required=False,
        max_length=300,
        help_text=_("Your class and this reason are printed first, with the computed result beside them."),
    )
    reason = forms.CharField(label=_("Why the signed conclusion must be corrected"), max_length=300)

    def __init__(self, *args: Any, is_correction: bool, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        classes = [(zone, localized(name)) for zone, name in ZONE_NAMES.items()]
        self.fields["final_class"].choices = [("", _("As computed")), *classes]  # type: ignore[attr-defined]
        if not is_correction:
            del self.fields["reason"]

    def clean(self) -> dict[str, Any]:
        cleaned = self.cleaned_data
        if cleaned.get("final_class") and cleaned.get("class_reason") == "":
            self.add_error("class_reason", _("Give a reason for the class that you set."))
        return cleaned


class TranslationForm(forms.Form):
    """A document's typed words in the other language. It has only the fields that the original fills."""

    text = TypedField(label=_("Physician's conclusion"), max_length=6000)
    class_reason = forms.CharField(label=_("Why you set this class"), max_length=450)
    superseded_because = forms.CharField(label=_("Reason for the correction"), max_length=450)
    complaints = TypedField(label=_("Complaints"), rows=2, max_length=1500)
    medication = TypedField(label=_("Medication"), rows=2, max_length=1500)

    def __init__(self, *args: Any, original: Conclusion, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields = {name: field for name, field in self.fields.items() if name in original.typed_words}
        for value in original.particulars.typed_values:
            longest = max(450, 2 * len(original.typed_words[value.parameter]))
            self.fields[value.parameter] = forms.CharField(label=value.name, max_length=longest)
        self.rows = [(self[name], original.typed_words[name]) for name in self.fields]


class SignForm(forms.Form):
    passphrase = _password_field(_("Signing passphrase"), "off")


class PhraseForm(RevisedForm[Phrase]):
    text_ru = TypedField(label=_("In Russian"), required=False, rows=2, max_length=1000)
    text_en = TypedField(label=_("In English"), required=False, rows=2, max_length=1000)
    is_shared = forms.BooleanField(label=_("For every physician of the clinic"), required=False)

    class Meta:
        model = Phrase
        fields = ["text_ru", "text_en", "shortcut"]
        help_texts = {"shortcut": _("Optional. Type it in your text and press Tab to put the phrase in its place.")}

    def __init__(self, *args: Any, physician: Staff, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.physician = physician
        self.initial["is_shared"] = not (self.instance._state.adding or self.instance.physician_id)
        # Nobody takes a phrase away from the clinic by making it their own.
        self.fields["is_shared"].disabled = self.initial["is_shared"]

    def clean_shortcut(self) -> str:
        shortcut: str = self.cleaned_data["shortcut"].lower()
        if len(shortcut.split()) > 1:
            raise ValidationError(_("A shortcut is one word, with no spaces."))
        others = phrases_of(self.physician).exclude(id=self.instance.id)
        if shortcut and shortcut != self.instance.shortcut and others.filter(shortcut=shortcut).exists():
            raise ValidationError(_("Another phrase has this shortcut."))
        return shortcut

    def clean(self) -> dict[str, Any]:
        cleaned = self.cleaned_data
        if cleaned.get("text_ru") == cleaned.get("text_en") == "":
            raise ValidationError(_("Write the phrase in at least one language."))
        self.instance.organization_id = self.physician.organization_id
        self.instance.physician = None if cleaned["is_shared"] else self.physician
        return cleaned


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
