import re
from datetime import date, timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from django.utils import timezone

import analysis
from patients.models import Patient
from screening.examinations import uploads
from screening.examinations.models import Examination, Recording
from screening.personal_data.merging import merge, merge_token
from tests.analysis.series import resting_series
from tests.campaigns.campaigning import enrol, new_campaign
from tests.clinic.clinic import as_file, rr_file, settled, text_of


def upload(clinic, patient, content, name="rest.txt", **fields):
    file = {"file": SimpleUploadedFile(name, content)} if content is not None else {}
    return clinic.operator.post(reverse("upload", args=[patient.id]), file | fields)


def drop(clinic, patient, content, name="rest.txt"):
    return clinic.operator.post(reverse("upload-file", args=[patient.id]), {"file": SimpleUploadedFile(name, content)})


def test_the_page_shows_progress_and_then_the_light(clinic, patient):
    page = upload(clinic, patient, rr_file("yellow")).url
    assert "Waiting in the queue" in text_of(clinic.operator.get(page))
    examination = settled(Examination.objects.get())
    assert clinic.operator.get(reverse("examination-progress", args=[examination.id]))["HX-Refresh"] == "true"
    assert examination.analysis.zone == "yellow"
    assert "Yellow" in text_of(clinic.operator.get(page))


def test_an_upload_gives_the_same_numbers_as_the_library(clinic, patient, tmp_path):
    (tmp_path / "rest.txt").write_bytes(content := as_file(resting_series()))
    upload(clinic, patient, content)
    stored = settled(Examination.objects.get()).analysis.whole_result()
    direct = analysis.analyze(analysis.read(tmp_path / "rest.txt"), age=40, sex="M").to_dict()
    for section in ("indices", "marks", "pars", "norms", "reserve"):
        assert stored[section] == direct[section]
    assert stored["indices"]["lf"] == pytest.approx(800, rel=0.05)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (None, "Choose the file"),
        (b"", "empty"),
        (b"800\n810\n790\n", "short"),
        (bytes(range(256)) * 20, "binary"),
        (b"name\nplace\nthing\n", "no column of numbers"),
    ],
    ids=["none", "empty", "short", "binary", "words"],
)
def test_a_bad_file_gets_its_cause_and_the_form_keeps_what_was_typed(clinic, patient, content, cause):
    response = upload(clinic, patient, content, complaints="Headache", systolic_mmhg=135)
    recording = response.context["recording"]
    said = recording.failure_text.en if recording else " ".join(response.context["form"].non_field_errors())
    assert cause in said
    assert "Headache</textarea>" in text_of(response)
    assert 'value="135"' in text_of(response)
    assert not Examination.objects.exists()


def test_the_file_is_kept_while_a_detail_is_corrected(clinic, patient):
    refused = upload(clinic, patient, rr_file(), systolic_mmhg=80, diastolic_mmhg=120)
    assert "must be below the systolic" in text_of(refused)
    upload(clinic, patient, None, recording=refused.context["recording"].id, systolic_mmhg=120, diastolic_mmhg=80)
    assert settled(Examination.objects.get()).analysis.result["hemodynamics"]["kerdo"]


def test_the_same_record_saved_another_way_is_noticed(clinic, patient):
    upload(clinic, patient, rr_file())
    again = upload(clinic, patient, rr_file().replace(b"\n", b"\r\n"), "copy.txt")
    assert "uploaded before" in text_of(again)
    assert Examination.objects.count() == 1
    upload(clinic, patient, None, recording=again.context["recording"].id, repeat_confirmed="on")
    assert Examination.objects.count() == 2


def test_another_clinics_recording_is_no_repeat(clinic, other_clinic, patient):
    other_clinic.examine()
    assert upload(clinic, patient, rr_file()).url == patient.examinations.get().get_absolute_url()


@pytest.mark.parametrize("is_dropped_first", [True, False])
def test_the_open_page_of_a_merged_card_files_under_the_kept_one(clinic, other_clinic, patient, is_dropped_first):
    kept, old = clinic.register("Kept"), Patient(id=patient.id)
    recording = drop(clinic, old, rr_file()).context["recording"] if is_dropped_first else None
    merge(kept, patient, clinic.staff["physician"], merge_token(kept, patient))
    recording = recording or drop(clinic, old, rr_file()).context["recording"]
    page = clinic.operator.get(upload(clinic, old, None, recording=recording.id, complaints="Headache").url)
    assert "has been merged into that of Kept" in text_of(page)
    assert kept.examinations.get().complaints == "Headache"
    address = reverse("upload", args=[old.id], query={"purpose": "pre_shift"})
    assert clinic.operator.get(address).url == address.replace(str(old.id), str(kept.id))
    assert other_clinic.operator.get(address).status_code == 404


