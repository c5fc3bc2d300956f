import gzip
import os
from datetime import timedelta

import pytest
from django.db import OperationalError, connection
from django.utils import timezone

from screening.config.celery import app
from screening.examinations import analyses
from screening.examinations.models import Analysis, Cause, OriginalFile, Recording
from screening.jobs import sweep
from screening.jobs.base_model import IS_PENDING
from screening.jobs.queue_names import Queue
from screening.jobs.queues import in_bulk
from screening.jobs.runner import run_job
from screening.personal_data.merging import merge, merge_token
from tests.clinic.clinic import rr_file


@pytest.fixture
def sent(monkeypatch):
    queues = []
    monkeypatch.setattr(app, "send_task", lambda name, queue, **_: queues.append(queue.removeprefix("ritmscreen.")))
    return queues


@pytest.fixture
def again(django_capture_on_commit_callbacks):
    def request(examination):
        with django_capture_on_commit_callbacks(execute=True):
            return analyses.request_analysis(examination, Cause.REPEATED, None)

    return request


@pytest.fixture
def backlog(examination):
    """Thirty jobs that nobody has claimed for this many seconds."""

    def make(seconds):
        for _ in range(30):
            analyses.request_analysis(examination, Cause.REPEATED, None)
        Analysis.objects.update(touched_at=timezone.now() - timedelta(seconds=seconds))

    return make


def test_a_job_goes_to_the_queue_of_its_length_and_its_company(clinic, examination, again, sent):
    long = clinic.examine(content=rr_file(duration_s=12 * 3600))
    again(examination)
    again(long)
    with in_bulk():
        again(examination)
        again(long)
    again(examination)
    assert sent == ["quick", "long", "bulk", "long", "quick"]


@pytest.mark.parametrize(
    ("content", "queue"),
    [
        (b"0.004,0.125\n" * 150_000, Queue.QUICK),
        (b"812.345\n" * 650_000, Queue.LONG),
        (gzip.compress(os.urandom(1_200_000), 0), Queue.LONG),
    ],
    ids=["five minutes of ECG", "150 hours of intervals", "compressed"],
)
def test_a_file_is_read_in_the_queue_of_its_size(examination, content, queue):
    OriginalFile.objects.update(content=content)
    assert Recording.objects.get().queue == queue


@pytest.mark.parametrize(
    ("waiting", "seconds", "count"),
    [({Queue.BULK: 0}, 20, 30), ({Queue.BULK: 9}, 20, 0), ({Queue.BULK: 9}, 130, 20), (None, 130, 0)],
    ids=["the broker lost them", "they wait their turn", "a long backlog", "the broker is away"],
)
def test_the_sweep_floods_neither_the_broker_nor_the_quick_queue(
    backlog, sent, settings, monkeypatch, waiting, seconds, count
):
    settings.EMBEDDED_WORKER = False
    monkeypatch.setattr(sweep, "messages_waiting", lambda: waiting)
    backlog(seconds)
    sweep.sweep()
    assert sent == ["bulk"] * count


def test_a_job_that_meets_a_full_disk_waits_and_loses_no_attempt(examination, again):
    job = again(examination)

    def work(job):
        raise OSError(28, "No space left on device")

    for _ in range(sweep.MAX_ATTEMPTS + 1):
        with pytest.raises(OSError, match="No space"):
            run_job(Analysis, job.id, work)
    job.refresh_from_db()
    assert (job.status, job.attempts) == ("queued", 0)


def test_a_job_that_loses_the_database_is_left_to_the_sweep(examination, again):
    job = again(examination)

    def work(job):
        raise OperationalError

    with pytest.raises(OperationalError):
        run_job(Analysis, job.id, work)
    assert Analysis.objects.get(id=job.id).status == "running"


def test_a_job_whose_patient_is_merged_while_it_runs_ends_on_the_kept_card(clinic, examination):
    kept, recording = clinic.register("Kept"), examination.recording
    Recording.objects.update(status="queued")

    def work(job):
        job.file_name = "read"
        merge(kept, job.patient, clinic.staff["physician"], merge_token(kept, job.patient))
        return []

    run_job(Recording, recording.id, work)
    assert Recording.objects.values_list("status", "patient", "file_name").get() == ("done", kept.id, "read")


@pytest.mark.skipif(connection.vendor != "sqlite", reason="PostgreSQL finds the index by itself")
@pytest.mark.parametrize("model", sweep.job_models())
def test_the_sweep_does_not_read_finished_jobs(db, model):
    assert "_pending" in model.objects.filter(IS_PENDING, status="queued").order_by("touched_at").explain()
