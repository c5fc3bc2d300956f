"""The model of an organization's PARS settings."""

from uuid import UUID

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from pydantic import TypeAdapter

from analysis.assessment import Scoring
from patients.models import Organization, Staff
from patients.ownership import Owned
from patients.roles import Role

SCORING = TypeAdapter(Scoring)


class ScoringPolicy(Owned):
    """One version of an organization's leading scale and fixed cut-offs. A change adds a row."""

    audited_as = _("PARS settings")
    seen_by = (Role.ADMINISTRATOR,)

    organization = models.ForeignKey(Organization, models.PROTECT)
    version = models.PositiveIntegerField()
    settings = models.JSONField()
    author = models.ForeignKey(Staff, models.PROTECT)
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["-version"]
        constraints = [models.UniqueConstraint(fields=["organization", "version"], name="one_policy_of_a_version")]

    def __str__(self) -> str:
        return f"PARS settings, version {self.version}"

    @property
    def scoring(self) -> Scoring:
        return SCORING.validate_python(self.settings)

    @classmethod
    def in_force(cls, organization_id: UUID) -> Scoring:
        """Return the organization's latest scoring, or the default if it has saved none."""
        latest = cls.objects.filter(organization=organization_id).first()
        return latest.scoring if latest else Scoring()
