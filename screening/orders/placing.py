"""Placing an order once, and cancelling one."""

from django.db import IntegrityError, transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from patients.audit import audit
from patients.concurrency import lock_row
from patients.models import Action, Organization, Patient, Staff
from screening.orders.models import Order

_ASKED = ("patient_id", "purpose", "wanted_on", "requester", "reason")


class OrderError(Exception):
    """Raised when an order cannot be placed or cancelled. The message is for the user. Nothing has changed."""


def place(order: Order) -> tuple[Order, bool]:
    """Save a new order, or find the same one under its number. Return the stored order, and whether it is new."""
    same_number = Order.objects.filter(organization=order.organization_id, number=order.number)
    if not (earlier := same_number.first()):
        try:
            _save(order)
        except IntegrityError:
            earlier = same_number.get()
        else:
            return order, True
    if any(getattr(earlier, name) != getattr(order, name) for name in _ASKED):
        raise OrderError(_("Another order has this number. To change an order, cancel it and place a new one."))
    return earlier, False


def _save(order: Order) -> None:
    # Before the card's lock: the merge of a field trip takes the two in this order.
    Organization.objects.filter(id=order.organization_id, has_orders=False).update(has_orders=True)
    with transaction.atomic():
        # The lock holds off a merge or an erasure of the card.
        if not lock_row(Patient, order.patient_id, no_key=True):
            raise OrderError(_("The card has just been merged or erased. Try again."))
        order.save(force_insert=True)
        audit(order.placed_by, Action.CREATED, order)


@transaction.atomic
def cancel(order: Order, staff: Staff, reason: str) -> Order:
    """Cancel an open order and return it. One that is cancelled already keeps its first reason."""
    fresh = Order.objects.select_for_update(no_key=True).filter(id=order.id).first()
    if not fresh:
        raise OrderError(_("The card has just been merged or erased. Try again."))
    if fresh.examination_id:
        raise OrderError(_("This order is fulfilled, so it cannot be cancelled."))
    if not fresh.cancelled_at:
        fresh.cancelled_at, fresh.cancelled_by, fresh.cancelled_because = timezone.now(), staff, reason
        fresh.save(update_fields=["cancelled_at", "cancelled_by", "cancelled_because"])
        audit(staff, Action.CANCELLED, fresh)
    return fresh
