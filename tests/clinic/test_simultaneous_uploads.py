"""Recordings that arrive or are analysed at once, on PostgreSQL. SQLite's writers take turns by themselves."""

import threading
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pytest
from django.db import connection

from patients.roles import Role
from screening.campaigns.bulk import intake
from screening.campaigns.models import BulkFile
from screening.examinations import standing_rules, uploads
from screening.examinations.models import Examination
from screening.jobs.runner import run_job
from tests.api import calling
from tests.campaigns.campaigning import enrol, new_campaign
from tests.clinic.clinic import Clinic, rr_file
from tests.clinic.test_uploads import upload
from tests.servers.installation import wait_for

pytestmark = [
    pytest.mark.services,
    pytest.mark.skipif(connection.vendor != "postgresql", reason="needs TEST_DATABASE_URL"),
]


def by_page(clinic, campaign, patient):
    assert clinic.operator  # Signs in before the threads start.
    return partial(upload, clinic, patient, rr_file())


def by_api(clinic, campaign, patient):
    return partial(calling.upload, calling.program(clinic, Role.OPERATOR), patient.id, once=True)


def in_bulk(clinic, campaign, patient):
    delivery = intake.BulkUpload(campaign, clinic.staff[Role.OPERATOR], campaign.starts_on, "")
    (file,) = intake.accept(delivery, [(f"{patient.personnel_number}.txt", rr_file())])
    return partial(run_job, BulkFile, file.id, intake.process_file)


def in_own_connection(send):
    try:
        send()
    finally:
        connection.close()


def someone_waits_for_a_lock():
    with connection.cursor() as cursor:
        cursor.execute("SELECT 1 FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'")
        return bool(cursor.fetchone())


@pytest.mark.parametrize("is_other_person", [False, True])
@pytest.mark.parametrize(
    ("first", "second"), [(by_page, by_page), (by_api, by_api), (in_bulk, in_bulk), (in_bulk, by_page)]
)
def test_a_recording_sent_while_its_twin_is_uncommitted_makes_no_second_examination(
    transactional_db, monkeypatch, first, second, is_other_person
):
    clinic = Clinic("North")
    campaign = new_campaign(clinic)
    one, other = (enrol(clinic, campaign, personnel_number=number).patient for number in ("0042", "0043"))
    sends = first(clinic, campaign, one), second(clinic, campaign, other if is_other_person else one)
    saved, may_commit = threading.Event(), threading.Event()

    def hold_the_first(step, *arguments, **changes):
        if not saved.is_set():
            saved.set()
            assert may_commit.wait(120)
        return step(*arguments, **changes)

    # The step after the save: of one upload, and of a bulk upload's file, which is analysed before.
    for name in ("request_analysis", "update_unusable_standings"):
        monkeypatch.setattr(uploads, name, partial(hold_the_first, getattr(uploads, name)))
    with ThreadPoolExecutor(2) as pool:
        try:
            held = pool.submit(in_own_connection, sends[0])
            assert saved.wait(120)
            twin = pool.submit(in_own_connection, sends[1])
            wait_for(lambda: twin.done() or someone_waits_for_a_lock())
        finally:
            may_commit.set()
        held.result()
        twin.result()
    assert [examination.patient for examination in Examination.objects.all()] == [one]


def test_two_workers_on_two_short_records_of_one_person_do_not_deadlock(transactional_db, monkeypatch):
    clinic = Clinic("North")
    patient = clinic.register()
    short = [clinic.examine(patient, rr_file(duration_s=100, seed=seed)) for seed in range(2)]
    both_hold_their_own, others = threading.Barrier(2), standing_rules.update_dependent_standings

    def together(*arguments, **options):
        both_hold_their_own.wait(60)
        others(*arguments, **options)

    def settle(examination):
        try:
            standing_rules.update_standing(examination)
        finally:
            connection.close()

    monkeypatch.setattr(standing_rules, "update_dependent_standings", together)
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(settle, short))
    assert [examination.awaits_physician for examination in short] == [True, True]
