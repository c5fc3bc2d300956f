import pytest

from patients.models import Patient
from patients.roles import Role
from tests.api.calling import PERSON, program, register


@pytest.fixture
def api(clinic):
    return program(clinic, Role.OPERATOR)


def test_four_fields_register_a_patient(api):
    response = register(api)
    assert response.status_code == 201
    card = api.get(f"/api/v1/patients/{response.json()['id']}").json()
    assert card.items() >= (PERSON | {"language": "en", "has_pacemaker": False}).items()


def test_a_second_card_of_one_person_names_the_first(api):
    first = register(api).json()
    assert (first["likely_duplicates"], register(api).json()["likely_duplicates"]) == ([], [first["id"]])


def test_a_worker_is_found_by_name_or_personnel_number(api, clinic):
    work = {"employer_id": str(clinic.employer.id), "department": "Цех 1", "personnel_number": "007"}
    id = register(api, last_name="Ёжиков", **work).json()["id"]
    register(api)
    for query in ({"q": "ежик"}, {"personnel_number": "007"}, {"employer_id": clinic.employer.id}):
        (found,) = api.get("/api/v1/patients", query).json()["items"]
        assert found.items() >= (work | {"id": id}).items()
    assert "belongs to Ёжиков" in register(api, **work).json()["fields"]["personnel_number"]


@pytest.mark.parametrize(
    "change",
    [
        {"sex": "X"},
        {"birth_date": "2999-01-01"},
        {"birth_date": "17.05.1980"},
        {"birth_date": 86400},
        {"last_name": " "},
        {"last_name": "a\0b"},
        {"last_name": "a\ud800"},
        {"pacemaker": True},
        {"has_pacemaker": "no"},
    ],
)
def test_a_bad_field_is_named_and_nothing_is_saved(api, change):
    response = register(api, **change)
    assert (response.status_code, list(response.json()["fields"])) == (422, list(change))
    assert not Patient.objects.exists()


def test_another_clinics_employer_is_refused(api, other_clinic):
    assert list(register(api, employer_id=str(other_clinic.employer.id)).json()["fields"]) == ["employer_id"]


@pytest.mark.parametrize(("body", "status"), [("{", 400), ("[" * 100_000, 400), ("[]", 422), ("", 422)], ids=range(4))
def test_a_malformed_body_is_refused_in_json(api, body, status):
    response = api.post("/api/v1/patients", body, content_type="application/json")
    assert (response.status_code, bool(response.json()["detail"])) == (status, True)


@pytest.mark.parametrize("path", ["patients/7", "patients/", "nothing"])
def test_a_wrong_address_is_a_404_in_json(api, path):
    response = api.get(f"/api/v1/{path}")
    assert (response.status_code, "nothing at this address" in response.json()["detail"]) == (404, True)


def test_slices_make_up_the_whole_list(api, clinic):
    for name in "ВБГАД":
        clinic.register(name)
    slices = [api.get("/api/v1/patients", {"limit": 2, "offset": offset}).json() for offset in (0, 2, 4, 6)]
    assert {one["count"] for one in slices} == {5}
    assert "".join(item["last_name"] for one in slices for item in one["items"]) == "АБВГД"
    assert api.get("/api/v1/patients", {"limit": 1001}).status_code == 422
