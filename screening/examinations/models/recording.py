"""The models of an uploaded recording, its original file and its waveform."""

from functools import cached_property

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from analysis.record import Record
from analysis.storage import unpack
from patients.models import Patient, Staff
from screening.jobs.base_model import Job
from screening.jobs.queue_names import Queue
from screening.jobs.queues import upload_queue


class Recording(Job):
    """An uploaded file and, once the job of reading it is done, the record that it holds."""

    audited_as = _("Recording")
    owner = "patient__organization"
    task_name = "read_recording"

    patient = models.ForeignKey(Patient, models.PROTECT)
    uploaded_by = models.ForeignKey(Staff, models.PROTECT)
    uploaded_at = models.DateTimeField(default=timezone.now, db_index=True)
    file_name = models.CharField(max_length=255)
    choices = models.JSONField(default=dict)
    """The user's answers: sheet, column, unit and so on."""
    question = models.JSONField(null=True)
    """The reader's question, which the user must answer before the file can be read."""
    packed = models.BinaryField(default=b"")
    fingerprint = models.CharField(max_length=64, db_index=True)
    """A hash of the intervals, the same however the file was saved."""

    def __str__(self) -> str:
        return f"Recording {self.id}"

    @property
    def queue(self) -> Queue:
        return upload_queue(OriginalFile.objects.filter(recording=self))

    @cached_property
    def record(self) -> Record:
        return unpack(bytes(self.packed))


class OriginalFile(models.Model):
    recording = models.OneToOneField(Recording, models.CASCADE, primary_key=True, related_name="original")
    content = models.BinaryField()

    def __str__(self) -> str:
        return f"File of recording {self.recording_id}"


class WaveBlock(models.Model):
    """A piece of the ECG or pulse wave, so that showing one beat does not load hours."""

    recording = models.ForeignKey(Recording, models.CASCADE, related_name="wave_blocks", db_index=False)
    start_s = models.FloatField()
    content = models.BinaryField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["recording", "start_s"], name="one_wave_block_at_a_time")]

    def __str__(self) -> str:
        return f"Wave of recording {self.recording_id} from {self.start_s} s"
