"""The original of a live recording, downloaded and uploaded again."""

from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from screening.examinations.models import Recording
from screening.jobs.sweep import run_queued_jobs
from tests.live.station import Station, chunks_of


def test_a_downloaded_original_is_uploaded_as_the_same_simulated_recording(clinic, patient, settings):
    settings.DEMO = True
    station = Station(clinic.operator, patient, source="simulated")
    station.send(chunks_of(station.live.protocol, dropouts=((20, 1),)), last=True)
    live = station.live.examination.recording
    download = clinic.physician.get(reverse("examination-export", args=[station.live.examination.id, "original"]))
    file = SimpleUploadedFile(live.file_name, download.getvalue())
    clinic.operator.post(reverse("upload-file", args=[patient.id]), {"file": file})
    run_queued_jobs()
    uploaded = Recording.objects.exclude(id=live.id).get()
    assert (uploaded.question, uploaded.record.simulated) == (None, True)
    assert uploaded.record.gaps.any()
    assert uploaded.record.times_s.tolist() == live.record.times_s.tolist()
