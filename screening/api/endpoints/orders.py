"""Operations that place, read and cancel orders."""

from datetime import date, datetime
from typing import Literal, Self
from uuid import UUID

from django.db.models import OuterRef, QuerySet, Subquery
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from ninja import Field, Query, Router, Schema, Status
from pydantic import BaseModel, ConfigDict

from patients.access import StaffRequest
from patients.audit import audit
from patients.models import Action, Staff
from patients.roles import CLINICAL
from screening.api.access import for_roles
from screening.api.schemas import Counted, Day, Moment, Problem, RefusedError, Slice, TextWithoutNul
from screening.conclusions.models import Conclusion
from screening.examinations.models import SHIFT_CHECKS
from screening.orders import placing
from screening.orders.models import Order, OrderStatus
from screening.personal_data.merging import card_or_404, current_patient_id

router = Router(tags=["Orders"])


class NewOrder(BaseModel):
    model_config = ConfigDict(extra="forbid", str_strip_whitespace=True)

    number: TextWithoutNul = Field(
        min_length=1, max_length=100, examples=["2027-0415"], description="Your own, unique within the clinic."
    )
    purpose: Literal["screening", "pre_shift", "post_shift"] = "screening"
    wanted_on: Day | None = Field(None, description="By default, as soon as possible.")
    requester: TextWithoutNul = Field("", max_length=200, description="Who asks for it: a physician or a ward.")
    reason: TextWithoutNul = Field("", max_length=1000, description="Why. The nurse and the physician see it.")


class Cancellation(BaseModel):
    model_config = ConfigDict(extra="forbid", str_strip_whitespace=True)

    reason: TextWithoutNul = Field(min_length=1, max_length=300, examples=["Discharged"])


class PlacedOrder(Schema):
    id: UUID
    number: str
    patient_id: UUID
    purpose: str
    wanted_on: date | None
    requester: str
    reason: str
    placed_at: datetime
    status: OrderStatus = Field(
        description="It is `open` again if its record proves unusable, is annulled or moved. "
        "A shift check is `missed` once its day has passed."
    )
    examination_id: UUID | None = Field(description="The examination that fulfils it.")
    conclusion_id: UUID | None = Field(description="That examination's signed conclusion, while it is valid.")
    cancelled_at: datetime | None
    cancelled_because: str

    @classmethod
    def of(cls, order: Order) -> Self:
        return cls.model_validate({name: getattr(order, name) for name in cls.model_fields})


class Orders(Counted):
    items: list[PlacedOrder]


class OrderSearch(Slice):
    status: OrderStatus | None = None
    number: TextWithoutNul | None = Field(None, max_length=100)
    patient_id: UUID | None = None
    examination_id: UUID | None = None
    placed_since: Moment | None = None


@router.post(
    "/patients/{id}/orders", **for_roles(*CLINICAL, answers={200: PlacedOrder, 201: PlacedOrder, 409: Problem})
)
def place_order(request: StaffRequest, response: HttpResponse, id: UUID, order: NewOrder) -> Status[PlacedOrder]:
    """Order an examination of a patient. It appears on the nurses' worklist.

    The same call again gives 200 and the same order, as it stands now. Another order with its number gives 409.
    """
    staff, patient = request.staff, card_or_404(request.staff, id)
    is_too_late = order.purpose in SHIFT_CHECKS and order.wanted_on and order.wanted_on < timezone.localdate()
    if is_too_late and not _orders(staff).filter(number=order.number).exists():
        raise RefusedError.for_fields({"wanted_on": _("A shift check cannot be ordered for a day that has passed.")})
    asked = Order(organization_id=staff.organization_id, patient=patient, placed_by=staff, **order.model_dump())
    try:
        placed, is_new = placing.place(asked)
    except placing.OrderError as error:
        raise RefusedError(409, str(error)) from None
    response["Location"] = reverse("api:get_order", args=[placed.id])
    return Status(201 if is_new else 200, PlacedOrder.of(get_object_or_404(_orders(staff), id=placed.id)))


@router.get("/orders", **for_roles(*CLINICAL, answers={200: Orders}))
def list_orders(request: StaffRequest, search: Query[OrderSearch]) -> Orders:
    """List the orders, the latest first."""
    wanted = {
        "number": search.number,
        "patient": current_patient_id(request.staff, search.patient_id),
        "examination": search.examination_id,
        "placed_at__gte": search.placed_since,
    }
    found = _orders(request.staff, search.status).filter(**{key: one for key, one in wanted.items() if one is not None})
    audit(request.staff, Action.LISTED, Order)
    return Orders(count=found.count(), items=[PlacedOrder.of(order) for order in search.of(found)])


@router.get("/orders/{id}", **for_roles(*CLINICAL, answers={200: PlacedOrder}))
def get_order(request: StaffRequest, id: UUID) -> PlacedOrder:
    order = get_object_or_404(_orders(request.staff), id=id)
    audit(request.staff, Action.VIEWED, order)
    return PlacedOrder.of(order)


@router.post("/orders/{id}/cancel", **for_roles(*CLINICAL, answers={200: PlacedOrder, 409: Problem}))
def cancel_order(request: StaffRequest, id: UUID, cancellation: Cancellation) -> PlacedOrder:
    """Cancel an order for good. A repeated call changes nothing, and a fulfilled order gives 409."""
    try:
        placing.cancel(get_object_or_404(_orders(request.staff), id=id), request.staff, cancellation.reason)
    except placing.OrderError as error:
        raise RefusedError(409, str(error)) from None
    return PlacedOrder.of(get_object_or_404(_orders(request.staff), id=id))


def _orders(staff: Staff, status: OrderStatus | None = None) -> QuerySet[Order]:
    orders = Order.objects.visible_to(staff)
    valid = Conclusion.objects.filter(examination=OuterRef("examination"), examination__concluded=True).not_superseded()
    return (orders.with_status(status) if status else orders).annotate(conclusion_id=Subquery(valid.values("id")[:1]))
