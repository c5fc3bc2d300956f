"""Operations that register and find patients, and list employers."""

from datetime import date
from typing import Literal, Self
from uuid import UUID

from django.db import IntegrityError, transaction
from ninja import Field, Query, Router, Schema, Status
from pydantic import BaseModel, ConfigDict, StrictBool

from patients.access import StaffRequest
from patients.audit import audit
from patients.duplicates import likely_duplicates
from patients.forms.patient import PatientForm
from patients.models import Action, Employer, Patient, Staff
from patients.roles import CLINICAL
from screening.api.access import for_roles
from screening.api.schemas import Counted, Day, RefusedError, Slice, TextWithoutNul, faults_of
from screening.personal_data.merging import card_or_404

router = Router(tags=["Patients"])

_FORM_FIELDS = {"employer_id": "employer", "department": "department_name"}


class NewPatient(BaseModel):
    # A misspelt `has_pacemaker` must not be dropped in silence.
    model_config = ConfigDict(extra="forbid")

    last_name: TextWithoutNul = Field(min_length=1, max_length=100, examples=["Иванов"])
    first_name: TextWithoutNul = Field(min_length=1, max_length=100, examples=["Иван"])
    middle_name: TextWithoutNul | None = Field(None, max_length=100)
    birth_date: Day = Field(examples=["1980-05-17"])
    sex: Literal["F", "M"]
    language: Literal["ru", "en"] | None = Field(None, description="Of conclusions. By default, the clinic's.")
    employer_id: UUID | None = None
    department: TextWithoutNul | None = Field(None, max_length=200, description="Created if new. Needs `employer_id`.")
    personnel_number: TextWithoutNul | None = Field(None, max_length=40, description="Needs `employer_id`.")
    has_pacemaker: StrictBool = False
    has_transplant: StrictBool = False
    has_fibrillation: StrictBool = False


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

    @classmethod
    def of(cls, patient: Patient, **more: object) -> Self:
        columns = {name: getattr(patient, name) for name in PatientCard.model_fields}
        return cls.model_validate(columns | {"department": str(patient.department or "")} | more)


class RegisteredPatient(PatientCard):
    likely_duplicates: list[UUID] = Field(description="Earlier patients who may be the same person.")


class Patients(Counted):
    items: list[PatientCard]


class PatientSearch(Slice):
    q: TextWithoutNul = Field(
        "", max_length=200, description="Each word is part of the name or of the personnel number."
    )
    birth_date: Day | None = None
    employer_id: UUID | None = None
    personnel_number: TextWithoutNul | None = Field(None, max_length=40)


class EmployerName(Schema):
    id: UUID
    name: str


class Employers(Counted):
    items: list[EmployerName]


@router.post("/patients", **for_roles(*CLINICAL, answers={201: RegisteredPatient}))
def register_patient(request: StaffRequest, person: NewPatient) -> Status[RegisteredPatient]:
    """Register a new patient. It looks for no duplicate, so search first if the person may be registered already."""
    try:
        patient = _register(request.staff, person)
    except IntegrityError:
        # Another call has just taken the personnel number, which the form will now say.
        patient = _register(request.staff, person)
    alike = likely_duplicates(patient, Patient.objects.visible_to(request.staff))
    return Status(201, RegisteredPatient.of(patient, likely_duplicates=[other.id for other in alike]))


@router.get("/patients", **for_roles(*CLINICAL, answers={200: Patients}))
def list_patients(request: StaffRequest, search: Query[PatientSearch]) -> Patients:
    """List the patients in the order of their names."""
    exact = search.model_dump(include={"birth_date", "employer_id", "personnel_number"}, exclude_none=True)
    found = Patient.objects.visible_to(request.staff).matching(search.q).filter(**exact).select_related("department")
    audit(request.staff, Action.LISTED, Patient)
    return Patients(count=found.count(), items=[PatientCard.of(patient) for patient in search.of(found)])


@router.get("/patients/{id}", **for_roles(*CLINICAL, answers={200: PatientCard}))
def get_patient(request: StaffRequest, id: UUID) -> PatientCard:
    """Return a patient's card. The id of a card that was merged gives the card that was kept, with its own `id`."""
    patient = card_or_404(request.staff, id)
    audit(request.staff, Action.VIEWED, patient)
    return PatientCard.of(patient)


@router.get("/employers", **for_roles(*Employer.seen_by, answers={200: Employers}))
def list_employers(request: StaffRequest, wanted: Query[Slice]) -> Employers:
    served = Employer.objects.visible_to(request.staff)
    return Employers(count=served.count(), items=[EmployerName.from_orm(employer) for employer in wanted.of(served)])


def _register(staff: Staff, person: NewPatient) -> Patient:
    given = {_FORM_FIELDS.get(name, name): value for name, value in person.model_dump(exclude_none=True).items()}
    patient = Patient(organization=staff.organization)
    form = PatientForm({"language": staff.organization.language} | given, instance=patient, staff=staff)
    if not form.is_valid():
        public = {theirs: ours for ours, theirs in _FORM_FIELDS.items()}
        raise RefusedError.for_fields({public.get(field, field): cause for field, cause in faults_of(form).items()})
    with transaction.atomic():
        audit(staff, Action.CREATED, form.save())
    return patient
