"""Decisions on shift checks, corrected values, signed journals, and employers' intervals of periodic examinations."""

from functools import cached_property
from typing import Any, Self

from django.core.validators import MaxValueValidator
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from patients.models import Department, Employer, Organization, Patient, Staff
from patients.ownership import Owned, OwnedQuerySet
from screening.conclusions.codes import LENGTH, format_code, new_code
from screening.conclusions.models import SigningKey
from screening.examinations.models import Analysis, Examination, Purpose
from screening.query_parts import in_parts
from screening.report.field_values import FieldValue, Snapshot

USUAL_MONTHS = 12
"""Months between periodic examinations, until an employer's own interval is set (ours)."""


class DecisionOutcome(models.TextChoices):
    ADMITTED = "admitted", _("Admitted to work")
    NOT_ADMITTED = "not_admitted", _("Not admitted to work")
    CLEAR = "clear", _("No action needed")
    REFERRED = "referred", _("Referred to a physician")
    REPEAT = "repeat", _("Repeat after rest")


OUTCOMES: dict[str, tuple[DecisionOutcome, ...]] = {
    Purpose.PRE_SHIFT: (DecisionOutcome.ADMITTED, DecisionOutcome.REPEAT, DecisionOutcome.NOT_ADMITTED),
    Purpose.POST_SHIFT: (DecisionOutcome.CLEAR, DecisionOutcome.REPEAT, DecisionOutcome.REFERRED),
}
PASSED = (DecisionOutcome.ADMITTED, DecisionOutcome.CLEAR)


class Finding(models.TextChoices):
    """What the record says against the person's own baseline."""

    USUAL = "usual", _("As usual for this person")
    UNUSUAL = "unusual", _("Unusual for this person")
    NO_BASELINE = "no_baseline", _("No personal baseline yet")
    NOT_JUDGED = "not_judged", _("The record cannot be judged")
    NOT_ANALYSED = "not_analysed", _("Analysis failed")
    NO_RECORD = "no_record", _("No record was made")


class Decision(Owned):
    """A clinician's decision on a shift check, with what they saw. It never changes: a correction adds a row."""

    audited_as = _("Decision on a shift check")
    owner = "patient__organization"

    patient = models.ForeignKey(Patient, models.CASCADE, related_name="decisions")
    examination = models.ForeignKey(Examination, models.CASCADE, null=True, related_name="decisions", db_index=False)
    """The shift check, or null once the record has proved to be another person's.

    The decision stays with the person it was about.
    """
    number = models.PositiveSmallIntegerField()
    analysis = models.ForeignKey(Analysis, models.CASCADE, null=True, related_name="+")
    outcome = models.CharField(max_length=20, choices=DecisionOutcome)
    note = models.TextField(blank=True)
    decided_by = models.ForeignKey(Staff, models.PROTECT)
    decided_at = models.DateTimeField(default=timezone.now)

    purpose = models.CharField(max_length=10, choices=Purpose)
    recorded_at = models.DateTimeField(db_index=True)
    """The check's time of recording as it stood at the decision. The decision stays in that day's journal."""
    finding = models.CharField(max_length=20, choices=Finding)
    flags = models.JSONField(default=dict)
    """For each index outside the person's usual range, +1 above it or -1 below."""
    hr = models.FloatField(null=True)
    systolic_mmhg = models.PositiveSmallIntegerField(null=True)
    diastolic_mmhg = models.PositiveSmallIntegerField(null=True)
    complaints = models.TextField(blank=True)
    medication = models.TextField(blank=True)
    employer = models.ForeignKey(Employer, models.PROTECT, null=True)
    department = models.ForeignKey(Department, models.PROTECT, null=True)
    """Where the person worked that day, so that a transfer does not rewrite old journals."""
    values_json = models.JSONField(null=True)
    """The `Snapshot` of the check's extra fields. Null in a decision from before there were any."""
    journal_number = models.PositiveIntegerField(null=True)
    """The check's number in its employer's journal. A correction has the same one."""

    class Meta:
        ordering = ["number"]
        indexes = [models.Index(fields=["employer", "journal_number"], name="decision_by_journal_number")]
        constraints = [models.UniqueConstraint(fields=["examination", "number"], name="one_decision_of_a_number")]

    def __str__(self) -> str:
        return f"Decision {self.number} on examination {self.examination_id}"

    def save(self, **options: Any) -> None:
        if self._state.adding and (check := self.examination):
            self.patient_id, self.purpose, self.recorded_at = check.patient_id, check.purpose, check.recorded_at
            self.medication = check.medication
        super().save(**options)

    @property
    def is_passed(self) -> bool:
        return self.outcome in PASSED

    @property
    def is_referral(self) -> bool:
        return self.outcome == DecisionOutcome.REFERRED

    @property
    def was_made_unanalysed(self) -> bool:
        return self.finding == Finding.NOT_ANALYSED

    @cached_property
    def snapshot(self) -> Snapshot:
        return Snapshot.from_json(self.values_json or {})

    @property
    def unusual_values(self) -> list[FieldValue]:
        return [value for value in self.snapshot.values if value.is_unusual]

    @property
    def facts(self) -> dict[str, object]:
        """The details of the check on which the decision rests besides its analysis."""
        kept = {fact: getattr(self, fact) for fact in ("purpose", "complaints", "medication")}
        values = {} if self.values_json is None else {"values": self.snapshot}
        return kept | values | {"recorded_at": timezone.make_naive(self.recorded_at)}


