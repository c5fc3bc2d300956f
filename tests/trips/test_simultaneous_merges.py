"""Packages that are merged at once, on PostgreSQL. SQLite's writers take turns by themselves."""

import io
import threading
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pytest
from django.db import connection
from django.urls import reverse

from patients.audit import check_chain
from patients.models import AuditEvent, Patient
from patients.roles import Role
from screening.campaigns.models import Entry
from screening.examinations.models import Examination
from screening.trips.merge import receiving
from screening.trips.models import Trip
from tests.clinic.clinic import rr_file
from tests.clinic.test_simultaneous_uploads import in_own_connection, someone_waits_for_a_lock
from tests.clinic.test_uploads import upload
from tests.promises.tabs import Tab
from tests.servers.installation import wait_for
from tests.trips.working import open_kinds, register

pytestmark = [
    pytest.mark.services,
    pytest.mark.skipif(connection.vendor != "postgresql", reason="needs TEST_DATABASE_URL"),
    pytest.mark.usefixtures("transactional_db"),
]


def with_latecomer(trips):
    """A laptop's package with a latecomer and a recording, which are the same on every laptop."""
    with trips.send() as laptop:
        laptop.clinic.examine(register(laptop.clinic, "Поздний", personnel_number="77"), rr_file())
    return laptop.pack()


def merging(clinic, package, pages):
    """The press of the Merge button. The page that it leads to is added to `pages`."""
    client, file = clinic.client(Role.ADMINISTRATOR), io.BytesIO(package)
    file.name = "back.ritmtrip"
    sent = {"package": file, "merge": ""}
    return lambda: pages.append(Tab(client, response=client.post(reverse("trips"), sent, follow=True)).text)


def overlap(monkeypatch, merge, other):
    """Run `other` while `merge` has written everything and has not committed."""
    written, may_commit, real = threading.Event(), threading.Event(), receiving._merge

    def hold_the_first(*arguments):
        outcome = real(*arguments)
        if not written.is_set():
            written.set()
            assert may_commit.wait(120)
        return outcome

    monkeypatch.setattr(receiving, "_merge", hold_the_first)
    with ThreadPoolExecutor(2) as pool:
        try:
            held = pool.submit(in_own_connection, merge)
            wait_for(lambda: written.is_set() or held.done())
            twin = pool.submit(in_own_connection, other)
            wait_for(lambda: twin.done() or someone_waits_for_a_lock())
        finally:
            may_commit.set()
        held.result()
        twin.result()
    assert check_chain().position == AuditEvent.objects.count()


def test_a_double_click_merges_once_and_both_answers_give_the_receipt(trips, clinic, monkeypatch):
    package, pages = with_latecomer(trips), []
    overlap(monkeypatch, merging(clinic, package, pages), merging(clinic, package, pages))
    assert sorted(("The package is merged." in text, "merged already" in text) for text in pages) == [
        (False, True),
        (True, False),
    ]
    assert all(Trip.objects.get().receipt in text for text in pages)
    assert (Patient.objects.count(), Examination.objects.count(), open_kinds()) == (1, 1, [])
    assert AuditEvent.objects.filter(action="created", subject="examination").count() == 1


def test_two_laptops_with_one_latecomer_and_one_recording_make_one_of_each(trips, clinic, monkeypatch):
    packages, pages = [with_latecomer(trips) for _laptop in range(2)], []
    overlap(monkeypatch, *(merging(clinic, package, pages) for package in packages))
    assert ["The package is merged." in text for text in pages] == [True, True]
    card = Patient.objects.get()
    assert (card.personnel_number, Entry.objects.get().patient) == ("77", card)
    assert [one.annulled_at is None for one in card.examinations.order_by("created_at")] == [True, False]
    assert open_kinds() == ["repeat"]


def test_a_recording_uploaded_while_a_merge_brings_it_makes_no_second_examination(trips, clinic, monkeypatch):
    package, other = with_latecomer(trips), clinic.register()
    assert clinic.operator  # Signs in before the threads start.
    overlap(monkeypatch, merging(clinic, package, []), partial(upload, clinic, other, rr_file()))
    assert Examination.objects.get().patient.personnel_number == "77"
