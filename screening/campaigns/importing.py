"""Importing a staff list: creating and updating patients' cards without duplicates, and filling a campaign's roster."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import timedelta
from difflib import SequenceMatcher

from django.db import transaction
from django.utils import timezone
from django.utils.crypto import salted_hmac

from patients.audit import audit, audit_each
from patients.cards import save_card
from patients.concurrency import lock_row
from patients.extra_values import FieldChangedError
from patients.identifiers import IdentifierTakenError
from patients.models import Action, Department, Employer, Organization, Patient, Staff
from patients.text_folding import fold
from screening.campaigns.card_details import change_cards, fill_card, store_details
from screening.campaigns.import_plan import Step, plan
from screening.campaigns.known_cards import LISTING_FIELDS
from screening.campaigns.models import Campaign, Entry, Listing, UploadedList
from screening.campaigns.roster import Line, ListedPerson
from screening.campaigns.roster.classes import department_key
from screening.query_parts import in_parts

LISTS_KEPT_FOR = timedelta(hours=12)
ALIKE_LAST_NAMES = 0.75
"""The share of letters in common from which two last names count as spellings of one (ours)."""


class PlanChangedError(Exception):
    """Raised when the import would not do what its preview showed. Nothing has been written."""


def digest_of(steps: Sequence[Step]) -> str:
    """Return a fingerprint of all that the steps would write."""
    effects = [
        (step.line.person, step.patient and step.patient.id, step.changes, step.loses_number and step.loses_number.id)
        for step in steps
    ]
    details = [step.details for step in steps]
    return salted_hmac("staff list", repr((effects, details)), algorithm="sha256").hexdigest()


@transaction.atomic
def import_people(
    lines: Sequence[Line], employer: Employer, campaign: Campaign | None, actor: Staff | Organization, seen: str = ""
) -> list[Step]:
    """Write the plan for these lines. `seen` is the `digest_of` the plan that the user looked at, if there was one."""
    lock_row(Employer, employer.id, no_key=True)
    steps = plan(lines, employer)
    if seen and seen != digest_of(steps):
        raise PlanChangedError
    departments = _departments(employer, {step.line.person.department for step in steps if step.line.person})
    # Numbers are freed first, since two people may have swapped theirs.
    for step in steps:
        if step.loses_number:
            _save_card(step.loses_number, {"personnel_number": ""}, actor)
    new, people, audited = [], [], set()
    for step in steps:
        if not (person := step.line.person):
            continue
        values = {name: value for name, _, value in step.changes} if step.patient else dict(vars(person))
        if "department" in values:
            values["department"] = departments.get(department_key(str(values["department"])))
        values["employer"] = employer
        if not (patient := step.patient):
            patient = Patient(organization=employer.organization, language=employer.organization.language, **values)
            fill_card(patient, step.details)
            new.append((patient, step.details))
        elif step.changes or patient.employer_id != employer.id:
            _save_card(patient, values, actor)
            audited.add(patient)
        people.append((patient, person))
    Patient.objects.bulk_create([patient for patient, _details in new], batch_size=500)
    changed = [(step.patient, step.details) for step in steps if step.patient and step.details]
    lock_unchanged([patient for patient, _details in changed])
    try:
        change_cards(changed, actor if isinstance(actor, Staff) else None)
        store_details(new)
    except (IdentifierTakenError, FieldChangedError) as error:
        raise PlanChangedError from error
    audit_each(actor, Action.CHANGED, [patient for patient, _details in changed if patient not in audited])
    _remember_spellings(employer, people)
    if campaign:
        _enrol(campaign, [patient for patient, _ in people])
    audit(actor, Action.IMPORTED, campaign or employer)
    return steps


def lock_unchanged(cards: Sequence[Patient]) -> None:
    """Lock the cards. Raise `PlanChangedError` if a colleague has changed one since the plan read it."""
    for part in in_parts(sorted(cards, key=lambda card: card.id)):
        rows = Patient.objects.select_for_update(no_key=True).filter(id__in=[card.id for card in part]).order_by("id")
        if list(rows.values_list("revision", flat=True)) != [card.revision for card in part]:
            raise PlanChangedError


def _save_card(patient: Patient, values: Mapping[str, object], actor: Staff | Organization) -> None:
    """Change an existing card, unless a colleague has changed it since the plan read it."""
    lock_unchanged([patient])
    old_name = fold(patient.full_name).replace(".", " ").split()
    for name, value in values.items():
        setattr(patient, name, value)
    patient.revision += 1
    corrects = None if _is_misspelling(old_name, fold(patient.full_name).split()) else False
    save_card(patient, actor if isinstance(actor, Staff) else None, corrects=corrects)
    audit(actor, Action.CHANGED, patient)


def _is_misspelling(old: list[str], new: list[str]) -> bool:
    """Return whether a change of name may correct a mistake.

    A list cannot say why a name changes. A fuller name, or a quite different last name, corrects no mistake.
    """
    if len(old) <= len(new) and all(word.startswith(start) for start, word in zip(old[1:], new[1:], strict=False)):
        return old[0] != new[0] and SequenceMatcher(a=old[0], b=new[0]).ratio() >= ALIKE_LAST_NAMES
    return True


def _remember_spellings(employer: Employer, people: Iterable[tuple[Patient, ListedPerson]]) -> None:
    known = set(Listing.objects.filter(employer=employer).values_list("patient", *LISTING_FIELDS))
    listings = []
    for patient, person in people:
        values = {name: getattr(person, name) for name in LISTING_FIELDS}
        if (patient.id, *values.values()) not in known:
            listings.append(Listing(patient=patient, employer=employer, **values))
    Listing.objects.bulk_create(listings, batch_size=500)


def _departments(employer: Employer, names: Iterable[str]) -> dict[str, Department]:
    """Return the employer's departments by their `department_key`, with those of these names made if they are new."""
    known = {department_key(department.name): department for department in employer.departments.all()}
    for name in sorted(filter(None, names)):
        if department_key(name) not in known:
            known[department_key(name)] = Department.objects.create(employer=employer, name=name)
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
