"""The models of an organization's sign-in policy, an authenticator app and a submitted form."""

from typing import Any
from uuid import UUID

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django_otp.plugins.otp_totp.models import TOTPDevice

from patients.models import Organization
from screening.security import totp_secrets


class Policy(models.Model):
    """An organization's rules for its staff's sign-ins. With no row, the defaults hold."""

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


class Authenticator(TOTPDevice):  # type: ignore[misc]
    """django-otp's device, with its secret encrypted: a copy of the database alone makes no code.

    One that an earlier release stored is sealed at its next use. A migration could not do that, because it may run on
    a worker's machine, which need not have the installation's secret.
    """

    class Meta:
        proxy = True

    def save(self, *arguments: Any, **keywords: Any) -> None:
        self.key: str = totp_secrets.seal(self.bin_key, self.user_id)
        super().save(*arguments, **keywords)

    @property
    def bin_key(self) -> bytes:
        return totp_secrets.unseal(self.key, self.user_id)


class Submission(models.Model):
    """A form that was sent, kept to recognize its repeat. Nothing in it can be read without that very form."""

    id = models.CharField(max_length=64, primary_key=True)
    sent_at = models.DateTimeField(default=timezone.now, db_index=True)
    outcome = models.TextField(default="")
    """The answer's address and messages, encrypted. Empty until the view has answered."""

    def __str__(self) -> str:
        return f"Submission {self.id}"
