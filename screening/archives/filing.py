"""Accepting an import's ready rows: making their cards and tags at once, and their examinations in batches."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple
from uuid import UUID

from django.db import transaction
from django.db.models import Count, Sum
from django.utils import timezone

from patients.audit import audit
from patients.concurrency import lock_row
from patients.extra_values import FieldChangedError
from patients.identifiers import IdentifierTakenError
from patients.models import Action, Department, Organization, Patient, Staff
from patients.models.extra_fields import Place
from patients.text_folding import fold
from screening.archives.batches import queue_batches
from screening.archives.details import Addition, add_to_cards
from screening.archives.discarding import drop_manifest_if_settled
from screening.archives.models import (
    ArchiveBatch,
    ArchiveContent,
    ArchiveFile,
    ArchiveImport,
    ArchiveRow,
    BatchKind,
    FileState,
    ImportedCard,
)
from screening.archives.plan import Outcome, Plan, Step, earlier_copies, plan_of
from screening.archives.staging import READ_FIELDS, ImportClosedError, contents_of, record_of, save_files
from screening.campaigns.card_details import KnownFields, fill_card, store_details
from screening.campaigns.importing import PlanChangedError
from screening.campaigns.roster.classes import department_key
from screening.examinations.dating import RecordingTime
from screening.examinations.models import Examination
from screening.examinations.standing_rules import is_old
from screening.examinations.uploads import ParsedFile, lock_fingerprints, save_examinations
from screening.jobs.queues import in_bulk
from screening.query_parts import in_parts
from screening.tags.models import PersonTag, Tag, TagKind
from screening.tags.tagging import attach, tag_named

DETAILS = ("systolic_mmhg", "diastolic_mmhg", "height_cm", "weight_kg", "medication", "complaints", "device")
_SETTLED_FIELDS = (*READ_FIELDS, "patient", "examination")


class Item(NamedTuple):
    """A record to file, as a batch stores it."""

    file_id: str
    row_id: str
    recorded_at: str
    time_is_known: bool
    posture: str


def audited_actor(author: Staff) -> Staff | Organization:
    """Return who the audit trail names. The command line's account has no role, and is nobody."""
    return author if author.roles else author.organization


def start(archive: ArchiveImport, author: Staff, seen: str = "") -> Plan:
    """Accept the rows that are ready, and put the repeats aside. Return the plan that was carried out.

    `seen` is the digest of the plan that the user looked at. Raises `PlanChangedError` or `ImportClosedError`.
    """
    # The plan takes seconds, so it is made before the lock, and again under it only if its grounds have changed.
    grounds, plan = _grounds(archive), plan_of(archive)
    with transaction.atomic():
        lock_row(Organization, archive.organization_id, no_key=True)
        if not archive.lock():
            raise ImportClosedError
        if grounds != _grounds(archive):
            archive.refresh_from_db()
            plan = plan_of(archive)
        if seen and seen != plan.digest:
            raise PlanChangedError
        ready = plan.having(Outcome.READY)
        try:
            existing = {card: addition for card, addition in plan.additions.items() if not card._state.adding}
            add_to_cards(archive, existing, audited_actor(author))
            _make_cards(archive, ready, plan.additions)
        except (IdentifierTakenError, FieldChangedError) as error:
            raise PlanChangedError from error
        _make_tags(archive, ready)
        _queue(archive, ready, author)
        _keep_cards_of_waiting_rows(plan)
        repeats = [(step, step.file) for step in plan.having(Outcome.REPEATED) if step.file]
        for step, file in repeats:
            file.state, file.examination = FileState.REPEATED, step.earlier
            file.patient = None if step.earlier else step.card
        _settle([file for _step, file in repeats], [step.row.id for step, _file in repeats])
        archive.started_at = archive.started_at or timezone.now()
        archive.save_change("started_at", "made")
        drop_manifest_if_settled(archive)
        audit(audited_actor(author), Action.IMPORTED, archive)
    return plan


