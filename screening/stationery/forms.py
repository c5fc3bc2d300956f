"""The forms of the letterhead and of the clinic's advice."""

from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from analysis.assessment.ladder import ZONES
from analysis.assessment.wording import ADVICE
from patients.concurrency import ComparedForm
from screening.stationery.logos import MAX_LOGO_MB, MAX_LOGO_MEGAPIXELS, LogoError, prepare_logo, too_large_message
from screening.stationery.models import MAX_RETURN_MONTHS, ClinicAdvice, ClinicLetterhead, Logo

_LANGUAGES = ("ru", "en")
_LETTERHEAD_TEXTS = [f"{name}_{language}" for name in ("name", "address", "licence") for language in _LANGUAGES]
_ADVICE_TEXTS = [f"{zone}_{language}" for zone in ZONES for language in _LANGUAGES]


class ParagraphField(forms.CharField):
    """Text that is typed in a box of several lines, and stored as one paragraph."""

    widget = forms.Textarea(attrs={"rows": 3})

    def to_python(self, value: Any) -> str:
        return " ".join((super().to_python(value) or "").split())


class LetterheadForm(ComparedForm[ClinicLetterhead]):
    new_logo = forms.FileField(label=gettext_lazy("Logo"), required=False)
    remove_logo = forms.BooleanField(label=gettext_lazy("Remove the logo"), required=False)

    class Meta:
        model = ClinicLetterhead
        fields = [*_LETTERHEAD_TEXTS, "telephone"]
        field_classes = dict.fromkeys(_LETTERHEAD_TEXTS, ParagraphField)

    def __init__(self, *args: Any, instance: ClinicLetterhead, **kwargs: Any) -> None:
        # The logo's id joins the compared values, so a stale page neither replaces nor removes a colleague's logo.
        super().__init__(*args, instance=instance, initial={"new_logo": instance.logo_id}, **kwargs)
        del self.initial["new_logo"]
        field = self.fields["new_logo"]
        limits = {"size": MAX_LOGO_MB, "pixels": MAX_LOGO_MEGAPIXELS}
        field.help_text = _("PNG or JPEG, up to %(size)d MB and %(pixels)d million pixels.") % limits
        field.widget.attrs |= {
            "accept": "image/png,image/jpeg",
            "data-limit": MAX_LOGO_MB * 2**20,
            "data-too-large": too_large_message(),
        }

    def clean_new_logo(self) -> bytes | None:
        upload = self.cleaned_data["new_logo"]
        try:
            return prepare_logo(upload.read(MAX_LOGO_MB * 2**20 + 1)) if upload else None
        except LogoError as error:
            raise ValidationError(str(error)) from error

    def clean(self) -> dict[str, Any]:
        cleaned = super().clean()
        if self.errors and cleaned.get("new_logo"):
            self.add_error("new_logo", _("Nothing was saved, so choose the logo again."))
        return cleaned

    def save(self, commit: bool = True) -> ClinicLetterhead:
        if jpeg := self.cleaned_data["new_logo"]:
            self.instance.logo = Logo.objects.create(organization=self.instance.organization, jpeg=jpeg)
        elif self.cleaned_data["remove_logo"]:
            self.instance.logo = None
        return super().save(commit)


class AdviceForm(ComparedForm[ClinicAdvice]):
    class Meta:
        model = ClinicAdvice
        fields = [*_ADVICE_TEXTS, *(f"{zone}_months" for zone in ZONES)]
        field_classes = dict.fromkeys(_ADVICE_TEXTS, ParagraphField)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for zone in ZONES:
            self.fields[f"{zone}_reset"] = forms.BooleanField(
                label=_("Go back to the standard wording"), required=False
            )
            self.fields[f"{zone}_months"].widget.attrs |= {"min": 1, "max": MAX_RETURN_MONTHS}
            for language in _LANGUAGES:
                self.fields[f"{zone}_{language}"].widget.attrs["lang"] = language

    def clean(self) -> dict[str, Any]:
        cleaned = super().clean()
        for zone in ZONES:
            names = [f"{zone}_{language}" for language in _LANGUAGES]
            empty = [name for name in names if cleaned.get(name) == ""]
            if cleaned.get(f"{zone}_reset"):
                cleaned |= dict.fromkeys(names, "")
            elif len(empty) == 1:
                self.add_error(empty[0], _("Give the advice in both languages: a conclusion can be issued in either."))
        return cleaned

    @property
    def classes(self) -> list[dict[str, object]]:
        """Each class with its standard advice and its fields. It can be reset only if it has advice of its own."""
        return [
            {
                "zone": zone,
                "standard": ADVICE[zone],
                **{part: self[f"{zone}_{part}"] for part in (*_LANGUAGES, "months")},
                "reset": self[f"{zone}_reset"] if self.initial[f"{zone}_ru"] else None,
            }
            for zone in ZONES
        ]
