"""Consents, merged cards and the retention period.

`screening.personal_data` works with these tables. They stay in this app, which first held them, because an app's label
is stored.
"""

from datetime import date, datetime
from uuid import UUID

from django.core.validators import MaxValueValidator
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from patients.models import Employer, Organization, Patient, Staff
from patients.ownership import Owned
from patients.roles import CLINICAL, Role

LONGEST_RETENTION_YEARS = 100


class ConsentKind(models.TextChoices):
    """What a person consents to."""

    EXAMINATION = "examination", _("The examination")
    PROCESSING = "processing", _("Processing of personal data")


class Consent(Owned):
    """A consent or its withdrawal. Rows are only added: on each matter the latest stands."""

    audited_as = _("Consent")
    owner = "patient__organization"
    seen_by = (*CLINICAL, Role.ADMINISTRATOR)

    patient = models.ForeignKey(Patient, models.CASCADE, related_name="consents")
    matter = models.CharField(max_length=20, choices=ConsentKind)
    given = models.BooleanField()
    day = models.DateField()
    document = models.CharField(max_length=200, blank=True)
    recorded_by = models.ForeignKey(Staff, models.PROTECT)
    recorded_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["day", "recorded_at"]

    def __str__(self) -> str:
        return f"Consent {self.id}"


class MergedCard(Owned):
    """A duplicate card that was merged into a patient's. It keeps that card's id, so old links and events resolve."""

    owner = "patient__organization"

    patient = models.ForeignKey(Patient, models.CASCADE, related_name="merged_cards")
    full_name = models.TextField()
    birth_date = models.DateField()
    sex = models.CharField(max_length=1)
    employment = models.TextField()
    employer = models.ForeignKey(Employer, models.PROTECT, null=True, related_name="+")
    personnel_number = models.CharField(max_length=40, blank=True)
    """The merged card's number. It may still be on the person's badge, and in the names of their files."""
    examination_ids = models.JSONField()
    """The examinations that came with the card, by which a mistaken merge can be undone."""
    merged_by = models.ForeignKey(Staff, models.PROTECT)
    merged_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["merged_at"]

    def __str__(self) -> str:
        return f"Merged card {self.id}"


class Retention(Owned):
    """How long an organization keeps signed conclusions. Until it says, none can be erased."""

    audited_as = _("Retention period")
    seen_by = (Role.ADMINISTRATOR,)

    organization = models.OneToOneField(Organization, models.CASCADE)
    years = models.PositiveSmallIntegerField(
        _("Years from the signature"), validators=[MaxValueValidator(LONGEST_RETENTION_YEARS)]
    )

    def __str__(self) -> str:
        return f"Retention for {self.years} years"

    @classmethod
    def of(cls, organization_id: UUID) -> "Retention | None":
        return cls.objects.filter(organization=organization_id).first()

    def ends(self, signed_at: datetime) -> date:
        """Return the first day on which a conclusion signed at that time may be erased."""
        signed = timezone.localdate(signed_at)
        try:
            return signed.replace(year=signed.year + self.years)
        except ValueError:  # 29 February
            return date(signed.year + self.years, 3, 1)