def _grounds(archive: ArchiveImport) -> list[object]:
    """Return figures that change with any card of the clinic, and with any of its imports."""
    tables = (model.objects.filter(organization=archive.organization_id) for model in (Patient, ArchiveImport))
    return [rows.aggregate(Count("id"), Sum("revision")) for rows in tables]


def _make_cards(archive: ArchiveImport, ready: Sequence[Step], additions: Mapping[Patient, Addition]) -> None:
    new = {step.card: step for step in sorted(ready, key=_recorded_at) if step.card and step.card._state.adding}
    known = Department.objects.filter(employer__in={card.employer_id for card in new})
    departments = {(each.employer_id, department_key(each.name)): each for each in known}
    for card, latest in new.items():
        if card.employer_id and (name := latest.row.entry.person.department):
            key = (card.employer_id, department_key(name))
            if key not in departments:
                departments[key], is_new = Department.objects.get_or_create(
                    employer_id=card.employer_id, folded_name=fold(name), defaults={"name": name}
                )
                archive.made += [str(departments[key].id)] * is_new
            card.department = departments[key]
    detailed = [(card, additions[card].added) for card in new if card in additions]
    for card, added in detailed:
        fill_card(card, added)
    Patient.objects.bulk_create(new, batch_size=500)
    store_details(detailed)
    ImportedCard.objects.bulk_create([ImportedCard(archive=archive, patient=card) for card in new], batch_size=500)


def _recorded_at(step: Step) -> datetime:
    assert step.when
    return step.when.at


def _make_tags(archive: ArchiveImport, ready: Sequence[Step]) -> None:
    """Create the visits' tags, put people into their groups, and note which of these only imports have made."""
    groups: dict[str, set[UUID]] = defaultdict(set)
    for step in ready:
        if step.card and step.row.entry.group:
            groups[step.row.entry.group].add(step.card.id)
    visits = dict.fromkeys(step.row.entry.visit for step in ready if step.row.entry.visit)
    if not (groups or visits):
        return
    tags = Tag.objects.filter(organization=archive.organization_id)
    before = {*tags.values_list("id", flat=True), *PersonTag.objects.filter(tag__in=tags).values_list("id", flat=True)}
    named = {tag_named(archive.organization_id, TagKind.VISIT, name).id for name in visits}
    for name, people in groups.items():
        tag = tag_named(archive.organization_id, TagKind.GROUP, name)
        attach(tag, people)
        named |= {tag.id, *(id for id, person in tag.people.values_list("id", "patient") if person in people)}
    imported = archive.made_by_others()
    archive.made = sorted({*archive.made, *(str(id) for id in named if id not in before or str(id) in imported)})


def _queue(archive: ArchiveImport, ready: Sequence[Step], author: Staff) -> None:
    """Queue the rows with each person's together, so that their order within a day is the manifest's."""
    by_card: dict[Patient | None, list[Step]] = defaultdict(list)
    for step in ready:
        by_card[step.card].append(step)
    files, items = [], []
    for step in (step for theirs in by_card.values() for step in theirs):
        file, when = step.file, step.when
        assert file
        assert when
        file.state, file.patient = FileState.QUEUED, step.card
        posture = step.row.entry.posture or archive.posture
        files.append(file)
        items.append(
            (Item(str(file.id), str(step.row.id), when.at.isoformat(), when.time_is_known, posture), file.size)
        )
    save_files(files, ("state", "patient"))
    queue_batches(archive, BatchKind.FILE, author, items)


def _keep_cards_of_waiting_rows(plan: Plan) -> None:
    """Tie the rows that still wait to the card that their person's other records go to."""
    accepted = {step.card for step in plan.having(Outcome.READY)}
    waiting: dict[Patient, list[UUID]] = defaultdict(list)
    for step in plan.having(Outcome.WAITING):
        if step.card and step.card in accepted:
            waiting[step.card].append(step.row.id)
    for card, ids in waiting.items():
        for part in in_parts(ids):
            ArchiveRow.objects.filter(id__in=part).update(patient=card, person_json=None)


