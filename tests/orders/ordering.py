"""Orders, placed and read as the hospital's system does."""

from itertools import count

from patients.roles import Role
from screening.orders.models import Order
from tests.api.calling import program

_numbers = count(1)


def send_order(client, patient, **fields):
    body = {"number": f"N-{next(_numbers)}"} | fields
    return client.post(f"/api/v1/patients/{patient.id}/orders", body, content_type="application/json")


def order_for(clinic, patient, **fields):
    answer = send_order(program(clinic, Role.OPERATOR), patient, **fields)
    assert answer.status_code == 201, answer.json()
    return Order.objects.get(id=answer.json()["id"])


def fulfiller(order):
    """The id of the examination that fulfils the order now."""
    return Order.objects.get(id=order.id).examination_id
