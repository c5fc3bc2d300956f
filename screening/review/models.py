"""Batches of conclusions, follow-up entries, and moves of examinations between people.

`screening.personal_data` works with `Move`. It stays in this app, which first held it, because an app's label is
stored.
"""

from typing import Any

from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from patients.models import Patient, Staff
from patients.ownership import Owned
from patients.roles import Role
from screening.conclusions.models import Conclusion
from screening.examinations.models import Examination, Urgency
from screening.report.field_values import FieldValue


class Batch(Owned):
    """Conclusions that a physician prepared together, to sign with one passphrase."""

    owner = "physician__organization"
    seen_by = (Role.PHYSICIAN,)

    physician = models.ForeignKey(Staff, models.PROTECT)
    text = models.TextField(blank=True)
    """The text for each conclusion that has none of its own."""
    created_at = models.DateTimeField(default=timezone.now)
    conclusions = models.ManyToManyField(Conclusion, related_name="batches")

    def __str__(self) -> str:
        return f"Batch {self.id}"

    def get_absolute_url(self) -> str:
        return reverse("batch", args=[self.id])

    @property
    def is_in_both_languages(self) -> bool:
        return not self.conclusions.main().filter(translations=None).exists()


class FollowUpOutcome(models.TextChoices):
    REPEATED = "repeated", _("Examined again")
    NOTHING_FOUND = "nothing_found", _("Worked up; nothing found")
    IN_CARE = "in_care", _("Under treatment or observation")
    DECLINED = "declined", _("Declined")
    UNREACHED = "unreached", _("Could not be reached")
    NOT_NEEDED = "not_needed", _("Not needed")


class FollowUp(Owned):
    """An entry on the follow-up list: what is owed to a person after an examination, and by when.

    It stays on the list until it has an outcome.
    """

    audited_as = _("Follow-up")
    owner = "patient__organization"

    patient = models.ForeignKey(Patient, models.CASCADE, related_name="follow_ups")
    examination = models.OneToOneField(Examination, models.CASCADE, null=True, related_name="follow_up")
    """The examination, or null once the record has proved to be another person's.

    The entry stays with the person it was made for.
    """
    former_examination = models.ForeignKey(Examination, models.SET_NULL, null=True, related_name="+", editable=False)
    """The examination that was moved away, so that the entry rejoins it if it is moved back."""
    urgency = models.PositiveSmallIntegerField(choices=Urgency, null=True, default=Urgency.GREEN)
    """The gravest finding that its date answers. Null when the program closed it, as no longer called for."""
    is_automatic = models.BooleanField(default=False)
    """Whether the program opened the entry and nobody has edited it."""
    referred_to = models.CharField(_("Referred to"), max_length=200, blank=True)
    due_on = models.DateField(_("Due date"))
    outcome = models.CharField(_("Outcome"), max_length=20, choices=FollowUpOutcome, blank=True)
    note = models.TextField(_("Note"), max_length=1000, blank=True)
    changed_by = models.ForeignKey(Staff, models.PROTECT)
    changed_at = models.DateTimeField(auto_now=True)
    revision = models.PositiveIntegerField(default=0, editable=False)

    class Meta:
        indexes = [models.Index(fields=["due_on"], condition=models.Q(outcome=""), name="open_follow_up")]

    def __str__(self) -> str:
        return f"Follow-up of examination {self.examination_id}"

    def save(self, **options: Any) -> None:
        if self._state.adding and self.examination:
            self.patient_id = self.examination.patient_id
        super().save(**options)

    def get_absolute_url(self) -> str:
        if self.examination_id:
            return reverse("follow-up-edit", args=[self.examination_id])
        return reverse("follow-up-left", args=[self.id])

    @property
    def is_overdue(self) -> bool:
        return not self.outcome and self.due_on < timezone.localdate()


class Move(Owned):
    """A move of an examination that was filed under the wrong person: from whom, why, and what stayed with them."""

    owner = "examination__organization"
    not_exported = ("taken_from", "reason", "left_behind")

    examination = models.ForeignKey(Examination, models.CASCADE, related_name="moves")
    taken_from = models.ForeignKey(Patient, models.SET_NULL, null=True, related_name="+")
    reason = models.CharField(_("Reason"), max_length=300)
    """How the mistake was found.

    It may name either person, so it is shown only on the page of the one it was taken from, and never exported.
    """
    left_behind = models.JSONField(default=dict)
    """The complaints and other details that were that person's, by field. Extra fields are under "values"."""
    moved_by = models.ForeignKey(Staff, models.PROTECT)
    moved_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["moved_at"]

    def __str__(self) -> str:
        return f"Move of examination {self.examination_id}"

    @classmethod
    def forget_person(cls, patient: Patient) -> None:
        """Blank what the moves away from this person say about them. An erasure calls this."""
        cls.objects.filter(taken_from=patient).update(reason="", left_behind={})

    @property
    def details_left(self) -> list[tuple[str, object]]:
        fields = (field for field in Examination._meta.concrete_fields if field.name in self.left_behind)
        details = [(str(field.verbose_name), self.left_behind[field.name]) for field in fields]
        values = map(FieldValue.from_json, self.left_behind.get("values", ()))
        return details + [(value.name, value.shown) for value in values]
