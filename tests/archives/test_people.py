"""Which card a manifest's person gets, however little it says of them."""

from datetime import date

import pytest

from patients.models import Employer, Patient
from screening.archives.listing import rows_for
from screening.archives.models import ArchiveImport
from screening.archives.people import Register, people_of
from screening.campaigns.manifest import Entry, NamedPerson
from screening.personal_data.merging import merge, merge_token
from tests.archives.importing import counts, imported, listed, press, records, send
from tests.clinic.clinic import rr_file

BORN = date(1980, 5, 17)


def named(name="", **facts):
    return NamedPerson(*(name.split() + [""] * 3)[:3], **facts)


def identified(clinic, *persons, employer=None):
    entries = [Entry(at, "", person=person, day=date(2017, 3, 15)) for at, person in enumerate(persons)]
    people = people_of(rows_for(ArchiveImport(), entries))
    Register(clinic.organization, employer).identify(people, {})
    return people


@pytest.fixture
def ivanov(clinic):
    facts = {"birth_date": BORN, "employer": clinic.employer, "personnel_number": "01001"}
    return clinic.register("Иванов", "Иван", middle_name="Петрович", **facts)


@pytest.mark.parametrize(
    ("person", "verdict"),
    [
        (named("Иванов Иван Петрович", birth_date=BORN), "found"),
        (named("ИВАНОВ И. П.", birth_date=BORN), "found"),
        (named("Иванов Иван Петрович"), "found"),
        (named("Иванов", number="1001"), "found"),
        (named(number="1001"), "found"),
        (named("Иванов"), "doubtful"),
        (named("Иванов И."), "doubtful"),
        (named("Иванов Иван"), "doubtful"),
        (named("Ivanov Ivan", birth_date=BORN, sex="M"), "doubtful"),
        (named("Иванов Иван Петрович", birth_date=date(1981, 5, 17), sex="M"), "doubtful"),
        (named("Иванов Иван Петрович", birth_date=BORN, sex="F"), "doubtful"),
        (named("Сидоров Олег", number="1001", birth_date=date(1990, 2, 3), sex="M"), "doubtful"),
        (named(number="1001", age=20), "doubtful"),
        (named("Иванов Иван Петрович", age=70), "incomplete"),
        (named("Иванов Олег"), "incomplete"),
        (named(number="s00"), "incomplete"),
        (named("Сидоров Олег", birth_date=date(1990, 2, 3)), "incomplete"),
        (named("Сидоров Олег", birth_year=1990, sex="M"), "incomplete"),
        (named("Иванов Иван Петрович", birth_date=date(1952, 2, 3), sex="M"), "new"),
        (named(number="s00", birth_date=BORN, sex="F"), "new"),
    ],
)
def test_a_card_is_taken_only_when_nothing_is_in_doubt(clinic, ivanov, person, verdict):
    (found,) = identified(clinic, person)
    assert found.verdict == verdict
    assert (found.card == ivanov, found.candidates) == (verdict == "found", [ivanov] * (verdict == "doubtful"))


def test_another_clinics_card_is_never_found(other_clinic, ivanov):
    (found,) = identified(other_clinic, named("Иванов Иван Петрович", number="1001"))
    assert (found.verdict, found.candidates) == ("incomplete", [])


def test_a_number_alone_needs_its_employer_where_the_clinic_has_several(clinic, ivanov):
    mine = Employer.named(clinic.organization, "Mine")
    verdicts = [
        identified(clinic, named(number="1001"), employer=each)[0].verdict for each in (None, clinic.employer, mine)
    ]
    assert verdicts == ["doubtful", "found", "incomplete"]


def test_a_code_of_an_earlier_study_is_asked_about(clinic):
    clinic.register("s001", "", personnel_number="s001")
    assert identified(clinic, named(number="s001"))[0].verdict == "doubtful"


def test_the_name_on_a_merged_card_finds_the_kept_one(clinic, ivanov):
    former = clinic.register("Ивонин", "Иван", birth_date=BORN)
    merge(ivanov, former, clinic.staff["physician"], merge_token(ivanov, former))
    assert identified(clinic, named("Ивонин Иван", birth_date=BORN))[0].card == ivanov


def test_the_spellings_of_one_new_person_share_a_card(clinic):
    full = named("Сидоров Олег Ильич", birth_date=BORN, sex="M", number="7")
    people = identified(clinic, named("Сидоров О. И.", birth_date=BORN), named(number="7"), full)
    assert {person.card.full_name for person in people} == {"Сидоров Олег Ильич"}
    assert len({person.card.id for person in people}) == 1


def test_a_father_and_a_son_of_one_name_are_two_people(clinic):
    assert len(identified(clinic, *(named("Сидоров Олег", age=age) for age in (25, 26, 52)))) == 2


def test_two_new_people_who_are_only_alike_get_a_card_each_and_a_remark(clinic):
    rows = (
        "a.txt;Петрова Анна Ильинична;02.11.1975;ж;15.03.2017",
        "b.txt;Белова Анна Ильинична;02.11.1975;ж;15.03.2019",
    )
    _archive, tab = send(clinic, listed(*rows))
    assert counts(tab)["new"] == 2
    assert "New people who resemble another new one: 1" in tab.text


def test_a_surname_can_be_given_the_new_card_of_another_row(clinic):
    _archive, tab = send(
        clinic, listed("a.txt;Сидоров Олег Ильич;17.05.1980;м;15.03.2017", "b.txt;Сидоров;;;16.03.2017")
    )
    (select,) = tab.tree.xpath("//select[starts-with(@name, 'card-')]")
    press(press(tab, "Save the answers", **{select.name: select.value_options[1]}), "Import the ready records")
    assert (Patient.objects.get().full_name, len(records())) == ("Сидоров Олег Ильич", 2)


