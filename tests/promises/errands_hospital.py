"""Errands of the property test: a hospital's system orders, corrects cards and follows the feed."""

from django.utils import timezone

from patients.models import Patient
from patients.roles import Role
from screening.conclusions.models import Conclusion
from screening.examinations.models import Examination
from screening.orders.models import Order
from screening.trips.models import Laptop
from tests.api.calling import correct, program
from tests.api.test_feed import Follower
from tests.clinic.clinic import rr_file
from tests.orders.ordering import send_order
from tests.promises.machine import check, errand
from tests.promises.tabs import page


def hospital(machine):
    if "api" not in (notes := machine.notes["hospital"]):
        notes["api"] = program(machine.clinic, Role.OPERATOR)
    return notes["api"]


@errand(2)
def order_and_examine(machine):
    person = machine.person()
    asked = {"number": machine.ledger.word(), "reason": machine.ledger.word(person.id)}
    asked["purpose"] = machine.random.choice(["screening", "screening", "pre_shift"])
    for _attempt in range(machine.random.choice([1, 2])):
        assert send_order(hospital(machine), person, **asked).status_code in (200, 201)
        yield
    worklist = page(machine.anyone(), "orders", q=asked["number"])
    if worklist.tree.xpath("//main//a[text()='File']"):
        length_s = machine.random.choice([300, 300, 70])
        content = rr_file(seed=100 + Examination.objects.count(), duration_s=length_s)
        tab = worklist.follow("File")
        yield
        machine.press(tab, "Analyse", file=content, posture="seated")


@errand()
def cancel_an_order(machine):
    if orders := list(Order.objects.with_status("open").order_by("placed_at")):
        order = machine.random.choice(orders)
        tab = page(machine.anyone(), "order-cancel", order)
        yield
        machine.press(tab, "Cancel the order", reason=machine.ledger.word(order.patient_id))


@errand()
def correct_a_card_by_api(machine):
    person = machine.person()
    seen = hospital(machine).get(f"/api/v1/patients/{person.id}")["ETag"]
    yield
    is_mistake, name = machine.random.random() < 0.5, machine.ledger.word()
    is_fresh = Patient.objects.filter(id=person.id, revision=person.revision).exists()
    answer = correct(hospital(machine), person.id, revision=seen, last_name=name, corrects=is_mistake)
    assert answer.status_code in ((200, 412) if is_fresh else (412,)), "A stale write went through"
    if answer.status_code == 200:
        machine.ledger.note_renaming(person.id, person.full_name, is_mistake=is_mistake)


@check
def orders_are_fulfilled_by_what_can_be_relied_on(machine):
    for order in Order.objects.select_related("examination"):
        assert not machine.ledger.strangers_words(order.reason, order.patient_id), "Promise 5: an order moved"
        theirs = Examination.objects.in_force().filter(patient=order.patient_id, purpose=order.purpose)
        since = theirs.filter(
            created_at__gte=order.placed_at, recorded_at__date__gte=timezone.localdate(order.placed_at)
        )
        if order.examination:
            assert order.examination in since, "Promise 6: an order is closed by a record that does not count"
        elif not order.cancelled_at:
            assert not since.exclude(current__score=None).exists(), "Promise 1: an order is open though it was done"


@check
def the_hospital_knows_the_state_of_every_conclusion(machine):
    if Laptop.objects.exists():
        return  # The feed stays at the clinic.
    notes = machine.notes["hospital"]
    if "feed" not in notes:
        notes |= {"feed": Follower(machine.clinic), "states": {}}
    for change in notes["feed"].read():
        was = notes["states"].get(change["conclusion_id"])
        assert (change["event"] == "signed") == (was is None), "Promise 6: a signature is told twice, or not first"
        notes["states"][change["conclusion_id"]] = change["state"]
    signed = Conclusion.objects.main().exclude(signed_at=None)
    states = {str(one.id): "withdrawn" if one.is_withdrawn else one.state for one in signed}
    assert states.items() <= notes["states"].items(), "Promise 3: the feed is behind"
    assert {notes["states"][id] for id in notes["states"].keys() - states} <= {"withdrawn"}, "Promise 6: erased untold"
