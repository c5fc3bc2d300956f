"""The models of an examination, of the values in its extra fields, and of its analyses."""

from collections.abc import Mapping
from datetime import date, datetime
from functools import cached_property
from typing import Any, Self, cast
from uuid import UUID

import numpy as np
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.dispatch import Signal
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from analysis.arrays import Marks
from analysis.record import Mark
from analysis.result_json import ResultJson
from patients.concurrency import revision_token
from patients.models import Organization, Patient, Staff
from patients.models.extra_fields import ExtraField, RecordedValue, Value
from patients.ownership import Owned, OwnedQuerySet
from screening.examinations.models.recording import Recording
from screening.examinations.standing import Standing
from screening.examinations.urgency import Urgency as Urgency
from screening.examinations.urgency import grounds_of
from screening.jobs.base_model import Job
from screening.jobs.queue_names import Queue
from screening.recipe import Recipe

LONG_RECORD_BYTES = 40_000
"""The size of a packed record above which its analysis goes to the long queue: about three hours."""

examinations_saved = Signal()
"""Signal sent with new `examinations` in the transaction that saves them, before their `typed_values` are stored."""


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
"""The purposes that end in a clinician's decision, not in a signed conclusion."""
AWAITS_PHYSICIAN = models.Q(awaits_physician=True)
GRAVE_IN_ARCHIVE = models.Q(archived=True, urgency__lte=Urgency.RHYTHM.value)


def first_standing() -> dict[str, Any]:
    """Return the standing of a new examination, as JSON: it owes a signature."""
    return Standing(owed=("signature",)).to_json()


class ExaminationQuerySet(OwnedQuerySet["Examination"]):
    def in_force(self) -> Self:
        """Exclude the annulled examinations."""
        return self.filter(annulled_at=None)

    def grave_in_archive(self) -> Self:
        """Keep the old records with an alert or a rhythm finding that no physician has signed, and no queue holds."""
        return self.in_force().filter(GRAVE_IN_ARCHIVE, concluded=False, awaits_physician=False)

    def for_list(self) -> Self:
        return self.select_related("patient", "current").defer(
            "current__result", "current__packed_marks", "current__recipe_json"
        )


