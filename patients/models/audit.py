"""The audit trail's model, with the actions and the kinds of object that it records."""

from django.apps import apps
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from patients.models.organization import Organization
from patients.models.staff import Staff
from patients.ownership import OwnedQuerySet
from patients.roles import Role


class Action(models.TextChoices):
    SIGNED_IN = "signed_in", _("Signed in")
    SIGN_IN_FAILED = "sign_in_failed", _("Gave a wrong password or code")
    UNLOCK_FAILED = "unlock_failed", _("Gave a wrong signing passphrase")
    LISTED = "listed", _("Viewed a list")
    VIEWED = "viewed", _("Viewed")
    CREATED = "created", _("Created")
    CHANGED = "changed", _("Changed")
    EXPORTED = "exported", _("Exported")
    EXPORTED_CODED = "exported_coded", _("Exported with pseudonyms")
    EXPORTED_NAMED = "exported_named", _("Exported with names")
    STUDIED = "studied", _("Viewed a study")
    EXPORTED_STUDY = "exported_study", _("Exported a study")
    PRINTED_SHEET = "printed_sheet", _("Printed the person's sheet")
    PRINTED_FORMS = "printed_forms", _("Printed consent forms")
    SIGNED = "signed", _("Signed")
    OVERRULED = "overruled", _("Overruled the rhythm screen")
    INVITED = "invited", _("Issued a sign-in link")
    DISABLED = "disabled", _("Disabled")
    ENABLED = "enabled", _("Enabled")
    REVOKED = "revoked", _("Revoked")
    SECOND_STEP_ON = "second_step_on", _("Turned two-step sign-in on")
    SECOND_STEP_OFF = "second_step_off", _("Turned two-step sign-in off")
    IMPORTED = "imported", _("Imported")
    MOVED = "moved", _("Moved to another patient")
    MERGED = "merged", _("Merged")
    ERASED = "erased", _("Erased")
    ERASED_IN_PART = "erased_in_part", _("Erased all but the records that stay")
    MERGED_CARD_ERASED = "merged_card_erased", _("Erased a card that had been merged")
    TAGGED = "tagged", _("Put a tag on records")
    UNTAGGED = "untagged", _("Took a tag off records")
    DELETED = "deleted", _("Deleted")
    ANNULLED = "annulled", _("Annulled")
    REINSTATED = "reinstated", _("Undid an annulment")
    REVIEWED = "reviewed", _("Reviewed the findings")
    DECIDED = "decided", _("Recorded a decision")
    STARTED = "started", _("Started the export")
    FAILED = "failed", _("The export failed")
    CANCELLED = "cancelled", _("Cancelled an order")
    SETTLED = "settled", _("Settled")


def _actions() -> list[tuple[str, StrOrPromise]]:
    """Return the choices of `Action`. The field takes a callable, so that a new action needs no migration."""
    return [*Action.choices]


def subject_names() -> dict[str, StrOrPromise]:
    """Return the `audited_as` label of each model that has one, by the model's lower-case name."""
    named = ((model._meta.model_name or "", getattr(model, "audited_as", "")) for model in apps.get_models())
    return {key: name for key, name in named if name}


class AuditEvent(models.Model):
    """An entry of the audit trail: who did what to which object.

    It holds ids, never names or findings. A trigger refuses changes to it.
    """

    owner = "organization"
    seen_by = (Role.ADMINISTRATOR,)

    organization = models.ForeignKey(Organization, models.PROTECT, db_index=False)
    at = models.DateTimeField(default=timezone.now)
    actor = models.ForeignKey(Staff, models.PROTECT, null=True)
    action = models.CharField(max_length=20, choices=_actions)
    subject = models.CharField(max_length=30, choices=subject_names)
    subject_id = models.UUIDField(null=True, db_index=True)
    patient_id = models.UUIDField(null=True)
    """The card that the object belonged to at that moment. Not a foreign key, since the entry outlives both."""
    trip_id = models.UUIDField(null=True)
    """The field trip on whose laptop this happened. `at` is then by that laptop's clock."""
    position = models.PositiveBigIntegerField(null=True, unique=True)
    """The place in the installation's one hash chain, from 1. Null between the commit and the linking."""
    digest = models.CharField(max_length=64, default="")

    objects = OwnedQuerySet.as_manager()

    class Meta:
        ordering = ["-id"]
        indexes = [
            models.Index(fields=["organization", "-id"]),
            models.Index(fields=["patient_id"], condition=models.Q(patient_id__isnull=False), name="audit_by_patient"),
        ]

    def __str__(self) -> str:
        return f"{self.action} {self.subject} {self.subject_id}"
