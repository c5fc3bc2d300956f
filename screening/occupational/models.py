"""Decisions on shift checks, and each employer's interval of periodic examinations."""

from typing import Any

from django.core.validators import MaxValueValidator
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from patients.models import Department, Employer, Patient, Staff
from patients.ownership import Owned
from screening.examinations.models import Analysis, Examination, Purpose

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

    class Meta:
        ordering = ["number"]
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

    @property
    def facts(self) -> dict[str, object]:
        """The details of the check on which the decision rests besides its analysis."""
        kept = {fact: getattr(self, fact) for fact in ("purpose", "complaints", "medication")}
        return kept | {"recorded_at": timezone.make_naive(self.recorded_at)}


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
