"""The model of a number by which another system knows a person."""

from django.db import models
from django.utils.translation import gettext_lazy as _

from patients.models.organization import Organization
from patients.models.patient import Patient
from patients.ownership import Owned

SNILS, POLICY = "snils", "policy"


class Identifier(Owned):
    """One of a card's identifiers. Within a clinic and a system, a number belongs to one person."""

    audited_as = _("Identifier")

    organization = models.ForeignKey(Organization, models.PROTECT, db_index=False)
    patient = models.ForeignKey(Patient, models.CASCADE, related_name="identifiers")
    system = models.CharField(max_length=200)
    """`SNILS`, `POLICY`, or the name or URI of any other system."""
    value = models.CharField(max_length=100)
    """The number as it is shown."""
    key = models.CharField(max_length=100)
    """The number as it is compared."""

    class Meta:
        ordering = ["system", "key"]
        constraints = [
            models.UniqueConstraint(fields=["organization", "key", "system"], name="one_person_of_an_identifier")
        ]

    def __str__(self) -> str:
        return f"Identifier {self.id}"
