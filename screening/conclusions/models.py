"""Signed documents with their PDF files and discarded drafts, saved phrases, signing keys and authorities."""

import re
from functools import cached_property
from typing import Self

from cryptography import x509
from django.db import models
from django.db.models import OuterRef
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from patients.models import Organization, Patient, Staff
from patients.ownership import Owned, OwnedQuerySet
from patients.roles import Role
from screening.conclusions.codes import LENGTH, format_code, new_code
from screening.conclusions.kinds import Kind, KindRules, rules_of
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


class State(models.TextChoices):
    """Whether a signed document may be relied on."""

    VALID = "valid", pgettext_lazy("conclusion", "Signed")
    OUT_OF_DATE = "out_of_date", _("Out of date")
    SUPERSEDED = "superseded", _("Superseded")
    WITHDRAWN = "withdrawn", pgettext_lazy("conclusion", "Withdrawn")
    NOT_VALID = "not_valid", _("Not valid")


class ConclusionQuerySet(OwnedQuerySet["Conclusion"]):
    def main(self) -> Self:
        """Return the examinations' own conclusions, without translations and other kinds of document."""
        return self.filter(kind=Kind.CONCLUSION, translates=None)

    def last_signed(self) -> Self:
        """Return the documents of any kind that are signed and have no signed correction."""
        return self.exclude(signed_at=None).exclude(corrections__signed_at__isnull=False)

    def not_superseded(self) -> Self:
        """Return the main conclusions that are signed and that nothing supersedes."""
        return self.main().last_signed()


