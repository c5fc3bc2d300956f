"""Two imports or two releases at once, on PostgreSQL. SQLite's writers take turns by themselves."""

import threading
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pytest
from django.db import connection
from django.urls import reverse

from patients.audit import audit
from patients.models import AuditEvent, Patient
from screening.campaigns.models import Campaign
from tests.campaigns.campaigning import new_campaign
from tests.campaigns.test_preview import PETER, preview
from tests.campaigns.test_releases import copy_of
from tests.campaigns.test_totals import fill
from tests.clinic.clinic import Clinic
from tests.clinic.test_simultaneous_uploads import in_own_connection, someone_waits_for_a_lock
from tests.servers.installation import wait_for

pytestmark = [
    pytest.mark.services,
    pytest.mark.skipif(connection.vendor != "postgresql", reason="needs TEST_DATABASE_URL"),
]


def post_at_once(clinic, monkeypatch, module, *addresses):
    """The second is posted while the first has written everything and not yet committed."""
    posts = [partial(clinic.client("administrator").post, address) for address in addresses]
    written, may_commit = threading.Event(), threading.Event()

    def hold_the_first(*arguments):
        if not written.is_set():
            written.set()
            may_commit.wait()
        audit(*arguments)

    monkeypatch.setattr(f"screening.campaigns.{module}.audit", hold_the_first)
    with ThreadPoolExecutor(2) as pool:
        try:
            first = pool.submit(in_own_connection, posts[0])
            wait_for(written.is_set, "the first to be written")
            second = pool.submit(in_own_connection, posts[1])
            wait_for(lambda: second.done() or someone_waits_for_a_lock(), "the second to wait")
        finally:
            may_commit.set()
        first.result(), second.result()


def test_an_import_confirmed_twice_at_once_acts_once(transactional_db, monkeypatch):
    clinic = Clinic("North")
    address = preview(new_campaign(clinic), PETER)
    post_at_once(clinic, monkeypatch, "importing", address, address)
    assert Patient.objects.count() == AuditEvent.objects.filter(action="imported").count() == 1


def test_of_two_campaigns_on_the_same_results_only_one_is_released(transactional_db, monkeypatch):
    clinic = Clinic("North")
    first = fill(clinic, new_campaign(clinic), {"Mill": "g" * 10})
    second = fill(clinic, copy_of(clinic, first), {"Mill": "r"})
    post_at_once(clinic, monkeypatch, "totals", *(reverse("campaign-release", args=[c.id]) for c in (first, second)))
    assert Campaign.objects.exclude(released_at=None).get() == first
