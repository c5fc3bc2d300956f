"""Finding the audit entries about one person. An entry names its person itself, so it outlives the rows it is about."""

from collections.abc import Iterable
from uuid import UUID, uuid5

from django.db.models import OuterRef, Q, QuerySet, Subquery

from patients.audit import audit
from patients.models import Action, AuditEvent, Staff
from screening.examinations.models import Examination
from screening.history.models import ExportedTable, MergedCard


def audit_table_export(staff: Staff, action: Action, cards: Iterable[UUID]) -> None:
    """Record the export of a table as one entry, which joins the trail of every person in it."""
    listed = " ".join(sorted(map(_short_id, cards)))
    table = ExportedTable(id=uuid5(staff.organization_id, listed), organization_id=staff.organization_id, cards=listed)
    ExportedTable.objects.bulk_create([table], ignore_conflicts=True)
    audit(staff, action, table)


def entries_about(id: UUID) -> QuerySet[AuditEvent]:
    """Return a person's whole trail, by the id of any of their cards, or else the entries about one object.

    Only ids are read. The caller narrows the entries to an organization.
    """
    events, cards = AuditEvent.objects.all(), _card_ids(id)
    own = events.filter(patient_id__in=cards)
    parts = Examination.objects.filter(id=id).values_list("recording", "conclusions")
    wanted = Q(patient_id__in=cards) | Q(subject_id__in={id, *(part for row in parts for part in row if part)})
    # A move belongs to both people, and brings the examination's earlier entries to its new person.
    before = events.filter(subject_id=OuterRef("subject_id"), id__lt=OuterRef("id")).order_by("-id")
    moves = events.filter(action=Action.MOVED, subject_id__in=own.filter(subject="examination").values("subject_id"))
    for move in moves.annotate(taken_from=Subquery(before.values("patient_id")[:1])):
        if move.patient_id in cards:
            wanted |= Q(subject_id=move.subject_id, id__lt=move.id)
        elif move.taken_from in cards:
            wanted |= Q(id=move.id)
    holds_person = Q(*(("cards__contains", _short_id(card)) for card in cards), _connector=Q.OR)
    # Asked apart: as a subquery it would keep the database from using the trail's indexes.
    tables = list(ExportedTable.objects.filter(holds_person).values_list("id", flat=True))
    return events.filter(wanted | Q(subject_id__in=tables))


def _short_id(id: UUID) -> str:
    return id.hex[-12:]


def _card_ids(id: UUID) -> set[UUID]:
    """Return the ids of a person's card and of those merged into it. After an erasure, only the trail links them."""
    erased = AuditEvent.objects.filter(action=Action.MERGED_CARD_ERASED)
    kept = (
        MergedCard.objects.filter(id=id).values_list("patient", flat=True).first()
        or erased.filter(subject_id=id).values_list("patient_id", flat=True).first()
        or id
    )
    merged = MergedCard.objects.filter(patient=kept).values_list("id", flat=True)
    return {kept, *merged, *filter(None, erased.filter(patient_id=kept).values_list("subject_id", flat=True))}
