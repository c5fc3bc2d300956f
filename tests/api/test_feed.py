import hashlib
from datetime import timedelta
from importlib import import_module

import pytest
from django.apps import apps
from django.utils import timezone

from patients.roles import Role
from screening.api.models import FeedEntry
from screening.conclusions import keys
from screening.conclusions.translations import prepare_translation
from screening.history.models import Retention
from screening.review.annulment_and_review import reinstate
from tests.api.calling import program
from tests.clinic.clinic import rr_file, settled
from tests.orders.ordering import order_for
from tests.promises.tabs import page
from tests.trips.fixtures import undone
from tests.trips.working import annul_it, edit_details, erase, fresh, merge_cards, move

pytestmark = pytest.mark.usefixtures("blank_pdfs")


class Follower:
    """A hospital's system that keeps its cursor."""

    def __init__(self, clinic):
        self.api, self.cursor = program(clinic, Role.PHYSICIAN), "0"

    def read(self, limit=100):
        items, answer = [], {"has_more": True}
        while answer["has_more"]:
            answer = self.api.get("/api/v1/changes", {"cursor": self.cursor, "limit": limit}).json()
            items, self.cursor = items + answer["items"], answer["cursor"]
        return items

    def news(self):
        return [(item["event"], item["state"], item["cause"]) for item in self.read()]


@pytest.fixture
def feed(clinic):
    return Follower(clinic)


def undo_annulment(clinic, examination):
    reinstate(examination, clinic.staff[Role.PHYSICIAN], fresh(examination).revision_token)


def test_a_signature_is_told_once_with_its_order_and_its_pdf(feed, clinic, patient):
    order, examination = order_for(clinic, patient), clinic.examine(patient, rr_file("red"))
    draft = clinic.prepare(examination, "Secret words")
    assert feed.read() == []
    conclusion = clinic.sign_draft(draft)
    clinic.sign_draft(prepare_translation(conclusion, clinic.staff[Role.PHYSICIAN]))
    (item,) = feed.read()
    ids = {"conclusion_id": conclusion.id, "examination_id": examination.id, "patient_id": patient.id}
    assert item.items() >= {name: str(id) for name, id in ids.items()}.items()
    assert (item["event"], item["orders"]) == ("signed", [{"id": str(order.id), "number": order.number}])
    assert hashlib.sha256(feed.api.get(item["pdf_url"]).content).hexdigest() == item["sha256"]
    assert not any(word in str(item) for word in (patient.last_name, "Secret", "'red'"))
    assert feed.read() == []


def test_every_turn_of_a_conclusions_life_is_told(feed, clinic, patient):
    order, examination = order_for(clinic, patient), clinic.examine(patient)
    first = clinic.sign(examination)
    assert feed.news() == [("signed", "valid", None)]
    edit_details(clinic, examination, complaints="Tired")
    edit_details(clinic, examination, complaints="Very tired")
    assert feed.news() == [("out_of_date", "out_of_date", None)]
    annul_it(clinic, examination)
    (withdrawn,) = feed.read()
    assert (withdrawn["cause"], withdrawn["orders"][0]["number"]) == ("annulled", order.number)
    undo_annulment(clinic, examination)
    assert feed.news() == [("reinstated", "out_of_date", None)]
    examination = edit_details(clinic, examination, complaints="")
    assert feed.news() == [("current", "valid", None)]
    second = clinic.sign(examination, "Corrected", "A slip")
    old, new = feed.read()
    assert (old["event"], old["superseded_by_id"]) == ("superseded", str(second.id))
    assert (new["event"], new["supersedes_id"]) == ("signed", str(first.id))
    annul_it(clinic, examination)
    undo_annulment(clinic, examination)
    assert [event for event, *_rest in feed.news()] == ["withdrawn", "withdrawn", "superseded", "reinstated"]


def test_a_moved_records_conclusion_is_withdrawn_and_stays_with_the_first_person(feed, clinic, patient):
    owner = clinic.register("Верный")
    first, _second = order_for(clinic, patient), order_for(clinic, owner)
    examination = clinic.examine(patient)
    clinic.sign(examination)
    move(clinic, examination, owner)
    items = feed.read()
    assert [(item["event"], item["cause"]) for item in items] == [("signed", None), ("withdrawn", "moved")]
    assert {(item["patient_id"], *(one["number"] for one in item["orders"])) for item in items} == {
        (str(patient.id), first.number)
    }
    move(clinic, examination, patient)
    assert feed.news() == [("reinstated", "valid", None)]


def test_the_true_owners_conclusion_is_not_told_as_a_correction_of_the_first_persons(feed, clinic, patient):
    examination, owner = clinic.examine(patient), clinic.register("Верный")
    clinic.sign(examination)
    clinic.sign(move(clinic, examination, owner), "For the true owner", "Another person's record")
    items = feed.read(limit=1)
    told = [(item["event"], item["patient_id"]) for item in items]
    assert told == [("signed", str(patient.id)), ("withdrawn", str(patient.id)), ("signed", str(owner.id))]
    assert not any(item["supersedes_id"] or item["superseded_by_id"] for item in items)