class Conclusion(Job):
    """A document that a physician signs: a conclusion, another `Kind`, or a translation of either.

    The job renders it; once it is signed, a trigger refuses any change.
    """

    audited_as = _("Conclusion")
    owner = "examination__organization"
    task_name = "render_conclusion"

    examination = models.ForeignKey(Examination, models.PROTECT, related_name="conclusions")
    analysis = models.ForeignKey(Analysis, models.PROTECT, related_name="conclusions")
    physician = models.ForeignKey(Staff, models.PROTECT)
    kind = models.CharField(max_length=10, choices=Kind, default=Kind.CONCLUSION)
    translates = models.ForeignKey("self", models.PROTECT, null=True, related_name="translations")
    """The original of a translation. A translation supersedes only an earlier translation."""
    needs_check = models.BooleanField(default=False)
    """Whether a translation's words were typed for an earlier text of the original, and not looked at since."""
    text = models.TextField(blank=True)
    final_class = models.CharField(max_length=10, blank=True)
    """The zone that the physician set in place of the computed one."""
    class_reason = models.TextField(blank=True)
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
                fields=["examination", "physician", "kind"],
                condition=models.Q(signed_at=None, translates=None),
                name="one_draft_a_physician",
            ),
            models.UniqueConstraint(
                fields=["translates", "physician"], condition=models.Q(signed_at=None), name="one_draft_translation"
            ),
            models.UniqueConstraint(
                fields=["translates"],
                condition=models.Q(signed_at__isnull=False, supersedes=None),
                name="one_first_translation",
            ),
            models.UniqueConstraint(
                fields=["examination"],
                condition=models.Q(signed_at__isnull=False, supersedes=None, kind="conclusion", translates=None),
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
        """The signed document that supersedes this one, or this one's original."""
        own = self.corrections.exclude(signed_at=None).first()
        return own or (self.translates.successor if self.translates else self.rules.successor(self))

    @property
    def rules(self) -> KindRules:
        return rules_of(self.kind)

    @property
    def original(self) -> "Conclusion":
        """The document that this one translates, or else itself."""
        return self.translates or self

    @property
    def translation(self) -> "Conclusion | None":
        """The latest signed translation."""
        return Conclusion.objects.filter(translates=self).last_signed().first()

    @property
    def language(self) -> str:
        return self.particulars.language

    @property
    def other_language(self) -> str:
        return "en" if self.language == "ru" else "ru"

    @property
    def typed_words(self) -> dict[str, str]:
        """The printed words that people typed, and that a translation needs anew, by their field of `Particulars`.

        The value of an extra field goes by its `parameter`.
        """
        names, about = ("text", "class_reason", "superseded_because", "complaints", "medication"), self.particulars
        values = {value.parameter: value.words.in_language(about.language) for value in about.typed_values}
        return {name: words for name in names if (words := getattr(about, name))} | values

    @property
    def has_untranslated_words(self) -> bool:
        """Whether a translation's typed words look as if some were left in the original's language."""
        # Russian may hold Latin terms, such as SDNN, but hardly three in a row, or a sentence of nothing else.
        foreign = (
            r"[а-яёА-ЯЁ]"
            if self.language == "en"
            else r"[a-z]+ [a-z]+ [a-z]|(^|[.!?] )[^а-яё.]*[a-z]{3}[^а-яё.]*(\.|$)"
        )
        return bool(self.translates_id) and any(re.search(foreign, words) for words in self.typed_words.values())

    @property
    def page_url(self) -> str:
        """The address of the page that lists the document."""
        return self.rules.page_url(self.original)

    @property
    def edit_url(self) -> str:
        """The address of the form that prepares this draft anew."""
        if self.translates_id:
            return reverse("conclusion-translate", args=[self.translates_id])
        return self.rules.edit_url(self)

    @property
    def changes(self) -> tuple[str, ...]:
        """What has changed of the facts that it rests on, for `fact_names`. Meaningless once superseded."""
        return self.rules.changes(self.original)

    @property
    def state(self) -> State:
        """Whether this signed document may be relied on. A translation shares the fate of its original."""
        if self.was_signed_after_revocation:
            return State.NOT_VALID
        if not self.examination.annulled_at and self.successor:
            return State.SUPERSEDED
        if self.is_withdrawn:
            return State.WITHDRAWN
        return State.OUT_OF_DATE if self.changes else State.VALID

    @property
    def is_valid(self) -> bool:
        return self.state == State.VALID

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
        if self.examination.annulled_at or self.is_in_wrong_name or self.was_signed_after_revocation:
            return True
        return self.translates.is_withdrawn if self.translates else self.rules.is_withdrawn(self)

    @cached_property
    def particulars(self) -> Particulars:
        return Particulars.from_json(self.particulars_json)

    @property
    def facts(self) -> dict[str, object]:
        """The printed details of the person and the examination, on which it rests besides its analysis.

        It does not rest on a detail that was added to `Particulars` after it was written.
        """
        details = ("birth_date", "employment", "recorded_at", "device", "complaints", "medication")
        printed = (fact for fact in (*details, "values", "card_values") if fact in self.particulars_json)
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


class Phrase(Owned):
    """A saved phrase for a physician's text, in one language or both. With no physician it is the whole clinic's."""

    audited_as = _("Saved phrase")
    seen_by = (Role.PHYSICIAN,)

    organization = models.ForeignKey(Organization, models.PROTECT)
    physician = models.ForeignKey(Staff, models.PROTECT, null=True)
    shortcut = models.CharField(_("Shortcut"), max_length=20, blank=True)
    text_ru = models.TextField(_("In Russian"), max_length=1000, blank=True)
    text_en = models.TextField(_("In English"), max_length=1000, blank=True)
    revision = models.PositiveIntegerField(default=0, editable=False)
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["created_at", "id"]

    def __str__(self) -> str:
        return f"Saved phrase {self.id}"

    def in_language(self, language: str) -> str:
        return self.text_ru if language == "ru" else self.text_en


class ConclusionFile(models.Model):
    """A conclusion's PDF. Before it is signed it never leaves the database, because it is not marked as a draft."""

    conclusion = models.OneToOneField(Conclusion, models.CASCADE, primary_key=True, related_name="file")
    content = models.BinaryField()
    is_signed = models.BooleanField(default=False)

    def __str__(self) -> str:
        return f"PDF of conclusion {self.conclusion_id}"
