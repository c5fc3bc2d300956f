import json
from uuid import UUID

import pytest

from patients.models import ExtraField
from patients.roles import Role
from screening.api.models import Upload
from screening.api.uploading import digest_of
from screening.examinations import uploads
from screening.examinations.models import Examination
from screening.jobs.sweep import run_queued_jobs
from tests.api.calling import correct, program, register, upload
from tests.clinic.clinic import rr_file, settled
from tests.fields.making import add_field, record
from tests.trips.working import annul_it, edit_details

pytestmark = pytest.mark.usefixtures("blank_pdfs")
VALUES = {
    "text": "a <b>",
    "number": 0,
    "date": "2020-02-29",
    "yes_no": False,
    "choice": "Шум",
    "choices": ["Пыль", "Шум"],
}


@pytest.fixture
def api(clinic):
    return program(clinic, Role.PHYSICIAN)


def add_every_kind(clinic, place):
    for kind in VALUES:
        add_field(clinic.organization, kind, kind, place, choices=("Пыль", "Шум") if "choice" in kind else ())


@pytest.fixture
def temperature(clinic):
    return add_field(clinic.organization, "temperature", "number", "examination", usual_high=37, most=45, unit_en="°C")


def test_the_definitions_are_listed(api, clinic, temperature):
    add_field(clinic.organization, "hazards", "choices", choices=["Шум"], name_ru="Вредности")
    hazards, heat = api.get("/api/v1/fields", headers={"Accept-Language": "ru"}).json()["items"]
    assert (hazards["name"], hazards["json_type"], hazards["choices"][0]["code"]) == ("Вредности", "array", "Шум")
    assert heat.items() >= {"key": "temperature", "place": "examination", "unit": "°C", "usual_high": 37}.items()
    assert api.get("/api/v1/fields", {"place": "card"}).json()["count"] == 1


def test_a_cards_values_go_and_come_in_their_json_types(api, clinic):
    add_every_kind(clinic, "card")
    card = register(api, values=VALUES).json()
    assert (card["values"], card["values"]["yes_no"] is False) == (VALUES, True)
    changed = correct(api, card["id"], values={"number": 2.5, "choices": None, "text": ""}).json()["values"]
    assert changed == {"number": 2.5, "date": "2020-02-29", "yes_no": False, "choice": "Шум"}


@pytest.mark.parametrize("is_large", [False, True])
def test_an_upload_brings_values(api, clinic, patient, monkeypatch, is_large):
    add_every_kind(clinic, "examination")
    monkeypatch.setattr(uploads, "READ_AT_ONCE_BYTES", 10 if is_large else 10**6)
    assert list(upload(api, patient.id, values='{"shoe": 1}').json()["fields"]) == ["values.shoe"]
    id = upload(api, patient.id, values=json.dumps(VALUES)).json()["id"]
    run_queued_jobs()
    assert api.get(f"/api/v1/examinations/{id}").json()["values"] == VALUES


@pytest.mark.parametrize(
    "fault",
    [
        {"number": "1"},
        {"number": True},
        {"number": 1e300},
        {"yes_no": "no"},
        {"date": "29.02.2020"},
        {"date": "2021-02-29"},
        {"choice": "Газ"},
        {"choices": "Шум"},
        {"choices": [1]},
        {"text": {"a": 1}},
        {"text": "a\0"},
        {"temperature": 36.6},
        {"shoe": None},
    ],
)
def test_a_wrong_value_or_key_is_named(api, clinic, temperature, fault):
    add_every_kind(clinic, "card")
    answer = register(api, values=fault)
    assert (answer.status_code, list(answer.json()["fields"])) == (422, [f"values.{key}" for key in fault])


def test_an_upload_refuses_what_is_no_object_or_is_not_asked_at_its_purpose(api, clinic, patient):
    add_field(clinic.organization, "alcohol", "number", "examination", purposes=["pre_shift"])
    for text in ("{", "[1]", "[" * 50_000):
        assert list(upload(api, patient.id, values=text).json()["fields"]) == ["values"]
    assert list(upload(api, patient.id, values='{"alcohol": 0}').json()["fields"]) == ["values.alcohol"]
    assert upload(api, patient.id, values='{"alcohol": 0}', purpose="pre_shift").status_code == 202


def test_values_are_part_of_what_makes_an_upload_the_same(api, patient, temperature):
    def send(degrees, **options):
        return upload(api, patient.id, values=json.dumps({"temperature": degrees}), **options)

    key = {"Idempotency-Key": "visit-1"}
    first = send(36.6, headers=key).json()
    assert (send(36.6, once=True).json(), send(38, once=True).status_code) == (first, 409)
    ExtraField.objects.update(retired=True)
    assert (send(36.6, headers=key).json(), send(38, headers=key).status_code) == (first, 409)


def test_an_upload_without_values_keeps_the_digest_that_an_earlier_release_stored(api, patient):
    upload(api, patient.id, headers={"Idempotency-Key": "visit-1"}, posture="seated", values="{}")
    assert Upload.objects.get().digest == digest_of(UUID(str(patient.id)), {"": rr_file()}, {"posture": "seated"})


def test_an_examinations_values_are_corrected_safely_and_reopen_its_conclusion(api, clinic, examination, temperature):
    seen = api.get(f"/api/v1/examinations/{examination.id}")["ETag"]
    clinic.sign(edit_details(clinic, examination, x_temperature="36,6"))

    def send(degrees, **options):
        return correct(api, examination.id, "examinations", values={"temperature": degrees}, **options)

    assert [send(38, revision=revision).status_code for revision in ("", seen)] == [428, 412]
    assert (list(send(50).json()["fields"]), send(36.6).json()["concluded"]) == (["values.temperature"], True)
    answer = send(38).json()
    assert (answer["values"], answer["unusual"], answer["concluded"]) == ({"temperature": 38}, ["temperature"], False)
    assert [item["event"] for item in api.get("/api/v1/changes").json()["items"]] == ["signed", "out_of_date"]
    annul_it(clinic, settled(examination))
    assert send(37).status_code == 409


def test_lists_take_no_query_for_each_row(api, clinic, temperature, django_assert_max_num_queries):
    add_field(clinic.organization, "shop")
    for number in range(12):
        identifiers = [{"system": "hospital", "value": str(number)}]
        upload(api, register(api, values={"shop": "1"}, identifiers=identifiers).json()["id"])
    for examination in Examination.objects.all():
        record(examination, temperature=36.6)
    for path, values in (("patients", {"shop": "1"}), ("examinations", {"temperature": 36.6})):
        with django_assert_max_num_queries(11):
            items = api.get(f"/api/v1/{path}").json()["items"]
        assert [item["values"] for item in items] == [values] * 12
