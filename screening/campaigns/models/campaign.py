"""Campaigns, their rosters and released results, and what is kept of employers' staff lists."""

from datetime import datetime, time, timedelta
from typing import Self

from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from patients.models import Department, Employer, Organization, Patient, Staff
from patients.models.patient import PatientQuerySet
from patients.ownership import Owned, OwnedQuerySet
from patients.roles import CLINICAL, Role
from patients.search import name_search_filter, search_order

CLINIC = (*CLINICAL, Role.ADMINISTRATOR)
BY_NAME = ("patient__search_text", "id")


class CampaignQuerySet(OwnedQuerySet["Campaign"]):
    def visible_to(self, staff: Staff) -> Self:
        own = super().visible_to(staff)
        return own if staff.holds(*CLINIC) else own.filter(employer=staff.employer_id)


class Campaign(Owned):
    """A screening of one employer's people between two dates.

    An examination at rest belongs to it when the person is on its roster and the record falls within its dates.
    """

    audited_as = _("Campaign")
    seen_by = tuple(Role)
    USUAL_LENGTH = timedelta(days=30)

    organization = models.ForeignKey(Organization, models.PROTECT)
    name = models.CharField(_("Name"), max_length=200)
    employer = models.ForeignKey(Employer, models.PROTECT, verbose_name=_("Employer"))
    starts_on = models.DateField(_("First day"))
    ends_on = models.DateField(_("Last day"))
    released_at = models.DateTimeField(null=True, editable=False)
    released_totals = models.JSONField(null=True, editable=False)
    """The totals that the employer sees.

    They never change, since two versions would give away the people between them.
    """
    revision = models.PositiveIntegerField(default=0, editable=False)

    objects = CampaignQuerySet.as_manager()  # type: ignore[misc]

    class Meta:
        ordering = ["-starts_on", "name"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("campaign", args=[self.id])

    @property
    def span(self) -> tuple[datetime, datetime]:
        """The campaign's period: from its first midnight up to, and not including, the one after its last day."""
        first, after = self.starts_on, self.ends_on + timedelta(days=1)
        zone = timezone.get_current_timezone()
        return datetime.combine(first, time(), zone), datetime.combine(after, time(), zone)

    @property
    def people(self) -> PatientQuerySet:
        return Patient.objects.filter(roster_entries__campaign=self)

    @property
    def is_running(self) -> bool:
        return self.starts_on <= timezone.localdate() <= self.ends_on

    @property
    def previous(self) -> "Campaign | None":
        return Campaign.objects.filter(employer=self.employer_id, starts_on__lt=self.starts_on).first()


class EntryQuerySet(OwnedQuerySet["Entry"]):
    def matching(self, query: str) -> Self:
        return self.filter(name_search_filter(query, "patient__")).order_by(*search_order(query, "patient__"))


class Entry(Owned):
    """A person on a campaign's roster."""

    audited_as = _("Roster entry")
    owner = "campaign__organization"
    seen_by = CLINIC

    campaign = models.ForeignKey(Campaign, models.CASCADE, related_name="entries", db_index=False)
    patient = models.ForeignKey(Patient, models.CASCADE, related_name="roster_entries")
    department = models.ForeignKey(Department, models.PROTECT, null=True)
    """The person's department during the campaign; the card may have moved on."""
    absent = models.BooleanField(default=False)

    objects = EntryQuerySet.as_manager()  # type: ignore[misc]

    class Meta:
        constraints = [models.UniqueConstraint(fields=["campaign", "patient"], name="once_on_a_roster")]

    def __str__(self) -> str:
        return f"Roster entry {self.id}"


class Listing(Owned):
    """A person as an employer's staff list wrote them. That row finds its card again after a correction or a merge."""

    owner = "patient__organization"
    seen_by = (Role.ADMINISTRATOR,)

    patient = models.ForeignKey(Patient, models.CASCADE, related_name="listings")
    employer = models.ForeignKey(Employer, models.CASCADE)
    last_name = models.CharField(max_length=100)
    first_name = models.CharField(max_length=100)
    middle_name = models.CharField(max_length=100)
    birth_date = models.DateField()
    sex = models.CharField(max_length=1)
    personnel_number = models.CharField(max_length=40)

    def __str__(self) -> str:
        return f"Listing {self.id}"


class ReleasedResult(Owned):
    """An examination that a campaign's released totals count. No later release counts it again."""

    owner = "campaign__organization"

    campaign = models.ForeignKey(Campaign, models.CASCADE, related_name="released_results")
    examination = models.ForeignKey("examinations.Examination", models.CASCADE, related_name="releases")

    def __str__(self) -> str:
        return f"Released result {self.id}"


class UploadedList(Owned):
    """An employer's staff list file, kept only between its preview and its import."""

    owner = "campaign__organization"
    seen_by = (Role.ADMINISTRATOR,)

    campaign = models.ForeignKey(Campaign, models.CASCADE)
    file_name = models.CharField(max_length=255)
    content = models.BinaryField()
    uploaded_at = models.DateTimeField(default=timezone.now)
    choices = models.JSONField(default=dict)
    """The user's decisions about rows: by the sheet's name, then by the row's number."""

    def __str__(self) -> str:
        return f"Staff list {self.id}"

    @classmethod
    def forget_person(cls, patient: Patient) -> None:
        """Delete all the clinic's lists that await import: they may name this person, and are easily uploaded again."""
        cls.objects.filter(campaign__organization=patient.organization_id).delete()
