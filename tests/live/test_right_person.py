"""A recording holds one person's pulse, and a person has one recording at a time."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import cache
from threading import Barrier

import pytest
from django.db import connection
from django.urls import reverse

from analysis.devices import PROTOCOLS, read_capture
from analysis.devices.playback import Faults, play_record
from analysis.record import Record
from analysis.simulation import simulate_rest
from patients.roles import Role
from screening.live.closing import close_abandoned
from screening.live.models import LiveRecording
from screening.personal_data.merging import merge, merge_token
from tests.analysis.devices.streams import HEART_RATE, rhythm, strap_reports
from tests.clinic.clinic import RHYTHMS, Clinic, settled, text_of
from tests.live.station import Station, chunks_of, pass_time, start
from tests.live.test_pairing import as_bridge, paired

CHUNK_S = 4
STRANGER_MS = 60_000 / RHYTHMS["red"]["hr"]


@cache
def swapped(fault="finger_out", third_s=0):
    """A minute of the patient, one of nobody, and then a stranger's fast pulse: for good, or for `third_s`."""
    stranger = simulate_rest(**RHYTHMS["red"], duration_s=third_s or 330).intervals
    record = Record.from_intervals([*rhythm(120).intervals, *stranger, *(rhythm(330).intervals if third_s else ())])
    return list(play_record(PROTOCOLS["contec-v7"], record, Faults(**{fault: ((60, 62),)})).chunks(CHUNK_S))


def send(station, chunks, first=0):
    for at in range(first, len(chunks), 40):
        answer = station.send(chunks[at : at + 40], at).json()
    return answer


def confirm(clinic, station, lost_at_s):
    return clinic.operator.post(station.url("live-confirm"), {"lost_at_s": lost_at_s}).json()


def assert_only_the_patients(examination):
    intervals = examination.recording.record.intervals
    assert intervals.min() > 1.2 * STRANGER_MS
    assert 60_000 / intervals.mean() == pytest.approx(HEART_RATE, rel=0.02)


@pytest.mark.parametrize("fault", ["finger_out", "dropouts"])
@pytest.mark.parametrize("source", ["serial", "bridge"])
def test_a_strangers_pulse_after_a_long_loss_never_enters_the_examination(clinic, patient, source, fault):
    bridge = paired(clinic.operator)
    station = Station(clinic.operator, patient, source=source)
    send(as_bridge(station, bridge) if source == "bridge" else station.on_ticket(), swapped(fault))
    examination = settled(station.live.examination)
    assert (station.live.ending, examination.analysis.zone) == ("unconfirmed", "")
    assert_only_the_patients(examination)
    assert 57 < read_capture(bytes(examination.recording.original.content), "contec-v7").duration_s < 61
    assert "may be another person" in text_of(clinic.operator.get(examination.get_absolute_url()))


@pytest.mark.parametrize("ending", ["stopped", "abandoned"])
def test_what_is_unconfirmed_is_left_out_however_the_recording_ends(clinic, patient, ending):
    station = Station(clinic.operator, patient)
    updates = send(station, swapped()[:40])["updates"]
    assert max(update["elapsed_s"] for update in updates) < 100
    if ending == "stopped":
        station.send([], 40, last=True)
    pass_time(minutes=11)
    close_abandoned()
    assert station.live.ending == ending
    assert_only_the_patients(station.live.examination)


def test_a_confirmed_recording_goes_on_from_the_confirmation_and_not_from_before_it(clinic, patient):
    station, chunks = Station(clinic.operator, patient), swapped(third_s=30)
    lost_at_s = send(station, chunks[:40])["lost_at_s"]
    assert confirm(clinic, station, lost_at_s + 1)["lost_at_s"] == lost_at_s
    assert station.on_ticket().client.post(station.url("live-confirm"), headers=station.headers).status_code == 403
    for _ in range(2):
        assert "lost_at_s" not in confirm(clinic, station, lost_at_s)
    send(station, chunks, 40)
    examination = settled(station.live.examination)
    assert (station.live.ending, examination.analysis.zone) == ("complete", "green")
    assert_only_the_patients(examination)
    assert "went on at 2:3" in text_of(clinic.operator.get(examination.get_absolute_url()))


