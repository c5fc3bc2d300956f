"""The server's share of losing nothing. The page's is in test_in_browser.py."""

import time
from datetime import timedelta

import pytest
from django.contrib.sessions.models import Session
from django.urls import reverse
from django.utils import timezone

from analysis.devices.capture import Capture
from analysis.record import Mark
from patients.roles import Role
from screening.examinations.analyses import request_analysis
from screening.examinations.models import Cause, Examination
from screening.jobs.sweep import sweep
from screening.live.closing import close_abandoned
from screening.live.models import Closing
from screening.recipe import Corrections, UserMark
from screening.security.sessions import ACTIVE_AT
from tests.clinic.clinic import settled, text_of
from tests.live.station import Station, chunks_of, pass_time


@pytest.fixture
def station(clinic, patient):
    return Station(clinic.operator, patient)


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
    other = Station(clinic.operator, clinic.register("Другой"))
    assert clinic.physician.get(station.url("live")).context["setup"]["recording"]["ticket"] is None
    Session.objects.all().delete()
    assert station.on_ticket().send(chunks_of()[:2]).json()["next"] == 2
    assert other.on_ticket(station.ticket).send(chunks_of()[:2]).status_code == 404
    assert station.client.get(station.url("live-updates"), headers=station.headers).status_code == 302


def abandoned_after(station, chunks):
    station.send(chunks)
    pass_time(minutes=30)
    close_abandoned()
    return settled(station.live.examination)


@pytest.mark.usefixtures("blank_pdfs")
def test_late_data_complete_the_one_examination_and_return_it_for_signing(clinic, station):
    chunks = chunks_of(seconds=330, chunk_s=10)
    signed = clinic.sign(abandoned_after(station, chunks[:5]))
    station.send(chunks[5:], first=5)
    assert station.live.ending == "complete"
    examination = settled(Examination.objects.get())
    assert (examination.id, examination.analysis.zone, examination.concluded) == (signed.examination_id, "green", False)
    assert Capture.from_bytes(bytes(examination.recording.original.content)).chunks[:30] == tuple(chunks[:30])
    page = text_of(clinic.physician.get(examination.get_absolute_url()))
    assert ("planned clean time" in page, "rest of the recording arrived" in page) == (True, True)
    assert clinic.physician.get(signed.get_absolute_url()).status_code == 200


@pytest.mark.usefixtures("blank_pdfs")
def test_late_data_that_change_no_verdict_still_change_what_was_signed(clinic, station):
    chunks = chunks_of()
    signed = clinic.sign(abandoned_after(station, chunks[:20]))
    station.send(chunks[20:], first=20, last=True)
    examination = settled(station.live.examination)
    assert examination == signed.examination
    assert (examination.analysis.obstacle, examination.standing.changed_since_signing) == ("short", ("result",))


def test_late_data_keep_a_users_edits_and_are_closed_soon_when_no_more_come(clinic, station):
    chunks, edits = chunks_of(), Corrections(marks=(UserMark(5, 8, Mark.ARTEFACT),))
    examination = abandoned_after(station, chunks[:20])
    request_analysis(examination, Cause.EDITED, clinic.staff[Role.PHYSICIAN], corrections=edits)
    station.send(chunks[20:], first=20)
    assert "sending the rest" in text_of(clinic.operator.get(settled(examination).get_absolute_url()))
    pass_time(minutes=1)
    close_abandoned()
    assert station.live.examination == Examination.objects.get()
    assert station.live.examination.recording.record.duration_s > 55
    assert station.live.examination.analysis.recipe.corrections == edits


def test_a_batch_that_an_abandoned_recording_has_already_does_not_end_the_sending(station):
    chunks = chunks_of()
    abandoned_after(station, chunks[:20])
    assert station.send(chunks[10:20], first=10).json()["outcome"] is None


def test_signing_out_revokes_the_ticket_and_the_recording_goes_on_after_a_sign_in(clinic, station):
    chunks, page = chunks_of(), station.client
    station.on_ticket().send(chunks[:10])
    page.post(reverse("sign-out"))
    assert station.send(chunks[10:], first=10).status_code == 404
    renewed = clinic.client(Role.OPERATOR).get(station.url("live-updates")).json()["ticket"]
    station.on_ticket(renewed).send(chunks[10:], first=10, last=True)
    assert station.live.examination.recording.record.duration_s > 55


def test_an_idle_time_out_leaves_the_ticket_valid(station):
    session = station.client.session
    session[ACTIVE_AT] = 0
    session.save()
    assert station.client.get(station.url("live-updates")).status_code == 302
    assert station.on_ticket().send(chunks_of()[:2]).json()["next"] == 2


@pytest.mark.parametrize("loss", [{"is_active": False}, {"roles": [Role.ADMINISTRATOR]}], ids=["disabled", "no role"])
def test_a_ticket_ends_with_its_accounts_access_and_does_not_come_back(clinic, station, loss):
    operator, account = clinic.staff[Role.OPERATOR], type(clinic.staff[Role.OPERATOR]).objects
    account.filter(id=operator.id).update(**loss)
    assert station.on_ticket().send(chunks_of()[:2]).status_code == 404
    account.get(id=operator.id).save()
    operator.save()
    assert station.send(chunks_of()[:2]).status_code == 404


def test_a_ticket_expires(station):
    pass_time(days=8)
    assert station.on_ticket().send(chunks_of()[:2]).status_code == 404


def test_late_data_leave_an_annulled_examination_as_it_is_and_are_kept(station):
    chunks = chunks_of()
    examination = abandoned_after(station, chunks[:20])
    Examination.objects.update(annulled_at=timezone.now())
    station.send(chunks[20:], first=20, last=True)
    assert (station.live.closed, station.live.chunks.count()) == (True, len(chunks))
    assert Examination.objects.get().current_id == examination.current_id
