"""Creating and updating a card by its identifier, and correcting one."""

from datetime import date

import pytest

from patients.identifiers import add_identifier, parse_identifier, remove_identifiers
from patients.models import Employer, Patient
from patients.roles import Role
from tests.api.calling import correct, program, register, upsert
from tests.clinic.clinic import settled
from tests.fields.making import add_field
from tests.history.everything import models_that_mention
from tests.promises.tabs import page
from tests.trips.working import edit_card, erase, fresh, merge_cards, save

pytestmark = pytest.mark.usefixtures("blank_pdfs")
SNILS = {"system": "snils", "value": "112-233-445 95"}
OTHER_SNILS = {"system": "snils", "value": "123-456-789 64"}
NUMBER = {"system": "hospital", "value": "41"}


@pytest.fixture
def api(clinic):
    return program(clinic, Role.OPERATOR)


def by_nurse(clinic, **card):
    return clinic.register(**{"last_name": "Иванов", "first_name": "Иван", "birth_date": date(1980, 5, 17)} | card)


def card_of(answer):
    assert answer.status_code < 300, answer.json()
    return Patient.objects.get(id=answer.json()["id"])


def test_a_card_carries_its_contacts_and_is_found_by_any_spelling_of_an_identifier(api, other_clinic):
    guardian = {"guardian_name": "Иванова А. П.", "guardian_relation": "мать"}
    own = {"system": "http://mis.example/id", "value": "12/345"}
    answer = register(api, phone="89123456789", identifiers=[own, SNILS | {"value": "11223344595"}], **guardian)
    card = answer.json()
    assert card.items() >= (guardian | {"phone": "+7 912 345-67-89", "identifiers": [own, SNILS]}).items()
    assert answer["ETag"] == api.get(f"/api/v1/patients/{card['id']}")["ETag"] == f'"{card["revision"]}"'

    def found(client, system, value):
        query = {"identifier_system": system, "identifier": value}
        return [one["id"] for one in client.get("/api/v1/patients", query).json()["items"]]

    assert found(api, "СНИЛС", "112 233 445-95") == found(api, own["system"], "12/345") == [card["id"]]
    assert found(api, "hospital", "12/345") == found(program(other_clinic, Role.OPERATOR), *SNILS.values()) == []
    assert api.get("/api/v1/patients", {"identifier": "12/345"}).status_code == 422
    taken = register(api, last_name="Петров", identifiers=[SNILS])
    assert "belongs to Иванов" in taken.json()["fields"]["identifiers"]


@pytest.mark.parametrize(
    ("fault", "field"),
    [
        ({"identifier": SNILS | {"value": "112-233-445 96"}}, "identifier"),
        ({"identifier": {"system": "hospital"}}, "identifier.value"),
        ({"identifiers": [SNILS, {"system": " ", "value": "1"}]}, "identifiers.1"),
        ({"identifiers": [SNILS, OTHER_SNILS]}, "identifiers"),
        ({"phone": "none"}, "phone"),
        ({"values": {"shoe": 1}}, "values.shoe"),
    ],
)
def test_a_bad_field_is_named_and_nobody_is_registered(api, fault, field):
    answer = upsert(api, **fault)
    assert (answer.status_code, list(answer.json()["fields"]), Patient.objects.count()) == (422, [field], 0)


def test_the_same_call_again_changes_nothing_and_a_later_one_updates(api):
    first, again = (upsert(api, phone="8 912 345 67 89", identifiers=[SNILS]) for _attempt in range(2))
    assert (first.status_code, again.status_code, again.json()) == (201, 200, first.json())
    later = upsert(api, last_name="Петров", phone=None, corrects=False).json()
    assert (later["id"], later["last_name"], later["phone"], later["kept"]) == (first.json()["id"], "Петров", "", [])
    assert later["identifiers"] == [NUMBER, SNILS]


@pytest.mark.parametrize("write", [register, upsert])
def test_what_the_same_system_registered_or_corrected_stays_its_to_update(api, write):
    id = write(api, identifiers=[NUMBER], phone="111").json()["id"]
    assert upsert(api, phone="222").json()["phone"] == "222"
    correct(api, id, phone="333")
    assert upsert(api, phone="444").json()["phone"] == "444"


def test_a_nurses_correction_outlasts_any_number_of_calls(api, clinic):
    add_field(clinic.organization, "smokes", "yes_no")
    sent = {"phone": "111", "has_pacemaker": False, "values": {"smokes": True}}
    card = card_of(upsert(api, **sent))
    edit_card(clinic, card, birth_date="1980-05-18", phone="", has_pacemaker="on", x_smokes="no")
    for _attempt in range(2):
        answer = upsert(api, middle_name="Ильич", **sent).json()
        assert answer["kept"] == ["birth_date", "has_pacemaker", "phone", "values.smokes"]
        standing = [answer[name] for name in ("birth_date", "phone", "has_pacemaker", "values", "middle_name")]
        assert standing == ["1980-05-18", "", True, {"smokes": False}, "Ильич"]
    assert upsert(api, birth_date="1980-05-18").json()["kept"] == []


