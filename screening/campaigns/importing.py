"""Bringing a staff list's people into the register: updating those it has, and doubling nobody."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from uuid import UUID

from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from analysis.text import Text
from patients.audit import audit
from patients.folding import fold
from patients.models import Action, Department, Employer, Organization, Patient, Staff
from screening.campaigns.models import Campaign, Entry, UploadedList
from screening.campaigns.roster import Line, Person
from screening.campaigns.roster.cells import number_key
from screening.campaigns.roster.header import FIELDS
from screening.campaigns.roster.names import is_initial

LISTS_KEPT_FOR = timedelta(hours=12)
_NUMBER_HELD = Text(
    "In the register this personnel number belongs to {name}. Correct the list or that card.",
    "В базе этот табельный номер закреплён за другим человеком: {name}. Исправьте список или его карту.",
)
_WHICH_NAMESAKE = Text(
    "Several people of this name and date of birth are registered. Give the personnel number.",
    "В базе несколько человек с таким именем и датой рождения. Укажите табельный номер.",
)
_KEPT_APART = Text(
    "A person of this name and date of birth has another personnel number, and is kept apart.",
    "Человек с таким именем и датой рождения записан под другим табельным номером и считается отдельным.",
)


@dataclass(frozen=True)
class Step:
    """What importing does with one line."""

    line: Line
    patient: Patient | None = None
    changes: tuple[tuple[str, object, object], ...] = ()
    """Each field of the card with its old and its new value."""

    @property
    def kind(self) -> str:
        if not self.line.person:
            return "problem" if self.line.problems else "skipped"
        return "new" if not self.patient else "changed" if self.changes else "same"

    @property
    def titled_changes(self) -> list[tuple[str, Text, object, object]]:
        return [(name, FIELDS[name], old, new) for name, old, new in self.changes]


def plan(lines: Sequence[Line], employer: Employer) -> list[Step]:
    """Numbers are matched first, so that a name cannot claim the card that a later row has by its number."""
    own = Patient.objects.filter(Q(employer=employer) | Q(employer=None), organization=employer.organization_id)
    by_number: dict[str, Patient] = {}
    by_name: dict[tuple[str, str, date], list[Patient]] = defaultdict(list)
    for patient in own.select_related("department").order_by():
        by_name[_identity(patient)].append(patient)
        if patient.personnel_number:
            by_number.setdefault(number_key(patient.personnel_number), patient)
            by_number[patient.personnel_number] = patient
    steps = {line.number: step for line in lines if (step := _by_number(line, by_number))}
    taken = {step.patient.id for step in steps.values() if step.patient}
    for line in lines:
        if line.number not in steps:
            steps[line.number] = _by_name(line, by_name[_identity(line.person)], taken) if line.person else Step(line)
    return [steps[line.number] for line in lines]


def _identity(person: Patient | Person) -> tuple[str, str, date]:
    return fold(person.last_name), fold(person.first_name), person.birth_date


def _by_number(line: Line, holders: dict[str, Patient]) -> Step | None:
    """A card follows its number through a new surname or a corrected date, but not through both."""
    person = line.person
    holder = person and (holders.get(person.personnel_number) or holders.get(number_key(person.personnel_number)))
    if not person or not holder:
        return None
    agreeing = (
        fold(person.last_name) == fold(holder.last_name),
        _agree(person.first_name, holder.first_name),
        person.birth_date == holder.birth_date,
    )
    if sum(agreeing) >= 2 and (agreeing[2] or _agree(person.middle_name, holder.middle_name)):
        return Step(line, holder, _changes(holder, person))
    return Step(replace(line, person=None, problems=(_NUMBER_HELD.format(name=holder.full_name),)))


def _by_name(line: Line, namesakes: list[Patient], taken: set[UUID]) -> Step:
    person = line.person
    assert person
    alike = [other for other in namesakes if other.id not in taken and _agree(person.middle_name, other.middle_name)]
    free = [other for other in alike if not (other.personnel_number and person.personnel_number)]
    if len(free) > 1:
        return Step(replace(line, person=None, problems=(_WHICH_NAMESAKE,)))
    if not free:
        return Step(replace(line, remarks=(*line.remarks, _KEPT_APART)) if alike else line)
    taken.add(free[0].id)
    return Step(line, free[0], _changes(free[0], person))


def _agree(one: str, other: str) -> bool:
    """Whether two spellings may be one name, when either may be an initial or missing."""
    shorter, longer = sorted((fold(one).rstrip("."), fold(other).rstrip(".")), key=len)
    return shorter == longer or (len(shorter) <= 1 and longer.startswith(shorter))


def _changes(patient: Patient, person: Person) -> tuple[tuple[str, object, object], ...]:
    """An empty cell, an initial or a number that lost its zeros says less than the card, and changes nothing."""
    changes = []
    for name, new in vars(person).items():
        old = str(patient.department or "") if name == "department" else getattr(patient, name)
        says_less = (name.endswith("_name") and old and is_initial(new) and _agree(old, new)) or (
            name == "personnel_number" and number_key(old) == number_key(new) and len(new) < len(old)
        )
        if new and fold(str(new)) != fold(str(old)) and not says_less:
            changes.append((name, old, new))
    return tuple(changes)


@transaction.atomic
def import_people(
    lines: Sequence[Line], employer: Employer, campaign: Campaign | None, actor: Staff | Organization
) -> list[Step]:
    Employer.objects.select_for_update(no_key=True).filter(id=employer.id).exists()
    steps = plan(lines, employer)
    departments = _departments(employer, {step.line.person.department for step in steps if step.line.person})
    new, people = [], []
    for step in steps:
        if not (person := step.line.person):
            continue
        patient = step.patient or Patient(organization=employer.organization, language=employer.organization.language)
        values = {name: value for name, _, value in step.changes} if step.patient else vars(person)
        for name, value in values.items():
            setattr(patient, name, departments.get(fold(str(value))) if name == "department" else value)
        is_changed = bool(step.changes) or patient.employer_id != employer.id
        patient.employer = employer
        if not step.patient:
            patient.fill_search_text()
            new.append(patient)
        elif is_changed:
            patient.revision += 1
            patient.save(update_fields=[*values, "employer", "revision", "search_text"])
            audit(actor, Action.CHANGED, patient)
        people.append(patient)
    Patient.objects.bulk_create(new, batch_size=500)
    if campaign:
        _enrol(campaign, people)
    audit(actor, Action.IMPORTED, campaign or employer)
    return steps


def _departments(employer: Employer, names: Iterable[str]) -> dict[str, Department]:
    known = {department.folded_name: department for department in employer.departments.all()}
    for name in sorted(filter(None, names)):
        if fold(name) not in known:
            known[fold(name)] = Department.objects.create(employer=employer, name=name)
    return known


def _enrol(campaign: Campaign, people: list[Patient]) -> None:
    entries = [Entry(campaign=campaign, patient=patient, department_id=patient.department_id) for patient in people]
    Entry.objects.bulk_create(
        entries,
        batch_size=500,
        update_conflicts=True,
        unique_fields=["campaign", "patient"],
        update_fields=["department"],
    )


def discard_stale_lists() -> None:
    UploadedList.objects.filter(uploaded_at__lt=timezone.now() - LISTS_KEPT_FOR).only("id").delete()
