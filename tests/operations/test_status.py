from datetime import timedelta

import pytest
from django.utils import timezone

from screening.conclusions.models import SigningKey
from screening.examinations import analyses
from screening.examinations.models import Analysis, Cause
from screening.examinations.uploads import receive
from screening.jobs.chores import do_chores
from screening.jobs.names import Queue
from screening.operations import status
from screening.operations.models import Backup, Worker
from tests.clinic.clinic import settled, text_of


def ago(**span):
    return timezone.now() - timedelta(**span)


@pytest.fixture(autouse=True)
def _healthy(db, monkeypatch):
    do_chores(dict.fromkeys(Queue, 1))
    Backup.objects.create(started_at=ago(hours=20), finished_at=ago(hours=20))
    monkeypatch.setattr(status, "free_bytes", lambda: 2**34)


def page(clinic):
    return clinic.administrator.get("/status/")


def test_a_healthy_installation_asks_for_nothing(clinic, examination):
    receive(examination.patient, clinic.staff["operator"], {"Secretov.txt": b"no numbers here"})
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
        (lambda patch: patch.setattr(status, "free_bytes", lambda: 2**29), "Less than 1 GB"),
        (lambda patch: patch.setattr(status, "messages_waiting", lambda: None), "broker does not answer"),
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
