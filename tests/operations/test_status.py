from datetime import UTC, datetime, timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from screening.conclusions.models import SigningKey
from screening.examinations import analyses
from screening.examinations.models import Analysis, Cause
from screening.examinations.uploads import store_upload
from screening.jobs.queue_names import Queue
from screening.jobs.sweep import job_models, sweep
from screening.operations import views
from screening.operations.models import Backup, Worker
from screening.workers.periodic import run_periodic_tasks
from tests.clinic.clinic import settled, text_of


def ago(**span):
    return timezone.now() - timedelta(**span)


@pytest.fixture(autouse=True)
def _healthy(db, monkeypatch):
    run_periodic_tasks(dict.fromkeys(Queue, 1))
    Backup.objects.create(started_at=ago(hours=20), finished_at=ago(hours=20))
    monkeypatch.setattr(views, "free_bytes", lambda: 2**34)


def page(clinic):
    return clinic.administrator.get("/status/")


def test_a_healthy_installation_asks_for_nothing(clinic, examination):
    store_upload(examination.patient, clinic.staff["operator"], {"Secretov.txt": b"no numbers here"})
    assert clinic.key
    assert "Nothing needs your attention" in text_of(page(clinic))


@pytest.mark.parametrize(
    ("trouble", "words"),
    [
        (lambda _: Worker.objects.update(seen_at=ago(minutes=2)), "serves these queues: quick, bulk, long."),
        (lambda _: Worker.objects.update(places={"quick": 2, "bulk": 2}), "serves these queues: long."),
        (lambda _: Backup.objects.update(started_at=ago(days=3)), "No backup"),
        (lambda _: Backup.objects.update(finished_at=None), "No backup"),
        (lambda _: Backup.objects.create(failed=True), "latest backup failed"),
        (lambda patch: patch.setattr(views, "free_bytes", lambda: 2**29), "Less than 1 GB"),
        (lambda patch: patch.setattr(views, "messages_waiting", lambda: None), "broker does not answer"),
    ],
)
def test_each_trouble_is_named(clinic, monkeypatch, trouble, words):
    trouble(monkeypatch)
    (concern,) = page(clinic).context["concerns"]
    assert words in concern


def test_jobs_failures_and_keys_are_shown_to_their_own_clinic_without_the_patient(clinic, other_clinic, monkeypatch):
    examination = clinic.examine(clinic.register("Secretov"))
    monkeypatch.setattr(analyses, "compute", lambda job: 1 / 0)
    failed = settled(analyses.request_analysis(examination, Cause.REPEATED, None))
    for _ in range(2):
        analyses.request_analysis(examination, Cause.REPEATED, None)
    Analysis.objects.update(created_at=ago(minutes=25))
    SigningKey.objects.filter(id=clinic.key.id).update(expires_at=ago(days=-59))

    own = page(clinic)
    assert [backlog.queued for backlog in own.context["health"].backlogs if backlog.kind == "Analysis"] == [2]
    for words in ("25\xa0minutes", "over ten minutes", "ZeroDivisionError", str(failed.id), "North physician"):
        assert words in text_of(own)
    assert "Secretov" not in text_of(own)
    assert page(other_clinic).context["concerns"] == []


def test_a_job_that_the_sweep_gave_up_is_shown_until_it_is_tried_again(clinic, examination):
    Analysis.objects.update(status="running", attempts=3, touched_at=ago(minutes=5))
    sweep()
    assert "interrupted 3 times" in text_of(page(clinic))
    Analysis.objects.get().retry()
    assert page(clinic).context["health"].failures == []


@pytest.mark.skipif(connection.vendor != "sqlite", reason="PostgreSQL plans by the sizes of its tables")
def test_the_page_reads_no_finished_job(clinic):
    with CaptureQueriesContext(connection) as captured:
        page(clinic)
    for model in job_models():
        table = model._meta.db_table
        for query in [query["sql"] for query in captured if f'FROM "{table}"' in query["sql"]]:
            plan = str(connection.connection.execute(f"EXPLAIN QUERY PLAN {query}").fetchall())
            assert "_pending" in plan or f"sqlite_autoindex_{table}_1 (id=?)" in plan, plan


def test_dates_begin_with_the_day(clinic):
    Backup.objects.update(started_at=datetime(2025, 3, 4, 14, 5, tzinfo=UTC))
    assert "4 Mar 2025, 17:05" in text_of(page(clinic))