class Examination(Owned):
    audited_as = _("Examination")
    STANDING_FIELDS = (
        "standing_json",
        "urgency",
        "final_class",
        "awaits_physician",
        "awaits_decision",
        "concluded",
        "reopened_at",
        "listed_zone",
        "sensor",
        "age_years",
        "listed_strain",
        "listed_reserve",
    )
    """The fields that store the standing, written by `standing_rules` alone. All but the first are for queries."""

    organization = models.ForeignKey(Organization, models.PROTECT, db_index=False)
    patient = models.ForeignKey(Patient, models.PROTECT, related_name="examinations", db_index=False)
    recording = models.OneToOneField(Recording, models.PROTECT, related_name="examination")
    current = models.OneToOneField("Analysis", models.SET_NULL, null=True, related_name="+")
    """The latest analysis, whatever its status."""
    standing_json = models.JSONField(null=True, default=first_standing)
    """The stored `Standing`. Null from a migration until the end of the upgrade."""
    urgency = models.PositiveSmallIntegerField(choices=Urgency, default=Urgency.OTHER)
    final_class = models.CharField(max_length=10, blank=True)
    """The zone that a physician set in place of the computed one, while it holds."""
    awaits_physician = models.BooleanField(default=True)
    awaits_decision = models.BooleanField(default=False)
    concluded = models.BooleanField(default=False)
    """Whether a conclusion is signed, and nothing that it rests on has changed."""
    reopened_at = models.DateTimeField(null=True)
    """When a user's change sent it back to the physician."""
    listed_zone = models.CharField(max_length=10, blank=True)
    """The colour that lists show: the final class, or else the zone. Empty if there is none, or it is outranked."""
    sensor = models.CharField(max_length=10, blank=True)
    """What the beats were taken from: `ecg`, `ppg` or `intervals`. Empty until an analysis is done."""
    age_years = models.SmallIntegerField(null=True)
    listed_strain = models.FloatField(null=True)
    listed_reserve = models.FloatField(null=True)
    """Copies of `age` and of the latest analysis's profile, so that the table filters and sorts without a join."""
    reviewed_number = models.PositiveIntegerField(default=0)
    """The number of the last analysis that a physician signed, decided on or reviewed."""
    archived = models.BooleanField(default=False)
    """Whether an archive brought it as an old record, and nobody has sent it to the queue since."""
    old_conclusion = models.TextField(_("Conclusion from the archive"), blank=True, editable=False)
    """The text that came with it. Nobody has signed it here, and no document prints it."""
    annulled_at = models.DateTimeField(null=True)
    annulled_by = models.ForeignKey(Staff, models.PROTECT, null=True, related_name="+", db_index=False)
    annulled_because = models.CharField(max_length=300, blank=True)
    recorded_at = models.DateTimeField(_("Date and time of the recording"))
    time_is_known = models.BooleanField(default=False)
    """Whether the time of day in `recorded_at` is the recording's, and not a stand-in such as the upload's."""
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

    typed_values: Mapping[ExtraField, Value | None] = {}
    """The values of extra fields that wait for `store_values`."""

    objects = ExaminationQuerySet.as_manager()  # type: ignore[misc]

    class Meta:
        ordering = ["-recorded_at", "-created_at"]
        indexes = [
            # The table's order with the fields that it filters by, so that a page is found in the index alone.
            models.Index(
                fields=[
                    *("organization", "-recorded_at", "-created_at", "-id", "patient", "age_years", "urgency"),
                    *("concluded", "simulated", "listed_zone", "posture", "sensor", "purpose", "device"),
                ],
                name="examination_by_date",
            ),
            *(
                models.Index(
                    fields=["organization", f"listed_{name}", "purpose", "urgency", "listed_zone"],
                    condition=models.Q(**{f"listed_{name}__isnull": False}),
                    name=f"examination_by_{name}",
                )
                for name in ("strain", "reserve")
            ),
            # These are small, and find a rare value or combination.
            models.Index(
                fields=["organization", "urgency", "listed_zone", "purpose", "posture", "sensor"],
                name="examination_by_kind",
            ),
            models.Index(fields=["organization", "age_years"], name="examination_by_age"),
            models.Index(fields=["organization", "device"], name="examination_by_device"),
            models.Index(
                fields=["organization"], condition=models.Q(annulled_at__isnull=False), name="annulled_examination"
            ),
            models.Index(fields=["organization"], condition=models.Q(archived=True), name="from_an_archive"),
            models.Index(fields=["patient", "-recorded_at"]),
            models.Index(fields=["patient"], condition=models.Q(simulated=True), name="simulated_examination"),
            models.Index(fields=["organization", "recorded_at"], condition=AWAITS_PHYSICIAN, name="awaiting_physician"),
            models.Index(fields=["organization"], condition=models.Q(awaits_decision=True), name="awaiting_decision"),
            models.Index(fields=["organization", "urgency"], condition=GRAVE_IN_ARCHIVE, name="grave_in_archive"),
        ]

    def __str__(self) -> str:
        return f"Examination {self.id}"

    def get_absolute_url(self) -> str:
        return reverse("examination", args=[self.id])

    @property
    def is_shift_check(self) -> bool:
        return self.purpose in SHIFT_CHECKS

    @property
    def standing(self) -> Standing:
        return Standing.from_json(self.standing_json)

    @property
    def class_reason(self) -> str:
        """Why the physician set the final class, while it holds."""
        conclusion = self.conclusions.not_superseded().first() if self.final_class else None
        return conclusion.class_reason if conclusion else ""

    @property
    def revision_token(self) -> str:
        """The token that detects a stale form.

        A new or retried analysis, changed details, a decision or an annulment changes it.
        """
        return revision_token(self.current_id, self.analysis.status, self.revision)

    @property
    def recorded(self) -> date | datetime:
        """When it was recorded, for showing: the day alone if the time is not known."""
        return self.recorded_at if self.time_is_known else timezone.localdate(self.recorded_at)

    @property
    def age(self) -> int:
        return self.patient.age_on(timezone.localdate(self.recorded_at))

    @property
    def analysis(self) -> "Analysis":
        """The latest analysis. `current` is null only inside the transaction that creates the examination."""
        assert self.current is not None
        return self.current


