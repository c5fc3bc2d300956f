from datetime import date
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from patients.duplicates import likely_duplicates
from patients.folding import fold
from patients.forms.revised import RevisedForm
from patients.models import Department, Employer, Patient, Sex, Staff

OLDEST_YEARS = 120
IDENTITY = {"last_name", "first_name", "middle_name", "birth_date"}


class PatientForm(RevisedForm[Patient]):
    sex = forms.ChoiceField(label=_("Sex"), choices=Sex.choices, widget=forms.RadioSelect)
    employer = forms.ModelChoiceField(Employer.objects.none(), label=_("Employer"), required=False)
    department_name = forms.CharField(
        label=_("Department"), max_length=200, required=False, widget=forms.TextInput({"list": "departments"})
    )
    another_person = forms.BooleanField(label=_("This is another person"), required=False)

    class Meta:
        model = Patient
        fields = [
            *("last_name", "first_name", "middle_name", "birth_date", "sex", "language"),
            *("employer", "personnel_number", "has_pacemaker", "has_transplant", "has_fibrillation"),
        ]
        widgets = {"last_name": forms.TextInput({"autofocus": True})}

    def __init__(self, *args: Any, staff: Staff, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.registered = Patient.objects.visible_to(staff)
        self.departments = Department.objects.visible_to(staff).order_by("name").values_list("name", flat=True)
        self.duplicates: list[Patient] = []
        self.fields["employer"].queryset = Employer.objects.visible_to(staff)  # type: ignore[attr-defined]
        self.initial["department_name"] = str(self.instance.department or "")

    def clean_birth_date(self) -> date:
        born: date = self.cleaned_data["birth_date"]
        today = timezone.localdate()
        if born > today:
            raise ValidationError(_("The date of birth is in the future."))
        if today.year - born.year >= OLDEST_YEARS:
            raise ValidationError(_("Check the year of birth: it is too long ago."))
        return born

    def clean(self) -> dict[str, Any]:
        self._check_employment()
        return self.cleaned_data

    def _check_employment(self) -> None:
        employer, number = self.cleaned_data.get("employer"), self.cleaned_data.get("personnel_number")
        if not employer:
            if number or self.cleaned_data.get("department_name"):
                self.add_error("employer", _("Choose the employer that the department or number belongs to."))
        elif number:
            others = self.registered.exclude(id=self.instance.id)
            if holder := others.filter(employer=employer, personnel_number=number).first():
                self.add_error("personnel_number", _("This number belongs to %(name)s.") % {"name": holder})
                self.duplicates = [holder]

    def is_confirmed(self) -> bool:
        """False, with `duplicates` filled, until the user has looked at the people this one may repeat."""
        if IDENTITY & set(self.changed_data) and not self.cleaned_data["another_person"]:
            self.duplicates = likely_duplicates(self.instance, self.registered)
        return not self.duplicates

    def save(self, commit: bool = True) -> Patient:
        self.instance.department = None
        if name := self.cleaned_data["department_name"]:
            self.instance.department, _created = Department.objects.get_or_create(
                employer=self.instance.employer, folded_name=fold(name), defaults={"name": name}
            )
        return super().save(commit)
