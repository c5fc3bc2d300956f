"""The form that registers a patient or edits their card."""

from datetime import date
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext_lazy as _

from patients.cards import save_card
from patients.concurrency import RevisedForm
from patients.duplicates import likely_duplicates
from patients.extra_values import fields_of, store_values, values_of
from patients.forms.extra_values import AsksExtraFields
from patients.forms.identifiers import AsksIdentifiers
from patients.models import Department, Employer, Patient, Sex, Staff
from patients.models.extra_fields import Place
from patients.models.patient import AGE_OF_MAJORITY
from patients.text_folding import fold

OLDEST_YEARS = 120
IDENTITY = {"last_name", "first_name", "middle_name", "birth_date"}
GUARDIAN = ("guardian_name", "guardian_relation")


class PatientForm(AsksExtraFields, AsksIdentifiers, RevisedForm[Patient]):
    suggests_recorded = True

    sex = forms.ChoiceField(label=_("Sex"), choices=Sex.choices, widget=forms.RadioSelect)
    employer = forms.ModelChoiceField(Employer.objects.none(), label=_("Employer"), required=False)
    department_name = forms.CharField(
        label=_("Department"), max_length=200, required=False, widget=forms.TextInput({"list": "departments"})
    )
    another_person = forms.BooleanField(label=_("This is another person"), required=False)
    corrects = forms.TypedChoiceField(
        label=_("Why the card changes"),
        choices=[
            ("yes", _("It corrects a mistake")),
            ("no", _("It happened since: a married name, a transfer, a new pacemaker")),
        ],
        coerce=lambda answer: answer == "yes",
        empty_value=None,
        required=False,
        widget=forms.RadioSelect,
        help_text=_(
            "A correction sends signed conclusions back to the physician. Unless you choose, a new place of work "
            "counts as a transfer and anything else as a correction. "
            "The date of birth and the sex are always corrected."
        ),
    )

    class Meta:
        model = Patient
        fields = [
            *("last_name", "first_name", "middle_name", "birth_date", "sex", "language"),
            *("employer", "personnel_number", "has_pacemaker", "has_transplant", "has_fibrillation"),
            *GUARDIAN,
        ]
        widgets = {"last_name": forms.TextInput({"autofocus": True})}

    def __init__(self, *args: Any, staff: Staff, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.staff = staff
        self.first_examined_on = None if self.instance._state.adding else self.instance.first_examined_on()
        self.registered = Patient.objects.visible_to(staff)
        self.departments = Department.objects.visible_to(staff).values_list("name", flat=True)
        self.duplicates: list[Patient] = []
        self.ask_identifiers()
        self.fields["employer"].queryset = Employer.objects.visible_to(staff)  # type: ignore[attr-defined]
        self.initial["department_name"] = str(self.instance.department or "")
        fields = fields_of(staff.organization_id, Place.CARD)
        recorded = values_of(self.instance) if fields and not self.instance._state.adding else []
        self.ask((field for field in fields if not field.retired), recorded)
        if self.asked:
            later = _("A new value in one of the clinic's own fields also counts as a later event unless you choose.")
            self.fields["corrects"].help_text = f"{self.fields['corrects'].help_text} {later}"

    @property
    def adults_born_by(self) -> str:
        """The latest date of birth of an adult, as ISO text for comparing. It may be a 29 February that never was."""
        today = timezone.localdate()
        return f"{today.year - AGE_OF_MAJORITY}-{today:%m-%d}"

    @property
    def shows_guardian(self) -> bool:
        """Whether the card is a minor's, or still names a guardian, who can then be removed."""
        return any(self[name].value() for name in GUARDIAN) or bool(self.instance.birth_date and self.instance.is_minor)

    def clean_birth_date(self) -> date:
        born: date = self.cleaned_data["birth_date"]
        today = timezone.localdate()
        if born > today:
            raise ValidationError(_("The date of birth is in the future."))
        if today.year - born.year >= OLDEST_YEARS:
            raise ValidationError(_("Check the year of birth: it is too long ago."))
        if self.first_examined_on and born > self.first_examined_on:
            examined = _("This person was examined on %(day)s, before this date of birth. Check both dates.")
            raise ValidationError(examined % {"day": date_format(self.first_examined_on)})
        return born

    def clean(self) -> dict[str, Any]:
        if self.cleaned_data.get("guardian_relation") and self.cleaned_data.get("guardian_name") == "":
            self.add_error("guardian_name", _("Enter the guardian's name, or leave the relation empty too."))
        employer, number = self.cleaned_data.get("employer"), self.cleaned_data.get("personnel_number")
        if not employer:
            if number or self.cleaned_data.get("department_name"):
                self.add_error("employer", _("Choose the employer that the department or number belongs to."))
        elif number:
            others = self.registered.exclude(id=self.instance.id)
            if holder := others.filter(employer=employer, personnel_number=number).first():
                self.add_error("personnel_number", _("This number belongs to %(name)s.") % {"name": holder})
                self.duplicates = [holder]
        self.clean_identifiers()
        return self.cleaned_data

    def is_confirmed(self) -> bool:
        """Return False, and fill `duplicates`, if similar people are registered and "another person" is not ticked."""
        if IDENTITY & set(self.changed_data) and not self.cleaned_data["another_person"]:
            self.duplicates = likely_duplicates(self.instance, self.registered, self.typed_identifiers)
        return not self.duplicates

    def save(self, commit: bool = True) -> Patient:
        self.instance.department = None
        if name := self.cleaned_data["department_name"]:
            self.instance.department, _created = Department.objects.get_or_create(
                employer=self.instance.employer, folded_name=fold(name), defaults={"name": name}
            )
        self.instance.typed_values = self.typed_values
        self.instance.phone = self.cleaned_data["phone"]
        if commit and self.instance._state.adding:
            store_values([super().save()], are_new=True)
        elif commit:
            save_card(self.instance, self.staff, corrects=self.cleaned_data["corrects"])
        if commit:
            self.save_identifiers()
        return self.instance