class CorrectedValue(Owned):
    """An unusual value of a shift check that someone has changed or emptied. The journal goes on showing it."""

    owner = "person__organization"

    # Not named `patient`: a row with such a key follows a record that is moved to another person.
    person = models.ForeignKey(Patient, models.CASCADE, related_name="corrected_values")
    examination = models.ForeignKey(Examination, models.SET_NULL, null=True, related_name="+")
    value_json = models.JSONField()
    """A `Snapshot` of the one value."""
    corrected_by = models.ForeignKey(Staff, models.PROTECT, related_name="+")
    corrected_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["corrected_at", "id"]

    def __str__(self) -> str:
        return f"Corrected value {self.id}"

    @cached_property
    def value(self) -> FieldValue:
        return Snapshot.from_json(self.value_json).values[0]


class SignedJournalQuerySet(OwnedQuerySet["SignedJournal"]):
    def naming(self, patient: Patient) -> Self:
        """Return the journals whose file is still kept, and holds this person or one of their records."""
        theirs = models.Q(patient=patient) | models.Q(entry_id__in=patient.examinations.values("id"))
        return self.filter(id__in=SignedLine.objects.filter(theirs).values("journal"), file__isnull=False)


class SignedJournal(Owned):
    """One day of one employer's journal, as a physician signed it. The row itself says nothing about any patient."""

    audited_as = _("Signed journal")

    organization = models.ForeignKey(Organization, models.PROTECT, related_name="signed_journals", db_index=False)
    employer = models.ForeignKey(Employer, models.PROTECT, null=True, related_name="+")
    """Null for the people who have no employer."""
    day = models.DateField()
    supersedes = models.OneToOneField("self", models.PROTECT, null=True, related_name="successor")
    key = models.ForeignKey(SigningKey, models.PROTECT, related_name="+")
    physician_name = models.CharField(max_length=200)
    language = models.CharField(max_length=10)
    code = models.CharField(max_length=LENGTH, unique=True, default=new_code)
    signed_at = models.DateTimeField(default=timezone.now)
    sha256 = models.CharField(max_length=64, db_index=True)
    unchecked_changes = models.PositiveIntegerField(default=1)
    """How often a check of the day was saved since the journal was last found to hold. Lists skip one with none."""

    objects = SignedJournalQuerySet.as_manager()  # type: ignore[misc]

    class Meta:
        ordering = ["day", "signed_at"]
        indexes = [models.Index(fields=["organization", "day"], name="signed_journal_by_day")]

    def __str__(self) -> str:
        return f"Signed journal {self.printed_code}"

    def get_absolute_url(self) -> str:
        return reverse("shift-journal-signed", args=[self.id])

    @property
    def printed_code(self) -> str:
        return format_code(self.code)

    @cached_property
    def has_file(self) -> bool:
        return SignedJournalFile.objects.filter(journal=self).exists()

    @classmethod
    def forget_person(cls, patient: Patient) -> None:
        """Delete the files that hold this person, who is being erased. Nobody can be taken out of a signed file."""
        ids = list(cls.objects.naming(patient).values_list("id", flat=True))
        for part in in_parts(ids):
            SignedJournalFile.objects.filter(journal__in=part).delete()
            cls.objects.filter(id__in=part).update(unchecked_changes=models.F("unchecked_changes") + 1)


class SignedJournalFile(models.Model):
    """A signed journal's PDF. A trigger refuses any change; only an erasure deletes it."""

    journal = models.OneToOneField(SignedJournal, models.CASCADE, primary_key=True, related_name="file")
    content = models.BinaryField()

    def __str__(self) -> str:
        return f"PDF of journal {self.journal_id}"


class SignedLine(Owned):
    """What a signed journal says of one person's check. It is exported and erased with that person."""

    owner = "journal__organization"

    journal = models.ForeignKey(SignedJournal, models.CASCADE, related_name="lines")
    patient = models.ForeignKey(Patient, models.CASCADE, related_name="signed_lines")
    entry_id = models.UUIDField(db_index=True)
    """The id of the check, or of a withdrawn decision. It is no foreign key, so it does not follow a moved record."""
    facts = models.JSONField()

    def __str__(self) -> str:
        return f"Line {self.id} of a signed journal"


class Schedule(Owned):
    """How often an employer's staff are examined."""

    audited_as = _("Interval of periodic examinations")
    owner = "employer__organization"

    employer = models.OneToOneField(Employer, models.CASCADE)
    months = models.PositiveSmallIntegerField(
        _("Months between examinations"),
        default=USUAL_MONTHS,
        validators=[MaxValueValidator(120)],
        help_text=_("0 if this employer's staff need no periodic examination."),
    )

    def __str__(self) -> str:
        return f"Every {self.months} months"
