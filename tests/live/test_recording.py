"""From chunks to an examination."""

import dataclasses
from unittest.mock import MagicMock

import pytest
from django.db import connection
from django.template.loader import render_to_string
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from analysis.assessment.wording import ALERTS
from analysis.devices import read_capture
from analysis.devices.capture import Capture
from analysis.devices.monitor import Monitor
from patients.roles import Role
from screening.conclusions import document
from screening.examinations.models import Examination
from screening.jobs.sweep import run_queued_jobs
from screening.live import closing
from screening.live.chunks import store_chunks
from screening.live.models import LiveRecording
from tests.analysis.devices.streams import HEART_RATE, played, rhythm, strap_reports
from tests.clinic.clinic import settled, text_of
from tests.live.station import Station, chunks_of, start


@pytest.fixture
def station(clinic, patient):
    return Station(clinic.operator, patient)


def test_five_clean_minutes_end_in_a_verdict_with_no_further_request(clinic, patient):
    station = Station(clinic.operator, patient, posture="seated")
    answer = station.send(chunks_of(seconds=330, chunk_s=10, clock_error_pct=3)).json()
    examination = settled(station.live.examination)
    assert examination.analysis.zone == "green"
    assert examination.analysis.result["indices"]["hr"] == pytest.approx(HEART_RATE, rel=0.003)
    assert (examination.posture, examination.device, examination.simulated) == (
        "seated",
        "Contec CMS50, protocol 7",
        False,
    )
    assert clinic.operator.get(answer["outcome"])["Location"] == examination.get_absolute_url()


def test_the_original_holds_every_chunk_and_gives_the_same_record(station):
    chunks = chunks_of(dropouts=((20, 1),))
    station.send(chunks, last=True)
    recording = station.live.examination.recording
    original = bytes(recording.original.content)
    assert Capture.from_bytes(original).chunks == tuple(chunks)
    assert read_capture(original, "contec-v7").times_s.tolist() == recording.record.times_s.tolist()
    assert recording.wave_blocks.exists()
    assert not station.live.chunks.exists()


def test_a_strap_gives_an_examination_too(clinic, patient):
    station = Station(clinic.operator, patient, source="bluetooth", protocol="ble-heart-rate")
    station.send(strap_reports(rhythm(60))[:40], last=True)
    intervals = station.live.examination.recording.record.intervals
    assert intervals == pytest.approx(rhythm(60).intervals[: len(intervals)], abs=0.5)


@pytest.mark.parametrize(("spo2", "alerts"), [(91, ["low_spo2"]), (92, [])])
@pytest.mark.usefixtures("blank_pdfs")
def test_spo2_reaches_the_page_and_the_conclusion_with_a_warning_when_low(clinic, station, spo2, alerts, monkeypatch):
    station.send(chunks_of(spo2=spo2), last=True)
    examination = settled(station.live.examination)
    result = examination.analysis.result
    assert (result["record"]["spo2"], result["quality"]["alerts"]) == ({"mean_pct": spo2, "min_pct": spo2}, alerts)
    pages, render = [text_of(clinic.operator.get(examination.get_absolute_url()))], document.render_html
    monkeypatch.setattr(document, "render_html", lambda *parts: pages.append(render(*parts)) or pages[-1])
    clinic.prepare(examination)
    assert [f"lowest {spo2}" in page for page in pages] == [True, True]
    assert [ALERTS["low_spo2"].en in page for page in pages] == [bool(alerts)] * 2


def test_a_chunk_sent_twice_is_stored_once_and_answered_alike(station):
    chunks = chunks_of()
    first = station.send(chunks[:8]).json()
    again = station.send(chunks[5:10], first=5).json()
    assert again["updates"][:3] == first["updates"][5:]
    assert (again["next"], station.live.chunks.count()) == (10, 10)


def test_of_two_processes_that_hold_the_same_chunk_one_stores_it(station):
    chunks, one, other = chunks_of()[:3], station.live, station.live
    assert len(store_chunks(one, 0, chunks[:2])) == 2
    assert [update["number"] for update in store_chunks(other, 0, chunks)] == [0, 1, 2]
    assert station.live.chunks.count() == 3


def test_a_station_that_waits_for_another_gets_its_beats_in_larger_groups(station, monkeypatch):
    def groups(first):
        answer = station.send(chunks_of(chunk_s=0.5)[first : first + 30], first=first).json()
        return sum(bool(update["beats"]) for update in answer["updates"])

    groups(0)
    assert groups(30) == 10
    monkeypatch.setattr("screening.live.chunks._ONE_MONITOR", MagicMock(locked=lambda: True))
    assert groups(60) == 5


def test_chunks_that_do_not_continue_the_recording_are_refused(station):
    chunks = chunks_of()
    station.send(chunks[:3])
    for response in (station.send(chunks[4:], first=4), station.send(chunks[7:], first=2)):
        assert (response.status_code, response.json()["next"]) == (409, 3)


