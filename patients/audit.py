"""Writing the audit trail, and checking its hash chain.

Each event's digest covers the one before it. A chain needs its writers to take turns. On SQLite they do already, so an
event is linked as it is written. On PostgreSQL, holding a turn until a long transaction ends would stall everyone and
invite deadlocks, so events are linked just after their commit, in a short transaction that holds no other lock.
"""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC
from typing import cast
from uuid import UUID

from django.db import connection, models, transaction

from patients.models import Action, AuditEvent, Organization, Patient, Staff

CHAIN_LOCK = 0x52494155
BATCH = 2000
_HASHED_FIELDS = ("organization_id", "actor_id", "action", "subject", "subject_id")


@dataclass(frozen=True)
class Head:
    """The position and digest of the chain's last event. The digest covers everything before it."""

    position: int = 0
    digest: str = ""

    def after(self, event: AuditEvent) -> "Head":
        """Return the head that the chain has once the event is appended."""
        at = event.at.astimezone(UTC).isoformat(timespec="milliseconds")
        parts = (self.digest, self.position + 1, at, *(getattr(event, name) or "" for name in _HASHED_FIELDS))
        if event.trip_id:  # Only when set, so that entries from before field trips keep their digests.
            parts = (*parts, event.trip_id)
        return Head(self.position + 1, hashlib.sha256("\n".join(map(str, parts)).encode()).hexdigest())


class BrokenChainError(Exception):
    """Raised when an entry of the audit chain is missing or changed. The message says which."""


def audit(
    actor: Staff | Organization,
    action: Action,
    subject: models.Model | type[models.Model],
    *,
    patient: Patient | None = None,
) -> None:
    """Record an action on an object, or on a list of a model. An organization as actor means the command line.

    The entry joins the trail of `patient`, by default the person whom the object belongs to.
    """
    append_events([_event(actor, action, subject, patient)])


def audit_each(actor: Staff | Organization, action: Action, subjects: Sequence[models.Model]) -> None:
    """Do as `audit` for many objects, with one statement."""
    append_events([_event(actor, action, subject, None) for subject in subjects])


def _event(
    actor: Staff | Organization, action: Action, subject: models.Model | type[models.Model], patient: Patient | None
) -> AuditEvent:
    staff = actor if isinstance(actor, Staff) else None
    id = subject.pk if isinstance(subject, models.Model) else None
    return AuditEvent(
        organization_id=staff.organization_id if staff else actor.id,
        actor=staff,
        action=action,
        subject=subject._meta.model_name or "",
        subject_id=AuditEvent._meta.get_field("subject_id").to_python(id),
        patient_id=_patient_id_of(patient or subject),
    )


def append_events(events: Sequence[AuditEvent]) -> None:
    """Save new events at the end of the chain, in the given order."""
    if connection.vendor == "sqlite":
        with transaction.atomic(savepoint=False):
            head = _head()
            for event in events:
                head = _link(event, head)
            AuditEvent.objects.bulk_create(events)
    else:
        AuditEvent.objects.bulk_create(events, batch_size=BATCH)
        transaction.on_commit(extend_chain, robust=True)


def extend_chain() -> None:
    """Link the events that are committed and not yet in the chain."""
    unlinked = AuditEvent.objects.filter(position=None).order_by("position", "id")
    while unlinked.exists():
        with transaction.atomic():
            if connection.vendor == "postgresql":
                with connection.cursor() as cursor:
                    cursor.execute("SELECT pg_advisory_xact_lock(%s)", [CHAIN_LOCK])
            events, head = list(unlinked[:BATCH]), _head()
            for event in events:
                head = _link(event, head)
            AuditEvent.objects.bulk_update(events, ["position", "digest"], batch_size=200)
        if len(events) < BATCH:
            return


def check_chain(earlier: Head | None = None) -> Head:
    """Recompute every digest and return the chain's head, or raise `BrokenChainError`.

    A head kept from an `earlier` check also exposes a chain that was cut short or written anew.
    """
    extend_chain()
    head, earlier = Head(), earlier or Head()
    while events := list(AuditEvent.objects.filter(position__gt=head.position).order_by("position")[:BATCH]):
        for event in events:
            head = head.after(event)
            if event.position != head.position:
                raise BrokenChainError(f"entry {head.position} is missing")
            if event.digest != head.digest:
                raise BrokenChainError(f"entry {head.position} was changed")
            if head.position == earlier.position and head != earlier:
                raise BrokenChainError(f"the entries up to {head.position} are not those of the earlier check")
    if head.position < earlier.position:
        raise BrokenChainError(f"it ends at entry {head.position}, but reached {earlier.position} at the earlier check")
    if AuditEvent.objects.filter(position=0).exists():
        raise BrokenChainError("an entry stands before the first")
    return head


def _patient_id_of(subject: object) -> UUID | None:
    if not isinstance(subject, models.Model):
        return None
    if isinstance(subject, Patient):
        return subject.id
    if hasattr(subject, "patient_id"):
        return cast("UUID | None", subject.patient_id)
    parents = (getattr(subject, name, None) for name in ("examination", "recording", "conclusion"))
    return _patient_id_of(next(filter(None, parents), None))


def _head() -> Head:
    last = AuditEvent.objects.filter(position__gt=0).order_by("-position").values_list("position", "digest").first()
    return Head(last[0] or 0, last[1]) if last else Head()


def _link(event: AuditEvent, head: Head) -> Head:
    """Set the event's position and digest to follow `head`, and return the new head."""
    head = head.after(event)
    event.position, event.digest = head.position, head.digest
    return head
