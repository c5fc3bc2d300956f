"""What an archive's rows add to cards: identifiers, contacts and extra fields. It can be taken back.

An archive is old, so it only fills what a card lacks. Of a person's rows, the latest record's has the say.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from uuid import UUID

from django.db import transaction

from analysis.text import Text
from patients.audit import audit, audit_each
from patients.cards import save_card
from patients.identifiers import remove_identifiers
from patients.models import Action, ExtraField, Organization, Patient, Staff
from patients.models.extra_fields import Place
from patients.snils import have_different_snils
from screening.archives.models import DETAILS, AddedDetails, ArchiveImport
from screening.campaigns.card_details import (
    CardsDetails,
    DetailChange,
    KnownFields,
    as_model,
    change_cards,
    holder_ids,
)
from screening.campaigns.importing import lock_unchanged
from screening.campaigns.roster.details import CONTACTS, Details, ListedIdentifier

_ANOTHERS = Text(
    "The number {value} is not imported: it is another person's.",
    "Номер {value} не загружается: он у другого человека.",
)
_TWO_SNILS = Text(
    "The number {value} is not imported: a later record gives another SNILS.",
    "Номер {value} не загружается: в более поздней записи указан другой СНИЛС.",
)


@dataclass
class Addition:
    """What importing does to one card."""

    details: Details
    added: list[DetailChange] = field(default_factory=list)
    kept: list[DetailChange] = field(default_factory=list)
    """Where the card has another value, which stays."""
    remarks: list[Text] = field(default_factory=list)


def additions(
    rows: Iterable[tuple[Patient, Details]], fields: KnownFields, organization: Organization | None
) -> dict[Patient, Addition]:
    """Return what each card gets from its rows, which come with the latest record first."""
    by_card: dict[Patient, list[Details]] = defaultdict(list)
    for card, details in rows:
        if details:
            by_card[card].append(details)
    listed = [each for theirs in by_card.values() for details in theirs for each in details.identifiers]
    holders = holder_ids(organization.id, listed) if organization else {}
    found = {card: _latest(card, theirs, holders) for card, theirs in by_card.items()}
    stored = CardsDetails.of(fields, [(card, addition.details) for card, addition in found.items()])
    for card, addition in found.items():
        for change in stored.differences(card, addition.details):
            (addition.added if change.was is None else addition.kept).append(change)
    return found


def _latest(card: Patient, rows: Sequence[Details], holders: dict[tuple[str, str], UUID]) -> Addition:
    """Join a card's rows. Its identifiers are noted in `holders`, so that no other card gets them too."""
    identifiers: list[ListedIdentifier] = []
    remarks = []
    for identifier in {each.pair: each for details in rows for each in details.identifiers}.values():
        if have_different_snils(identifiers, [identifier]):
            remarks.append(_TWO_SNILS.format(value=identifier.value))
        elif holders.setdefault(identifier.pair, card.id) != card.id:
            remarks.append(_ANOTHERS.format(value=identifier.value))
        else:
            identifiers.append(identifier)
    values = {name: value for details in reversed(rows) for name, value in details.values}
    return Addition(Details(tuple(identifiers), tuple(values.items())), remarks=remarks)


def add_to_cards(archive: ArchiveImport, found: Mapping[Patient, Addition], actor: Staff | Organization) -> None:
    """Write the additions to cards that exist, and note them for an undo. Raises as `change_cards` does."""
    changed = [(card, addition.added) for card, addition in found.items() if addition.added]
    lock_unchanged([card for card, _added in changed])
    change_cards(changed, actor if isinstance(actor, Staff) else None)
    notes = (AddedDetails(archive=archive, patient=card, details_json=_noted(found[card])) for card, _added in changed)
    AddedDetails.objects.bulk_create(notes, batch_size=500)
    audit_each(actor, Action.CHANGED, [card for card, _added in changed])


def _noted(addition: Addition) -> object:
    subjects = [change.subject for change in addition.added]
    names = {each.parameter if isinstance(each, ExtraField) else each for each in subjects}
    added = Details(
        tuple(each for each in subjects if isinstance(each, ListedIdentifier)),
        tuple((name, value) for name, value in addition.details.values if name in names),
    )
    return DETAILS.dump_python(added, mode="json")


@transaction.atomic
def take_back(note_id: UUID, actor: Staff | Organization) -> None:
    """Take off a card what an import added, as a correction. What somebody has changed since stays."""
    if not (card := Patient.objects.select_for_update(no_key=True, of=["self"]).filter(added_details=note_id).first()):
        return
    note = AddedDetails.objects.get(id=note_id)
    added = note.details
    fields = KnownFields.of(card.organization_id, [added])
    changed = [change.subject for change in CardsDetails.of(fields, [(card, added)]).differences(card, added)]
    remove_identifiers(card, map(as_model, added.identifiers))
    card.typed_values = {each: None for each in fields.values(added, Place.CARD) if each not in changed}
    for name, value in added.values:
        if name in CONTACTS and getattr(card, name) == value:
            setattr(card, name, "")
    card.revision += 1
    save_card(card, actor if isinstance(actor, Staff) else None, corrects=True)
    audit(actor, Action.CHANGED, card)
    note.details_json, note.revisions = {}, note.revisions + 1
    note.save(update_fields=["details_json", "revisions"])
