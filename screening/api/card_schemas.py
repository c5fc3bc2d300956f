"""The schemas of a patient's card, as it is sent and as it is answered."""

from datetime import date
from typing import Annotated, Any, Literal, Self
from uuid import UUID

from ninja import Field, Schema
from pydantic import BaseModel, ConfigDict, StrictBool

from patients.identifiers import MAX_SYSTEM_LENGTH, MAX_VALUE_LENGTH
from patients.models import Identifier, Patient
from screening.api.card_writing import Cells, cells_of, read_identifier
from screening.api.field_values import PREFIX, JsonValue, SentValues, json_values
from screening.api.revisions import revision_of
from screening.api.schemas import Day, TextWithoutNul

MAX_IDENTIFIERS = 50
Name = Annotated[TextWithoutNul, Field(min_length=1, max_length=100)]
Corrects = Annotated[
    StrictBool | None,
    Field(
        description="True corrects a mistake, and sends signed conclusions back to the physician. False is a later "
        "event, such as a married name. By default a new place of work is an event, and anything else a correction."
    ),
]


def _no_default(schema: dict[str, Any]) -> None:
    schema.pop("default", None)


def _unchanged() -> Any:
    """Return the default of a field that may be left out, though it cannot be null."""
    return Field(None, json_schema_extra=_no_default)


class SentIdentifier(BaseModel):
    model_config = ConfigDict(extra="forbid")

    system: TextWithoutNul = Field(
        min_length=1,
        max_length=MAX_SYSTEM_LENGTH,
        examples=["hospital"],
        description="`snils`, `policy`, `hospital`, or the name, OID or URI of any other.",
    )
    value: TextWithoutNul = Field(min_length=1, max_length=MAX_VALUE_LENGTH, examples=["2027/0415"])


class SentCells(BaseModel):
    # A misspelt `has_pacemaker` must not be dropped in silence.
    model_config = ConfigDict(extra="forbid")

    middle_name: TextWithoutNul | None = Field(None, max_length=100)
    language: Literal["ru", "en"] | None = Field(None, description="Of conclusions. By default, the clinic's.")
    employer_id: UUID | None = None
    department: TextWithoutNul | None = Field(None, max_length=200, description="Created if new. Needs `employer_id`.")
    personnel_number: TextWithoutNul | None = Field(None, max_length=40, description="Needs `employer_id`.")
    has_pacemaker: StrictBool = _unchanged()
    has_transplant: StrictBool = _unchanged()
    has_fibrillation: StrictBool = _unchanged()
    phone: TextWithoutNul | None = Field(None, max_length=100)
    guardian_name: TextWithoutNul | None = Field(None, max_length=200)
    guardian_relation: TextWithoutNul | None = Field(None, max_length=50)
    identifiers: list[SentIdentifier] = Field(default_factory=list, max_length=MAX_IDENTIFIERS)
    values: SentValues = Field(default_factory=dict, description="Extra fields by key. Null empties one.")

    def cells(self) -> Cells:
        """Return the cells that the call names."""
        of_call = {"identifier", "identifiers", "values", "corrects", "another_person"}
        named = self.model_dump(mode="json", exclude_unset=True, exclude=of_call)
        if not self.language:
            named.pop("language", None)
        return named | {PREFIX + key: value for key, value in self.values.items()}

    def read_identifiers(self) -> list[Identifier]:
        sent = enumerate(self.identifiers)
        return [read_identifier(one.system, one.value, f"identifiers.{number}") for number, one in sent]


class NewPatient(SentCells):
    last_name: Name = Field(examples=["Иванов"])
    first_name: Name = Field(examples=["Иван"])
    birth_date: Day = Field(examples=["1980-05-17"])
    sex: Literal["F", "M"]


class IdentifiedPatient(NewPatient):
    identifier: SentIdentifier = Field(description="The one to find the card by. `identifiers` are added beside it.")
    corrects: Corrects = None
    another_person: StrictBool = Field(False, description="Register the person although similar ones are registered.")


class CardChange(SentCells):
    """What is left out stays, and null empties. `identifiers` replaces the whole list."""

    last_name: Name = _unchanged()
    first_name: Name = _unchanged()
    birth_date: Day = _unchanged()
    sex: Literal["F", "M"] = _unchanged()
    corrects: Corrects = None


class CardIdentifier(Schema):
    system: str
    value: str


class PatientCard(Schema):
    id: UUID
    last_name: str
    first_name: str
    middle_name: str
    birth_date: date
    sex: str
    language: str
    employer_id: UUID | None
    department: str
    personnel_number: str
    has_pacemaker: bool
    has_transplant: bool
    has_fibrillation: bool
    phone: str = ""
    guardian_name: str = ""
    guardian_relation: str = ""
    identifiers: list[CardIdentifier] = []
    values: dict[str, JsonValue] = Field({}, description="The extra fields that are filled, by key.")
    revision: str = Field("", description="Opaque. Send it in If-Match to change the card.")

    @classmethod
    def of(cls, patient: Patient, **more: object) -> Self:
        cells = cells_of(patient)
        identifiers = [
            {"system": one.system_name or one.system, "value": one.value} for one in patient.identifiers.all()
        ]
        # The id is a part, so that the revision of a merged card never fits the kept one.
        revision = revision_of(patient.id, patient.revision, sorted(cells.items()), identifiers)
        own = {"id": patient.id, "identifiers": identifiers, "values": json_values(patient), "revision": revision}
        return cls.model_validate(cells | own | more)


class RegisteredPatient(PatientCard):
    likely_duplicates: list[UUID] = Field(description="Other patients who may be the same person.")


class UpsertedPatient(RegisteredPatient):
    kept: list[str] = Field(description="Sent fields in which the clinic's own value stands. PATCH overrules it.")
