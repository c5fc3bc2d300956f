from uuid import UUID

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils.translation import gettext_lazy as _

from patients.models import Organization


class Policy(models.Model):
    """What an organization asks of its staff's sign-ins. With no row, the defaults hold."""

    audited_as = _("Security settings")

    organization = models.OneToOneField(Organization, models.CASCADE, primary_key=True, related_name="+")
    requires_second_step = models.BooleanField(
        _("Require two-step sign-in of everyone"),
        default=False,
        help_text=_("Whoever has not set it up must do so before opening any other page."),
    )
    idle_minutes = models.PositiveSmallIntegerField(
        _("Sign out after this many idle minutes"),
        default=30,
        validators=[MinValueValidator(5), MaxValueValidator(480)],
        help_text=_("From 5 to 480. A recording in progress keeps the sign-in alive."),
    )

    def __str__(self) -> str:
        return f"Security settings of organization {self.organization_id}"

    @classmethod
    def of(cls, organization_id: UUID) -> "Policy":
        return cls.objects.filter(organization=organization_id).first() or cls(organization_id=organization_id)