def test_single_suggestions_are_accepted_together_and_namesakes_stay_a_question(clinic):
    for last, first in (("Иванов", "Иван"), ("Петров", "Пётр"), ("Сидоров", "Олег"), ("Сидоров", "Юрий")):
        clinic.register(last, first)
    names = ("Иванов", "Петров", "Сидоров")
    _archive, tab = send(clinic, {f"{name}/2017-03-15.rr": rr_file(seed=at) for at, name in enumerate(names)})
    assert counts(press(tab, "Take the card wherever")) == {"ready": 2, "waiting": 1, "found": 2, "new": 0}


def test_a_card_that_holds_one_of_a_folders_recordings_is_that_persons(clinic, ivanov):
    clinic.register("Иванов", "Олег")
    clinic.examine(ivanov)
    imported(clinic, {"Иванов/2017-03-15.rr": rr_file(), "Иванов/2018-03-15.rr": rr_file(seed=1)})
    assert ivanov.examinations.count() == 2


def test_a_new_card_gets_a_known_employer_with_its_department_and_no_unknown_one(clinic):
    header = "Файл;ФИО;Дата рождения;Дата;Работодатель;Подразделение"
    rows = (
        "a.txt;Сидоров Олег Ильич;17.05.1980;15.03.2017;North works;Цех 1",
        "b.txt;Белов Юрий Ильич;13.01.1970;15.03.2017;Шахта;Цех 2",
    )
    _archive, tab = send(clinic, listed(*rows, header=header))
    assert "no employer “Шахта”" in tab.text
    press(tab, "Import the ready records")
    assert [patient.employment for patient in Patient.objects.all()] == ["", "North works, Цех 1"]


@pytest.mark.parametrize(
    ("person", "is_suggested"),
    [
        (named("Иванов"), True),
        (named("Ivanov Ivan", birth_date=BORN), True),
        (named("Сидоров Олег", number="1001"), False),
        (named("Иванов Иван Петрович", birth_date=date(1981, 5, 17)), False),
        (named("Иванов Иван Петрович", birth_date=BORN, sex="F"), False),
        (named(number="1001", age=20), False),
    ],
)
def test_one_answer_for_all_takes_no_card_that_the_row_contradicts(clinic, ivanov, person, is_suggested):
    (found,) = identified(clinic, person)
    assert (found.candidates, bool(found.suggested)) == ([ivanov], is_suggested)


def test_namesakes_whom_the_manifest_tells_apart_do_not_share_a_card(clinic, ivanov):
    own, other = identified(clinic, *(named("Иванов Иван Петрович", number=number) for number in ("1001", "2002")))
    assert (own.card, other.card, other.suggested, other.candidates) == (ivanov, None, None, [ivanov])
    own, other = identified(clinic, *(named("Иванов Иван Петрович", employer=name) for name in ("North works", "Mine")))
    assert (own.card, other.card) == (ivanov, None)
    clinic.register("Ким", "Олег")
    assert [each.suggested for each in identified(clinic, named("Ким О. И."), named("Ким О. П."))] == [None, None]


def test_two_spellings_that_are_given_one_date_of_birth_share_a_card(clinic):
    _archive, tab = send(clinic, listed("a.txt;Сидоров Олег Ильич;;м;15.03.2017", "b.txt;Сидоров О.И.;;м;16.03.2017"))
    typed = dict.fromkeys(tab.tree.xpath("//input[starts-with(@name, 'born-')]/@name"), "17.05.1980")
    press(press(tab, "Save the answers", **typed), "Import the ready records")
    assert (Patient.objects.get().full_name, len(records())) == ("Сидоров Олег Ильич", 2)


def test_named_people_get_no_common_date_of_birth_and_are_found_once_the_clinic_has_them(clinic):
    _archive, tab = send(clinic, listed("a.txt;Сидоров Олег Ильич;;;15.03.2017", "b.txt;Ким Юрий Ильич;;;16.03.2017"))
    assert "import the employer's staff list" in tab.text
    assert tab.button("Fill in for all") is None
    first = tab.tree.xpath("//input[starts-with(@name, 'born-')]/@name")[0]
    press(tab, "Save the answers", **{first: "17.05.1980"})
    for last, name in (("Сидоров", "Олег"), ("Ким", "Юрий")):
        clinic.register(last, name, middle_name="Ильич", birth_date=BORN)
    assert counts(tab.reload()) == {"ready": 2, "found": 2, "new": 0}


def test_a_father_and_a_son_keep_their_own_answers_when_the_manifest_is_read_again(clinic):
    rows = ("a.txt;Ким Олег Олегович;30;15.03.2001", "b.txt;Ким Олег Олегович;30;15.03.2025")
    _archive, tab = send(clinic, listed(*rows, header="Файл;ФИО;Возраст;Дата"))
    father, _son = tab.tree.xpath("//input[starts-with(@name, 'born-')]/@name")
    tab = press(press(tab, "Save the answers", **{father: "20.01.1971"}), "Read again")
    assert counts(tab) == {"ready": 1, "waiting": 1, "found": 0, "new": 1}
    (son,) = tab.tree.xpath("//input[starts-with(@name, 'born-')]/@name")
    assert counts(press(press(tab, "Save the answers", **{son: "13.02.1995"}), "Read again"))["new"] == 2
