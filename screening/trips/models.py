"""The models of a field trip: the clinic's record of it and of its open questions, and the laptop's own state."""

import secrets
from uuid import UUID

from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.crypto import salted_hmac
from django.utils.translation import gettext_lazy as _

from patients.models import Organization, Patient, Staff
from patients.ownership import Owned, OwnedQuerySet
from patients.roles import Role
from screening.campaigns.models import Campaign
from screening.conclusions.codes import ALPHABET, format_code

CODE_LENGTH = 20
"""Characters in a trip's code, of five random bits each."""
RECEIPT_LENGTH = 8


def new_code() -> str:
    return "".join(secrets.choice(ALPHABET) for _position in range(CODE_LENGTH))


def receipt_for(code: str, package_id: UUID | str) -> str:
    """Return what the clinic shows once it has merged this return package. The laptop computes the same."""
    digest = salted_hmac("field trip receipt", str(package_id), code, algorithm="sha256").digest()
    return "".join(ALPHABET[byte % len(ALPHABET)] for byte in digest[:RECEIPT_LENGTH])


class Trip(Owned):
    """The clinic's record of one laptop's trip. It holds ids, and nothing about a patient."""

    audited_as = _("Field trip")
    seen_by = (Role.ADMINISTRATOR,)

    organization = models.ForeignKey(Organization, models.PROTECT)
    campaign = models.ForeignKey(Campaign, models.SET_NULL, null=True, related_name="trips")
    name = models.CharField(_("Name of the laptop"), max_length=80)
    code = models.CharField(max_length=CODE_LENGTH, default=new_code)
    """The passphrase of the packages in both directions."""
    staff_ids = models.JSONField(default=list)
    """The accounts that can sign in on the laptop."""
    created_by = models.ForeignKey(Staff, models.PROTECT, related_name="+")
    created_at = models.DateTimeField(default=timezone.now)
    cancelled_at = models.DateTimeField(null=True)
    package_ids = models.JSONField(default=list)
    """The outward packages that were written, and the return packages whose contents the clinic has."""
    aliases = models.JSONField(default=dict)
    """The clinic's id for each row of the laptop that proved to exist here under another id."""
    merged_at = models.DateTimeField(null=True)
    last_merged = models.UUIDField(null=True)

    class Meta:
        ordering = ["-created_at"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("trip", args=[self.id])

    @property
    def printed_code(self) -> str:
        return format_code(self.code)

    @property
    def receipt(self) -> str:
        return format_code(receipt_for(self.code, self.last_merged)) if self.last_merged else ""


class Kind(models.TextChoices):
    VALUES = "values", _("Changed both at the clinic and on the laptop. The clinic's value stands for now.")
    CONDITION = "condition", _("A heart condition was removed on the laptop. It stays on the card for now.")
    NUMBER = "number", _("The personnel number that was entered on the laptop belongs to another card.")
    IDENTIFIER = "identifier", _("An identifier that was entered on the laptop belongs to another card.")
    COMBINED = "combined", _("The card was changed on both sides, in different fields. It now has both changes.")
    DUPLICATE = "duplicate", _("Registered on the laptop, but may already have a card.")
    SIGNED = "signed", _("Annulled on the laptop, but signed at the clinic meanwhile. It stays in force for now.")
    MOVED = "moved", _("Changed on the laptop, but the clinic has moved the record to another person.")
    EDITS = "edits", _("The record was edited on both sides. The clinic's edits stand for now.")
    DECISIONS = "decisions", _("The two sides decided differently on this shift check. The later decision stands.")
    REPEAT = "repeat", _("One recording was filed twice. This examination is annulled, and the other stays in force.")
    CLOCK = "clock", _("The laptop's clock seems to have been wrong. Check the date of this examination.")
    ACCOUNT = "account", _("Entered on the laptop by someone whose account the clinic had disabled by then.")


class QuestionQuerySet(OwnedQuerySet["Question"]):
    def open(self) -> "QuestionQuerySet":
        """Return the unsettled questions. Merging or erasing one of two similar cards settles theirs."""
        is_merged = models.Q(other_card=models.F("patient"), kind__in=(Kind.DUPLICATE, Kind.IDENTIFIER))
        return self.filter(settled_at=None).exclude(is_merged | models.Q(other_card=None, kind=Kind.DUPLICATE))


class Question(Owned):
    """Something that a merge left for a person to settle, with the laptop's values that were not applied."""

    audited_as = _("Question from a field trip")
    owner = "trip__organization"
    not_exported = ("other_card",)

    trip = models.ForeignKey(Trip, models.PROTECT, related_name="questions")
    patient = models.ForeignKey(Patient, models.CASCADE, related_name="trip_questions")
    kind = models.CharField(max_length=10, choices=Kind)
    model_label = models.CharField(max_length=80)
    row_id = models.UUIDField()
    """Not a foreign key: these words must stay with the person when an examination is moved."""
    other_card = models.ForeignKey(Patient, models.SET_NULL, null=True, related_name="+")
    values = models.JSONField(default=dict)
    """The laptop's cells by column, or for `Kind.EDITS` its fields of the recipe.

    The value of an extra field is a `FieldValue`, or null if it was emptied, under the name of its fact.
    """
    noted = models.JSONField(default=list)
    """For a card, the laptop's entries of `Patient.changes`."""
    created_at = models.DateTimeField(default=timezone.now)
    settled_at = models.DateTimeField(null=True)
    settled_by = models.ForeignKey(Staff, models.PROTECT, null=True, related_name="+")
    is_taken = models.BooleanField(default=False)
    """Whether it was settled by taking the laptop's values."""

    objects = QuestionQuerySet.as_manager()  # type: ignore[misc]

    class Meta:
        ordering = ["created_at", "id"]

    def __str__(self) -> str:
        return f"Question {self.id}"


class Laptop(models.Model):
    """The one row that makes an installation a field laptop."""

    audited_as = _("Field laptop")

    id = models.UUIDField(primary_key=True)
    """The trip's id."""
    organization = models.ForeignKey(Organization, models.PROTECT, related_name="+")
    campaign = models.ForeignKey(Campaign, models.PROTECT, related_name="+")
    name = models.CharField(max_length=80)
    code = models.CharField(max_length=CODE_LENGTH)
    time_zone = models.CharField(max_length=80)
    left_at = models.DateTimeField()
    packages = models.JSONField()
    """The outward package and then each return package, as its id and the last audit entry's id in it."""
    changed_in = models.PositiveIntegerField(default=0)
    """The position in `packages` of the last one that held anything new."""
    packed_at = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return self.name

    @property
    def printed_code(self) -> str:
        return format_code(self.code)


class RowState(models.Model):
    """What a row of the laptop held in a package, stored when it differs from the package before.

    A return package carries these, so the clinic can compare it with whichever earlier one it has merged.
    """

    number = models.PositiveIntegerField()
    """The package's position in `Laptop.packages`."""
    table = models.CharField(max_length=80)
    key = models.CharField(max_length=200)
    state = models.TextField()
    """The row's `state_of`, as JSON. Empty once the row is deleted."""

    class Meta:
        indexes = [models.Index(fields=["table", "key"])]

    def __str__(self) -> str:
        return f"State of {self.table} {self.key} in package {self.number}"
