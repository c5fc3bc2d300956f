"""Calls and changes made at once, on PostgreSQL. Events put them in order, and no test measures time."""

import copy
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import pytest
from django.db import connection, transaction

from patients.identifiers import add_identifier, parse_identifier
from patients.models import Patient
from patients.roles import Role
from screening.api.models import FeedEntry
from screening.examinations.uploads import open_examination, store_upload
from screening.jobs.sweep import run_queued_jobs
from screening.orders.models import Order
from tests.api.calling import correct, program, upsert
from tests.api.test_feed import Follower, undo_annulment
from tests.clinic.clinic import Clinic, rr_file
from tests.clinic.test_simultaneous_uploads import someone_waits_for_a_lock
from tests.orders.ordering import fulfiller, order_for, send_order
from tests.servers.installation import PATIENCE_S, wait_for
from tests.trips.working import annul_it, fresh

pytestmark = [
    pytest.mark.services,
    pytest.mark.skipif(connection.vendor != "postgresql", reason="needs TEST_DATABASE_URL"),
    pytest.mark.usefixtures("blank_pdfs"),
]


@pytest.fixture
def clinic(transactional_db):
    return Clinic("North")


@pytest.fixture
def callers(clinic):
    return [program(clinic, clinic.hire(Role.OPERATOR, name=name)) for name in ("First", "Second")]


def in_own_connection(work):
    try:
        return work()
    finally:
        connection.close()


@contextmanager
def uncommitted(work, *, crashes=False):
    """Do the work in a transaction that ends with the block. Yield a function that starts a rival."""
    done, may_end = threading.Event(), threading.Event()

    def hold():
        with transaction.atomic():
            try:
                work()
            finally:
                done.set()
            assert may_end.wait(PATIENCE_S)
            transaction.set_rollback(crashes)

    def start(rival):
        started = pool.submit(in_own_connection, rival)
        wait_for(lambda: started.done() or someone_waits_for_a_lock())
        return started

    with ThreadPoolExecutor(2) as pool:
        held = pool.submit(in_own_connection, hold)
        try:
            assert done.wait(PATIENCE_S)
            yield start
        finally:
            may_end.set()
        held.result()


def drafts(clinic, count):
    assert clinic.key
    return [clinic.prepare(clinic.examine(content=rr_file(seed=seed))) for seed in range(count)]


def told(items):
    return [(item["position"], item["conclusion_id"]) for item in items]


def test_a_signature_that_commits_late_does_not_fall_behind_the_cursor(clinic):
    (early, late), feed = drafts(clinic, 2), Follower(clinic)
    colleague = copy.copy(clinic)  # One physician's signatures take turns at the key.
    colleague.staff = {Role.PHYSICIAN: clinic.hire(Role.PHYSICIAN, name="Colleague")}
    del colleague.key
    early = colleague.prepare(early.examination)
    with uncommitted(lambda: clinic.sign_draft(late)):
        colleague.sign_draft(early)
        assert told(feed.read()) == [(1, str(early.id))]
    assert told(feed.read()) == [(2, str(late.id))]
    written = FeedEntry.objects.order_by("id").values_list("conclusion_id", flat=True)
    assert list(written) == [late.id, early.id]


@pytest.mark.parametrize("crashes", [False, True])
def test_a_reader_waits_for_another_that_is_numbering_and_survives_its_crash(clinic, crashes):
    (first, second), (one, other) = drafts(clinic, 2), (Follower(clinic), Follower(clinic))
    clinic.sign_draft(first)
    with uncommitted(one.read, crashes=crashes) as start:
        clinic.sign_draft(second)
        rival = start(other.read)
        assert not rival.done()
    assert told(rival.result()) == [(1, str(first.id)), (2, str(second.id))]


def test_a_change_that_is_rolled_back_is_not_told(clinic):
    conclusion, feed = clinic.sign(clinic.examine()), Follower(clinic)
    with uncommitted(lambda: annul_it(clinic, conclusion.examination), crashes=True):
        assert feed.news() == [("signed", "valid", None)]
    assert feed.news() == []


def test_readers_among_busy_writers_get_every_change_once_and_in_one_order(clinic):
    conclusions, feeds = [clinic.sign_draft(draft) for draft in drafts(clinic, 4)], [Follower(clinic) for _ in "ab"]

    def write(conclusion):
        for _round in range(5):
            annul_it(clinic, conclusion.examination)
            undo_annulment(clinic, conclusion.examination)

    def read(feed):
        items = []
        while not all(writer.done() for writer in writers):
            items += feed.read(limit=3)
        return items + feed.read()

    with ThreadPoolExecutor(6) as pool:
        writers = [pool.submit(in_own_connection, lambda one=one: write(one)) for one in conclusions]
        readers = [pool.submit(in_own_connection, lambda one=one: read(one)) for one in feeds]
    assert [writer.result() for writer in writers] == [None] * 4
    items, others = (reader.result() for reader in readers)
    assert (items, [item["position"] for item in items]) == (others, list(range(1, 45)))
    for conclusion in conclusions:
        events = [item["event"] for item in items if item["conclusion_id"] == str(conclusion.id)]
        assert events == ["signed", *["withdrawn", "reinstated"] * 5]


@pytest.mark.parametrize("identifier", [{"system": "hospital", "value": "41"}, {"system": "policy", "value": "7"}])
def test_two_calls_for_one_new_person_make_one_card(callers, identifier):
    with uncommitted(lambda: upsert(callers[0])) as start:
        rival = start(lambda: upsert(callers[1], identifier=identifier))
    assert (rival.result().status_code, rival.result().json()["id"]) == (200, str(Patient.objects.get().id))


def test_a_call_that_races_a_nurse_for_the_identifier_updates_her_card(clinic, callers):
    def register():
        card = clinic.register("Иванов", "Иван", birth_date="1980-05-17")
        add_identifier(card, parse_identifier("hospital", "41"))

    with uncommitted(register) as start:
        rival = start(lambda: upsert(callers[0], phone="111"))
    assert (rival.result().status_code, Patient.objects.get().phone) == (200, "111")


def test_of_two_corrections_of_one_revision_the_second_is_refused(clinic, callers):
    card = clinic.register()
    seen = callers[0].get(f"/api/v1/patients/{card.id}")["ETag"]
    with uncommitted(lambda: correct(callers[0], card.id, revision=seen, phone="111")) as start:
        rival = start(lambda: correct(callers[1], card.id, revision=seen, phone="222"))
    assert (rival.result().status_code, fresh(card).phone) == (412, "111")


def test_an_order_sent_twice_at_once_is_one(clinic, callers):
    card = clinic.register()
    with uncommitted(lambda: send_order(callers[0], card, number="1")) as start:
        rival = start(lambda: send_order(callers[1], card, number="1"))
    assert (rival.result().status_code, rival.result().json()["id"]) == (200, str(Order.objects.get().id))


def test_an_order_passes_to_a_repeat_that_is_analysed_while_its_record_is_being_annulled(clinic):
    card, nurse = clinic.register(), clinic.staff[Role.OPERATOR]
    order, first = order_for(clinic, card), clinic.examine(card)
    recording = store_upload(card, nurse, {"repeat.txt": rr_file(seed=1)})
    repeat = open_examination(type(first)(recorded_at=recording.uploaded_at), recording, nurse)
    with uncommitted(lambda: annul_it(clinic, first)) as start:
        start(run_queued_jobs)
    assert fulfiller(order) == repeat.id
