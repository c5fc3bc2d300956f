"""Finding the audit entries about one person. An entry names its person itself, so it outlives the rows it is about."""

from uuid import UUID

from django.db.models import OuterRef, Q, QuerySet, Subquery

from patients.models import Action, AuditEvent
from screening.examinations.models import Examination
from screening.history.models import MergedCard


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
    return events.filter(wanted)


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
