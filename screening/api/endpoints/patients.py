"""Operations that register, find and correct patients, and list employers."""

from collections.abc import Callable
from functools import partial
from typing import TypeVar
from uuid import UUID

from django.db import IntegrityError, transaction
from django.utils.translation import gettext as _
from ninja import Field, Query, Router, Schema, Status

from patients.access import StaffRequest
from patients.audit import audit
from patients.duplicates import likely_duplicates
from patients.identifiers import IdentifierTakenError, holders_of
from patients.models import Action, Employer, Patient, Staff
from patients.roles import CLINICAL
from screening.api.access import for_roles
from screening.api.card_schemas import (
    CardChange,
    IdentifiedPatient,
    NewPatient,
    PatientCard,
    RegisteredPatient,
    UpsertedPatient,
)
from screening.api.card_writing import cells_of, change_card, create_card, read_identifier, with_emptied
from screening.api.field_values import WITH_VALUES
from screening.api.models import SentCard
from screening.api.revisions import STALE_ANSWERS, if_match_header, require_revision
from screening.api.schemas import Counted, Day, Problem, RefusedError, Slice, TextWithoutNul
from screening.api.upserting import upsert_card
from screening.personal_data.merging import card_or_404

router = Router(tags=["Patients"])

T = TypeVar("T")


class Patients(Counted):
    items: list[PatientCard]


class PatientSearch(Slice):
    q: TextWithoutNul = Field("", max_length=200, description="As on the page: a name, a number or a telephone.")
    birth_date: Day | None = None
    employer_id: UUID | None = None
    personnel_number: TextWithoutNul | None = Field(None, max_length=40)
    identifier: TextWithoutNul | None = Field(None, max_length=100, description="Needs `identifier_system`.")
    identifier_system: TextWithoutNul | None = Field(None, max_length=200)


class EmployerName(Schema):
    id: UUID
    name: str


class Employers(Counted):
    items: list[EmployerName]


@router.post("/patients", **for_roles(*CLINICAL, answers={201: RegisteredPatient, 409: Problem}, has_etag=True))
def register_patient(request: StaffRequest, person: NewPatient) -> Status[RegisteredPatient]:
    """Register a new patient. It looks for no duplicate, so search first if the person may be registered already."""
    patient = _despite_a_race(lambda: create_card(request.staff, person.cells(), person.read_identifiers()))
    return Status(201, RegisteredPatient.of(patient, **_duplicates(request.staff, patient)))


@router.put(
    "/patients",
    **for_roles(*CLINICAL, answers={200: UpsertedPatient, 201: UpsertedPatient, 409: Problem}, has_etag=True),
)
def upsert_patient(request: StaffRequest, person: IdentifiedPatient) -> Status[UpsertedPatient]:
    """Create or update the card that has an identifier. The call is safe to repeat, and to make twice at once.

    A card that the clinic registered without the identifier gets it, if it is surely the same person's. A value that
    the clinic entered or corrected stands, and is named in `kept`. A 409 with `candidates` means that a similar person
    is registered, or that the card with this identifier is another person's.
    """
    staff, key = request.staff, read_identifier(person.identifier.system, person.identifier.value, "identifier")
    identifiers = list({one.pair: one for one in (key, *person.read_identifiers())}.values())
    upsert = partial(upsert_card, corrects=person.corrects, another_person=person.another_person)
    done = _despite_a_race(lambda: upsert(staff, person.cells(), identifiers))
    if not done.is_new:
        audit(staff, Action.VIEWED, done.patient)
    card = UpsertedPatient.of(done.patient, kept=done.kept, **_duplicates(staff, done.patient))
    return Status(201 if done.is_new else 200, card)


@router.get("/patients", **for_roles(*CLINICAL, answers={200: Patients}))
def list_patients(request: StaffRequest, search: Query[PatientSearch]) -> Patients:
    """List the patients in the order of their names, the likeliest for `q` first. An identifier finds one at most."""
    exact = search.model_dump(include={"birth_date", "employer_id", "personnel_number"}, exclude_none=True)
    if search.identifier is not None or search.identifier_system is not None:
        if search.identifier is None or search.identifier_system is None:
            raise RefusedError.for_fields({"identifier": _("Send identifier and identifier_system together.")})
        wanted = read_identifier(search.identifier_system, search.identifier, "identifier")
        exact["id__in"] = [card.id for card in holders_of(request.staff.organization_id, [wanted]).values()]
    found = Patient.objects.visible_to(request.staff).matching(search.q).filter(**exact).select_related("department")
    audit(request.staff, Action.LISTED, Patient)
    shown = search.of(found.prefetch_related("identifiers", WITH_VALUES))
    return Patients(count=found.count(), items=[PatientCard.of(patient) for patient in shown])


@router.get("/patients/{id}", **for_roles(*CLINICAL, answers={200: PatientCard}, has_etag=True))
def get_patient(request: StaffRequest, id: UUID) -> PatientCard:
    """Return a patient's card. The id of a card that was merged gives the card that was kept, with its own `id`."""
    patient = card_or_404(request.staff, id)
    audit(request.staff, Action.VIEWED, patient)
    return PatientCard.of(patient)


@router.patch("/patients/{id}", **for_roles(*CLINICAL, answers={200: RegisteredPatient} | STALE_ANSWERS, has_etag=True))
def correct_patient(
    request: StaffRequest, id: UUID, change: CardChange, if_match: str = if_match_header()
) -> RegisteredPatient:
    """Change the named fields of a card, as its form does. A new employer empties the department and the number.

    Without If-Match the answer is 428, and 412 if the card has changed since it was read.
    """
    staff = request.staff

    @transaction.atomic
    def correct() -> RegisteredPatient:
        locked = Patient.objects.select_for_update(no_key=True).filter(id=card_or_404(staff, id).id).first()
        require_revision(if_match, PatientCard.of(locked).revision if locked else "merged")
        assert locked
        identifiers = change.read_identifiers() if "identifiers" in change.model_fields_set else None
        before = cells_of(locked)
        patient = change_card(staff, locked, change.cells(), identifiers, change.corrects)
        for last in SentCard.objects.filter(patient=patient, staff=staff):
            last.agree(cells_of(patient), with_emptied(before, change.cells()))
        return RegisteredPatient.of(patient, **_duplicates(staff, patient))

    return _despite_a_race(correct)


@router.get("/employers", **for_roles(*Employer.seen_by, answers={200: Employers}))
def list_employers(request: StaffRequest, wanted: Query[Slice]) -> Employers:
    served = Employer.objects.visible_to(request.staff)
    return Employers(count=served.count(), items=[EmployerName.from_orm(employer) for employer in wanted.of(served)])


def _despite_a_race(write: Callable[[], T]) -> T:
    """Call `write`, and once more if someone has just taken a number: the second time finds or names their card."""
    try:
        return write()
    except (IntegrityError, IdentifierTakenError):
        return write()


def _duplicates(staff: Staff, patient: Patient) -> dict[str, list[UUID]]:
    return {"likely_duplicates": [other.id for other in likely_duplicates(patient, Patient.objects.visible_to(staff))]}
