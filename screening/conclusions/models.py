"""Conclusions with their PDF files and discarded drafts, signing keys, and each organization's authority."""

from functools import cached_property
from typing import Self

from cryptography import x509
from django.db import models
from django.db.models import OuterRef
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from patients.models import Organization, Patient, Staff
from patients.ownership import Owned, OwnedQuerySet
from screening.conclusions.codes import LENGTH, format_code, new_code
from screening.conclusions.particulars import Particulars
from screening.examinations.models import Analysis, Cause, Examination
from screening.jobs.base_model import Job


class Authority(models.Model):
    """An organization's certificate authority. The secret that seals its key is kept outside the database."""

    organization = models.OneToOneField(Organization, models.PROTECT, primary_key=True)
    certificate_pem = models.TextField()
    revocations_pem = models.TextField(default="")
    sealed_key = models.BinaryField()

    def __str__(self) -> str:
        return f"Authority of organization {self.organization_id}"


class SigningKey(Owned):
    """A physician's certificate and encrypted private key.

    A retired key keeps its certificate and loses its private part.
    """

    audited_as = _("Signing key")
    owner = "physician__organization"

    physician = models.ForeignKey(Staff, models.PROTECT)
    chain_pem = models.TextField()
    sealed_key = models.BinaryField()
    created_at = models.DateTimeField(default=timezone.now)
    expires_at = models.DateTimeField()
    retired_at = models.DateTimeField(null=True)
    revoked_at = models.DateTimeField(null=True)
    failures = models.PositiveSmallIntegerField(default=0)
    """Tries of the passphrase since the last right one."""
    tried_at = models.DateTimeField(null=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["physician"], condition=models.Q(retired_at=None), name="one_key_in_use")
        ]

    def __str__(self) -> str:
        return f"Signing key {self.id}"

    @property
    def certificate(self) -> x509.Certificate:
        return x509.load_pem_x509_certificates(self.chain_pem.encode())[0]

    @property
    def has_expired(self) -> bool:
        return self.expires_at <= timezone.now()


class ConclusionQuerySet(OwnedQuerySet["Conclusion"]):
    def not_superseded(self) -> Self:
        """Return the conclusions that are signed and that nothing supersedes."""
        return self.exclude(signed_at=None).exclude(corrections__signed_at__isnull=False)


class Conclusion(Job):
    """A physician's conclusion. The job renders it; once it is signed, a trigger refuses any change."""

    audited_as = _("Conclusion")
    owner = "examination__organization"
    task_name = "render_conclusion"

    examination = models.ForeignKey(Examination, models.PROTECT, related_name="conclusions")
    analysis = models.ForeignKey(Analysis, models.PROTECT, related_name="conclusions")
    physician = models.ForeignKey(Staff, models.PROTECT)
    text = models.TextField(blank=True)
    supersedes = models.ForeignKey("self", models.PROTECT, null=True, related_name="corrections")
    reason = models.TextField(blank=True)
    """Why the earlier conclusion is superseded."""
    code = models.CharField(max_length=LENGTH, unique=True, default=new_code)
    particulars_json = models.JSONField()
    """What the document says besides the result, as it stood when the conclusion was prepared."""
    key = models.ForeignKey(SigningKey, models.PROTECT, null=True)
    signed_at = models.DateTimeField(null=True)
    sha256 = models.CharField(max_length=64, db_index=True)

    objects = ConclusionQuerySet.as_manager()  # type: ignore[misc]

    class Meta(Job.Meta):
        ordering = ["-signed_at"]
        constraints = [
            models.UniqueConstraint(
                fields=["examination", "physician"], condition=models.Q(signed_at=None), name="one_draft_a_physician"
            ),
            models.UniqueConstraint(
                fields=["examination"],
                condition=models.Q(signed_at__isnull=False, supersedes=None),
                name="one_first_conclusion",
            ),
            models.UniqueConstraint(
                fields=["supersedes"], condition=models.Q(signed_at__isnull=False), name="one_correction"
            ),
        ]

    def __str__(self) -> str:
        return f"Conclusion {self.printed_code}"

    def get_absolute_url(self) -> str:
        return reverse("conclusion-pdf" if self.signed_at else "conclusion-sign", args=[self.id])

    @property
    def printed_code(self) -> str:
        return format_code(self.code)

    @property
    def successor(self) -> "Conclusion | None":
        """The signed conclusion that supersedes this one."""
        return self.corrections.exclude(signed_at=None).first()

    @cached_property
    def was_moved(self) -> bool:
        """Whether the record was moved to another person after this conclusion's analysis.

        A list annotates this with `moved_since()`, which saves a query a row.
        """
        return Conclusion.objects.filter(moved_since(), id=self.id).exists()

    @property
    def is_in_wrong_name(self) -> bool:
        """Whether it was written while the record was filed under another person."""
        return self.was_moved and self.analysis.was_for_another_person

    @property
    def was_signed_after_revocation(self) -> bool:
        return bool(self.key and self.key.revoked_at and self.signed_at and self.key.revoked_at < self.signed_at)

    @property
    def is_withdrawn(self) -> bool:
        """Whether it is void: the examination is annulled, the person was wrong, or the key was already revoked.

        Nobody should rely on it, though nothing may supersede it yet.
        """
        return bool(self.examination.annulled_at) or self.is_in_wrong_name or self.was_signed_after_revocation

    @cached_property
    def particulars(self) -> Particulars:
        return Particulars.from_json(self.particulars_json)

    @property
    def facts(self) -> dict[str, object]:
        """The printed details of the person and the examination, on which it rests besides its analysis.

        It does not rest on a detail that was added to `Particulars` after it was written.
        """
        details = ("birth_date", "employment", "recorded_at", "device", "complaints", "medication")
        printed = (fact for fact in details if fact in self.particulars_json)
        return {"name": self.particulars.patient} | {fact: getattr(self.particulars, fact) for fact in printed}

    def names(self, patient: Patient) -> bool:
        """Return whether the conclusion bears this patient's present name and date of birth."""
        named = self.particulars_json
        return (named["patient"], named["birth_date"]) == (patient.full_name, patient.birth_date.isoformat())


def moved_since() -> models.Exists:
    """Return a condition for a query of conclusions: the record was moved after the conclusion's analysis."""
    later = Analysis.objects.filter(examination=OuterRef("examination"), number__gt=OuterRef("analysis__number"))
    return models.Exists(later.filter(cause=Cause.MOVED))


class DiscardedDraft(Owned):
    """The id of a draft that was replaced or dropped, so that its old page leads back to the examination."""

    owner = "examination__organization"

    examination = models.ForeignKey(Examination, models.CASCADE, related_name="+")

    def __str__(self) -> str:
        return f"Discarded draft {self.id}"


class ConclusionFile(models.Model):
    """A conclusion's PDF. Before it is signed it never leaves the database, because it is not marked as a draft."""

    conclusion = models.OneToOneField(Conclusion, models.CASCADE, primary_key=True, related_name="file")
    content = models.BinaryField()
    is_signed = models.BooleanField(default=False)

    def __str__(self) -> str:
        return f"PDF of conclusion {self.conclusion_id}"