@pytest.mark.parametrize(
    "body",
    [
        "not json",
        [],
        {"first": -1, "chunks": []},
        {"first": "0", "chunks": []},
        {"first": 0, "chunks": [None]},
        {"first": 0, "chunks": [{"data": "", "reads": []}]},
        {"first": 0, "chunks": [{"data": "***", "reads": [[0, 1]]}]},
        {"first": 0, "chunks": [{"data": "AAAA", "reads": [[0, 2]]}]},
        {"first": 0, "chunks": [{"data": "AAAA", "reads": [[-5, 3]]}]},
        '{"first": 0, "chunks": [{"data": "AAAA", "reads": [[NaN, 3]]}]}',
        {"first": 0, "chunks": [{"data": "AAAA", "reads": [[0, 3]]}] * 41},
    ],
    ids=lambda body: str(body)[:70],
)
def test_a_malformed_batch_is_refused_with_a_reason(station, body):
    response = station.post(body)
    assert (response.status_code, bool(response.json()["error"]), station.live.chunk_count) == (400, True, 0)


def test_a_page_must_send_its_csrf_token(clinic, station):
    station.client = Client(enforce_csrf_checks=True)
    station.client.force_login(clinic.staff[Role.OPERATOR])
    assert station.send(chunks_of()).status_code == 403


def test_a_fault_in_the_monitor_does_not_cost_the_recording(station, monkeypatch):
    monkeypatch.setattr(Monitor, "step", lambda *arguments, **options: 1 / 0)
    station.send(chunks_of(), last=True)
    assert station.live.examination.recording.record.duration_s > 55


def test_a_late_chunk_takes_the_same_queries_as_an_early_one(station):
    chunks = chunks_of(chunk_s=1)

    def queries_for(number):
        with CaptureQueriesContext(connection) as captured:
            station.send(chunks[number : number + 1], first=number)
        return [query["sql"].split()[0] for query in captured if "live_" in query["sql"]]

    early = queries_for(0)
    station.send(chunks[1:40], first=1)
    assert queries_for(40) == early == ["SELECT", "UPDATE", "INSERT"]


def test_the_wrong_twin_is_never_analysed_and_its_data_are_kept(clinic, patient):
    station = Station(clinic.operator, patient, protocol="contec-legacy")
    answer = station.send(chunks_of("berry-bci")).json()
    run_queued_jobs()
    assert "100 samples a second, so it is “BerryMed" in text_of(clinic.operator.get(answer["outcome"]))
    assert not Examination.objects.exists()
    kept = Capture.from_bytes(clinic.operator.get(station.url("live-capture")).content)
    assert played("berry-bci").data.startswith(b"".join(chunk.data for chunk in kept.chunks))


@pytest.mark.parametrize(("count", "reason"), [(0, "No data came"), (5, "too short")])
def test_a_recording_stopped_too_soon_says_why_there_is_no_examination(clinic, patient, station, count, reason):
    outcome = station.send(chunks_of()[:count], last=True).json()["outcome"]
    run_queued_jobs()
    assert reason in text_of(clinic.operator.get(outcome))
    assert outcome in text_of(clinic.operator.get(reverse("live-prepare", args=[patient.id])))


def test_the_last_batch_sent_twice_makes_one_examination(station):
    for _ in range(2):
        assert station.send(chunks_of(), last=True).json()["outcome"] == station.url("live")
        assert station.live.examination == Examination.objects.get()


def test_the_page_waits_while_a_worker_closes_the_recording(clinic, station):
    outcome = station.send(chunks_of(), last=True).json()["outcome"]
    assert not Examination.objects.exists()
    assert "The recording has ended" in text_of(clinic.operator.get(outcome))
    assert clinic.operator.get(outcome, headers={"HX-Request": "true"}).status_code == 204
    run_queued_jobs()
    assert clinic.operator.get(outcome, headers={"HX-Request": "true"})["HX-Refresh"] == "true"


def test_a_closing_that_crashed_says_so_keeps_the_data_and_can_be_tried_again(clinic, patient, station, monkeypatch):
    outcome = station.send(chunks_of(), last=True).json()["outcome"]
    with monkeypatch.context() as faulty:
        faulty.setattr(closing, "assemble", lambda capture: 1 / 0)
        run_queued_jobs()
    assert "ZeroDivisionError" in text_of(clinic.operator.get(outcome))
    assert outcome in text_of(clinic.operator.get(reverse("live-prepare", args=[patient.id])))
    assert Capture.from_bytes(clinic.operator.get(station.url("live-capture")).content).chunks == tuple(chunks_of())
    clinic.operator.post(station.url("live-again"))
    assert station.live.examination.recording.record.duration_s > 55


def test_a_closing_that_ends_while_its_page_is_made_is_not_called_a_failure(clinic, station):
    outcome, worked = station.send(chunks_of(), last=True).json()["outcome"], []

    def overtake(execute, sql, *rest):
        if 'FROM "live_closing"' in sql and not worked:
            worked.append(True)
            run_queued_jobs()
        return execute(sql, *rest)

    with connection.execute_wrapper(overtake):
        page = clinic.operator.get(outcome, follow=True)
    assert (page.status_code, "No examination was made" in text_of(page)) == (200, False)


