"""The feed of changes to signed conclusions: writing its entries, and reading them from a cursor.

An entry is written in the transaction of its change, with no position. The reader numbers the committed entries, under
a lock, just before it reads. So a transaction that commits late is numbered late, behind no cursor that was given out;
writers never wait for each other; and no crash can fall between a commit and its numbering.
"""

import secrets
from collections.abc import Collection, Mapping
from typing import Any, Literal, TypeAlias
from uuid import UUID

from django.db import transaction
from django.db.models import Max, Model
from django.utils import timezone

from patients.concurrency import lock_name
from patients.models import Patient, Staff
from screening.api.models import FeedEntry
from screening.conclusions.models import Conclusion, State, moved_since
from screening.examinations.models import Examination
from screening.orders.models import Order
from screening.query_parts import in_parts

Event: TypeAlias = Literal["signed", "superseded", "withdrawn", "reinstated", "out_of_date", "current", "linked"]
Cause: TypeAlias = Literal["annulled", "moved", "key_revoked", "erased"]

START = "0"
"""The cursor before the first entry."""


class UnknownCursorError(Exception):
    """Raised for a cursor that this feed does not hold: another clinic's, or one that a restore has lost."""


def note_changes(examination: Examination, **_signal: object) -> None:
    """Write an entry for each of the examination's conclusions whose state or orders are not those last told.

    It runs under the examination's lock, so a conclusion's entries are written in the order of their commits.
    """
    if not (examination.concluded or examination.standing.changed_since_signing or examination.annulled_at):
        return
    signed = examination.conclusions.main().exclude(signed_at=None).order_by("signed_at").select_related("key")
    conclusions = list(signed.annotate(was_moved=moved_since()))  # type: ignore[no-redef]
    told = _last_entries([conclusion.id for conclusion in conclusions])
    fulfilled = {str(id) for id in Order.objects.filter(examination=examination).values_list("id", flat=True)}
    changes: list[tuple[Conclusion, Event, State]] = []
    for conclusion in conclusions:
        state, last = _state(conclusion), told.get(conclusion.id)
        was = last.state if last else State.VALID
        if not last:
            changes.append((conclusion, "signed", State.VALID))
        if state != was:
            changes.append((conclusion, _event(was, state), state))
        elif last and state in (State.VALID, State.OUT_OF_DATE) and not fulfilled.issubset(last.order_ids):
            changes.append((conclusion, "linked", state))
    FeedEntry.objects.bulk_create(
        FeedEntry(
            organization_id=examination.organization_id,
            conclusion_id=conclusion.id,
            order_ids=sorted(fulfilled.union(told[conclusion.id].order_ids if conclusion.id in told else ())),
            event=event,
            state=state,
            cause=_cause(conclusion) if event == "withdrawn" else "",
            at=(event == "signed" and conclusion.signed_at) or timezone.now(),
        )
        for conclusion, event, state in changes
    )


def note_erasure(patient: Patient, rows: Mapping[type[Model], set[Any]], **_signal: object) -> None:
    """Write an entry for each signed conclusion among the rows that are being erased."""
    FeedEntry.objects.bulk_create(
        FeedEntry(
            organization_id=patient.organization_id,
            conclusion_id=id,
            event="withdrawn",
            state=State.WITHDRAWN,
            cause="erased",
        )
        for id in _last_entries(rows.get(Conclusion, ()))
    )


def read_feed(staff: Staff, cursor: str, limit: int) -> tuple[list[FeedEntry], bool]:
    """Return up to `limit` entries that follow the cursor, and whether more wait. Raise `UnknownCursorError`."""
    entries = FeedEntry.objects.visible_to(staff)
    position, _dash, nonce = cursor.partition("-")
    if cursor != START and not entries.filter(position=int(position), nonce=nonce).exists():
        raise UnknownCursorError
    following = entries.filter(position__gt=int(position)).order_by("position")[: limit + 1]
    if len(found := list(following.all())) <= limit:
        _number_entries(staff.organization_id, limit + 1)
        found = list(following.all())
    return found[:limit], len(found) > limit


def _number_entries(organization_id: UUID, most: int) -> None:
    """Give the next positions to the oldest committed entries that have none."""
    entries = FeedEntry.objects.filter(organization=organization_id)
    waiting = entries.filter(position=None).order_by("id")
    if not waiting.exists():
        return
    with transaction.atomic():
        lock_name(f"feed of {organization_id}")
        numbered, last = list(waiting[:most]), entries.aggregate(last=Max("position"))["last"] or 0
        for position, entry in enumerate(numbered, last + 1):
            entry.position = position
        FeedEntry.objects.bulk_update(numbered, ["position"], batch_size=200)
        entries.filter(position__gt=last).update(nonce=secrets.token_hex(8))


def _last_entries(conclusion_ids: Collection[UUID]) -> dict[UUID, FeedEntry]:
    parts = (FeedEntry.objects.filter(conclusion_id__in=part) for part in in_parts(sorted(conclusion_ids)))
    return {entry.conclusion_id: entry for part in parts for entry in part.order_by("id")}


def _state(conclusion: Conclusion) -> State:
    """Return the state to tell. What the record's true owner gets is no correction of the first person's conclusion."""
    state = conclusion.state
    return State.WITHDRAWN if state == State.NOT_VALID or conclusion.is_in_wrong_name else state


def _event(was: str, now: State) -> Event:
    if now == State.SUPERSEDED:
        return "superseded"
    if now == State.WITHDRAWN:
        return "withdrawn"
    if was == State.WITHDRAWN:
        return "reinstated"
    return "out_of_date" if now == State.OUT_OF_DATE else "current"


def _cause(withdrawn: Conclusion) -> Cause:
    if withdrawn.was_signed_after_revocation:
        return "key_revoked"
    return "moved" if withdrawn.is_in_wrong_name else "annulled"
