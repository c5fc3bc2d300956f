"""Template tags and notes that show orders beside a person or an examination.

They take a card or an examination that has passed the gate, and do not narrow to the clinic again: SQLite would choose
that index, and walk all of its orders. A clinic with no order pays no query.
"""

from collections import defaultdict
from collections.abc import Sequence
from uuid import UUID

from django import template
from django.db.models import Q
from django.utils.translation import gettext as _

from patients.models import Patient, Staff
from screening.examinations.models import Examination
from screening.orders.fulfilment import is_attempt
from screening.orders.models import IS_OPEN, Order

register = template.Library()
SHOWN_ON_A_CARD = 10


@register.inclusion_tag("orders/of_examination.html")
def examination_orders(staff: Staff, examination: Examination) -> dict[str, object]:
    """Render the orders that the examination fulfils, and the open ones that it was meant to."""
    if not staff.organization.has_orders:
        return {}
    theirs = Order.objects.filter(Q(examination=examination) | IS_OPEN, patient=examination.patient_id)
    return {"orders": [order for order in theirs if is_attempt(order, examination)], "examination": examination}


@register.inclusion_tag("orders/of_patient.html")
def patient_orders(staff: Staff, patient: Patient) -> dict[str, object]:
    """Render the person's latest orders."""
    if not staff.organization.has_orders:
        return {}
    theirs = patient.orders.select_related("examination", "cancelled_by")
    return {"orders": theirs[:SHOWN_ON_A_CARD]}


def reasons_for(staff: Staff, examinations: Sequence[Examination]) -> dict[UUID, list[str]]:
    """Return why each examination was ordered, by its id, as notes for a physician's batch."""
    reasons: dict[UUID, list[str]] = defaultdict(list)
    if staff.organization.has_orders:
        orders = Order.objects.filter(examination__in=examinations).exclude(reason="")
        for id, reason in orders.values_list("examination", "reason"):
            reasons[id].append(f"{_('Reason for the order')}: {reason}")
    return reasons