@pytest.mark.parametrize("way", ["merge", "edit"])
def test_an_order_that_passes_to_a_signed_examination_is_told(
    feed, clinic, patient, way, django_capture_on_commit_callbacks
):
    ordered = clinic.register() if way == "merge" else patient
    order = order_for(clinic, ordered)
    first = None if way == "merge" else clinic.examine(patient, rr_file(seed=1))
    conclusion = clinic.sign(clinic.examine(patient))
    assert [item["orders"] for item in feed.read()] == [[]]
    if first:
        noise = '{"marks": [{"from_s": 0, "to_s": 200, "mark": 4}]}'
        page(clinic.operator, "editor", first).press("Save as", corrections=noise)
        with django_capture_on_commit_callbacks(execute=True):
            settled(first)
    else:
        merge_cards(clinic, patient, ordered)
    (item,) = feed.read()
    assert (item["event"], item["state"], item["conclusion_id"]) == ("linked", "valid", str(conclusion.id))
    assert [one["number"] for one in item["orders"]] == [order.number]


def test_a_merge_that_corrects_the_name_is_told_under_the_kept_card(feed, clinic, examination):
    clinic.sign(examination)
    kept = clinic.register("Палкин")
    merge_cards(clinic, kept, examination.patient)
    told = [(item["event"], item["patient_id"]) for item in feed.read()]
    assert told == [("signed", str(kept.id)), ("out_of_date", str(kept.id))]


def test_a_revocation_withdraws_only_what_is_dated_after_it(feed, clinic, monkeypatch):
    clinic.sign(clinic.examine())
    ahead = timezone.now() + timedelta(minutes=1)
    with monkeypatch.context() as patch:
        patch.setattr(timezone, "now", lambda: ahead)
        late = clinic.sign(clinic.examine(content=rr_file(seed=1)))
    feed.read()
    keys.revoke_key(clinic.key, clinic.staff[Role.ADMINISTRATOR])
    assert [(item["conclusion_id"], item["cause"]) for item in feed.read()] == [(str(late.id), "key_revoked")]


def test_an_erasure_is_told_and_leaves_nothing_that_leads_to_the_person(feed, clinic, patient, monkeypatch):
    order, examination = order_for(clinic, patient), clinic.examine(patient)
    conclusion = clinic.sign(examination)
    assert not erase(clinic, patient)
    assert feed.news() == [("signed", "valid", None)]
    monkeypatch.setattr(Retention, "of", lambda organization: Retention())
    monkeypatch.setattr(Retention, "ends", lambda self, at: at.date() - timedelta(days=2))
    assert erase(clinic, patient)
    assert feed.news() == [("withdrawn", "withdrawn", "erased")]
    items = Follower(clinic).read()
    assert [item["conclusion_id"] for item in items] == [str(conclusion.id)] * 2
    assert not any(item["pdf_url"] or item["sha256"] for item in items)
    held = f"{items} {list(FeedEntry.objects.values())}"
    assert not any(str(mark) in held for mark in (patient.id, examination.id, order.number))


def test_pages_of_any_size_give_the_same_feed_and_take_no_query_an_item(clinic, django_assert_max_num_queries):
    signed = [str(clinic.sign(clinic.examine(content=rr_file(seed=seed))).id) for seed in range(5)]
    items = Follower(clinic).read(limit=2)
    assert [(item["position"], item["conclusion_id"]) for item in items] == list(enumerate(signed, 1))
    whole = Follower(clinic)
    with django_assert_max_num_queries(10):
        assert whole.read() == items


def test_a_cursor_from_before_a_restore_is_refused_even_when_the_feed_has_grown_past_it(feed, clinic):
    clinic.sign(clinic.examine())
    feed.read()
    at_backup = feed.cursor
    with undone():
        clinic.sign(clinic.examine(content=rr_file(seed=1)))
        feed.read()
    for seed in (2, 3):
        assert feed.api.get("/api/v1/changes", {"cursor": feed.cursor}).status_code == 410
        clinic.sign(clinic.examine(content=rr_file(seed=seed)))
        Follower(clinic).read()
    assert feed.api.get("/api/v1/changes", {"cursor": feed.cursor}).status_code == 410
    feed.cursor = at_backup
    assert len(feed.read()) == 2


def test_another_clinics_cursor_and_a_made_up_one_are_refused(feed, clinic, other_clinic):
    for one in (clinic, other_clinic):
        one.sign(one.examine())
    stranger = Follower(other_clinic)
    assert [len(one.read()) for one in (feed, stranger)] == [1, 1]
    answers = (feed.api.get("/api/v1/changes", {"cursor": cursor}) for cursor in (stranger.cursor, "1", "-1", "x"))
    assert [answer.status_code for answer in answers] == [410, 422, 422, 422]


def test_the_upgrade_tells_of_earlier_conclusions_what_the_feed_would_have(clinic):
    examinations = [clinic.examine(content=rr_file(seed=seed)) for seed in range(5)]
    for examination in examinations:
        clinic.sign(examination)
    annul_it(clinic, examinations[1])
    move(clinic, examinations[2], clinic.register("Верный"))
    edit_details(clinic, examinations[3], complaints="Tired")
    clinic.sign(examinations[4], "Corrected", "A slip")

    def histories():
        items = sorted(Follower(clinic).read(), key=lambda item: item["conclusion_id"])
        return [(item["conclusion_id"], item["event"], item["state"], item["cause"]) for item in items]

    live = histories()
    FeedEntry.objects.all().delete()
    import_module("screening.api.migrations.0003_first_feed").enter_signed(apps, None)
    assert (histories(), len(live)) == (live, 10)
