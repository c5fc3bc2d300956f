"""The authorities that a clinic trusts, its physicians' SNILS, and the qualified signatures of its documents."""

from functools import cached_property
from typing import Self

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from patients.models import Organization, Staff
from patients.ownership import Owned, OwnedQuerySet
from patients.roles import Role
from screening.conclusions.models import Conclusion
from screening.qualified.reading import LONGEST_NAME, Certificate


class TrustedRootQuerySet(OwnedQuerySet["TrustedRoot"]):
    def roots(self) -> Self:
        """Leave the intermediates out. A clinic with no root has not switched qualified signatures on."""
        return self.filter(is_root=True)


class TrustedRoot(Owned):
    """A GOST authority's certificate that an administrator has entered: a root or an intermediate."""

    audited_as = _("Trusted GOST certificate")
    seen_by = (Role.ADMINISTRATOR,)

    organization = models.ForeignKey(Organization, models.PROTECT, related_name="trusted_roots")
    der = models.BinaryField()
    sha256 = models.CharField(max_length=64)
    is_root = models.BooleanField()
    created_at = models.DateTimeField(default=timezone.now)

    objects = TrustedRootQuerySet.as_manager()  # type: ignore[misc]

    class Meta:
        ordering = ["-is_root", "created_at", "id"]
        constraints = [models.UniqueConstraint(fields=["organization", "sha256"], name="one_row_a_trusted_root")]

    def __str__(self) -> str:
        return f"Trusted certificate {self.id}"

    @cached_property
    def certificate(self) -> Certificate:
        return Certificate.load(bytes(self.der))


class Signer(models.Model):
    """A physician's SNILS, the insurance number in a qualified certificate, which tells namesakes apart."""

    physician = models.OneToOneField(Staff, models.PROTECT, primary_key=True, related_name="signer")
    snils = models.CharField(max_length=11)

    def __str__(self) -> str:
        return f"SNILS of account {self.physician_id}"


class QualifiedSignature(models.Model):
    """A detached GOST signature of a signed document's PDF, and what its check found. A trigger refuses any change."""

    audited_as = _("Qualified signature")

    conclusion = models.OneToOneField(Conclusion, models.CASCADE, primary_key=True, related_name="qualified_signature")
    content = models.BinaryField()
    signer = models.CharField(max_length=LONGEST_NAME)
    issuer = models.CharField(max_length=LONGEST_NAME)
    serial_number = models.TextField()
    valid_from = models.DateTimeField()
    valid_until = models.DateTimeField()
    checked_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return f"Qualified signature of conclusion {self.conclusion_id}"
