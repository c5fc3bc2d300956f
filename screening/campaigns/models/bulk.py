"""The files of a bulk upload: each one's job, outcome and stored bytes."""

from datetime import date

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from patients.models import Patient, Staff
from screening.campaigns.bulk.matching import FileMatcher
from screening.campaigns.models.campaign import Campaign
from screening.examinations.models import Examination, Posture
from screening.jobs.base_model import Job
from screening.jobs.queue_names import Queue


class BulkOutcome(models.TextChoices):
    """What became of a file of a bulk upload."""

    FILED = "filed"
    DOUBTFUL = "doubtful"
    """Readable, but it waits for someone to say whose it is."""
    UNDATED = "undated"
    """Readable, but it waits for someone to say on which day it was recorded."""
    REPEATED = "repeated"
    """The person has this recording already."""
    UNPACKED = "unpacked"


class BulkFile(Job):
    """One file of a bulk upload. The job finds its person and opens the examination, or unpacks an archive of many."""

    audited_as = _("File of a bulk upload")
    owner = "campaign__organization"
    task_name = "file_recording"

    campaign = models.ForeignKey(Campaign, models.CASCADE, related_name="files")
    uploaded_by = models.ForeignKey(Staff, models.PROTECT)
    uploaded_at = models.DateTimeField(default=timezone.now)
    path = models.TextField()
    """The file's name, preceded by those of its archive and folders."""
    members = models.JSONField(default=list)
    """The names of the first files in it, if it is an archive. They too may say whose it is."""
    recorded_on = models.DateField()
    """The day to use if the file has no date of its own."""
    possible_days = models.JSONField(default=list)
    """The days that an unclear date may mean, in ISO form."""
    day_is_confirmed = models.BooleanField(default=False)
    """Whether a user has given `recorded_on` for this very file, so that it overrules the file's own date."""
    posture = models.CharField(max_length=10, choices=Posture, blank=True)
    fate = models.CharField(max_length=10, choices=BulkOutcome, blank=True)
    patient = models.ForeignKey(Patient, models.CASCADE, null=True)
    examination = models.OneToOneField(Examination, models.CASCADE, null=True)

    def __str__(self) -> str:
        return f"Bulk file {self.id}"

    @classmethod
    def forget_person(cls, patient: Patient) -> None:
        """Delete the unassigned files whose names can mean only this person, who is being erased."""
        theirs = models.Q(entries__patient=patient) | models.Q(employer=patient.employer_id)
        for campaign in Campaign.objects.filter(theirs).distinct():
            if files := list(campaign.files.filter(patient=None).exclude(fate=BulkOutcome.UNPACKED)):
                people = Patient.objects.filter(models.Q(id__in=campaign.people) | models.Q(id=patient.id))
                matcher = FileMatcher.of(people, campaign.employer_id)
                only_them = (str(patient.id),)
                named = [file.id for file in files if matcher.match(file.path, file.members).meant == only_them]
                cls.objects.filter(id__in=named).delete()

    @property
    def offered_days(self) -> list[date]:
        return [date.fromisoformat(day) for day in self.possible_days]

    @property
    def queue(self) -> Queue:
        return Queue.BULK


class BulkContent(models.Model):
    """A bulk file's bytes, kept until they become an examination's original."""

    file = models.OneToOneField(BulkFile, models.CASCADE, primary_key=True, related_name="stored")
    content = models.BinaryField()

    def __str__(self) -> str:
        return f"Content of bulk file {self.file_id}"
