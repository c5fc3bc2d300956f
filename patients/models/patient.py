"""The model of a patient's card."""

from collections.abc import Mapping
from datetime import date, datetime
from typing import TYPE_CHECKING, Any, Self

from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from patients.models.organization import Department, Employer, Language, Organization
from patients.ownership import Owned, OwnedQuerySet
from patients.phones import PhonePart, phone_parts
from patients.search import name_search_filter, search_keys, search_order
from patients.text_folding import fold

if TYPE_CHECKING:
    from patients.models.extra_fields import ExtraField, Value

CONDITIONS = ("has_pacemaker", "has_transplant", "has_fibrillation")
SEARCH_FIELDS = ("search_text", "search_keys")
"""The columns that `fill_search_text` derives from the others."""
AGE_OF_MAJORITY = 18
"""The age below which a card and a consent form name a guardian (recalled: majority in Russia)."""


class Sex(models.TextChoices):
    FEMALE = "F", _("Female")
    MALE = "M", _("Male")


class PatientQuerySet(OwnedQuerySet["Patient"]):
    def matching(self, query: str) -> Self:
        """Return the patients whom the query finds, the likeliest first."""
        return self.filter(name_search_filter(query)).order_by(*search_order(query))


class Patient(Owned):
    audited_as = _("Patient")

    organization = models.ForeignKey(Organization, models.PROTECT, related_name="patients")
    last_name = models.CharField(_("Last name"), max_length=100)
    first_name = models.CharField(_("First name"), max_length=100)
    middle_name = models.CharField(_("Patronymic"), max_length=100, blank=True)
    birth_date = models.DateField(_("Date of birth"))
    sex = models.CharField(_("Sex"), max_length=1, choices=Sex)
    language = models.CharField(_("Language of conclusions"), max_length=2, choices=Language, default=Language.RUSSIAN)
    employer = models.ForeignKey(Employer, models.PROTECT, null=True, blank=True, verbose_name=_("Employer"))
    department = models.ForeignKey(Department, models.PROTECT, null=True, blank=True)
    personnel_number = models.CharField(_("Personnel number"), max_length=40, blank=True)
    has_pacemaker = models.BooleanField(_("Pacemaker"), default=False)
    has_transplant = models.BooleanField(_("Transplanted heart"), default=False)
    has_fibrillation = models.BooleanField(_("Known permanent atrial fibrillation"), default=False)
    guardian_name = models.CharField(_("Guardian's full name"), max_length=200, blank=True)
    guardian_relation = models.CharField(_("Relation to the child"), max_length=50, blank=True)
    phone = models.CharField(_("Telephone"), max_length=100, blank=True)
    changes = models.JSONField(default=list, editable=False)
    """The card's earlier values, oldest first: the `fact`, what it `was`, `at` when, and if the change `corrects`."""
    search_text = models.TextField(editable=False)
    search_keys = models.TextField(editable=False, default="")
    revision = models.PositiveIntegerField(default=0, editable=False)
    created_at = models.DateTimeField(default=timezone.now, editable=False)

    typed_values: "Mapping[ExtraField, Value | None]" = {}
    """The values of extra fields that wait for `store_values`."""

    objects = PatientQuerySet.as_manager()  # type: ignore[misc]

    class Meta:
        ordering = ["search_text", "id"]
        indexes = [
            models.Index(fields=["organization", "search_text"]),
            models.Index(fields=["organization", "birth_date"]),
        ]
        constraints = [
            models.UniqueConstraint(
                fields=["employer", "personnel_number"],
                condition=~models.Q(personnel_number=""),
                name="one_person_of_a_personnel_number",
            )
        ]

    def __str__(self) -> str:
        return self.full_name

    def save(self, **options: Any) -> None:
        self.fill_search_text()
        super().save(**options)

    def get_absolute_url(self) -> str:
        return reverse("patient", args=[self.id])

    def fill_search_text(self) -> None:
        self.search_text = fold(f"{self.full_name} {self.personnel_number}")
        self.search_keys = search_keys(self.last_name, self.first_name, self.middle_name, self.phone)

    @property
    def full_name(self) -> str:
        return " ".join(filter(None, [self.last_name, self.first_name, self.middle_name]))

    @property
    def employment(self) -> str:
        return ", ".join(str(part) for part in (self.employer, self.department, self.personnel_number) if part)

    @property
    def facts(self) -> dict[str, object]:
        """The values that can change during a life: the name, the employment and the heart conditions."""
        conditions = {condition: getattr(self, condition) for condition in CONDITIONS}
        return {"name": self.full_name, "employment": self.employment, **conditions}

    def had(self, condition: str, moment: datetime) -> bool:
        """Return whether the person had one of `CONDITIONS` at that moment.

        A condition entered as new counts for the whole day on which it was entered.
        """
        value = bool(getattr(self, condition))
        for change in reversed(self.changes):
            if change["fact"] == condition:
                at = datetime.fromisoformat(change["at"])
                if change["corrects"] or at < moment:
                    break
                value = change["was"] or (value and timezone.localdate(at) == timezone.localdate(moment))
        return value

    def was_mistaken(self, fact: str, value: object) -> bool:
        """Return whether the card once gave this name or employment, and was corrected."""
        ended = [change for change in self.changes if (change["fact"], change["was"]) == (fact, value)]
        return bool(ended) and ended[-1]["corrects"] and self.facts[fact] != value

    def first_examined_on(self) -> date | None:
        first = (
            self.examinations.filter(annulled_at=None).order_by("recorded_at").only("patient", "recorded_at").first()
        )
        return timezone.localdate(first.recorded_at) if first else None

    @property
    def age(self) -> int:
        return self.age_on(timezone.localdate())

    @property
    def is_minor(self) -> bool:
        return self.age < AGE_OF_MAJORITY

    @property
    def guardian(self) -> str:
        """The guardian's name with their relation to the child, or an empty string."""
        return ", ".join(filter(None, [self.guardian_name, self.guardian_relation]))

    @property
    def phone_parts(self) -> list[PhonePart]:
        return phone_parts(self.phone)

    def age_on(self, day: date) -> int:
        """Return the age on that day, in completed years."""
        born = self.birth_date
        return day.year - born.year - ((day.month, day.day) < (born.month, born.day))
