"""Live recordings with their chunks, marks and closing jobs, and the bridges that feed them."""

from datetime import timedelta
from typing import Self

from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from analysis.devices import PROTOCOLS
from analysis.devices.monitor import Plan
from analysis.devices.protocol import Protocol
from analysis.text import Text
from patients.models import Organization, Patient, Staff
from patients.ownership import Owned, OwnedQuerySet
from screening.examinations.models import Examination, Posture, Purpose
from screening.fields.questionnaire_set import MEAL
from screening.jobs.base_model import Job, Status

BRIDGE_GONE_AFTER = timedelta(seconds=15)
SENDER_SILENT_AFTER = timedelta(seconds=3)


class Bridge(Owned):
    """A `ritmscreen bridge` that reads a device for one station. Until it is paired it has only a code."""

    organization = models.ForeignKey(Organization, models.CASCADE)
    paired_by = models.ForeignKey(Staff, models.CASCADE)
    created_at = models.DateTimeField(default=timezone.now)
    code_hash = models.CharField(max_length=64, db_index=True)
    token_hash = models.CharField(max_length=64, db_index=True)
    seen_at = models.DateTimeField(null=True)
    protocol = models.CharField(max_length=30)
    """The protocol of the device that it hears now, if any."""
    simulated = models.BooleanField(default=False)

    def __str__(self) -> str:
        return f"Bridge {self.id}"

    @property
    def is_running(self) -> bool:
        return self.seen_at is not None and timezone.now() - self.seen_at < BRIDGE_GONE_AFTER

    @property
    def device(self) -> Protocol | None:
        return PROTOCOLS.get(self.protocol) if self.is_running else None


class Condition(models.TextChoices):
    """The standard conditions of a resting record: Baevsky et al. (2001), section 4.2.1."""

    MEAL = "meal", _("At least 1.5–2 hours have passed since a meal")
    ROOM = "room", _("The room is quiet, at 20–22 °C, and nobody will come in")
    TREATMENT = "treatment", _("No physiotherapy or medicines beforehand, or they will be noted")
    REST = "rest", _("The person rests for 5–10 minutes first")
    BREATHING = "breathing", _("The person knows not to talk, cough or breathe deeply")


class Ending(models.TextChoices):
    COMPLETE = "complete", _("The planned clean time was recorded.")
    STOPPED = "stopped", _("The operator stopped the recording.")
    ABANDONED = "abandoned", _("The data stopped coming, and the recording was closed with what had arrived.")
    NO_PULSE = "no_pulse", _("The recording stopped after five minutes without a pulse.")
    POOR_SIGNAL = "poor_signal", _("The recording stopped because the signal never stayed clean for long enough.")
    UNCONFIRMED = "unconfirmed", _("The pulse was lost, and nobody confirmed that the same person went on.")
    REFUSED = "refused", _("The recording stopped because the device's data cannot be used.")


class LiveRecordingQuerySet(OwnedQuerySet["LiveRecording"]):
    def running(self) -> Self:
        return self.filter(ending="")

    def unsuccessful(self) -> Self:
        """Return the recordings that have ended with no examination, and with none on its way."""
        crashed = models.Q(closed=False, closing__status=Status.FAILED)
        return self.exclude(ending="").filter(models.Q(closed=True, examination=None) | crashed)