def _settle(files: Sequence[ArchiveFile], row_ids: Sequence[UUID | str]) -> None:
    """Save what became of these files, and delete their contents and rows, which have served."""
    for file in files:
        file.dates_json = None
    save_files(files, _SETTLED_FIELDS)
    for part in in_parts(files):
        ArchiveContent.objects.filter(file__in=part).delete()
    for ids in in_parts(row_ids):
        ArchiveRow.objects.filter(id__in=ids).delete()


@dataclass(frozen=True)
class _Prepared:
    """A queued file with its row, read and analysed. `parsed` is None if it has to wait again."""

    file: ArchiveFile
    row: ArchiveRow | None
    parsed: ParsedFile | None


def file_batch(batch: ArchiveBatch) -> None:
    """File a batch's records: read and analyse them with no lock held, then store them in one transaction."""
    items = {item.file_id: item for item in (Item(*values) for values in batch.items)}
    # A second round is for the files whose card was merged into another during the first.
    while prepared := _prepare(batch, items):
        with transaction.atomic(), in_bulk():
            if not batch.archive.lock():
                return
            queued = ArchiveFile.objects.select_for_update().filter(id__in=items, state=FileState.QUEUED)
            current = set(queued.values_list("id", "patient"))
            _store(batch, [each for each in prepared if (each.file.id, each.file.patient_id) in current])


def _prepare(batch: ArchiveBatch, items: dict[str, Item]) -> list[_Prepared]:
    stored = {str(each.file_id): each for each in contents_of(items, FileState.QUEUED)}
    rows = {str(row.id): row for row in ArchiveRow.objects.filter(id__in=[items[id].row_id for id in stored])}
    cards = Patient.objects.in_bulk([each.file.patient_id for each in stored.values()])
    fields = KnownFields.of(batch.archive.organization_id, (row.entry.details for row in rows.values()))
    prepared = []
    for item in (item for id, item in items.items() if id in stored):
        file, row, parsed = stored[item.file_id].file, rows.get(item.row_id), None
        card, when = (
            cards.get(file.patient_id),
            RecordingTime(datetime.fromisoformat(item.recorded_at), item.time_is_known),
        )
        record, content = record_of(stored[item.file_id]), bytes(stored[item.file_id].content)
        if record and row and card and when.is_possible_for(card):
            parsed = ParsedFile.of(
                record, content, patient=card, uploaded_by=batch.author, file_name=file.file_name, choices=file.choices
            )
            examination = Examination(
                recorded_at=when.at,
                time_is_known=when.time_is_known,
                posture=item.posture,
                old_conclusion=row.entry.conclusion,
                **{name: getattr(row.entry, name) for name in DETAILS},
            )
            examination.typed_values = fields.values(row.entry.details, Place.EXAMINATION)
            examination.archived = is_old(when.at, examination.created_at)
            parsed.analyse(examination, batch.author)
        prepared.append(_Prepared(file, row, parsed))
    return prepared


def _store(batch: ArchiveBatch, prepared: Sequence[_Prepared]) -> None:
    archive = batch.archive
    fingerprints = {each.file.fingerprint for each in prepared if each.parsed}
    lock_fingerprints(fingerprints)
    earlier = earlier_copies(archive.organization_id, fingerprints)
    new: list[ParsedFile] = []
    settled, returned, row_ids = [], [], []
    visits: dict[str, list[UUID]] = defaultdict(list)
    for each in prepared:
        file = each.file
        # One that a colleague has uploaded meanwhile waits again, so that the plan says whose it is now.
        if not (each.parsed and each.row) or file.fingerprint in earlier:
            file.state, file.patient = FileState.REFUSED if file.failure else FileState.READ, None
            returned.append(file)
            continue
        examination = each.parsed.recording.examination
        file.state, file.examination_id = FileState.FILED, examination.id
        new.append(each.parsed)
        settled.append(file)
        row_ids.append(each.row.id)
        if each.row.entry.visit:
            visits[each.row.entry.visit].append(examination.id)
    save_examinations(new, audited_actor(batch.author))
    for name, ids in visits.items():
        attach(tag_named(archive.organization_id, TagKind.VISIT, name), ids)
    save_files(returned, _SETTLED_FIELDS)
    _settle(settled, row_ids)
    drop_manifest_if_settled(archive)
