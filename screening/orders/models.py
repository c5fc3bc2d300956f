"""The model of an order for an examination."""

from datetime import date
from typing import Literal, Self, TypeAlias

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from patients.models import Organization, Patient, Staff
from patients.ownership import Owned, OwnedQuerySet
from screening.examinations.models import SHIFT_CHECKS, Examination, Purpose

OrderStatus: TypeAlias = Literal["open", "fulfilled", "missed", "cancelled"]

IS_OPEN = models.Q(examination=None, cancelled_at=None)
"""Holds for a missed order too: its record may still arrive, as from a field laptop."""


def is_missed() -> models.Q:
    """Return the condition of an order for a shift check whose day has passed without one."""
    return IS_OPEN & models.Q(purpose__in=SHIFT_CHECKS, wanted_on__lt=timezone.localdate())


class OrderQuerySet(OwnedQuerySet["Order"]):
    def with_status(self, status: OrderStatus) -> Self:
        if status == "open":
            return self.filter(IS_OPEN).exclude(is_missed())
        if status == "missed":
            return self.filter(is_missed())
        return self.exclude(cancelled_at=None) if status == "cancelled" else self.exclude(examination=None)


class Order(Owned):
    """Another system's request that a person be examined. What it asks never changes: it is fulfilled or cancelled."""

    audited_as = _("Order")

    organization = models.ForeignKey(Organization, models.PROTECT, related_name="+", db_index=False)
    patient = models.ForeignKey(Patient, models.CASCADE, related_name="orders")
    number = models.CharField(max_length=100)
    """The ordering system's own number."""
    purpose = models.CharField(max_length=10, choices=Purpose, default=Purpose.SCREENING)
    wanted_on = models.DateField(null=True)
    requester = models.CharField(max_length=200, blank=True)
    reason = models.TextField(blank=True)
    placed_by = models.ForeignKey(Staff, models.PROTECT, related_name="+", db_index=False)
    placed_at = models.DateTimeField(default=timezone.now)
    # The relation is hidden, or a move of the record would take the order to the other person.
    examination = models.ForeignKey(Examination, models.SET_NULL, null=True, related_name="+")
    """The examination that fulfils it, written by `fulfilment` alone."""
    cancelled_at = models.DateTimeField(null=True)
    cancelled_by = models.ForeignKey(Staff, models.PROTECT, null=True, related_name="+", db_index=False)
    cancelled_because = models.CharField(max_length=300, blank=True)

    objects = OrderQuerySet.as_manager()  # type: ignore[misc]

    class Meta:
        ordering = ["-placed_at", "id"]
        indexes = [
            models.Index(fields=["organization", "-placed_at"], name="order_by_date"),
            models.Index(fields=["organization", "wanted_on"], condition=IS_OPEN, name="open_order"),
        ]
        constraints = [models.UniqueConstraint(fields=["organization", "number"], name="one_order_of_a_number")]

    def __str__(self) -> str:
        return f"Order {self.id}"

    @property
    def status(self) -> OrderStatus:
        if self.cancelled_at or self.examination_id:
            return "cancelled" if self.cancelled_at else "fulfilled"
        return "missed" if self.purpose in SHIFT_CHECKS and self._day_has_passed else "open"

    @property
    def placed_on(self) -> date:
        return timezone.localdate(self.placed_at)

    @property
    def is_overdue(self) -> bool:
        return self.status == "open" and self._day_has_passed

    @property
    def _day_has_passed(self) -> bool:
        return self.wanted_on is not None and self.wanted_on < timezone.localdate()