def test_a_call_makes_a_nurses_open_form_stale_only_if_it_changes_the_card(api, clinic):
    card = card_of(upsert(api))
    tab = page(clinic.operator, "patient-edit", card)
    upsert(api)
    save(tab, middle_name="Ильич")
    tab = page(clinic.operator, "patient-edit", card)
    upsert(api, phone="111")
    assert "A colleague has changed this" in tab.press("Save", middle_name="Петрович").text


def test_a_nurses_card_gets_the_identifier_and_keeps_its_values_and_its_signature(api, clinic):
    card = by_nurse(clinic, phone="111", language="ru")
    examination = clinic.sign(clinic.examine(card)).examination
    answer = upsert(api, phone="222", language="en", identifiers=[SNILS])
    assert (answer.status_code, card_of(answer), answer.json()["kept"]) == (200, card, ["language", "phone"])
    assert answer.json()["identifiers"] == [NUMBER, SNILS]
    assert upsert(api, middle_name="Ильич").json()["middle_name"] == "Ильич"
    assert settled(examination).concluded


def test_a_snils_or_a_personnel_number_finds_a_card_under_a_former_name(api, clinic):
    add_identifier(with_snils := by_nurse(clinic, last_name="Сидоров"), parse_identifier(*SNILS.values()))
    worker = by_nurse(clinic, last_name="Козлов", employer=clinic.employer, personnel_number="7")
    assert card_of(upsert(api, "1", identifiers=[SNILS])) == with_snils
    assert card_of(upsert(api, "2", employer_id=str(clinic.employer.id), personnel_number="7")) == worker


@pytest.mark.parametrize("cards", [[{"middle_name": "Ильич"}], [{"birth_date": date(1980, 5, 18)}], [{}, {}]])
def test_a_doubtful_match_is_left_to_the_caller(api, clinic, cards):
    ids = sorted(str(by_nurse(clinic, **card).id) for card in cards)
    refused = upsert(api)
    assert (refused.status_code, refused.json()["candidates"], Patient.objects.count()) == (409, ids, len(ids))
    assert upsert(api, "42", another_person=True).status_code == 201
    correct(api, ids[0], identifiers=[NUMBER])
    assert upsert(api).json()["id"] == ids[0]


def test_a_namesake_with_another_number_is_another_person(api):
    first, second = upsert(api, "1").json(), upsert(api, "2")
    assert (second.status_code, second.json()["likely_duplicates"]) == (201, [first["id"]])


@pytest.mark.parametrize(
    "other",
    [
        {"last_name": "Петров", "first_name": "Олег"},
        {"first_name": "Олег"},
        {"birth_date": "2005-11-02"},
        {"last_name": "Константинопольская", "first_name": "Иванна", "sex": "F"},
    ],
)
def test_a_reused_number_does_not_turn_a_card_into_another_person(api, other):
    person = {"last_name": "Константинопольский"}
    card = upsert(api, **person).json()
    refused = upsert(api, **person | other)
    assert (refused.status_code, refused.json()["candidates"]) == (409, [card["id"]])
    assert api.get(f"/api/v1/patients/{card['id']}").json()["revision"] == card["revision"]


def test_an_identifier_that_the_clinic_removed_does_not_come_back(api):
    card = card_of(upsert(api, identifiers=[SNILS]))
    remove_identifiers(card, [parse_identifier(*SNILS.values())])
    answer = upsert(api, identifiers=[SNILS]).json()
    assert (answer["kept"], answer["identifiers"]) == (["identifiers"], [NUMBER])
    remove_identifiers(card, [parse_identifier(*NUMBER.values())])
    assert upsert(api).json()["candidates"] == [str(card.id)]


def test_a_department_never_lands_under_an_employer_that_the_clinic_chose(api, clinic):
    other = type(clinic.employer).named(clinic.organization, "Depot")
    work = {"employer_id": str(clinic.employer.id), "department": "Цех 1", "personnel_number": "7"}
    card = card_of(upsert(api, **work))
    edit_card(clinic, card, employer=other.id)
    answer = upsert(api, **work | {"department": "Цех 2"}).json()
    assert (answer["kept"], answer["department"]) == (["department", "employer_id", "personnel_number"], "Цех 1")
    moved = correct(api, card.id, employer_id=work["employer_id"]).json()
    assert (moved["department"], moved["personnel_number"]) == ("", "")


