"""The model of a number by which another system knows a person."""

from django.db import models
from django.utils.translation import gettext_lazy as _

from patients.models.organization import Organization
from patients.models.patient import Patient
from patients.ownership import Owned
from patients.snils import SNILS as SNILS

POLICY, HOSPITAL = "policy", "hospital"
SYSTEM_LABELS = {SNILS: _("SNILS"), POLICY: _("Insurance policy"), HOSPITAL: _("Hospital's number")}


class Identifier(Owned):
    """One of a card's identifiers. Within a clinic and a system, a number belongs to one person."""

    audited_as = _("Identifier")

    organization = models.ForeignKey(Organization, models.PROTECT, db_index=False)
    patient = models.ForeignKey(Patient, models.CASCADE, related_name="identifiers")
    system = models.CharField(max_length=200)
    """The system as it is compared: one of `SYSTEM_LABELS`, or the folded name or URI of any other."""
    system_name = models.CharField(max_length=200, blank=True)
    """Any other system's name or URI, as it was typed."""
    value = models.CharField(max_length=100)
    """The number as it is shown."""
    key = models.CharField(max_length=100)
    """The number as it is compared."""

    class Meta:
        ordering = ["system", "key"]
        indexes = [
            models.Index(fields=["organization", "system"], condition=~models.Q(system_name=""), name="other_system")
        ]
        # The key comes first, so that a search finds a number before it knows the clinic or the system.
        constraints = [
            models.UniqueConstraint(fields=["key", "organization", "system"], name="one_person_of_an_identifier")
        ]

    def __str__(self) -> str:
        return f"Identifier {self.id}"

    @property
    def label(self) -> str:
        """The system's name, in the active language."""
        return str(SYSTEM_LABELS.get(self.system) or self.system_name or self.system)

    @property
    def words(self) -> str:
        return f"{self.label} {self.value}"

    @property
    def pair(self) -> tuple[str, str]:
        """The system and the key, which are equal for two spellings of one identifier."""
        return self.system, self.key
