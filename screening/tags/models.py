"""The models of a tag, and of its use on a person or on an examination."""

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from patients.models import Organization, Patient
from patients.ownership import Owned
from screening.examinations.models import Examination

LONGEST_NAME = 60


class TagKind(models.TextChoices):
    GROUP = "group", pgettext_lazy("tag", "Group")
    VISIT = "visit", pgettext_lazy("tag", "Visit")


class Tag(Owned):
    """A name for a group of people, such as "control", or for a visit, such as "after"."""

    audited_as = _("Tag")

    organization = models.ForeignKey(Organization, models.PROTECT, db_index=False)
    kind = models.CharField(max_length=5, choices=TagKind)
    name = models.CharField(max_length=LONGEST_NAME)
    folded_name = models.TextField(editable=False)
    """The name after `fold`, so that "После" and "после " are one tag."""

    class Meta:
        ordering = ["kind", "folded_name"]
        constraints = [
            models.UniqueConstraint(fields=["organization", "kind", "folded_name"], name="one_tag_of_a_name")
        ]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("examinations", query={self.kind: self.id})


class PersonTag(Owned):
    """A person's membership of a group."""

    owner = "tag__organization"

    tag = models.ForeignKey(Tag, models.CASCADE, related_name="people", db_index=False)
    patient = models.ForeignKey(Patient, models.CASCADE, related_name="tags")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["tag", "patient"], name="once_in_a_group")]

    def __str__(self) -> str:
        return f"Tag {self.tag_id} of patient {self.patient_id}"


class ExaminationTag(Owned):
    """The visit that an examination belongs to."""

    owner = "tag__organization"

    tag = models.ForeignKey(Tag, models.CASCADE, related_name="examinations", db_index=False)
    examination = models.ForeignKey(Examination, models.CASCADE, related_name="tags")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["tag", "examination"], name="once_in_a_visit")]

    def __str__(self) -> str:
        return f"Tag {self.tag_id} of examination {self.examination_id}"
