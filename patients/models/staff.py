"""The models of a staff account and of the one-time link that sets its password."""

from typing import ClassVar

from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.db import models
from django.utils.translation import gettext_lazy as _

from patients.models.organization import Employer, Organization
from patients.ownership import Owned, OwnedQuerySet
from patients.roles import CLINICAL, Role
from patients.text_folding import fold


class SignInManager(BaseUserManager["Staff"]):
    def get_by_natural_key(self, username: str | None) -> "Staff":
        return self.get(username=fold(username or ""))


class Staff(AbstractBaseUser, Owned):
    """An account. It is disabled, never deleted, because the audit trail and signatures point to it."""

    audited_as = _("Account")
    seen_by = (Role.ADMINISTRATOR,)
    USERNAME_FIELD = "username"

    organization = models.ForeignKey(Organization, models.PROTECT, related_name="staff")
    username = models.CharField(_("Sign-in name"), max_length=150, unique=True)
    full_name = models.CharField(_("Full name"), max_length=200)
    position = models.CharField(_("Position"), max_length=120, blank=True)
    roles = models.JSONField(_("Roles"), default=list)
    employer = models.ForeignKey(
        Employer,
        models.PROTECT,
        null=True,
        blank=True,
        verbose_name=_("Employer"),
        help_text=_("For a viewer: whose totals they see."),
    )
    is_active = models.BooleanField(default=True)
    disabled_at = models.DateTimeField(null=True, editable=False)
    """When it was last disabled. Sign-ins and tokens from before then stay void once it is enabled again."""

    accounts: ClassVar[SignInManager] = SignInManager()
    objects = OwnedQuerySet.as_manager()  # type: ignore[misc]

    class Meta:
        default_manager_name = "accounts"

    def __str__(self) -> str:
        return self.full_name

    @classmethod
    def normalize_username(cls, username: str) -> str:
        return fold(username)

    def get_session_auth_hash(self) -> str:
        by_password = super().get_session_auth_hash()
        return f"{by_password}:{self.disabled_at.timestamp()}" if self.disabled_at else by_password

    def holds(self, *roles: Role) -> bool:
        """Return whether the account has any of the roles."""
        return any(role in self.roles for role in roles)

    @property
    def is_clinical(self) -> bool:
        return self.holds(*CLINICAL)

    @property
    def is_physician(self) -> bool:
        return self.holds(Role.PHYSICIAN)

    @property
    def is_administrator(self) -> bool:
        return self.holds(Role.ADMINISTRATOR)

    @property
    def role_names(self) -> list[str]:
        return [str(role.label) for role in Role if role in self.roles]


class Invitation(models.Model):
    """A one-time link that sets a password. With no `staff`, it creates the installation's first account."""

    token_hash = models.CharField(max_length=64, primary_key=True)
    staff = models.ForeignKey(Staff, models.CASCADE, null=True, related_name="invitations")
    expires_at = models.DateTimeField()

    def __str__(self) -> str:
        return f"Invitation until {self.expires_at:%Y-%m-%d}"
