"""The forms of an import: what is sent, how it is read, and a new card for one of its people."""

from dataclasses import asdict
from datetime import date
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.http import QueryDict
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from patients.forms.patient import OLDEST_YEARS
from patients.models import Employer, Sex, Staff
from screening.archives.models import ArchiveImport
from screening.campaigns.manifest import FIELDS, Manifest, ManifestAnswers
from screening.campaigns.optional_columns import OptionalColumns
from screening.examinations.models import Posture
from screening.formatting import localized

MAX_COLUMNS_OFFERED = 60


class SendingForm(forms.Form):
    pattern = forms.CharField(label=_("Pattern of file names"), max_length=200, required=False)


class BirthDateField(forms.DateField):
    def validate(self, value: date | None) -> None:
        super().validate(value)
        today = timezone.localdate()
        if value and not (today.year - OLDEST_YEARS < value.year and value <= today):
            raise ValidationError(_("The date of birth is in the future or too long ago."))


class ReadingForm(SendingForm):
    """The settings of an import, with a field for each of the manifest's questions and columns."""

    employer = forms.ModelChoiceField(
        Employer.objects.none(),
        label=_("Employer, for rows that name none"),
        required=False,
        empty_label="—",
        help_text=_("Personnel numbers are looked up among its people, and new cards get it."),
    )
    posture = forms.ChoiceField(
        label=_("Posture, for rows that give none"), choices=[("", "—"), *Posture.choices], required=False
    )

    def __init__(self, data: QueryDict | None, *, archive: ArchiveImport, staff: Staff) -> None:
        initial = {"pattern": archive.pattern, "employer": archive.employer_id, "posture": archive.posture}
        super().__init__(data, initial=initial, auto_id="reading_%s")
        self.archive, self.reading = archive, archive.reading or Manifest()
        self.fields["employer"].queryset = Employer.objects.visible_to(staff)  # type: ignore[attr-defined]
        for question in self.reading.questions:
            if question.options:
                options = [(option.value, localized(option.label)) for option in question.options]
                self.fields[f"answer_{question.field}"] = forms.ChoiceField(
                    label=localized(question.text),
                    choices=[("", "—"), *options] if question.answer is None else options,
                    initial=question.answer,
                    required=False,
                )
        titles = [(at, f"{at}. {title[:40]}") for at, title in enumerate(self.reading.titles[:MAX_COLUMNS_OFFERED], 1)]
        for name, label in (FIELDS | OptionalColumns.of(staff.organization).titles).items() if titles else ():
            self.fields[f"column_{name}"] = forms.TypedChoiceField(
                label=localized(label),
                choices=[(0, "—"), *titles],
                coerce=int,
                initial=self.reading.columns.get(name, 0),
                required=False,
            )

    @property
    def questions(self) -> list[forms.BoundField]:
        return [field for field in self if field.name.startswith("answer_")]

    @property
    def columns(self) -> list[forms.BoundField]:
        return [field for field in self if field.name.startswith("column_")]

    def fill(self) -> None:
        """Put the answers into the import, unsaved. Another sheet or pattern drops those given for the last."""
        archive, data = self.archive, self.cleaned_data
        earlier = ManifestAnswers(**archive.answers)
        changed = {name: data[name] for name in self.changed_data}
        choices = {name.removeprefix("answer_"): value for name, value in changed.items() if name.startswith("answer_")}
        columns = {
            name.removeprefix("column_"): value or 0 for name, value in changed.items() if name.startswith("column_")
        }
        if "sheet" in choices or "pattern" in changed:
            answers = ManifestAnswers({"sheet": choices["sheet"]} if "sheet" in choices else {})
        else:
            kept = {name: at for name, at in earlier.columns.items() if not at or at not in columns.values()}
            answers = ManifestAnswers(earlier.choices | choices, kept | columns)
        archive.answers = asdict(answers)
        archive.pattern, archive.employer, archive.posture = data["pattern"], data["employer"], data["posture"]


class NewCardForm(forms.Form):
    last_name = forms.CharField(label=_("Last name"), max_length=100, required=False)
    first_name = forms.CharField(label=_("First name"), max_length=100, required=False)
    middle_name = forms.CharField(label=_("Patronymic"), max_length=100, required=False)
    number = forms.CharField(label=_("Personnel number or code"), max_length=40, required=False)
    birth_date = BirthDateField(label=_("Date of birth"))
    sex = forms.ChoiceField(label=_("Sex"), choices=Sex.choices, widget=forms.RadioSelect)

    def clean(self) -> dict[str, Any]:
        if not (self.cleaned_data.get("last_name") or self.cleaned_data.get("number")):
            self.add_error("last_name", _("A card needs a last name or a code."))
        return self.cleaned_data
