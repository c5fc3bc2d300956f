import pytest
from django.urls import reverse

from patients.roles import Role
from screening.examinations.models import Examination
from screening.live.models import LiveRecording
from screening.personal_data.reassignment import move_examination
from screening.review.annulment_and_review import annul
from tests.clinic.clinic import rr_file
from tests.history.courses import day
from tests.history.past import visit
from tests.live.station import Station, chunks_of
from tests.promises.tabs import page

NOTED = {"height_cm": 178.5, "medication": "Bisoprolol 5 mg\nAspirin"}
FILE = rr_file(seed=7)


def offered(clinic, patient, name="upload", **query):
    fields = dict(page(clinic.operator, name, patient, **query).tree.xpath("//main//form")[0].form_values())
    return {name: fields[name].strip() for name in NOTED if fields.get(name, "").strip()}


def newest():
    return Examination.objects.values("height_cm", "medication", "weight_kg").latest("created_at")


def test_an_upload_offers_them_with_their_date_and_records_them_only_once_confirmed(clinic, patient):
    visit(clinic, patient, 100, weight_kg=80, **NOTED)
    form = page(clinic.operator, "upload", patient)
    assert form.text.count("Carried over from") == 2
    assert str(day(100).year) in form.tree.xpath("string(//*[@id='id_medication_helptext'])")
    refused = form.press("Analyse", file=FILE)
    assert "Confirm what was carried over" in refused.text
    assert Examination.objects.count() == 1
    refused.press("Analyse", carried_confirmed="on", file=FILE)
    assert newest() == NOTED | {"weight_kg": None}


def test_a_drug_that_was_stopped_does_not_come_back_but_the_height_does(clinic, patient):
    visit(clinic, patient, 100, **NOTED), visit(clinic, patient, 50)
    assert offered(clinic, patient) == {"height_cm": "178.5"}


@pytest.mark.parametrize("name", ["upload", "live-prepare"])
def test_a_person_with_nothing_to_carry_and_a_shift_check_get_no_question(clinic, patient, name):
    visit(clinic, patient, 800, **NOTED)
    assert not page(clinic.operator, name, patient).tree.xpath("//*[@name='carried_confirmed']")
    visit(clinic, patient, 30, **NOTED)
    assert offered(clinic, patient, name).keys() == NOTED.keys()
    assert not offered(clinic, patient, name, purpose="pre_shift")


def test_a_childs_height_is_measured_anew(clinic):
    child = clinic.register(birth_date=day(12 * 365))
    visit(clinic, child, 10, height_cm=150, medication="Salbutamol")
    assert offered(clinic, child) == {"medication": "Salbutamol"}


def test_nothing_comes_from_an_annulled_record_or_one_that_was_moved_here(clinic, patient):
    physician = clinic.staff[Role.PHYSICIAN]
    visit(clinic, patient, 90, height_cm=160)
    annulled, strangers = visit(clinic, patient, 31, **NOTED), visit(clinic, clinic.register("Other"), 20, **NOTED)
    annul(annulled, physician, "Mistake", annulled.revision_token)
    move_examination(strangers, patient, physician, "Mistake", str(strangers.current_id))
    assert offered(clinic, patient) == {"height_cm": "160.0"}


def test_an_open_form_drops_what_proves_to_be_another_persons(clinic, patient):
    source = visit(clinic, patient, 100, **NOTED)
    form = page(clinic.operator, "upload", patient)
    move_examination(source, clinic.register("Other"), clinic.staff[Role.PHYSICIAN], "x", str(source.current_id))
    refused = form.press("Analyse", file=FILE, carried_confirmed="on")
    assert "annulled or moved" in refused.text
    assert "Bisoprolol" not in refused.text
    refused.press("Analyse", file=FILE)
    assert newest() == {"height_cm": None, "medication": "", "weight_kg": None}


def test_an_older_recording_does_not_take_later_details_unless_they_are_typed(clinic, patient):
    visit(clinic, patient, 100, **NOTED)
    typed = {"file": FILE, "recorded_at": f"{day(300):%d.%m.%Y}"}
    refused = page(clinic.operator, "upload", patient).press("Analyse", carried_confirmed="on", **typed)
    assert "later than this recording" in refused.text
    refused.press("Analyse", height_cm="178.5", **typed)
    assert newest() == {"height_cm": 178.5, "medication": "", "weight_kg": None}


def test_a_post_that_no_page_filled_carries_nothing(clinic, patient):
    visit(clinic, patient, 100, **NOTED)
    recording = page(clinic.operator, "upload", patient).press("Analyse", file=FILE).tree.forms[-1].fields["recording"]
    clinic.operator.post(reverse("upload", args=[patient.id]), {"recording": recording})
    assert (Examination.objects.count(), newest()["height_cm"], newest()["medication"]) == (2, None, "")


def test_a_live_recording_starts_only_once_they_are_confirmed(clinic, patient):
    visit(clinic, patient, 100, **NOTED)
    form = page(clinic.operator, "live-prepare", patient).tree.get_element_by_id("start")
    fields = dict(form.form_values()) | {"protocol": "berry", "window": 100}
    assert "Confirm what was carried over" in clinic.operator.post(form.action, fields).json()["error"]
    clinic.operator.post(form.action, fields | {"carried_confirmed": "on", "medication": "Aspirin"})
    assert LiveRecording.objects.values_list("height_cm", "medication").get() == (178.5, "Aspirin")


def test_a_live_recording_has_the_limits_of_an_upload_and_names_the_field(clinic, patient):
    visit(clinic, patient, 100, **NOTED)
    form = page(clinic.operator, "live-prepare", patient).tree.get_element_by_id("start")
    fields = dict(form.form_values()) | {"protocol": "berry", "window": 100, "carried_confirmed": "on"}
    for name, typed, label, cause in (
        *(("height_cm", typed, "Height, cm", "40") for typed in ("1.78", "0", "-5")),
        ("height_cm", "1780", "Height, cm", "250"),
        ("height_cm", "178 cm", "Height, cm", "number"),
        ("medication", "a" * 1001, "Medication", "1000"),
        ("window", "1", "Sliding window, beats", "greater than"),
    ):
        named, _colon, error = clinic.operator.post(form.action, fields | {name: typed}).json()["error"].partition(": ")
        assert (named, cause in error) == (label, True)
    assert not LiveRecording.objects.exists()
    clinic.operator.post(form.action, fields | {"height_cm": "", "medication": "a" * 1000})
    assert LiveRecording.objects.values_list("height_cm", "medication").get() == (None, "a" * 1000)


def test_a_live_recording_hands_them_to_its_examination_and_keeps_no_copy(clinic, patient):
    station = Station(clinic.operator, patient, **NOTED)
    station.send(chunks_of(seconds=70), last=True)
    live = station.live
    assert (live.examination.height_cm, live.examination.medication) == tuple(NOTED.values())
    assert (live.height_cm, live.medication) == (None, "")
