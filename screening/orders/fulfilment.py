"""The one rule by which an examination fulfils an order, whichever way it arrives or changes."""

from collections.abc import Collection
from datetime import timedelta
from uuid import UUID

from django.conf import settings
from django.db import connection, transaction
from django.db.models import Q, QuerySet
from django.utils import timezone

from screening.examinations.models import SHIFT_CHECKS, Examination
from screening.examinations.standing_rules import update_standing
from screening.examinations.urgency import WORTH_REPEATING
from screening.orders.models import IS_OPEN, Order

EARLY_BY = timedelta(days=7)
"""How long before the wanted day an examination at rest counts (ours)."""


def is_on_time(order: Order, examination: Examination) -> bool:
    """Return whether the examination was made after the order, and on a day that the order can mean."""
    day = timezone.localdate(examination.recorded_at)
    if examination.created_at < order.placed_at or day < order.placed_on:
        return False
    if not order.wanted_on:
        return True
    return day == order.wanted_on if order.purpose in SHIFT_CHECKS else day >= order.wanted_on - EARLY_BY


def is_attempt(order: Order, examination: Examination) -> bool:
    """Return whether the examination would fulfil the order if its record were usable."""
    is_alike = (examination.patient_id, examination.purpose) == (order.patient_id, order.purpose)
    is_real = settings.DEMO or not examination.simulated
    return is_alike and is_real and not examination.annulled_at and is_on_time(order, examination)


def is_usable(examination: Examination) -> bool:
    """Return whether the record is analysed and needs no repeat. A shift check may be short."""
    if not examination.analysis.is_done:
        return False
    obstacles = examination.analysis.finished_result["obstacles"]
    gravest = next((code for code in obstacles if code != "short" or not examination.is_shift_check), "")
    return gravest not in WORTH_REPEATING or bool(examination.final_class)


def attempts_at(orders: Collection[Order]) -> dict[UUID, list[Examination]]:
    """Return the examinations that are attempts at each order, oldest first, by the order's id. It takes one query."""
    if not orders:
        return {}
    since = min(order.placed_at for order in orders)
    later = Examination.objects.filter(patient__in={order.patient_id for order in orders}, created_at__gte=since)
    found = list(later.select_related("current").defer("current__packed_marks").order_by("created_at", "id"))
    return {order.id: [one for one in found if is_attempt(order, one)] for order in orders}


def update_orders_of_examination(examination: Examination, **_signal: object) -> None:
    """Update the orders that an examination fulfilled or may now fulfil."""
    _update(Order.objects.filter(Q(examination=examination) | Q(IS_OPEN, patient=examination.patient_id)))


def update_orders_of_new(examinations: Collection[Examination], **_signal: object) -> None:
    """Update the open orders of people whose new examinations came with their results, as a bulk upload's do."""
    if people := {examination.patient_id for examination in examinations if examination.current_id}:
        _update(Order.objects.filter(IS_OPEN, patient__in=people))


def _update(orders: QuerySet[Order]) -> None:
    rows = orders.order_by("id")
    # The caller holds an examination, and so may whoever holds an order: waiting here could deadlock. So each side
    # also looks again after its commit, when it sees the other's work.
    _store(rows.select_for_update(skip_locked=True, no_key=True))
    if connection.features.has_select_for_update:
        transaction.on_commit(lambda: _store(rows.select_for_update(no_key=True)), robust=True)


@transaction.atomic(savepoint=False)
def _store(locked: QuerySet[Order]) -> None:
    """Give each order its examination: the present one while it still counts, or else the first that does."""
    orders = list(locked)
    attempts = attempts_at(orders)
    for order in orders:
        present = [one for one in attempts[order.id] if one.id == order.examination_id]
        # An order does not reopen for the seconds that a new analysis takes.
        if present and (present[0].analysis.is_pending or is_usable(present[0])):
            continue
        first = next(filter(is_usable, attempts[order.id]), None)
        if (first and first.id) != order.examination_id:
            Order.objects.filter(id=order.id).update(examination=first)
            if first and first.concluded:
                # So that the feed tells of the order. Locking a second examination now could deadlock.
                transaction.on_commit(lambda id=first.id: update_standing(id), robust=True)  # type: ignore[misc]