class LiveRecording(Owned):
    """A recording while it is being made. Once closed it has an examination, or a reason why not."""

    owner = "patient__organization"
    audited_as = _("Recording from a device")

    patient = models.ForeignKey(Patient, models.CASCADE, related_name="live_recordings")
    started_by = models.ForeignKey(Staff, models.PROTECT)
    started_at = models.DateTimeField(default=timezone.now)
    protocol = models.CharField(max_length=30)
    bridge = models.ForeignKey(Bridge, models.SET_NULL, null=True)
    simulated = models.BooleanField(default=False)
    length_s = models.PositiveSmallIntegerField(_("Length"), default=Plan.length_s)
    settling_s = models.PositiveSmallIntegerField(_("Settling time"), default=Plan.settling_s)
    window = models.PositiveSmallIntegerField(default=Plan.window)
    posture = models.CharField(_("Posture"), max_length=10, choices=Posture, blank=True)
    purpose = models.CharField(max_length=20, choices=Purpose, default=Purpose.SCREENING)
    next_url = models.CharField(max_length=500, blank=True)
    """The page that sent the operator here, such as a campaign's worklist."""
    conditions = models.JSONField(default=list, blank=True)
    """The standard conditions that the operator confirmed."""
    height_cm = models.FloatField(null=True, blank=True)
    medication = models.TextField(blank=True, default="")
    """The details that were confirmed at the start. They are kept here only until the examination holds them."""

    chunk_count = models.PositiveIntegerField(default=0)
    monitor = models.TextField()
    """The monitor's state after the last chunk."""
    heard_at = models.DateTimeField(default=timezone.now)
    pulse_at_s = models.FloatField(null=True)
    """When the pulse was last seen, from the start of the recording."""
    left_out = models.JSONField(default=list)
    """The spans from each long loss of the pulse to its confirmation, as `[from_s, to_s]`.

    `to_s` is null until the confirmation comes.
    """
    ticket_version = models.PositiveIntegerField(default=0)
    """A counter that is raised to revoke the tickets given out."""

    ending = models.CharField(max_length=20, choices=Ending)
    until_s = models.FloatField(null=True)
    """The second at which it was first ended as abandoned. Chunks from before that are still accepted."""
    closed = models.BooleanField(default=False)
    refusal = models.JSONField(null=True)
    examination = models.OneToOneField(Examination, models.CASCADE, null=True, related_name="live")
    zero_s = models.FloatField(default=0)
    """The time of the examination's first beat, from the start of the recording."""

    objects = LiveRecordingQuerySet.as_manager()  # type: ignore[misc]

    class Meta:
        ordering = ["started_at"]
        indexes = [models.Index(fields=["heard_at"], condition=models.Q(closed=False), name="live_recording_open")]
        constraints = [
            models.UniqueConstraint(
                fields=["bridge"], condition=models.Q(ending="", until_s=None), name="one_recording_for_a_bridge"
            )
        ]

    def __str__(self) -> str:
        return f"Live recording {self.id}"

    def get_absolute_url(self) -> str:
        return reverse("live", args=[self.id])

    @property
    def device(self) -> Protocol:
        return PROTOCOLS[self.protocol]

    @property
    def plan(self) -> Plan:
        return Plan(self.length_s, self.settling_s, self.window)

    @property
    def elapsed_s(self) -> float:
        return (timezone.now() - self.started_at).total_seconds()

    @property
    def is_sending(self) -> bool:
        return timezone.now() - self.heard_at < SENDER_SILENT_AFTER

    @property
    def is_bridge_heard(self) -> bool:
        """Whether its bridge has just sent data, or has just reported that it has none."""
        seen_at = self.bridge.seen_at if self.bridge else None
        return self.is_sending or bool(seen_at and seen_at > max(self.heard_at, timezone.now() - SENDER_SILENT_AFTER))

    @property
    def pulse_lost_at_s(self) -> float | None:
        """The start of the loss that awaits confirmation, if one does."""
        return float(self.left_out[-1][0]) if self.left_out and self.left_out[-1][1] is None else None

    @property
    def repeat_url(self) -> str:
        query = {"purpose": self.examination.purpose if self.examination else self.purpose, "next": self.next_url}
        return reverse(
            "live-prepare", args=[self.patient_id], query={key: value for key, value in query.items() if value}
        )

    @property
    def is_recent(self) -> bool:
        """Whether it was heard in the last hour, so that its operator may still be on the way to the next person."""
        return timezone.now() - self.heard_at < timedelta(hours=1)

    @property
    def refusal_text(self) -> Text | None:
        return Text(**self.refusal) if self.refusal else None

    @property
    def failure_text(self) -> Text | None:
        """Why a recording that has ended has no examination."""
        return self.refusal_text if self.closed else self.closing.failure_text

    @property
    def unconfirmed(self) -> list[str]:
        """The labels of the standard conditions that the operator did not confirm, and no question settled."""
        settled = [*self.conditions]
        if self.examination and self.examination.extra_values.filter(field__key=MEAL).exists():
            settled.append(Condition.MEAL)
        return [str(condition.label) for condition in Condition if condition not in settled]

    def received_until_s(self) -> float:
        """Return the second of the recording up to which data have reached the server."""
        last = self.chunks.values_list("content", flat=True).last()
        return float(last["reads"][-1][0]) / 1000 if last else 0.0

    def left_out_of_record(self) -> list[tuple[float, float | None]]:
        """Return `left_out` on the examination's axis, without what ended before the record began."""
        spans = ((from_s - self.zero_s, to_s and to_s - self.zero_s) for from_s, to_s in self.left_out)
        return [(max(0, from_s), to_s) for from_s, to_s in spans if to_s is None or to_s > 0]

    def marks_in_record(self) -> list[tuple[float, str]]:
        """Return each mark's time on the examination's axis, and its comment.

        A mark from the settling time is negative.
        """
        return [(mark.at_s - self.zero_s, mark.comment) for mark in self.marks.all()]


class Closing(Job):
    """The job that makes an examination of an ended recording.

    In the web process this work would hold up the other stations.
    """

    owner = "recording__patient__organization"
    audited_as = _("Recording from a device")
    task_name = "close_recording"

    recording = models.OneToOneField(LiveRecording, models.CASCADE)

    def __str__(self) -> str:
        return f"Closing of live recording {self.recording_id}"


class StoredChunk(models.Model):
    """One numbered chunk of a device's data, kept until the examination's original file holds it."""

    recording = models.ForeignKey(LiveRecording, models.CASCADE, related_name="chunks", db_index=False)
    number = models.PositiveIntegerField()
    content = models.JSONField()
    """The chunk as `Chunk.to_plain()` gives it."""
    shown = models.JSONField(null=True)
    """The monitor's update for this chunk, for a page that only watches."""
    beats = models.JSONField(null=True)

    class Meta:
        ordering = ["number"]
        constraints = [models.UniqueConstraint(fields=["recording", "number"], name="one_chunk_of_a_number")]

    def __str__(self) -> str:
        return f"Chunk {self.number} of live recording {self.recording_id}"


class TimeMark(models.Model):
    """A moment that the operator marked. Marks are numbered in the order of their times."""

    recording = models.ForeignKey(LiveRecording, models.CASCADE, related_name="marks", db_index=False)
    key = models.SlugField(db_index=False)
    """An id chosen by the page, so that a mark sent twice is stored once."""
    at_s = models.FloatField()
    comment = models.CharField(max_length=255, blank=True)

    class Meta:
        ordering = ["at_s", "id"]
        constraints = [models.UniqueConstraint(fields=["recording", "key"], name="one_mark_of_a_key")]

    def __str__(self) -> str:
        return f"Mark {self.key} of live recording {self.recording_id}"
