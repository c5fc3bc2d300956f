"""The operation that reads the feed of changes."""

from collections.abc import Sequence
from datetime import datetime
from typing import Literal
from uuid import UUID

from django.db.models import OuterRef, Q, Subquery
from django.urls import reverse
from django.utils.translation import gettext as _
from ninja import Field, Query, Router, Schema

from patients.access import StaffRequest
from patients.audit import audit
from patients.models import Action
from patients.roles import CLINICAL
from screening.api.access import for_roles
from screening.api.feed import START, Cause, Event, UnknownCursorError, read_feed
from screening.api.models import FeedEntry
from screening.api.schemas import Problem, RefusedError
from screening.conclusions.models import Conclusion, moved_since
from screening.orders.models import Order

router = Router(tags=["Conclusions"])


class OrderName(Schema):
    id: UUID
    number: str


class Change(Schema):
    """All that follows `conclusion_id` is empty once the conclusion is erased."""

    id: str = Field(description="Also the cursor that follows this change.")
    position: int = Field(description="Its place in the clinic's feed, from 1, with no gaps. Go by it, not by `at`.")
    at: datetime
    event: Event = Field(
        description="`current` ends `out_of_date`, and `reinstated` ends `withdrawn`. `linked` adds to `orders`."
    )
    state: Literal["valid", "out_of_date", "superseded", "withdrawn"] = Field(
        description="What the change made of the conclusion. Rely on it only while its last change says `valid`."
    )
    cause: Cause | None = Field(None, description="Why it is withdrawn.")
    conclusion_id: UUID
    examination_id: UUID | None = None
    patient_id: UUID | None = Field(None, description="Whom it was written for, even if the record was moved since.")
    orders: list[OrderName] = Field([], description="That person's orders that its examination fulfils or fulfilled.")
    supersedes_id: UUID | None = Field(None, description="Null if that one was written for another person.")
    superseded_by_id: UUID | None = Field(None, description="Null if that one was written for another person.")
    pdf_url: str | None = Field(None, description="The path of the signed PDF on this server.")
    sha256: str | None = Field(None, description="Of that PDF.")


class Changes(Schema):
    items: list[Change]
    cursor: str = Field(description="Store it once the items are dealt with, and send it with the next call.")
    has_more: bool = Field(description="More changes wait: call again at once.")


class FeedPlace(Schema):
    cursor: str = Field(
        START, pattern="^(0|[0-9]{1,15}-[0-9a-f]{16})$", description="From the last answer. By default, the start."
    )
    limit: int = Field(100, ge=1, le=1000)


@router.get("/changes", **for_roles(*CLINICAL, answers={200: Changes, 410: Problem}))
def list_changes(request: StaffRequest, place: Query[FeedPlace]) -> Changes:
    """List what has happened to signed conclusions since the cursor, in order. No change is ever skipped.

    A 410 means that the clinic was restored from a backup older than the cursor: read again from the start.
    """
    try:
        entries, has_more = read_feed(request.staff, place.cursor, place.limit)
    except UnknownCursorError:
        lost = _(
            "The feed does not know this cursor, as after restoring an older backup. Read it again from the start."
        )
        raise RefusedError(410, lost) from None
    if not entries:
        return Changes(items=[], cursor=place.cursor, has_more=False)
    audit(request.staff, Action.LISTED, Conclusion)
    return Changes(items=_described(entries), cursor=entries[-1].cursor, has_more=has_more)


def _described(entries: Sequence[FeedEntry]) -> list[Change]:
    """Describe the entries with what the clinic still holds of their conclusions and orders.

    The entries have passed the gate. Narrowing to the clinic again would make SQLite walk all of its rows.
    """
    successor = Conclusion.objects.filter(supersedes=OuterRef("id")).exclude(signed_at=None).values("id")
    of_entries = Conclusion.objects.filter(id__in={entry.conclusion_id for entry in entries})
    held = Conclusion.objects.filter(examination__in=of_entries.values("examination")).main().exclude(signed_at=None)
    held = held.select_related("examination").only("analysis", "supersedes", "sha256", "examination__patient")
    conclusions = {
        one.id: one
        for one in held.annotate(was_moved=moved_since(), superseded_by_id=Subquery(successor))  # type: ignore[no-redef]
    }
    people = {
        id: one.analysis.card_id if one.was_moved else one.examination.patient_id for id, one in conclusions.items()
    }
    named = Q(id__in={id for entry in entries for id in entry.order_ids})
    fulfilled = Q(examination__in=[conclusion.examination_id for conclusion in conclusions.values()])
    orders: dict[UUID | None, list[Order]] = {}
    for order in Order.objects.filter(named | fulfilled).order_by("placed_at", "id"):
        orders.setdefault(order.patient_id, []).append(order)
    changes = []
    for entry in entries:
        told = {name: getattr(entry, name) for name in ("position", "at", "event", "state", "conclusion_id")}
        told |= {"id": entry.cursor, "cause": entry.cause or None}
        if conclusion := conclusions.get(entry.conclusion_id):
            person = people[conclusion.id]
            told |= {"examination_id": conclusion.examination_id, "sha256": conclusion.sha256}
            for link in ("supersedes_id", "superseded_by_id"):
                other = getattr(conclusion, link)
                told[link] = other if people.get(other) == person else None
            told |= {"patient_id": person, "pdf_url": reverse("api:download_conclusion", args=[conclusion.id])}
            told["orders"] = [
                OrderName(id=order.id, number=order.number)
                for order in orders.get(person, ())
                if str(order.id) in entry.order_ids or order.examination_id == conclusion.examination_id
            ]
        changes.append(Change.model_validate(told))
    return changes
