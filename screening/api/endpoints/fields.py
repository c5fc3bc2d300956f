"""The operation that lists the clinic's extra fields."""

from typing import Literal, Self
from uuid import UUID

from ninja import Field, Query, Router, Schema

from patients.access import StaffRequest
from patients.models import ExtraField
from patients.models.extra_fields import FieldKind, Place
from screening.api.access import for_roles
from screening.api.field_values import JSON_TYPES
from screening.api.schemas import Counted, Slice

router = Router(tags=["Fields"])


class FieldChoice(Schema):
    code: str = Field(description="The value to send, and the one that is answered.")
    label: str
    retired: bool


class FieldDefinition(Schema):
    id: UUID
    key: str = Field(description="Its name in `values`. It never changes.")
    place: Place
    kind: FieldKind
    json_type: Literal["string", "number", "boolean", "array"] = Field(description="A date is YYYY-MM-DD.")
    name: str
    unit: str
    usual_low: float | None
    usual_high: float | None
    least: float | None = Field(description="A smaller number is refused.")
    most: float | None = Field(description="A larger number is refused.")
    choices: list[FieldChoice]
    is_open: bool = Field(description="Words that are none of the choices are taken too.")
    unusual_codes: list[str] = Field(description="The choices, or `yes` or `no`, that are out of the usual range.")
    purposes: list[str] = Field(description="The examinations at which it is asked. Empty means all.")
    employer_ids: list[UUID] = Field(
        description="Those whose people it is asked of at an examination. Empty means all."
    )
    ready_set: str = Field(description="Empty for a field that the clinic defined.")
    retired: bool = Field(description="No longer asked: a recorded value is still answered, and can be corrected.")

    @classmethod
    def of(cls, field: ExtraField) -> Self:
        choices = [FieldChoice.from_orm(choice) for choice in field.choices.values()]
        derived = {"choices": choices, "json_type": JSON_TYPES[field.kind]}
        own = {name: getattr(field, name) for name in cls.model_fields if name not in derived}
        return cls.model_validate(own | derived)


class FieldDefinitions(Counted):
    items: list[FieldDefinition]


class FieldSearch(Slice):
    place: Place | None = None


@router.get("/fields", **for_roles(*ExtraField.seen_by, answers={200: FieldDefinitions}))
def list_fields(request: StaffRequest, search: Query[FieldSearch]) -> FieldDefinitions:
    """List the extra fields of cards and examinations, with names in the language of Accept-Language."""
    found = ExtraField.objects.visible_to(request.staff).filter(
        **search.model_dump(include={"place"}, exclude_none=True)
    )
    return FieldDefinitions(count=found.count(), items=[FieldDefinition.of(field) for field in search.of(found)])
