"""The running numbers of an employer's journal. A check gets one with its first decision, and keeps it."""

from uuid import UUID

from patients.concurrency import lock_name
from screening.occupational.models import Decision


def lock_journal(organization_id: UUID, employer_id: UUID | None) -> None:
    """Make others who write in this journal wait until the transaction ends."""
    lock_name(f"journal {employer_id or organization_id}")


def assign_number(decision: Decision) -> None:
    """Store a saved decision's number: that of its check, or else the next one.

    A decision from a field laptop keeps the number that it got there, unless the clinic has used it meanwhile.
    """
    organization_id = decision.patient.organization_id
    lock_journal(organization_id, decision.employer_id)
    others = Decision.objects.filter(employer=decision.employer_id, journal_number__isnull=False)
    if not decision.employer_id:
        others = others.filter(patient__organization=organization_id)
    numbers = others.exclude(id=decision.id).order_by("-journal_number").values_list("journal_number", flat=True)
    own = numbers.filter(examination=decision.examination_id).first() if decision.examination_id else None
    if own:
        decision.journal_number = own
    elif not decision.journal_number or numbers.filter(journal_number=decision.journal_number).exists():
        decision.journal_number = (numbers.first() or 0) + 1
    decision.save(update_fields=["journal_number"])
