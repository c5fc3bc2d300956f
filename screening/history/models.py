"""Events in a person's life and reports on a course of treatment; consents, merged cards and the retention period.

`screening.personal_data` works with the last three, and with the people of exported tables. They stay in this app,
which first held them, because an app's label is stored.
"""

from datetime import date, datetime
from uuid import UUID

from django.core.validators import MaxValueValidator
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from patients.models import Employer, Organization, Patient, Staff
from patients.ownership import Owned
from patients.roles import CLINICAL, Role
from screening.conclusions.models import Conclusion
from screening.examinations.models import Examination

LONGEST_RETENTION_YEARS = 100


class ConsentKind(models.TextChoices):
    """What a person consents to."""

    EXAMINATION = "examination", _("The examination")
    PROCESSING = "processing", _("Processing of personal data")


class Consent(Owned):
    """A consent or its withdrawal. Rows are only added: on each matter the latest stands."""

    audited_as = _("Consent")
    owner = "patient__organization"
    seen_by = (*CLINICAL, Role.ADMINISTRATOR)

    patient = models.ForeignKey(Patient, models.CASCADE, related_name="consents")
    matter = models.CharField(max_length=20, choices=ConsentKind)
    given = models.BooleanField()
    day = models.DateField()
    document = models.CharField(max_length=200, blank=True)
    recorded_by = models.ForeignKey(Staff, models.PROTECT)
    recorded_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["day", "recorded_at"]

    def __str__(self) -> str:
        return f"Consent {self.id}"


class MergedCard(Owned):
    """A duplicate card that was merged into a patient's. It keeps that card's id, so old links and events resolve."""

    owner = "patient__organization"

    patient = models.ForeignKey(Patient, models.CASCADE, related_name="merged_cards")
    full_name = models.TextField()
    birth_date = models.DateField()
    sex = models.CharField(max_length=1)
    employment = models.TextField()
    employer = models.ForeignKey(Employer, models.PROTECT, null=True, related_name="+")
    personnel_number = models.CharField(max_length=40, blank=True)
    """The merged card's number. It may still be on the person's badge, and in the names of their files."""
    examination_ids = models.JSONField()
    """The examinations that came with the card, by which a mistaken merge can be undone."""
    merged_by = models.ForeignKey(Staff, models.PROTECT)
    merged_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["merged_at"]

    def __str__(self) -> str:
        return f"Merged card {self.id}"


class Retention(Owned):
    """How long an organization keeps signed conclusions. Until it says, none can be erased."""

    audited_as = _("Retention period")
    seen_by = (Role.ADMINISTRATOR,)

    organization = models.OneToOneField(Organization, models.CASCADE)
    years = models.PositiveSmallIntegerField(
        _("Years from the signature"), validators=[MaxValueValidator(LONGEST_RETENTION_YEARS)]
    )

    def __str__(self) -> str:
        return f"Retention for {self.years} years"

    @classmethod
    def of(cls, organization_id: UUID) -> "Retention | None":
        return cls.objects.filter(organization=organization_id).first()

    def ends(self, signed_at: datetime) -> date:
        """Return the first day on which a conclusion signed at that time may be erased."""
        signed = timezone.localdate(signed_at)
        try:
            return signed.replace(year=signed.year + self.years)
        except ValueError:  # 29 February
            return date(signed.year + self.years, 3, 1)


class EventKind(models.TextChoices):
    TREATMENT = "treatment", pgettext_lazy("event", "Treatment")
    ILLNESS = "illness", pgettext_lazy("event", "Illness")
    JOB = "job", pgettext_lazy("event", "Change of job")
    OTHER = "other", pgettext_lazy("event", "Other")


class LifeEvent(Owned):
    """Something in a person's life that may bear on their examinations: on one day, or over a period."""

    audited_as = _("Event in a person's life")
    owner = "patient__organization"

    patient = models.ForeignKey(Patient, models.CASCADE, related_name="life_events")
    kind = models.CharField(pgettext_lazy("event", "Kind"), max_length=10, choices=EventKind)
    text = models.CharField(pgettext_lazy("event", "What happened"), max_length=200)
    first_day = models.DateField(pgettext_lazy("event", "Day, or first day"))
    last_day = models.DateField(pgettext_lazy("event", "Last day"), null=True, blank=True)
    is_ongoing = models.BooleanField(pgettext_lazy("event", "It is still going on"), default=False)
    revision = models.PositiveIntegerField(default=0, editable=False)
    created_by = models.ForeignKey(Staff, models.PROTECT)
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["first_day", "created_at", "id"]

    def __str__(self) -> str:
        return f"Life event {self.id}"


class CourseReport(Owned):
    """What a report on a course of treatment says. Its `document` holds the physician's text and the signature.

    A signed document hangs on the last visit and follows it to another card. This row stays with the person, and the
    two are only ever erased together.
    """

    audited_as = _("Report on a course of treatment")
    owner = "patient__organization"

    patient = models.ForeignKey(Patient, models.CASCADE, related_name="course_reports")
    document = models.OneToOneField(Conclusion, models.CASCADE, related_name="course_report")
    corrects = models.ForeignKey("self", models.SET_NULL, null=True, related_name="corrections")
    """In place of `Conclusion.supersedes`, which would make a correction the property of whoever has the old visit."""
    erased_correction_at = models.DateTimeField(null=True)
    """When its correction was signed, if that has since been erased. The report stays superseded."""
    facts_json = models.JSONField()
    needs_author = models.BooleanField(default=False)
    """Whether it is out of date or withdrawn, stored for the queue."""
    dismissed = models.BooleanField(default=False)
    """Whether its author has seen that it is withdrawn, and writes no other."""

    class Meta:
        indexes = [models.Index(fields=["document"], condition=models.Q(needs_author=True), name="report_needs_author")]

    def __str__(self) -> str:
        return f"Course report {self.id}"

    @property
    def not_exported(self) -> tuple[str, ...]:
        return ("facts_json",) if self.has_strangers_visit else ()

    @property
    def has_strangers_visit(self) -> bool:
        return self.visits.exclude(examination__patient=self.patient_id).exists()


class ReportedVisit(models.Model):
    """An examination that a report covers. It only mentions the examination, so it never follows one that is moved."""

    report = models.ForeignKey(CourseReport, models.CASCADE, related_name="visits")
    examination = models.ForeignKey(Examination, models.SET_NULL, null=True, related_name="+")

    def __str__(self) -> str:
        return f"Visit of course report {self.report_id}"


class ExportedTable(Owned):
    """The people whom an exported table held, so that its one audit entry shows in the trail of each.

    Like the trail, it holds only opaque ids and outlives an erasure. Exports of the same people share a row.
    """

    audited_as = _("Table of examinations")
    seen_by = (Role.ADMINISTRATOR,)

    organization = models.ForeignKey(Organization, models.PROTECT, db_index=False)
    cards = models.TextField()
    """The last 12 hexadecimal digits of each card's id, with spaces between."""

    def __str__(self) -> str:
        return f"Exported table {self.id}"