@pytest.mark.parametrize("by_patch", [False, True])
def test_what_the_systems_own_transfer_emptied_stays_its_to_fill(api, clinic, by_patch):
    other = {"employer_id": str(Employer.objects.create(organization=clinic.organization, name="Depot").id)}
    card = card_of(upsert(api, employer_id=str(clinic.employer.id), department="Foundry", personnel_number="7"))
    assert card_of(correct(api, card.id, **other) if by_patch else upsert(api, **other)).personnel_number == ""
    later = upsert(api, department="Garage", personnel_number="8", **other).json()
    assert (later["department"], later["personnel_number"], later["kept"]) == ("Garage", "8", [])


def test_a_card_gets_no_second_snils(api):
    card = card_of(upsert(api, identifiers=[SNILS]))
    assert upsert(api, identifiers=[OTHER_SNILS]).json()["kept"] == ["identifiers"]
    assert correct(api, card.id, identifiers=[SNILS, OTHER_SNILS]).status_code == 422
    assert correct(api, card.id, identifiers=[OTHER_SNILS]).json()["identifiers"] == [OTHER_SNILS]


@pytest.mark.parametrize("query", ["Журавлёв С.Н.", "Zhuravlyov S.N.", "11223344595", "2027/0415", "8 912 345 67 89"])
def test_q_understands_what_the_page_does(api, query):
    name = {"last_name": "Журавлев", "first_name": "Сергей", "middle_name": "Николаевич"}
    card = card_of(upsert(api, "2027/0415", identifiers=[SNILS], phone="+79123456789", **name))
    register(api, last_name="Журавлев", first_name="Николай", middle_name="Сергеевич")
    assert [one["id"] for one in api.get("/api/v1/patients", {"q": query}).json()["items"]] == [str(card.id)]


def test_a_merged_cards_id_and_identifier_lead_to_the_kept_one_and_rename_nobody(api, clinic):
    maiden = {"last_name": "Соколов", "birth_date": "1981-06-17"}
    kept, old = card_of(upsert(api, "1")), upsert(api, "2", **maiden)
    merge_cards(clinic, kept, card_of(old))
    answer = upsert(api, "2", **maiden).json()
    assert (answer["id"], answer["last_name"], answer["kept"]) == (str(kept.id), "Иванов", ["birth_date", "last_name"])
    assert correct(api, old.json()["id"], revision=old["ETag"], phone="111").status_code == 412
    assert card_of(correct(api, old.json()["id"], phone="111")) == kept


def test_what_was_sent_is_erased_with_the_person(api, clinic):
    erase(clinic, card_of(upsert(api, last_name="Canaryev")))
    assert not models_that_mention("Canaryev")


def test_a_correction_needs_the_present_revision(api, clinic, patient):
    seen = api.get(f"/api/v1/patients/{patient.id}")["ETag"]
    assert [correct(api, patient.id, revision=none, phone="111").status_code for none in ("", "*")] == [428, 428]
    edit_card(clinic, patient, middle_name="Ильич")
    assert (correct(api, patient.id, revision=seen, phone="111").status_code, fresh(patient).phone) == (412, "")
    seen = api.get(f"/api/v1/patients/{patient.id}")["ETag"]
    answer = correct(api, patient.id, revision=f"W/{seen}", phone="111")
    assert (answer.json()["middle_name"], answer.json()["phone"], answer["ETag"] == seen) == ("Ильич", "111", False)
    assert correct(api, patient.id, revision=answer.json()["revision"], middle_name=None).json()["middle_name"] == ""


def test_a_correction_replaces_the_identifiers_only_if_it_names_them(api):
    id = upsert(api, identifiers=[SNILS]).json()["id"]
    assert correct(api, id, phone="111").json()["identifiers"] == [NUMBER, SNILS]
    assert correct(api, id, identifiers=[OTHER_SNILS]).json()["identifiers"] == [OTHER_SNILS]


@pytest.mark.parametrize(
    "fault", [{"last_name": None}, {"has_pacemaker": None}, {"birth_date": "2999-01-01"}, {"age": 1}]
)
def test_a_bad_correction_is_named_and_changes_nothing(api, patient, fault):
    answer = correct(api, patient.id, phone="111", **fault)
    assert (answer.status_code, list(answer.json()["fields"]), fresh(patient).phone) == (422, list(fault), "")


@pytest.mark.parametrize(
    ("change", "changed"),
    [
        ({"last_name": "Палкин", "corrects": True}, ("name",)),
        ({"last_name": "Палкин"}, ("name",)),
        ({"last_name": "Палкин", "corrects": False}, ()),
        ({"sex": "F", "corrects": False}, ("sex",)),
        ({"phone": "111"}, ()),
    ],
)
def test_a_correction_and_no_later_event_puts_a_conclusion_out_of_date(api, clinic, examination, change, changed):
    clinic.sign(examination)
    correct(api, examination.patient_id, **change)
    assert tuple(fact for fact in settled(examination).standing.changed_since_signing if fact != "result") == changed
