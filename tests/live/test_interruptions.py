"""The server's share of losing nothing. The page's is in test_in_browser.py."""

import time
from datetime import timedelta

import pytest
from django.contrib.sessions.models import Session
from django.db.models import F
from django.utils import timezone

from screening.examinations.models import Examination
from screening.jobs.sweep import sweep
from screening.live.closing import close_abandoned
from screening.live.models import Closing, LiveRecording
from tests.clinic.clinic import settled, text_of
from tests.live.station import Station, chunks_of


@pytest.fixture
def station(clinic, patient):
    return Station(clinic.operator, patient)


def pass_time(**span):
    earlier = {name: F(name) - timedelta(**span) for name in ("started_at", "heard_at")}
    LiveRecording.objects.update(**earlier)


def test_an_abandoned_recording_is_closed_and_kept(clinic, station):
    station.send(chunks_of())
    pass_time(minutes=9)
    close_abandoned()
    assert not station.live.closed
    pass_time(minutes=2)
    close_abandoned()
    close_abandoned()
    examination = settled(station.live.examination)
    assert examination.recording.record.duration_s > 55
    assert "The data stopped coming" in text_of(clinic.operator.get(examination.get_absolute_url()))


def test_a_station_that_comes_back_after_the_closing_still_gets_its_examination(station):
    chunks = chunks_of()
    station.send(chunks[:5])
    pass_time(minutes=30)
    close_abandoned()
    assert (station.live.closed, station.live.examination) == (True, None)
    assert station.send(chunks[4:20], first=4).json()["outcome"] is None
    station.send(chunks[20:], first=20, last=True)
    assert (station.live.refusal, station.live.examination.recording.record.duration_s > 55) == (None, True)


def test_what_was_measured_after_the_closing_is_not_added(clinic, station):
    chunks = chunks_of()
    station.send(chunks[:5])
    pass_time(seconds=40.5)
    clinic.operator.post(station.url("live-stop"))
    assert station.send(chunks[5:], first=5).json()["outcome"]
    assert 35 < station.live.examination.recording.record.duration_s < 44


def test_a_watcher_can_stop_a_recording_for_good(clinic, station):
    chunks = chunks_of()
    station.send(chunks[:20])
    outcome = clinic.physician.post(station.url("live-stop")).json()["outcome"]
    assert station.send(chunks[20:], first=20).json() == {"next": 20, "outcome": outcome, "updates": []}


def test_a_server_that_dies_between_the_last_chunk_and_the_examination_loses_nothing(clinic, patient):
    station = Station(clinic.operator, patient, length_s=40)
    station.send(chunks_of())
    Closing.objects.update(status="running", attempts=1)
    assert (station.live.ending, station.live.closed) == ("complete", False)
    sweep(everything=True)
    assert station.live.examination.recording.record.duration_s >= 40


def test_a_station_that_comes_back_before_the_closing_has_run_goes_on_recording(station):
    chunks = chunks_of()
    station.send(chunks[:20])
    pass_time(minutes=30)
    close_abandoned()
    assert station.send(chunks[20:25], first=20).json()["outcome"] is None
    assert (station.live.closed, Examination.objects.count()) == (False, 0)
    station.send(chunks[25:], first=25, last=True)
    assert station.live.examination.recording.record.duration_s > 55


@pytest.mark.parametrize("role", ["sender", "watcher"])
def test_the_sign_in_does_not_expire_in_mid_recording(station, monkeypatch, role):
    Session.objects.update(expire_date=timezone.now() + timedelta(minutes=1))
    later = time.time() + 31
    monkeypatch.setattr(time, "time", lambda: later)
    response = station.send(chunks_of()[:1]) if role == "sender" else station.client.get(station.url("live-updates"))
    assert Session.objects.get().expire_date > timezone.now() + timedelta(minutes=5)
    assert "ritmscreen" in response.cookies


def test_a_ticket_outlasts_the_sign_in_and_opens_nothing_else(clinic, patient, station):
    other = Station(clinic.operator, patient)
    assert clinic.physician.get(station.url("live")).context["setup"]["recording"]["ticket"] is None
    Session.objects.all().delete()
    assert station.on_ticket().send(chunks_of()[:2]).json()["next"] == 2
    assert other.on_ticket(station.ticket).send(chunks_of()[:2]).status_code == 404
    assert station.client.get(station.url("live-updates"), headers=station.headers).status_code == 302
