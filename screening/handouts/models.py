"""A clinic's own wording of the consent forms."""

from django.db import models
from django.utils.translation import gettext_lazy as _

from patients.models import Organization
from patients.ownership import Owned
from patients.roles import Role


class ConsentWording(Owned):
    """The text of each consent form in each language. An empty one stands for the example."""

    audited_as = _("Wording of the consent forms")
    seen_by = (Role.ADMINISTRATOR,)

    organization = models.OneToOneField(Organization, models.PROTECT)
    examination_ru = models.TextField(blank=True)
    examination_en = models.TextField(blank=True)
    processing_ru = models.TextField(blank=True)
    processing_en = models.TextField(blank=True)
    revision = models.PositiveIntegerField(default=0, editable=False)

    def __str__(self) -> str:
        return f"Consent wording of organization {self.organization_id}"

    @classmethod
    def of(cls, organization: Organization) -> "ConsentWording":
        """Return the clinic's wording, unsaved and empty if it has none."""
        return cls.objects.filter(organization=organization).first() or cls(organization=organization)

    def own_text(self, matter: str, language: str) -> str:
        return str(getattr(self, f"{matter}_{language}"))
