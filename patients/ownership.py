"""Access control for data: a row belongs to an organization, and every query starts from `visible_to(staff)`."""

from typing import TYPE_CHECKING, ClassVar, Self, TypeVar, cast
from uuid import uuid4

from django.db import models

from patients.roles import CLINICAL, Role

if TYPE_CHECKING:
    from patients.models import Staff

M = TypeVar("M", bound=models.Model, covariant=True)


class OwnedQuerySet(models.QuerySet[M]):
    def visible_to(self, staff: "Staff") -> Self:
        """Return the rows of the user's organization, or none if the user has no role in the model's `seen_by`."""
        model = cast("type[Owned]", self.model)
        if not staff.holds(*model.seen_by):
            return self.none()
        return self.filter(**{model.owner: staff.organization_id})


class Owned(models.Model):
    """A row that belongs to one organization."""

    owner: ClassVar[str] = "organization"
    """The lookup that leads to the organization."""
    seen_by: ClassVar[tuple[Role, ...]] = CLINICAL

    id = models.UUIDField(primary_key=True, default=uuid4, editable=False)

    objects = OwnedQuerySet.as_manager()

    class Meta:
        abstract = True