def test_next_person_leads_back_to_the_worklist_the_shift_desk_or_the_search(clinic, patient):
    def next_person(client, url):
        return re.findall(r'href="([^"]*)"[^>]*>Next person<', text_of(client.get(url)))

    campaign = new_campaign(clinic)
    enrolled, earlier = enrol(clinic, campaign).patient, enrol(clinic, new_campaign(clinic, days_ago=400)).patient
    for seed, (person, purpose, wanted) in enumerate(
        [
            (patient, "screening", "/patients/"),
            (earlier, "screening", "/patients/"),
            (enrolled, "screening", f"/campaigns/{campaign.id}/worklist/"),
            (enrolled, "pre_shift", "/shifts/"),
        ]
    ):
        url = upload(clinic, person, rr_file(seed=seed), purpose=purpose, posture="seated").url
        assert (next_person(clinic.operator, url), next_person(clinic.physician, url)) == ([wanted], [])
    Examination.objects.update(created_at=timezone.now() - timedelta(hours=2))
    assert not next_person(clinic.operator, url)


def test_a_double_click_makes_one_examination(clinic, patient):
    recording = drop(clinic, patient, rr_file()).context["recording"]
    first, second = (upload(clinic, patient, None, recording=recording.id) for _ in range(2))
    assert first.url == second.url
    assert Examination.objects.count() == 1


def test_a_recording_cannot_be_taken_from_another_patient(clinic, patient):
    recording = drop(clinic, clinic.register("Other"), rr_file()).context["recording"]
    assert "Choose the file" in text_of(upload(clinic, patient, None, recording=recording.id))


def test_the_preview_says_what_was_understood(clinic, patient):
    page = text_of(drop(clinic, patient, b"RR, s\n" + b"0,800\n0,860\n" * 200))
    for said in ("<dd>s</dd>", "<dd>400</dd>", "5 min 32 s", "Rhythmogram"):
        assert said in page


def test_an_ambiguous_file_asks_and_the_answer_is_used(clinic, patient):
    table = "\n".join(f"{800 + n * 37 % 60};{1000 + n * 23 % 50}" for n in range(380)).encode()
    asked = drop(clinic, patient, table, "two.csv").context
    (question,) = asked["questions"]
    assert (question.field, question.answer) == ("column", None)
    url = reverse("reading", args=[asked["recording"].id])
    record = clinic.operator.post(url, {"choice-column": question.options[1].value}).context["record"]
    assert record.intervals[:2].tolist() == [1000, 1023]


def test_a_large_file_is_left_to_a_worker(clinic, patient, monkeypatch):
    monkeypatch.setattr(uploads, "READ_AT_ONCE_BYTES", 100)
    recording = drop(clinic, patient, rr_file()).context["recording"]
    assert recording.is_pending
    assert "still being read" in text_of(upload(clinic, patient, None, recording=recording.id))
    assert len(settled(recording).record) == len(rr_file().split())


def test_the_age_is_that_on_the_day_of_the_recording(clinic):
    upload(clinic, clinic.register(birth_date=date(1980, 6, 15)), rr_file(), recorded_at="2020-06-14T09:00")
    assert Examination.objects.get().analysis.recipe.age == 39


def test_the_date_is_taken_from_the_file(clinic, patient):
    upload(clinic, patient, b"# recorded_at 2024-05-06T07:08:00\n" + rr_file())
    assert f"{timezone.localtime(Examination.objects.get().recorded_at):%F %R}" == "2024-05-06 07:08"


def test_only_old_uploads_that_became_nothing_are_discarded(clinic, patient, examination):
    drop(clinic, patient, b"left behind")
    Recording.objects.update(uploaded_at=timezone.now() - timedelta(days=2))
    fresh = drop(clinic, patient, b"just now").context["recording"]
    uploads.delete_unused_recordings()
    assert set(Recording.objects.all()) == {examination.recording, fresh}
