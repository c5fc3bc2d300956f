"""A week is recorded from an oximeter: its recordings come back whole, and a package of them stays small."""

from analysis.devices.capture import Capture
from analysis.readers import MAX_FILE_BYTES
from screening.examinations.models import Examination, WaveBlock
from screening.live.models import LiveRecording, StoredChunk, TimeMark
from tests.analysis.devices.streams import real_wave
from tests.campaigns.campaigning import enrol
from tests.live.station import Station, chunks_of
from tests.live.test_interruptions import abandoned_after

CHUNK = ("recording", "number", "content", "shown", "beats")


def everything_recorded():
    return {
        "recordings": list(LiveRecording.objects.values()),
        "chunks": list(StoredChunk.objects.order_by("recording__started_at", "number").values_list(*CHUNK)),
        "marks": list(TimeMark.objects.values_list("recording", "key", "at_s", "comment")),
        "waves": {(one.recording_id, one.start_s): bytes(one.content) for one in WaveBlock.objects.all()},
        "files": {one.id: bytes(one.recording.original.content) for one in Examination.objects.all()},
        "beats": {one.id: one.recording.record.times_s.tolist() for one in Examination.objects.all()},
        "results": dict(Examination.objects.values_list("id", "current__result")),
    }


def test_finished_abandoned_and_failed_recordings_come_back_whole(trips, clinic):
    worker, chunks = enrol(clinic, trips.campaign).patient, list(real_wave("contec-v7").chunks(10))
    with trips.send() as laptop:
        finished = Station(laptop.clinic.operator, worker)
        TimeMark.objects.create(recording_id=finished.id, key="cough", at_s=12.5, comment="Кашель")
        finished.send(chunks, last=True)
        made = finished.live.examination
        abandoned_after(Station(laptop.clinic.operator, worker), chunks_of()[:20])
        failed = Station(laptop.clinic.operator, worker)
        failed.send(chunks_of()[:1], last=True)
        assert not failed.live.examination
    package = laptop.pack()
    with laptop:
        there = everything_recorded()
    trips.merge(package)
    assert all(there.values())
    assert everything_recorded() == there
    assert Capture.from_bytes(there["files"][made.id]).chunks[:30] == tuple(chunks[:30])  # Five minutes.
    for row in (made, *LiveRecording.objects.all()):
        assert clinic.physician.get(row.get_absolute_url(), follow=True).status_code == 200


def test_500_recordings_of_five_minutes_fit_a_page(trips, clinic):
    worker, laptop = enrol(clinic, trips.campaign).patient, trips.send()
    empty = len(laptop.pack())
    with laptop:
        station = Station(laptop.clinic.operator, worker)
        station.send(chunks_of(seconds=330, chunk_s=10), last=True)
        assert station.live.examination.recording.record.duration_s > 300
    assert 500 * (len(laptop.pack()) - empty) < MAX_FILE_BYTES / 2