def test_marks_and_conditions_go_with_the_examination(clinic, patient):
    station = Station(clinic.operator, patient, settling_s=10, conditions=["meal", "room", "rest", "breathing"])
    for key, at_s, comment in (("b", 41, "c"), ("a", 4, "door"), ("b", 99, "<b>cough</b>")):
        clinic.operator.post(station.url("live-marks"), {"key": key, "at_s": at_s, "comment": comment})
    station.send(chunks_of(), last=True)
    page = text_of(clinic.operator.get(settled(station.live.examination).get_absolute_url()))
    assert "<li>before the record — door</li><li>0:30 — &lt;b&gt;cough&lt;/b&gt;</li>" in page.replace("0:31", "0:30")
    assert "No physiotherapy" in page
    assert "since a meal" not in page


def test_a_watcher_gets_what_it_missed_and_a_new_page_the_whole_history(clinic, station):
    sent = station.send(chunks_of()).json()["updates"]
    assert clinic.physician.get(station.url("live-updates"), {"first": 25}).json()["updates"] == sent[25:]
    history = clinic.physician.get(station.url("live-updates")).json()["history"]
    assert history["beats"] == [beat for update in sent for beat in update["beats"]]
    assert history["trend"][-1]["indices"] == [update for update in sent if update["beats"]][-1]["sliding"]["indices"]


def test_a_page_that_takes_over_learns_a_position_that_is_not_behind_the_stored_chunks(clinic, station):
    chunks = chunks_of(seconds=60)
    station.send(chunks)
    position = clinic.operator.get(station.url("live-updates"), {"first": 0}).json()
    assert position["next"] == len(chunks)
    assert position["elapsed_ms"] >= 59_900


def test_the_window_takes_20_to_200_beats_and_redraws_the_trends(clinic, station):
    station.send(chunks_of())
    answers = {size: clinic.operator.post(station.url("live-window"), {"window": size}) for size in (19, 201, 200, 50)}
    assert [answer.status_code for answer in answers.values()] == [400, 400, 200, 200]
    history = answers[50].json()["history"]
    assert len(history["trend"]) == len(history["beats"]) - 49


def test_the_patients_page_leads_back_to_a_running_recording(clinic, patient, station):
    assert "Return to the recording" in text_of(clinic.operator.get(patient.get_absolute_url()))
    assert clinic.operator.get(reverse("live-prepare", args=[patient.id]))["Location"] == station.url("live")


@pytest.mark.parametrize(
    "fields", [{"protocol": "elox"}, {"protocol": ""}, {"length_s": 5}, {"source": "bridge"}, {"source": "simulated"}]
)
def test_an_impossible_start_is_refused(clinic, patient, fields):
    assert start(clinic.operator, patient, **fields).status_code == 400
    assert not LiveRecording.objects.exists()


def test_only_the_demo_has_a_simulated_device_and_its_records_stay_labelled(clinic, patient, settings):
    assert "Simulated oximeter" not in text_of(clinic.operator.get(reverse("live-prepare", args=[patient.id])))
    assert clinic.operator.get(reverse("live-simulated")).status_code == 400
    settings.DEMO = True
    station = Station(clinic.operator, patient, source="simulated")
    station.send(chunks_of(station.live.protocol), last=True)
    examination = settled(station.live.examination)
    assert examination.simulated
    assert examination.analysis.result["record"]["simulated"]
    assert read_capture(bytes(examination.recording.original.content), station.live.protocol).simulated


def test_times_that_run_backwards_harm_nothing(station):
    chunks = chunks_of()
    chunks[15] = dataclasses.replace(chunks[15], reads=((0.0, len(chunks[15].data)),))
    station.send(chunks, last=True)
    assert station.live.examination.recording.record.intervals.mean() == pytest.approx(60_000 / HEART_RATE, rel=0.01)


def test_a_shift_check_takes_one_clean_minute_from_after_a_loss_and_leads_on_to_the_next_person(clinic, patient):
    link = reverse("live-prepare", args=[patient.id], query={"purpose": "pre_shift", "next": "/patients/?q=a"})
    offered = clinic.operator.get(link).context["form"].initial
    station = Station(clinic.operator, patient, **{key: offered[key] for key in ("purpose", "next_url", "length_s")})
    assert station.send(chunks_of(seconds=120, chunk_s=3, finger_out=((20, 10),))[:40]).json()["outcome"]
    examination = settled(station.live.examination)
    result = examination.analysis.result
    assert (examination.purpose, result["quality"]["grade"]) == ("pre_shift", "good")
    assert 60 <= result["record"]["duration_s"] < 66
    buttons = {
        role: render_to_string("live/next_button.html", {"examination": examination, "user": clinic.staff[role]})
        for role in (Role.OPERATOR, Role.PHYSICIAN)
    }
    assert ['href="/patients/?q=a"' in html for html in buttons.values()] == [True, False]


@pytest.mark.parametrize("url", ["https://example.org/", "//example.org/", "/\\example.org", "javascript:void(0)"])
def test_the_next_page_must_be_on_this_site(clinic, patient, url):
    assert Station(clinic.operator, patient, next_url=url).live.next_url == ""
