"""The model of a questionnaire that is being filled in, or that waits for its recording."""

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from patients.models import Patient, Staff
from patients.ownership import Owned
from screening.examinations.models import Examination, Purpose


class Questionnaire(Owned):
    """One sitting's answers. Once it has an examination they are that one's values, and none is kept here."""

    audited_as = _("Questionnaire")
    owner = "patient__organization"

    patient = models.ForeignKey(Patient, models.CASCADE, related_name="questionnaires")
    purpose = models.CharField(max_length=10, choices=Purpose, default=Purpose.SCREENING)
    examination = models.ForeignKey(Examination, models.CASCADE, null=True, related_name="+")
    """The relation is hidden, so that the row stays with its person if the record is moved."""
    answers = models.JSONField(default=dict)
    """The answers by the field's id, each as `parse` reads it."""
    changed_at = models.DateTimeField(default=timezone.now)
    tablet_of = models.ForeignKey(Staff, models.SET_NULL, null=True, related_name="+")
    """Whose tablet is asking it now."""
    answered_on_tablet = models.BooleanField(default=False)

    def __str__(self) -> str:
        return f"Questionnaire {self.id}"
