from datetime import timedelta

import pytest
from django.urls import reverse
from django.utils import timezone

from screening.examinations import analyses
from screening.examinations.models import Analysis, Cause
from screening.jobs import sweep
from screening.jobs.runner import run_job
from tests.clinic.clinic import settled, text_of


@pytest.fixture
def queued(examination):
    return analyses.request_analysis(examination, Cause.REPEATED, None)


@pytest.fixture
def sent(monkeypatch):
    ids = []
    monkeypatch.setattr(sweep, "publish", lambda task, id, queue: ids.append(id) or True)
    return ids


def change(job, minutes_ago=0, **fields):
    Analysis.objects.filter(id=job.id).update(touched_at=timezone.now() - timedelta(minutes=minutes_ago), **fields)


def test_a_repeated_message_does_the_work_once(queued):
    runs = []
    for _ in range(2):
        run_job(Analysis, queued.id, lambda job: runs.append(job) or ())
    assert len(runs) == 1


def test_a_failed_analysis_shows_why_and_can_be_retried(clinic, queued, monkeypatch):
    with monkeypatch.context() as broken:
        broken.setattr(analyses, "compute", lambda job: 1 / 0)
        assert settled(queued).status == "failed"
    assert "ZeroDivisionError" in text_of(clinic.operator.get(queued.examination.get_absolute_url()))
    clinic.operator.post(reverse("examination-again", args=[queued.examination_id]))
    assert settled(queued).zone == "green"


@pytest.mark.parametrize(
    ("status", "minutes_ago", "lost"),
    [("running", 2, True), ("queued", 3, True), ("running", 0, False), ("queued", 1, False), ("done", 9, False)],
)
def test_the_sweep_sends_only_what_was_lost(queued, sent, status, minutes_ago, lost):
    change(queued, minutes_ago, status=status)
    sweep.sweep()
    assert sent == [str(queued.id)] * lost


def test_a_job_that_keeps_killing_its_worker_ends_as_failed(queued, sent):
    change(queued, 5, status="running", attempts=3)
    sweep.sweep()
    assert "interrupted 3 times" in settled(queued).failure_text.en
    assert sent == []


def test_a_run_given_up_for_lost_cannot_overwrite_its_successor(queued, sent):
    def slow(job):
        change(job, 5)
        sweep.sweep()
        run_job(Analysis, job.id, analyses.compute)
        job.zone = "red"
        return ()

    run_job(Analysis, queued.id, slow)
    assert settled(queued).zone == "green"
