from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from patients.models.organization import Organization
from patients.models.staff import Staff
from patients.ownership import OwnedQuerySet
from patients.roles import Role


class Action(models.TextChoices):
    SIGNED_IN = "signed_in", _("Signed in")
    LISTED = "listed", _("Viewed a list")
    VIEWED = "viewed", _("Viewed")
    CREATED = "created", _("Created")
    CHANGED = "changed", _("Changed")
    EXPORTED = "exported", _("Exported")
    SIGNED = "signed", _("Signed")
    OVERRULED = "overruled", _("Overruled the rhythm screen")
    INVITED = "invited", _("Issued a sign-in link")
    DISABLED = "disabled", _("Disabled")
    ENABLED = "enabled", _("Enabled")


class Subject(models.TextChoices):
    """What an event is about. The values are model names."""

    ORGANIZATION = "organization", _("Organization")
    EMPLOYER = "employer", _("Employer")
    STAFF = "staff", _("Account")
    PATIENT = "patient", _("Patient")
    RECORDING = "recording", _("Recording")
    EXAMINATION = "examination", _("Examination")
    CONCLUSION = "conclusion", _("Conclusion")
    SIGNING_KEY = "signingkey", _("Signing key")
    SCORING = "scoringpolicy", _("PARS settings")


class AuditEvent(models.Model):
    """Who did what to which object. It holds ids, never names or findings; a trigger refuses changes to it."""

    owner = "organization"
    seen_by = (Role.ADMINISTRATOR,)

    organization = models.ForeignKey(Organization, models.PROTECT, db_index=False)
    at = models.DateTimeField(default=timezone.now)
    actor = models.ForeignKey(Staff, models.PROTECT, null=True)
    action = models.CharField(max_length=20, choices=Action)
    subject = models.CharField(max_length=30, choices=Subject)
    subject_id = models.UUIDField(null=True, db_index=True)

    objects = OwnedQuerySet.as_manager()

    class Meta:
        ordering = ["-id"]
        indexes = [models.Index(fields=["organization", "-id"])]

    def __str__(self) -> str:
        return f"{self.action} {self.subject} {self.subject_id}"
