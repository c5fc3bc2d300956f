"""The forms that edit the organization and its employers."""

from typing import Any, TypeVar

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from patients.concurrency import ComparedForm
from patients.models import Employer, Organization
from patients.models.organization import SCHOOL
from patients.text_folding import fold

M = TypeVar("M", Employer, Organization)


class NamedForm(ComparedForm[M]):
    """A form that refuses a name already used by another row of `among`."""

    def __init__(self, *args: Any, among: QuerySet[M], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.others: QuerySet[M] = among.exclude(id=self.instance.id)

    def clean_name(self) -> str:
        name: str = self.cleaned_data["name"]
        if self.others.filter(folded_name=fold(name)).exists():
            raise ValidationError(_("This name is already in use."))
        return name


class OrganizationForm(NamedForm[Organization]):
    class Meta:
        model = Organization
        fields = ["name", "language"]


class EmployerForm(NamedForm[Employer]):
    class Meta:
        model = Employer
        fields = ["name", "is_school"]
        help_texts = {"is_school": gettext_lazy("Its pages and papers then speak of pupils and classes.")}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if SCHOOL not in self.instance.organization.ready_sets:
            del self.fields["is_school"]
