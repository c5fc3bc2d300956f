"""The models of a clinic, the employers that it serves, and their departments."""

import re
from typing import Any
from uuid import uuid4

from django.db import models
from django.db.models.functions import Length, NullIf
from django.utils.translation import gettext_lazy as _

from patients.ownership import Owned
from patients.roles import CLINICAL, Role
from patients.text_folding import fold

SCHOOL = "school"
"""The name of the ready set that lets an employer be a school."""
SCHOOL_NAME = re.compile(r"школ|лице[йя]|гимнази|\b[со]ош\b|school|lyceum")


class Language(models.TextChoices):
    RUSSIAN = "ru", _("Russian")
    ENGLISH = "en", _("English")


class Named(models.Model):
    """An abstract model with a name, and a folded copy of it for comparing regardless of case and ё."""

    name = models.CharField(_("Name"), max_length=200)
    folded_name = models.TextField(editable=False)

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return self.name

    def save(self, **options: Any) -> None:
        self.folded_name = fold(self.name)
        super().save(**options)


class Organization(Named):
    """A clinic. Nothing is shared between two of them."""

    audited_as = _("Organization")

    id = models.UUIDField(primary_key=True, default=uuid4, editable=False)
    language = models.CharField(
        _("Usual language of conclusions"), max_length=2, choices=Language, default=Language.RUSSIAN
    )
    ready_sets = models.JSONField(default=list, editable=False)
    """The names of the ready sets of fields that are switched on."""
    has_orders = models.BooleanField(default=False, editable=False)
    """Whether another system has ever placed an order. Until then no page shows orders or looks for them."""

    class Meta:
        constraints = [models.UniqueConstraint(fields=["folded_name"], name="one_organization_of_a_name")]

    def expects_school(self, name: str = "") -> bool:
        """Return whether a new employer is taken for a school: by its name, or because the clinic serves no other."""
        if SCHOOL not in self.ready_sets:
            return False
        return bool(SCHOOL_NAME.search(fold(name))) or not self.employers.filter(is_school=False).exists()


class Employer(Named, Owned):
    audited_as = _("Employer")
    seen_by = (*CLINICAL, Role.ADMINISTRATOR)

    organization = models.ForeignKey(Organization, models.PROTECT, related_name="employers")
    is_school = models.BooleanField(_("This is a school"), default=False)

    class Meta:
        ordering = ["folded_name"]
        constraints = [models.UniqueConstraint(fields=["organization", "folded_name"], name="one_employer_of_a_name")]

    @classmethod
    def named(cls, organization: Organization, name: str) -> "Employer":
        """Return the employer of that name, creating it if it is new."""
        new = {"name": name, "is_school": lambda: organization.expects_school(name)}
        return cls.objects.get_or_create(organization=organization, folded_name=fold(name), defaults=new)[0]


def _without_digits(trim: str) -> models.Func:
    return models.Func("folded_name", models.Value("0123456789"), function=trim, output_field=models.TextField())


class Department(Named, Owned):
    owner = "employer__organization"
    seen_by = Employer.seen_by

    employer = models.ForeignKey(Employer, models.PROTECT, related_name="departments")

    class Meta:
        # Numbers at either end go by their value: 2А before 10А, and shop 2 before shop 10.
        ordering = [
            NullIf(Length("folded_name") - Length(_without_digits("LTRIM")), 0).asc(nulls_last=True),
            _without_digits("RTRIM"),
            Length("folded_name"),
            "folded_name",
        ]
        constraints = [models.UniqueConstraint(fields=["employer", "folded_name"], name="one_department_of_a_name")]