def test_data_measured_before_a_confirmation_stay_out_when_they_arrive_after_it(clinic, patient):
    station, chunks = Station(clinic.operator, patient), swapped(third_s=30)
    lost_at_s = send(station, chunks[:26])["lost_at_s"]
    pass_time(seconds=160)
    confirm(clinic, station, lost_at_s)
    send(station, chunks, 26)
    assert_only_the_patients(station.live.examination)


def test_a_short_loss_needs_no_confirmation(clinic, patient):
    station = Station(clinic.operator, patient)
    assert "lost_at_s" not in send(station, chunks_of(seconds=120, chunk_s=1, finger_out=((40, 22),)))


def test_a_pulse_that_arrives_in_long_chunks_is_no_loss(clinic, patient):
    station = Station(clinic.operator, patient)
    assert "lost_at_s" not in send(station, chunks_of(seconds=120, chunk_s=45))


def test_a_first_pulse_that_comes_a_minute_late_needs_a_confirmation(clinic, patient):
    station = Station(clinic.operator, patient)
    assert "lost_at_s" in send(station, chunks_of(seconds=120, finger_out=((0, 60),)))
    station.send([], 60, last=True)
    assert (station.live.closed, station.live.examination) == (True, None)


def test_a_strap_needs_the_confirmation_too(clinic, patient):
    station = Station(clinic.operator, patient, source="bluetooth", protocol="ble-heart-rate")
    later = strap_reports(simulate_rest(**RHYTHMS["red"], duration_s=40))
    later = [replace(chunk, reads=((chunk.reads[0][0] + 120_000, len(chunk.data)),)) for chunk in later]
    chunks = [*strap_reports(rhythm(60)), *later]
    assert "lost_at_s" in send(station, chunks)
    station.send([], len(chunks), last=True)
    assert_only_the_patients(station.live.examination)


def test_a_recording_that_an_earlier_release_began_goes_on(clinic, patient):
    station, chunks = Station(clinic.operator, patient), chunks_of(seconds=120, chunk_s=3)
    station.send(chunks[:20])
    LiveRecording.objects.update(pulse_at_s=None)
    station.send(chunks[20:], 20, last=True)
    assert station.live.examination.recording.record.duration_s > 115


def test_a_second_station_is_sent_to_the_recording_that_runs(clinic, patient):
    first = Station(clinic.operator, patient)
    refused = start(clinic.physician, patient)
    assert (refused.status_code, refused.json()["link"]) == (409, first.url("live"))
    clinic.physician.post(first.url("live-stop"))
    assert start(clinic.physician, patient).status_code == 200


def at_once(work, clients):
    """Each client's request in a thread of its own, all released together."""
    barrier = Barrier(len(clients))

    def run(client):
        barrier.wait(30)
        try:
            return work(client)
        finally:
            connection.close()

    with ThreadPoolExecutor(len(clients)) as pool:
        return list(pool.map(run, clients))


@pytest.mark.services
@pytest.mark.skipif(connection.vendor != "postgresql", reason="needs TEST_DATABASE_URL")
def test_of_stations_that_start_at_once_one_records(transactional_db):
    clinic = Clinic("North")
    patient = clinic.register()
    answers = at_once(lambda client: start(client, patient), [clinic.client(Role.OPERATOR) for _ in range(6)])
    assert sorted(answer.status_code for answer in answers) == [200, *[409] * 5]


def test_a_merged_cards_open_page_records_the_kept_card(clinic, other_clinic, patient):
    kept, opened = clinic.register("Kept"), type(patient)(id=patient.id)
    merge(kept, patient, clinic.staff[Role.PHYSICIAN], merge_token(kept, patient))
    old, new = (reverse("live-prepare", args=[card.id], query={"purpose": "pre_shift"}) for card in (opened, kept))
    assert (clinic.operator.get(old)["Location"], other_clinic.operator.get(old).status_code) == (new, 404)
    assert "Kept" in text_of(clinic.operator.get(reverse("stage-files", args=[opened.id])))
    assert Station(clinic.operator, opened).live.patient == kept


def test_a_loss_within_one_chunk_counts_too(clinic, patient):
    station, chunks = Station(clinic.operator, patient), swapped("dropouts")
    before, after = chunks[14:16]
    across = replace(before, data=before.data + after.data, reads=before.reads + after.reads)
    station.send([*chunks[:14], across, *chunks[16:30]], last=True)
    assert_only_the_patients(station.live.examination)