class ExaminationValue(RecordedValue):
    examination = models.ForeignKey(Examination, models.CASCADE, related_name="extra_values", db_index=False)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["examination", "field"], name="one_value_of_an_examination")]
        indexes = [
            models.Index(fields=["field", "folded", "number", "examination"], name="examination_by_value"),
            models.Index(fields=["field", "examination"], condition=models.Q(is_unusual=True), name="unusual_value"),
        ]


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


class Analysis(Job):
    """One run of a recipe on an examination's record. A finished one never changes."""

    owner = "examination__organization"
    task_name = "run_analysis"

    examination = models.ForeignKey(Examination, models.CASCADE, related_name="analyses", db_index=False)
    number = models.PositiveIntegerField()
    cause = models.CharField(max_length=10, choices=Cause)
    reason = models.TextField(blank=True)
    author = models.ForeignKey(Staff, models.PROTECT, null=True)
    by_physician = models.BooleanField(default=False)
    """Whether the author was a physician at the time."""
    created_at = models.DateTimeField(default=timezone.now)
    recipe_json = models.JSONField()

    result: "models.JSONField[ResultJson | None, ResultJson | None]" = models.JSONField(null=True)
    """`Result.to_dict()` without the marks."""
    packed_marks = models.BinaryField(default=b"")
    algorithm_version = models.CharField(max_length=20)
    norms_version = models.CharField(max_length=20)
    score = models.PositiveSmallIntegerField(null=True)
    zone = models.CharField(max_length=10)
    scale = models.CharField(max_length=11, blank=True)
    """What set the zone: `adjusted`, `fixed`, `provisional` for a child's norms, or `own` for a clinic's reference."""
    strain = models.FloatField(null=True)
    reserve = models.FloatField(null=True)
    """The profile's two percentiles, for sorting and totals."""
    obstacle = models.CharField(max_length=30)
    urgency = models.PositiveSmallIntegerField(choices=Urgency, default=Urgency.OTHER)
    """The urgency of this analysis alone. Lists read the examination's."""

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
    def grounds(self) -> tuple[str, ...]:
        return grounds_of(self.result if self.is_done else None, self.recipe)

    @property
    def standing(self) -> Standing:
        """A standing with this analysis's findings alone, for showing an earlier analysis."""
        return Standing(self.grounds)

    @cached_property
    def card_id(self) -> UUID | None:
        """The id of the patient whose record this was when the analysis was made. None if that card is erased."""
        moved_at = list(self.examination.analyses.filter(cause=Cause.MOVED).values_list("number", flat=True))
        if not moved_at or moved_at[-1] <= self.number:
            return self.examination.patient_id
        earlier_cards = self.examination.moves.values_list("taken_from", flat=True)
        return earlier_cards[sum(number <= self.number for number in moved_at)]

    @property
    def was_for_another_person(self) -> bool:
        return self.card_id != self.examination.patient_id

    @property
    def marks(self) -> Marks:
        return np.frombuffer(self.packed_marks, dtype=np.uint8)

    @property
    def has_alert(self) -> bool:
        return self.urgency == Urgency.ALERT

    @property
    def has_doubtful_rhythm(self) -> bool:
        """Whether the rhythm is in doubt somewhere in the record, though the summary line does not say so."""
        return self.urgency == Urgency.RHYTHM and self.obstacle in ("", "ambulatory")

    @property
    def finished_result(self) -> ResultJson:
        """The result, typed as present, for a caller that knows the analysis to be done."""
        assert self.result is not None
        return self.result

    def whole_result(self) -> ResultJson:
        """Return the result with its marks, as `analysis.analyze(...).to_dict()` gave it."""
        labels = [mark.label for mark in Mark]
        return cast(ResultJson, {**(self.result or {}), "marks": [labels[mark] for mark in self.marks.tolist()]})
