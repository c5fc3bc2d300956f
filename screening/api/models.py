"""API tokens, kept uploads, the feed's entries, and what another system last sent for a card."""

from collections.abc import Iterable, Mapping
from typing import Any, Self

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from patients.models import Identifier, Organization, Patient, Staff
from patients.ownership import Owned, OwnedQuerySet
from patients.roles import CLINICAL, Role
from screening.jobs.base_model import Job
from screening.jobs.queue_names import Queue
from screening.jobs.queues import upload_queue


class TokenQuerySet(OwnedQuerySet["Token"]):
    def in_force(self) -> Self:
        since_enabled = models.Q(staff__disabled_at=None) | models.Q(created_at__gt=models.F("staff__disabled_at"))
        return self.filter(since_enabled, revoked_at=None).exclude(expires_at__lte=timezone.now())


class Token(Owned):
    """An API token. It acts as its account, with the roles that the account holds at the time of the call."""

    audited_as = _("API token")
    owner = "staff__organization"
    seen_by = tuple(Role)

    staff = models.ForeignKey(Staff, models.PROTECT, related_name="tokens")
    name = models.CharField(max_length=100)
    secret_hash = models.CharField(max_length=64, unique=True)
    created_at = models.DateTimeField(default=timezone.now)
    expires_at = models.DateTimeField(null=True)
    used_at = models.DateTimeField(null=True)
    revoked_at = models.DateTimeField(null=True)

    objects = TokenQuerySet.as_manager()  # type: ignore[misc]

    class Meta:
        ordering = ["-created_at"]

    def __str__(self) -> str:
        return self.name


class Upload(Job):
    """An accepted upload call, stored for its idempotency key or because a worker is to read its file.

    The examination that it becomes has the same id.
    """

    audited_as = _("Upload by API")
    owner = "patient__organization"
    task_name = "read_upload"

    patient = models.ForeignKey(Patient, models.CASCADE, related_name="+")
    staff = models.ForeignKey(Staff, models.PROTECT, related_name="+", db_index=False)
    created_at = models.DateTimeField(default=timezone.now)
    key = models.CharField(max_length=255, blank=True)
    digest = models.CharField(max_length=64)
    """A hash of everything that was sent, to tell a repeated call from another one under the same key."""
    question = models.JSONField(null=True)

    class Meta(Job.Meta):
        indexes = [
            *Job.Meta.indexes,
            models.Index(fields=["-created_at"], condition=~models.Q(status="done"), name="upload_unread"),
        ]
        constraints = [
            models.UniqueConstraint(fields=["staff", "key"], condition=~models.Q(key=""), name="one_upload_of_a_key")
        ]

    def __str__(self) -> str:
        return f"Upload {self.id}"

    @property
    def queue(self) -> Queue:
        return upload_queue(WaitingFile.objects.filter(upload=self))


class WaitingFile(models.Model):
    """An upload's file and form fields, kept until a worker has read them."""

    upload = models.OneToOneField(Upload, models.CASCADE, primary_key=True, related_name="file")
    name = models.CharField(max_length=255)
    fields = models.JSONField()
    content = models.BinaryField()

    def __str__(self) -> str:
        return f"File of upload {self.upload_id}"


class FeedEntry(models.Model):
    """A change in the state of a signed conclusion.

    Like the audit trail it holds random ids and no foreign key to a person, so it outlives an erasure. Whose the
    conclusion is, and the numbers of its orders, are looked up when the feed is read.
    """

    owner = "organization"
    seen_by = CLINICAL

    organization = models.ForeignKey(Organization, models.PROTECT, related_name="+", db_index=False)
    conclusion_id = models.UUIDField(db_index=True)
    order_ids = models.JSONField(default=list)
    event = models.CharField(max_length=11)
    state = models.CharField(max_length=11)
    cause = models.CharField(max_length=11, blank=True)
    at = models.DateTimeField(default=timezone.now)
    position = models.PositiveBigIntegerField(null=True)
    """The place in the clinic's feed, from 1. Null until a reader has come as far."""
    nonce = models.CharField(max_length=16, blank=True)
    """Drawn when the position is given. After a restore the same position gets another, which shows a stale cursor."""

    objects = OwnedQuerySet.as_manager()

    class Meta:
        indexes = [models.Index(fields=["organization", "id"], condition=models.Q(position=None), name="feed_waiting")]
        constraints = [models.UniqueConstraint(fields=["organization", "position"], name="one_entry_of_a_position")]

    def __str__(self) -> str:
        return f"{self.event} {self.conclusion_id}"

    @property
    def cursor(self) -> str:
        return f"{self.position}-{self.nonce}"


class SentCard(Owned):
    """The values on which a card and another system last agreed, under one of the system's identifiers.

    A value on the card that differs from its copy here was entered at the clinic.
    """

    owner = "patient__organization"

    patient = models.ForeignKey(Patient, models.CASCADE, related_name="+", db_index=False)
    system = models.CharField(max_length=200)
    key = models.CharField(max_length=100)
    staff = models.ForeignKey(Staff, models.PROTECT, related_name="+", db_index=False)
    values = models.JSONField(default=dict)
    identifiers = models.JSONField(default=list)
    """The system and the key of each identifier that was put on the card."""

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["patient", "staff", "system", "key"], name="one_sent_card_of_a_sender")
        ]

    def __str__(self) -> str:
        return f"Sent card {self.id}"

    def agree(self, cells: Mapping[str, Any], names: Iterable[str], identifiers: Iterable[Identifier] = ()) -> None:
        """Store that both sides have the named cells of the card, and these identifiers."""
        known = {*map(tuple, self.identifiers), *(one.pair for one in identifiers)}
        agreed = self.values | {name: cells.get(name) for name in names}, sorted(map(list, known))
        if self._state.adding or agreed != (self.values, self.identifiers):
            self.values, self.identifiers = agreed
            self.save()
