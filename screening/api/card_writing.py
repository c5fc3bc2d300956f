"""Writing a card that another system sent, through the same form as the pages."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias

from django.core.exceptions import ValidationError
from django.db import transaction

from patients.audit import audit
from patients.forms.patient import GUARDIAN, PatientForm
from patients.identifiers import parse_identifier
from patients.models import Action, Identifier, Patient, Staff
from patients.models.patient import CONDITIONS
from screening.api import field_values
from screening.api.models import SentCard
from screening.api.schemas import RefusedError, faults_of

Cells: TypeAlias = dict[str, Any]
"""A card's JSON values by their names in the API. An extra field's is `values.KEY`."""

IDENTITY = ("last_name", "first_name", "middle_name", "birth_date", "sex")
WITHIN_EMPLOYER = ("department", "personnel_number")
_COLUMNS = (*IDENTITY, "language", "personnel_number", "phone", *CONDITIONS, *GUARDIAN)
_FORM_FIELDS = {"employer_id": "employer", "department": "department_name"}


def cells_of(patient: Patient) -> Cells:
    """Return what a saved card says, but for its identifiers."""
    cells = {name: getattr(patient, name) for name in _COLUMNS} | {
        "birth_date": patient.birth_date.isoformat(),
        "employer_id": str(patient.employer_id) if patient.employer_id else None,
        "department": str(patient.department or ""),
    }
    return cells | {field_values.PREFIX + key: value for key, value in field_values.json_values(patient).items()}


def read_identifier(system: str, value: str, field: str) -> Identifier:
    """Return the unsaved identifier, or raise `RefusedError` for the named field."""
    try:
        return parse_identifier(system, value)
    except ValidationError as error:
        raise RefusedError.for_fields({field: " ".join(error.messages)}) from None


@transaction.atomic
def create_card(staff: Staff, sent: Cells, identifiers: Sequence[Identifier]) -> Patient:
    """Register a person. Raise `RefusedError`, or `IdentifierTakenError` or `IntegrityError` after a lost race."""
    patient = Patient(organization=staff.organization)
    form = _valid_form(staff, patient, {"language": staff.organization.language} | sent, identifiers)
    audit(staff, Action.CREATED, form.save())
    for identifier in {one.pair: one for one in identifiers}.values():
        sent_card(staff, patient, identifier).agree(cells_of(patient), sent, identifiers)
    return patient


def change_card(
    staff: Staff, patient: Patient, sent: Cells, identifiers: Sequence[Identifier] | None, corrects: bool | None
) -> Patient:
    """Change the named cells of a locked card, and return it as stored. It raises what `create_card` does.

    `identifiers`, unless None, replace the card's. A call that changes nothing leaves the revision as it is.
    """
    before, had = cells_of(patient), {one.pair for one in patient.identifiers.all()}
    cells = {name: cell for name, cell in before.items() if not name.startswith(field_values.PREFIX)}
    answer = {"seen_revision": patient.revision, "corrects": {True: "yes", False: "no", None: ""}[corrects]}
    form = _valid_form(staff, patient, cells | with_emptied(before, sent) | answer, identifiers)
    with transaction.atomic():
        form.claim()
        form.save()
        stored = Patient.objects.get(id=patient.id)
        is_same = cells_of(stored) == before and {one.pair for one in stored.identifiers.all()} == had
        if is_same:
            transaction.set_rollback(True)
        else:
            audit(staff, Action.CHANGED, stored)
    return Patient.objects.get(id=patient.id)


def with_emptied(before: Cells, sent: Cells) -> Cells:
    """Return the sent cells, with a blank for each that a new employer empties."""
    is_transfer = sent.get("employer_id", before["employer_id"]) != before["employer_id"]
    return dict.fromkeys(WITHIN_EMPLOYER, "") | sent if is_transfer else sent


def sent_card(staff: Staff, patient: Patient, identifier: Identifier) -> SentCard:
    """Return what this account last sent for the card under the identifier: a stored row, or an empty unsaved one."""
    place = {"patient": patient, "staff": staff, "system": identifier.system, "key": identifier.key}
    return SentCard.objects.filter(**place).first() or SentCard(**place)


def _valid_form(staff: Staff, patient: Patient, cells: Cells, identifiers: Sequence[Identifier] | None) -> PatientForm:
    extra = {
        name.removeprefix(field_values.PREFIX): cell
        for name, cell in cells.items()
        if name.startswith(field_values.PREFIX)
    }
    data = {_FORM_FIELDS.get(name, name): cell for name, cell in cells.items()} | field_values.form_data(extra)
    if identifiers is not None:
        data |= _identifier_data(() if patient._state.adding else patient.identifiers.all(), identifiers)
    form = PatientForm(data, instance=patient, staff=staff)
    if faults := field_values.faults_in(extra, form.asked) or _public(faults_of(form)):
        raise RefusedError.for_fields(faults)
    return form


def _identifier_data(stored: Iterable[Identifier], wanted: Sequence[Identifier]) -> dict[str, str]:
    """Return the form's fields that empty the rows of unwanted identifiers, and add a row for each new one."""
    new, data = {one.pair: one for one in wanted}, {}
    for one in stored:
        if not new.pop(one.pair, None):
            data[f"identifier_{one.id.hex}"] = ""
    for number, one in enumerate(new.values()):
        row = f"identifier_other_{number}"
        data |= {row: one.value, f"{row}_system": one.system_name or one.system}
    return data


def _public(faults: Mapping[str, str]) -> dict[str, str]:
    """Return a form's faults under the API's names."""
    names = {theirs: ours for ours, theirs in _FORM_FIELDS.items()}
    public: dict[str, str] = {}
    for field, cause in faults.items():
        name = "identifiers" if field.startswith("identifier_") else names.get(field, field)
        public[name] = f"{public.get(name, '')} {cause}".lstrip()
    return public
