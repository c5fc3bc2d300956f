from datetime import timedelta

import pytest
from django.urls import reverse
from django.utils import timezone

from analysis.devices.capture import SIMULATED_LINE
from patients.roles import Role
from screening.campaigns.bulk import intake
from screening.examinations.analyses import request_analysis
from screening.examinations.models import Cause, Examination
from screening.jobs.sweep import run_queued_jobs
from screening.orders.models import Order
from screening.review.annulment_and_review import reinstate
from tests.api.calling import program, upload
from tests.campaigns.campaigning import enrol, new_campaign
from tests.clinic.clinic import rr_file, settled, text_of
from tests.history.everything import models_that_mention
from tests.live.station import Station, chunks_of
from tests.orders.ordering import fulfiller, order_for, send_order
from tests.promises.tabs import page
from tests.trips.working import annul_it, edit_details, erase, fresh, merge_cards, move

pytestmark = pytest.mark.usefixtures("blank_pdfs")
SHORT = rr_file(duration_s=100)
REASON = "Palpitations <b>at night</b>"


@pytest.fixture
def api(clinic):
    return program(clinic, Role.OPERATOR)


def in_days(days):
    return timezone.localdate() + timedelta(days=days)


def cancel(api, order, reason="Discharged"):
    return api.post(f"/api/v1/orders/{order.id}/cancel", {"reason": reason}, content_type="application/json")


def test_an_order_sent_twice_is_one_and_its_number_serves_no_other(api, clinic, other_clinic, patient):
    asked = {"number": "7/1", "wanted_on": str(in_days(2)), "requester": "Ward 3", "reason": REASON}
    first, again = send_order(api, patient, **asked), send_order(api, patient, **asked)
    assert (first.status_code, again.status_code, again.json()) == (201, 200, first.json())
    assert api.get(first["Location"]).json().items() >= (asked | {"status": "open", "purpose": "screening"}).items()
    assert send_order(api, patient, **asked | {"reason": "Other"}).status_code == 409
    assert send_order(api, clinic.register("Другой"), **asked).status_code == 409
    assert [one["id"] for one in api.get("/api/v1/orders", {"number": "7/1"}).json()["items"]] == [first.json()["id"]]
    assert order_for(other_clinic, other_clinic.register(), number="7/1")


@pytest.mark.parametrize(
    "fault",
    [{"number": " "}, {"purpose": "mri"}, {"wanted_on": "1.2.2027"}, {"reason": "a\0"}, {"urgent": True}],
)
def test_a_bad_field_is_named_and_nothing_is_ordered(api, patient, fault):
    answer = send_order(api, patient, **fault)
    assert (answer.status_code, list(answer.json()["fields"]), Order.objects.count()) == (422, list(fault), 0)


def test_a_shift_check_cannot_be_ordered_for_yesterday(api, patient):
    assert list(send_order(api, patient, purpose="pre_shift", wanted_on=in_days(-1)).json()["fields"]) == ["wanted_on"]


def test_the_worklist_is_out_of_sight_until_there_is_an_order(clinic, patient):
    link = f'href="{reverse("orders")}"'
    assert link not in text_of(clinic.operator.get(reverse("patients")))
    assert "Orders" not in page(clinic.operator, "patient", patient).text
    order_for(clinic, patient, reason=REASON)
    assert link in text_of(clinic.operator.get(reverse("patients")))
    assert REASON in page(clinic.operator, "patient", patient).text


def test_a_nurse_uploads_from_the_worklist_and_the_physician_sees_why(api, clinic, patient):
    order = order_for(clinic, patient, reason=REASON, requester="Ward 3")
    worklist = page(clinic.operator, "orders")
    assert all(words in worklist.text for words in (patient.full_name, REASON, "Ward 3", order.number))
    done = worklist.follow("File").press("Analyse", file=rr_file())
    assert "Being analysed" in worklist.reload().text
    run_queued_jobs()
    examination = Examination.objects.get()
    assert patient.full_name not in worklist.reload().text
    assert done.reload().tree.xpath(f"//main//a[@href='{reverse('orders')}']")
    assert "Fulfilled" in page(clinic.operator, "orders", part="closed").text
    for name in ("examination", "conclusion-write"):
        assert REASON in page(clinic.physician, name, examination).text
    greens = page(clinic.physician, "greens")
    assert REASON in greens.text
    assert not greens.tree.xpath("//input[@name='reviewed'][@checked]")
    conclusion = clinic.sign(examination)
    told = api.get(f"/api/v1/orders/{order.id}").json()
    assert (told["status"], told["conclusion_id"]) == ("fulfilled", str(conclusion.id))


