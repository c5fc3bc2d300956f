from functools import cached_property
from typing import Any, Self

import numpy as np
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from analysis.arrays import Marks
from analysis.record import Mark
from patients.models import Organization, Patient, Staff
from patients.ownership import Owned, OwnedQuerySet
from screening.examinations.models.recording import Recording
from screening.examinations.recipe import Recipe
from screening.jobs.models import Job
from screening.jobs.names import Queue

LONG_RECORD_BYTES = 40_000
"""A packed record of this size lasts about three hours."""


def _between(low: int, high: int) -> list[Any]:
    return [MinValueValidator(low), MaxValueValidator(high)]


class Posture(models.TextChoices):
    SUPINE = "supine", _("Lying")
    SEATED = "seated", _("Seated")
    STANDING = "standing", _("Standing")


class Purpose(models.TextChoices):
    SCREENING = "screening", _("Examination at rest")
    PRE_SHIFT = "pre_shift", _("Pre-shift check")
    POST_SHIFT = "post_shift", _("Post-shift check")


SHIFT_CHECKS = (Purpose.PRE_SHIFT, Purpose.POST_SHIFT)
"""These end in a clinician's decision, not in a signed conclusion."""
AWAITING = models.Q(concluded=False, purpose=Purpose.SCREENING)


class ExaminationQuerySet(OwnedQuerySet["Examination"]):
    def for_list(self) -> Self:
        return self.select_related("patient", "current").defer(
            "current__result", "current__packed_marks", "current__recipe_json"
        )


class Examination(Owned):
    audited_as = _("Examination")

    organization = models.ForeignKey(Organization, models.PROTECT, db_index=False)
    patient = models.ForeignKey(Patient, models.PROTECT, related_name="examinations", db_index=False)
    recording = models.OneToOneField(Recording, models.PROTECT, related_name="examination")
    current = models.OneToOneField("Analysis", models.SET_NULL, null=True, related_name="+")
    """The latest analysis, whatever its status."""
    concluded = models.BooleanField(default=False)
    """A conclusion is signed, and no user has changed the analysis since."""
    recorded_at = models.DateTimeField(_("Date and time of the recording"))
    time_is_known = models.BooleanField(default=False)
    """False when `recorded_at` is only the time of the upload."""
    purpose = models.CharField(_("Purpose"), max_length=10, choices=Purpose, default=Purpose.SCREENING)
    simulated = models.BooleanField(default=False)
    posture = models.CharField(_("Posture"), max_length=10, choices=Posture, blank=True)
    device = models.CharField(_("Device"), max_length=100, blank=True)
    complaints = models.TextField(_("Complaints"), max_length=1000, blank=True)
    medication = models.TextField(_("Medication"), max_length=1000, blank=True)
    systolic_mmhg = models.PositiveSmallIntegerField(
        _("Systolic pressure, mmHg"), null=True, blank=True, validators=_between(50, 300)
    )
    diastolic_mmhg = models.PositiveSmallIntegerField(
        _("Diastolic pressure, mmHg"), null=True, blank=True, validators=_between(20, 200)
    )
    height_cm = models.FloatField(_("Height, cm"), null=True, blank=True, validators=_between(40, 250))
    weight_kg = models.FloatField(_("Weight, kg"), null=True, blank=True, validators=_between(2, 400))
    revision = models.PositiveIntegerField(default=0, editable=False)
    created_by = models.ForeignKey(Staff, models.PROTECT)
    created_at = models.DateTimeField(default=timezone.now)

    objects = ExaminationQuerySet.as_manager()  # type: ignore[misc]

    class Meta:
        ordering = ["-recorded_at", "-created_at"]
        indexes = [
            models.Index(fields=["organization", "-recorded_at"]),
            models.Index(fields=["patient", "-recorded_at"]),
            models.Index(fields=["patient"], condition=models.Q(simulated=True), name="simulated_examination"),
            models.Index(fields=["organization"], condition=AWAITING, name="awaiting_conclusion"),
        ]

    def __str__(self) -> str:
        return f"Examination {self.id}"

    def get_absolute_url(self) -> str:
        return reverse("examination", args=[self.id])

    @property
    def is_shift_check(self) -> bool:
        return self.purpose in SHIFT_CHECKS

    @property
    def age(self) -> int:
        return self.patient.age_on(timezone.localdate(self.recorded_at))

    @property
    def analysis(self) -> "Analysis":
        """`current`, which is null only inside the transaction that creates the examination."""
        assert self.current is not None
        return self.current


class Cause(models.TextChoices):
    RECORDED = "recorded", _("First analysis")
    EDITED = "edited", _("Record edited")
    OVERRULED = "overruled", _("Sinus rhythm confirmed by ECG")
    RESTORED = "restored", _("Confirmation of the rhythm withdrawn")
    DETAILS = "details", _("Details changed")
    OPTIONS = "options", _("Analysis options changed")
    STAGES = "stages", _("Stages of the functional test changed")
    MOVED = "moved", _("Moved to another patient")
    REPEATED = "repeated", _("Analysed again")
    UPGRADED = "upgraded", _("New version of the algorithm")


class Urgency(models.IntegerChoices):
    """The order of the physician's queue."""

    ALERT = 0
    RHYTHM = 1
    RED = 2
    YELLOW = 3
    OTHER = 4
    GREEN = 5


class Analysis(Job):
    """One run of a recipe on an examination's record. A finished one never changes."""

    owner = "examination__organization"
    task_name = "run_analysis"

    examination = models.ForeignKey(Examination, models.CASCADE, related_name="analyses", db_index=False)
    number = models.PositiveIntegerField()
    cause = models.CharField(max_length=10, choices=Cause)
    reason = models.TextField(blank=True)
    author = models.ForeignKey(Staff, models.PROTECT, null=True)
    created_at = models.DateTimeField(default=timezone.now)
    recipe_json = models.JSONField()

    result = models.JSONField(null=True)
    """`Result.to_dict()` without the marks."""
    packed_marks = models.BinaryField(default=b"")
    algorithm_version = models.CharField(max_length=20)
    norms_version = models.CharField(max_length=20)
    score = models.PositiveSmallIntegerField(null=True)
    zone = models.CharField(max_length=10)
    obstacle = models.CharField(max_length=30)
    urgency = models.PositiveSmallIntegerField(choices=Urgency, default=Urgency.OTHER)

    class Meta(Job.Meta):
        ordering = ["number"]
        constraints = [models.UniqueConstraint(fields=["examination", "number"], name="one_analysis_of_a_number")]

    def __str__(self) -> str:
        return f"Analysis {self.number} of examination {self.examination_id}"

    @property
    def queue(self) -> Queue:
        return Queue.LONG if len(self.examination.recording.packed) > LONG_RECORD_BYTES else Queue.QUICK

    @cached_property
    def recipe(self) -> Recipe:
        return Recipe.from_json(self.recipe_json)

    @property
    def marks(self) -> Marks:
        return np.frombuffer(self.packed_marks, dtype=np.uint8)

    @property
    def has_alert(self) -> bool:
        return self.urgency == Urgency.ALERT

    @property
    def has_doubtful_rhythm(self) -> bool:
        """Somewhere in the record, though the line that sums it up does not say so."""
        return self.urgency == Urgency.RHYTHM and self.obstacle in ("", "ambulatory")

    def whole_result(self) -> dict[str, Any]:
        """The result as `analysis.analyze(...).to_dict()` gave it."""
        labels = [mark.label for mark in Mark]
        return {**(self.result or {}), "marks": [labels[mark] for mark in self.marks.tolist()]}
