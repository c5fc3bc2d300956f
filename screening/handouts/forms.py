"""The form on which an administrator edits the wording of the consent forms."""

from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from patients.concurrency import RevisedForm
from screening.handouts.consent_words import (
    EXAMPLES,
    MAX_CHARACTERS,
    MAX_LINES,
    MAX_PLACEHOLDERS,
    TITLES,
    unknown_placeholders,
)
from screening.handouts.models import ConsentWording

_LABELS = {"ru": _("In Russian"), "en": _("In English")}


class WordingField(forms.CharField):
    """One form's text in one language. The example, left as it is, is cleaned to an empty text and so stays marked."""

    def __init__(self, matter: str, language: str) -> None:
        super().__init__(label=_LABELS[language], required=False, widget=forms.Textarea({"rows": 16, "lang": language}))
        self.example = EXAMPLES[matter].in_language(language)

    def clean(self, value: Any) -> str:
        # The box has no `maxlength`, by which a browser would silently cut the end off a pasted text.
        lines = super().clean(value).splitlines()
        text, line_count = "\n".join(lines), sum(bool(line.strip()) for line in lines)
        if len(text) > MAX_CHARACTERS or line_count > MAX_LINES:
            too_long = _(
                "The text is too long. Characters: %(characters)d of %(max_characters)d. "
                "Paragraphs: %(lines)d of %(max_lines)d."
            )
            counts = {"characters": len(text), "lines": line_count}
            raise ValidationError(too_long % (counts | {"max_characters": MAX_CHARACTERS, "max_lines": MAX_LINES}))
        if unknown := unknown_placeholders(text):
            not_listed = _("Not a placeholder: %(found)s. Braces may only enclose one of those listed above.")
            raise ValidationError(not_listed % {"found": ", ".join(unknown[:5])})
        if text.count("{") > MAX_PLACEHOLDERS:
            raise ValidationError(_("A text may hold at most %(limit)d placeholders.") % {"limit": MAX_PLACEHOLDERS})
        return "" if text.split() == self.example.split() else text


class ConsentWordingForm(RevisedForm[ConsentWording]):
    examination_ru = WordingField("examination", "ru")
    examination_en = WordingField("examination", "en")
    processing_ru = WordingField("processing", "ru")
    processing_en = WordingField("processing", "en")

    class Meta:
        model = ConsentWording
        fields = ["examination_ru", "examination_en", "processing_ru", "processing_en"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name, field in self.fields.items():
            if isinstance(field, WordingField) and not self.initial[name]:
                self.initial[name] = field.example
                field.help_text = _("Our example is in use, and is marked so on the paper. It is not legal advice.")

    @property
    def sections(self) -> list[tuple[str, str, list[forms.BoundField]]]:
        """Each matter with its title and its fields."""
        return [(key, str(title), [self[f"{key}_{language}"] for language in _LABELS]) for key, title in TITLES.items()]

    def save(self, commit: bool = True) -> ConsentWording:
        # The first save counts as a revision too, so that a form which was opened before it is stale.
        self.instance.revision = self.instance.revision or 1
        return super().save(commit)