def test_the_worklists_links_carry_the_orders_purpose(clinic, patient):
    order = order_for(clinic, patient, purpose="pre_shift")
    worklist = page(clinic.operator, "orders")
    assert worklist.follow("Record").tree.xpath("//input[@name='purpose']/@value") == ["pre_shift"]
    worklist.follow("File").press("Analyse", file=SHORT, posture="seated")
    run_queued_jobs()
    assert fulfiller(order) == Examination.objects.get(purpose="pre_shift").id


def test_the_worklist_sets_later_days_apart_and_is_searched(clinic):
    late, soon = clinic.register("Позднев"), clinic.register("Скоров")
    order_for(clinic, late, wanted_on=in_days(30), number="A-30")
    order_for(clinic, soon, wanted_on=in_days(-1))
    due, later = (page(clinic.operator, "orders", part=part).text for part in ("due", "later"))
    assert ("Скоров" in due, "Overdue" in due, "Позднев" in due) == (True, True, False)
    assert ("Позднев" in later, "would not fulfil" in later, "Скоров" in later) == (True, True, False)
    for query in ("A-30", "позднев"):
        found = page(clinic.operator, "orders", q=query).text
        assert ("Позднев" in found, "Скоров" in found) == (True, False)


def test_a_missed_shift_check_leaves_the_worklist_and_its_late_record_still_counts(api, clinic, patient):
    order = order_for(clinic, patient, purpose="pre_shift", wanted_on=in_days(0))
    order_for(clinic, clinic.register("Любодень"), purpose="pre_shift")
    yesterday = timezone.now() - timedelta(days=1)
    Order.objects.filter(id=order.id).update(wanted_on=in_days(-1), placed_at=yesterday)
    due, closed = (page(clinic.operator, "orders", part=part).text for part in ("due", "closed"))
    assert (patient.full_name in due, "Любодень" in due) == (False, True)
    assert (patient.full_name in closed, "Missed" in closed, "Любодень" in closed) == (True, True, False)
    for status in ("open", "missed"):
        assert [one["status"] for one in api.get("/api/v1/orders", {"status": status}).json()["items"]] == [status]
    late = clinic.examine(patient, purpose="pre_shift", recorded_at=yesterday)
    assert fulfiller(order) == late.id


@pytest.mark.parametrize("is_demo", [False, True])
def test_a_simulated_record_fulfils_an_order_only_in_the_demo(clinic, patient, settings, is_demo):
    settings.DEMO = is_demo
    order, examination = order_for(clinic, patient), clinic.examine(patient, SIMULATED_LINE + rr_file())
    assert examination.simulated
    assert bool(fulfiller(order)) == is_demo


def test_the_worklist_and_the_list_take_no_query_for_each_order(api, clinic, django_assert_max_num_queries):
    for number in range(15):
        order_for(clinic, person := clinic.register(f"Person{number}"))
        if number < 2:
            clinic.examine(person, SHORT)
    for client, url in ((clinic.operator, reverse("orders")), (api, "/api/v1/orders")):
        client.get(url)
        with django_assert_max_num_queries(14):
            assert client.get(url).status_code == 200


def test_an_upload_by_api_fulfils_all_the_persons_orders_of_its_purpose(api, clinic, patient):
    orders = [order_for(clinic, patient, purpose=purpose) for purpose in ("screening", "screening", "post_shift")]
    id = upload(api, patient.id).json()["id"]
    run_queued_jobs()
    assert [str(fulfiller(order)) for order in orders] == [id, id, "None"]


def test_a_live_recording_fulfils_an_order(clinic, patient):
    order, station = order_for(clinic, patient), Station(clinic.operator, patient)
    station.send(chunks_of(seconds=330, chunk_s=10))
    examination = settled(station.live.examination)
    assert fulfiller(order) == examination.id


def test_a_bulk_upload_fulfils_an_order(clinic):
    campaign = new_campaign(clinic)
    order = order_for(clinic, enrol(clinic, campaign, personnel_number="0042").patient)
    delivery = intake.BulkUpload(campaign, clinic.staff[Role.OPERATOR], timezone.localdate(), "")
    intake.accept(delivery, [("0042.txt", rr_file())])
    run_queued_jobs()
    assert fulfiller(order) == Examination.objects.get().id


def test_a_field_trip_shows_the_order_and_fulfils_it_at_the_clinic(trips, clinic):
    person = enrol(clinic, trips.campaign).patient
    order, cancelled = order_for(clinic, person, reason=REASON), order_for(clinic, person)
    laptop = trips.send()
    cancel(program(clinic, Role.OPERATOR), cancelled)
    with laptop:
        assert REASON in page(laptop.clinic.operator, "orders").text
        assert page(laptop.clinic.operator, "order-cancel", order).response.status_code == 409
        examination = laptop.clinic.examine(fresh(person))
        assert fulfiller(order) == examination.id
    assert trips.merge(laptop).questions == 0
    assert (fulfiller(order), fresh(cancelled).status, fulfiller(cancelled)) == (examination.id, "cancelled", None)


