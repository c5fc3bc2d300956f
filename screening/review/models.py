from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from patients.models import Patient, Staff
from patients.ownership import Owned
from patients.roles import Role
from screening.conclusions.models import Conclusion
from screening.examinations.models import Examination


class Batch(Owned):
    """Conclusions that a physician prepared together, to sign with one passphrase."""

    owner = "physician__organization"
    seen_by = (Role.PHYSICIAN,)

    physician = models.ForeignKey(Staff, models.PROTECT)
    created_at = models.DateTimeField(default=timezone.now)
    conclusions = models.ManyToManyField(Conclusion, related_name="batches")

    def __str__(self) -> str:
        return f"Batch {self.id}"

    def get_absolute_url(self) -> str:
        return reverse("batch", args=[self.id])


class Outcome(models.TextChoices):
    REPEATED = "repeated", _("Examined again")
    NOTHING_FOUND = "nothing_found", _("Worked up; nothing found")
    IN_CARE = "in_care", _("Under treatment or observation")
    DECLINED = "declined", _("Declined")
    UNREACHED = "unreached", _("Could not be reached")
    NOT_NEEDED = "not_needed", _("Not needed")


class FollowUp(Owned):
    """Something is owed to this person after an examination. It stays on the list until it has an outcome."""

    audited_as = _("Follow-up")
    owner = "examination__organization"

    examination = models.OneToOneField(Examination, models.CASCADE, related_name="follow_up")
    referred_to = models.CharField(_("Referred to"), max_length=200, blank=True)
    due_on = models.DateField(_("Due date"))
    outcome = models.CharField(_("Outcome"), max_length=20, choices=Outcome, blank=True)
    note = models.TextField(_("Note"), max_length=1000, blank=True)
    changed_by = models.ForeignKey(Staff, models.PROTECT)
    changed_at = models.DateTimeField(auto_now=True)
    revision = models.PositiveIntegerField(default=0, editable=False)

    class Meta:
        indexes = [models.Index(fields=["due_on"], condition=models.Q(outcome=""), name="open_follow_up")]

    def __str__(self) -> str:
        return f"Follow-up of examination {self.examination_id}"

    @property
    def is_overdue(self) -> bool:
        return not self.outcome and self.due_on < timezone.localdate()


class Move(Owned):
    """The trace of an examination that was filed under the wrong person."""

    owner = "examination__organization"

    examination = models.ForeignKey(Examination, models.CASCADE, related_name="moves")
    taken_from = models.ForeignKey(Patient, models.SET_NULL, null=True, related_name="+")
    reason = models.CharField(_("Reason"), max_length=300)
    moved_by = models.ForeignKey(Staff, models.PROTECT)
    moved_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["moved_at"]

    def __str__(self) -> str:
        return f"Move of examination {self.examination_id}"