def test_an_old_recording_or_an_earlier_examination_fulfils_nothing(clinic, patient):
    earlier = clinic.examine(patient)
    order = order_for(clinic, patient)
    edit_details(clinic, earlier, complaints="Tired")
    clinic.examine(patient, rr_file(seed=1), recorded_at=timezone.now() - timedelta(days=1))
    assert fulfiller(order) is None


@pytest.mark.parametrize(
    ("purpose", "days", "counts"),
    [("screening", 7, True), ("screening", 8, False), ("pre_shift", 0, True), ("pre_shift", 1, False)],
)
def test_how_early_an_examination_may_be(clinic, patient, purpose, days, counts):
    order = order_for(clinic, patient, purpose=purpose, wanted_on=in_days(days))
    clinic.examine(patient, purpose=purpose)
    assert bool(fulfiller(order)) == counts


def test_an_unusable_record_leaves_the_order_open_for_its_repeat(clinic, patient):
    order = order_for(clinic, patient)
    short = clinic.examine(patient, SHORT)
    assert "Repeat the record" in page(clinic.operator, "orders").text
    assert "The order stays open" in page(clinic.operator, "examination", short).text
    repeat = clinic.examine(patient)
    clinic.examine(patient, rr_file(seed=1))
    assert fulfiller(order) == repeat.id


def test_an_order_waits_out_a_new_analysis_and_reopens_if_that_finds_the_record_unusable(clinic, patient):
    order, examination = order_for(clinic, patient), clinic.examine(patient)
    editor = page(clinic.operator, "editor", examination)
    request_analysis(examination, Cause.REPEATED, None)
    assert fulfiller(order) == examination.id
    run_queued_jobs()
    editor.reload().press("Save as", corrections='{"marks": [{"from_s": 0, "to_s": 200, "mark": 4}]}')
    assert settled(examination).analysis.obstacle
    assert fulfiller(order) is None


def test_an_annulment_reopens_the_order_until_it_is_undone(clinic, patient):
    order, examination = order_for(clinic, patient), clinic.examine(patient)
    annul_it(clinic, examination)
    assert fulfiller(order) is None
    reinstate(examination, clinic.staff[Role.PHYSICIAN], fresh(examination).revision_token)
    assert fulfiller(order) == examination.id


def test_a_moved_record_leaves_the_order_and_its_words_and_fulfils_its_true_owners(clinic, patient):
    owner = clinic.register("Верный")
    first, second = order_for(clinic, patient, reason=REASON), order_for(clinic, owner, reason="Dizziness")
    examination = move(clinic, clinic.examine(patient), owner)
    assert (fresh(first).patient, fulfiller(first), fulfiller(second)) == (patient, None, examination.id)
    shown = page(clinic.physician, "examination", examination).text
    assert (REASON in shown, "Dizziness" in shown) == (False, True)


def test_a_merge_brings_an_order_and_its_examination_together(api, clinic, patient):
    duplicate = clinic.register("Елкин")
    order, examination = order_for(clinic, duplicate, number="5"), clinic.examine(patient)
    merge_cards(clinic, patient, duplicate)
    again = send_order(api, duplicate, number="5")
    assert (again.status_code, again.json()["patient_id"], fulfiller(order)) == (200, str(patient.id), examination.id)


@pytest.mark.parametrize("is_signed", [False, True])
def test_an_erasure_takes_the_orders_even_if_a_signed_record_stays(clinic, patient, is_signed):
    order_for(clinic, patient, reason="Canary")
    examination = clinic.examine(patient)
    if is_signed:
        clinic.sign(examination)
    assert erase(clinic, patient) != is_signed
    assert not models_that_mention("Canary")


def test_staff_cancel_with_a_reason_that_the_hospital_reads(api, clinic, patient):
    order = order_for(clinic, patient)
    tab = page(clinic.operator, "orders").follow("Cancel")
    assert "required" in tab.press("Cancel the order", reason=" ").text
    tab.press("Cancel the order", reason="Refused")
    assert "Cancelled: Refused" in tab.press("Cancel the order", reason="A stale tab").text
    clinic.examine(patient)
    told = cancel(api, order).json()
    assert (told["status"], told["cancelled_because"], told["examination_id"]) == ("cancelled", "Refused", None)
    assert api.get("/api/v1/orders", {"status": "cancelled"}).json()["count"] == 1


def test_a_fulfilled_order_is_not_cancelled(api, clinic, patient):
    order = order_for(clinic, patient)
    stale = page(clinic.operator, "order-cancel", order)
    clinic.examine(patient)
    assert "is fulfilled" in stale.press("Cancel the order", reason="Absent").text
    assert (cancel(api, order).status_code, fresh(order).status) == (409, "fulfilled")
