"""Importing identifiers, contacts and extra fields: finding cards by them, and what a second list does."""

import json
from datetime import date

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from patients.cards import save_card
from patients.identifiers import add_identifier, parse_identifier
from patients.models import AuditEvent, CardValue, Department, Employer, Identifier, Patient
from patients.models.extra_fields import Place
from patients.roles import Role
from screening.campaigns.importing import import_people
from screening.campaigns.optional_columns import OptionalColumns
from screening.campaigns.roster import Answers, read_staff_list
from screening.cli import main
from screening.fields.ready_sets import switch
from tests.campaigns.campaigning import new_campaign
from tests.campaigns.lists import OTHER_SNILS, SNILS, TODAY, on_card, preview, snils, xlsx
from tests.fields.making import add_field
from tests.promises.tabs import Tab

HEADER = "ФИО;Дата рождения;Таб. №;СНИЛС;Профессия;Стаж;Вредности;Телефон"
PETER = "Ёлкин Пётр Ильич;02.03.1984"
WHOLE = f"{PETER};42;{SNILS};токарь;5 лет;шум, 4.3;89123456789"
STORED = {
    "snils": SNILS,
    "phone": "+7 912 345-67-89",
    "profession": "токарь",
    "years_of_service": 5,
    "hazards": ("noise", "4.3"),
}


@pytest.fixture
def campaign(clinic):
    return new_campaign(clinic)


@pytest.fixture
def bring(clinic):
    switch(clinic.organization, "occupational", on=True)

    def rows(*lines, header=HEADER, employer=None, choices=None):
        reader = OptionalColumns.of(clinic.organization, Place.CARD)
        staff_list = read_staff_list("\n".join([header, *lines]).encode(), Answers(rows=choices or {}), TODAY, reader)
        return import_people(staff_list.lines, employer or clinic.employer, None, clinic.organization)

    return rows


def kinds(steps):
    return [step.kind for step in steps]


def said(step):
    return " ".join(text.en for text in (*step.line.problems, *step.line.remarks))


@pytest.mark.parametrize(
    "again",
    [WHOLE, f"{PETER};42;11223344595;ТОКАРЬ;5;4.3, Шум;+79123456789", f"{PETER};42;;;;;", f"{PETER};42;-;-;-;нет;-"],
)
def test_a_repeated_or_emptier_list_changes_nothing(bring, again):
    assert kinds(bring(WHOLE) + bring(again)) == ["new", "same"]
    card = Patient.objects.get()
    assert (on_card(card), card.revision, card.changes) == (STORED, 0, [])


def test_new_values_are_later_events_and_are_searched(bring):
    bring(WHOLE)
    ids = set(CardValue.objects.values_list("id", flat=True))
    assert kinds(bring(f"{PETER};42;;мастер;6;;89001112233")) == ["changed"]
    card = Patient.objects.matching("9001112233").get()
    assert on_card(card) == STORED | {"profession": "мастер", "years_of_service": 6, "phone": "+7 900 111-22-33"}
    assert [(change["was"], change["corrects"]) for change in card.changes] == [
        ("+7 912 345-67-89", False),
        ("токарь", False),
        (5, False),
    ]
    assert (card.revision, AuditEvent.objects.filter(action="changed", patient_id=card.id).count()) == (1, 1)
    assert set(CardValue.objects.values_list("id", flat=True)) == ids


def test_a_transfer_and_a_new_profession_in_one_row(bring):
    header = "ФИО;Дата рождения;Цех;Профессия"
    bring(f"{PETER};Цех 1;токарь", header=header)
    bring(f"{PETER};Склад;кладовщик", header=header)
    card = Patient.objects.get()
    assert (card.department.name, on_card(card), len(card.changes)) == ("Склад", {"profession": "кладовщик"}, 2)


def test_an_identifier_finds_a_card_at_another_employer_and_an_old_list_does_not_take_it_back(clinic, bring):
    mill = Employer.named(clinic.organization, "Mill")
    bring(WHOLE)
    assert kinds(bring(f"Палкин Пётр Ильич;02.03.1984;7;{SNILS}", employer=mill)) == ["changed"]
    (old,) = bring(WHOLE)
    card = Patient.objects.get()
    assert (card.last_name, card.employer, card.personnel_number) == ("Палкин", mill, "7")
    assert ("has moved elsewhere since" in said(old), old.candidates) == (True, (card,))
    bring(WHOLE, choices={2: f"update:{card.id}"})
    assert Patient.objects.get().employer == clinic.employer


def test_an_identifier_finds_a_renumbered_card_unasked(bring):
    assert kinds(bring(WHOLE) + bring(f"{PETER};900;{SNILS}")) == ["new", "changed"]
    assert Patient.objects.get().personnel_number == "900"


@pytest.mark.parametrize(
    ("listed", "stored"),
    [
        ("Орлова А.О.", ["Орлова Анна Олеговна", "мать"]),
        ("Котова Анна Олеговна", ["Котова Анна Олеговна", "мать"]),
        ("Орлов Илья Ильич", ["Орлов Илья Ильич"]),
    ],
)
def test_a_guardian_keeps_the_fuller_name_and_another_does_not_inherit_the_relation(bring, listed, stored):
    pupil = "Орлова Мария Ильинична;02.03.2015"
    bring(f"{pupil};Орлова Анна Олеговна", header="ФИО;Дата рождения;ФИО матери")
    bring(f"{pupil};{listed}", header="ФИО;Дата рождения;Родитель")
    assert list(on_card(Patient.objects.get()).values()) == stored


def test_another_clinics_identifier_is_not_seen(other_clinic, bring):
    add_identifier(other_clinic.register(), parse_identifier("snils", SNILS))
    assert (kinds(bring(WHOLE)), Identifier.objects.count()) == (["new"], 2)


@pytest.mark.parametrize("has_a_card", [False, True])
def test_someone_elses_identifier_is_asked_about_and_never_taken(bring, has_a_card):
    oleg = "Жуков Олег Ильич;07.07.1990;43"
    bring(WHOLE, *[oleg] * has_a_card)
    (asked,) = bring(f"{oleg};{SNILS};сварщик")
    assert (bool(asked.in_doubt), f"{SNILS} belongs to Ёлкин Пётр Ильич" in said(asked)) == (True, True)
    choice = f"same:{asked.candidates[0].id}" if has_a_card else "new"
    (decided,) = bring(f"{oleg};{SNILS};сварщик", choices={2: choice})
    assert "stays on the card of Ёлкин" in said(decided)
    assert [on_card(card) for card in Patient.objects.all()] == [STORED, {"profession": "сварщик"}]


def test_a_namesake_with_another_snils_is_another_person(bring):
    bring(f"{PETER};;{SNILS}")
    (step,) = bring(f"{PETER};;{OTHER_SNILS}")
    assert (step.kind, "has another SNILS" in said(step)) == ("new", True)
    assert kinds(bring(f"{PETER};;{OTHER_SNILS}", f"{PETER};;{SNILS}")) == ["same", "same"]


@pytest.mark.parametrize(("choice", "stays"), [("same", SNILS), ("update", OTHER_SNILS)])
def test_a_snils_is_replaced_only_by_a_decision(bring, choice, stays):
    bring(WHOLE)
    (asked,) = bring(f"{PETER};42;{OTHER_SNILS}")
    assert "has another SNILS" in said(asked)
    bring(f"{PETER};42;{OTHER_SNILS}", choices={2: f"{choice}:{asked.candidates[0].id}"})
    assert Identifier.objects.get().value == stays


def test_a_new_policy_is_added_and_a_clinics_own_system_is_recognized(clinic, bring):
    card = clinic.register(birth_date=date(1984, 3, 2))
    add_identifier(card, parse_identifier("Пропуск", "A-17"))
    for policy in ("1111", "2222"):
        assert kinds(
            bring(f"Палкин Пётр Ильич;02.03.1984;a-17;{policy}", header="ФИО;Дата рождения;Пропуск;Полис")
        ) == ["changed"]
    assert sorted(card.identifiers.values_list("value", flat=True)) == ["1111", "2222", "A-17"]


@pytest.mark.parametrize(("number", "kind"), [("43", "new"), ("", "problem")])
def test_another_surname_with_another_number_is_no_duplicate(bring, number, kind):
    bring(WHOLE)
    assert kinds(bring(f"Белкин Пётр Ильич;02.03.1984;{number}")) == [kind]


def test_a_long_list_takes_few_statements_when_new_changed_or_repeated(bring):
    def statements(years):
        rows = (
            f"{PETER[:-10]}{date.fromordinal(720000 + n)};{n + 1};{snils(n)};токарь;{years};шум;8912{n:07}"
            for n in range(300)
        )
        with CaptureQueriesContext(connection) as queries:
            (kind,) = set(kinds(bring(*rows)))
        return kind, len(queries) < 100

    assert [statements(years) for years in (5, 6, 6)] == [("new", True), ("changed", True), ("same", True)]
    assert CardValue.objects.filter(number=6).count() == Identifier.objects.count() == 300


def test_a_class_that_was_typed_on_a_card_is_the_lists_class(clinic, bring):
    typed = Department.objects.create(employer=clinic.employer, name='5 "a"')
    rows = ["Орлова Мария Ильинична;02.03.2015;5А"]
    assert [kinds(bring(*rows, header="ФИО;Дата рождения;Класс")) for _ in range(2)] == [["new"], ["same"]]
    assert Patient.objects.get().department == Department.objects.get() == typed


def test_the_preview_names_unread_columns_and_switches_their_set_on(clinic, campaign):
    tab = preview(clinic, campaign, f"{HEADER};Адрес\n{WHOLE};ул. Мира")
    assert "not imported 5: Профессия6: Стаж7: Вредности9: Адрес" in tab.text
    assert "“Occupational examinations” is switched off. It would take these columns: 5, 6, 7." in tab.text
    assert not tab.tree.xpath("//select[starts-with(@name, 'x_')]")
    tab = tab.press("Switch the set on")
    assert "Profession: токарь · Length of service, years: 5 · Hazards: Noise; 4.3" in tab.text
    assert "Columns that were not imported: Адрес." in tab.press("Import").text
    assert on_card(Patient.objects.get()) == STORED


def test_the_preview_shows_changes_and_refusals_and_takes_a_column_by_hand(clinic, campaign, bring):
    bring(WHOLE)
    add_field(clinic.organization, "home")
    add_field(clinic.organization, "temperature", "number", "examination")
    tab = preview(clinic, campaign, f"{HEADER};Адрес\n{PETER};42;;мастер;много;;89001112233;ул. Мира")
    assert "Profession: → мастер" in tab.text
    assert "Cells that cannot be imported: 1." in tab.text
    assert "“много” is not imported. Enter a number." in tab.text
    assert not tab.tree.xpath("//select[@name='x_temperature']")
    chosen = dict(tab.tree.xpath("//form[@data-submits]")[0].form_values())
    query = "&".join(f"{name}={value}" for name, value in (chosen | {"x_home": 9, "phone": 0}).items())
    done = Tab(clinic.administrator, f"{tab.url}?{query}").press("Import")
    assert "Cells that could not be imported: 1." in done.text
    assert on_card(Patient.objects.get()) == STORED | {"profession": "мастер", "home": "ул. Мира"}


def test_a_value_changed_after_the_preview_stops_the_import(clinic, campaign, bring):
    bring(WHOLE)
    tab = preview(clinic, campaign, f"{HEADER}\n{PETER};42;;мастер")
    bring(f"{PETER};42;;сторож")
    assert "Nothing was imported" in tab.press("Import").text
    assert on_card(Patient.objects.get())["profession"] == "сторож"


def test_a_row_of_a_later_sheet_can_be_left_out(clinic, campaign):
    header = ["ФИО", "Дата рождения"]
    book = xlsx({"1А": [header, ["Орлова Мария Ильинична", "02.03.2018"]], "1Б": [header, PETER.split(";")]})
    tab = preview(clinic, campaign, book)
    (link,) = tab.tree.xpath("//tr[td='1Б!2']//a/@href")
    Tab(clinic.administrator, tab.url + link).press("Leave it out").press("Import")
    assert [(card.last_name, card.department.name) for card in Patient.objects.all()] == [("Орлова", "1А")]


@pytest.fixture
def command(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr("screening.cli.django_setup.open_database", lambda: None)

    def run(text, *flags):
        (tmp_path / "staff.csv").write_text(text, encoding="cp1251")
        return main(["import-roster", str(tmp_path / "staff.csv"), *flags]), *capsys.readouterr()

    return run


def test_a_dry_run_gives_what_is_known_with_no_database(command):
    status, out, err = command(f"{HEADER};Адрес\n{WHOLE};ул. Мира", "--dry-run", "--json")
    assert (status, err) == (0, "Column 9 is not read: “Адрес”.\n")
    assert list(json.loads(out).items())[5:] == [
        ("personnel_number", "42"),
        ("department", ""),
        ("identifiers", [{"system": "snils", "value": SNILS}]),
        ("phone", "+7 912 345-67-89"),
        ("fields", {"profession": "токарь", "years_of_service": 5, "hazards": ["noise", "4.3"]}),
    ]


def test_the_command_names_the_set_previews_a_change_and_makes_it(clinic, command):
    text, north = f"{HEADER}\n{WHOLE}", ("--organization", "north")
    err = command(text, *north)[2]
    assert "Column 5 is not read: “Профессия”." in err
    assert "Pass --ready-set occupational." in err
    err = command(text, *north, "--ready-set", "occupational", "--dry-run")[2]
    assert "Row 2: Profession: none becomes токарь." in err
    assert not clinic.organization.extra_fields.exists()
    assert "updated: 1" in command(text, *north, "--ready-set", "occupational")[1]
    assert on_card(Patient.objects.get()) == STORED
    assert [command(text, *north, *flags)[0] for flags in (("--ready-set", "x"), ("--column", "x_no=3"))] == [2, 2]


def test_only_a_clinician_sees_in_the_preview_what_a_field_held(clinic, campaign, bring):
    bring(f"{PETER};B20;89123456789", header="ФИО;Дата рождения;Диагноз;Телефон")
    tab = preview(clinic, campaign, f"ФИО;Дата рождения;Диагноз;Телефон\n{PETER};I10;89001112233")
    for shown in (tab, tab.follow("Change")):
        assert ("B20" in shown.text, "Diagnoses: → I10" in shown.text) == (False, True)
        assert "+7 912 345-67-89 → +7 900 111-22-33" in shown.text
    both = clinic.hire(Role.ADMINISTRATOR, Role.PHYSICIAN, name="Head")
    assert "Diagnoses: B20 → I10" in Tab(clinic.client(both), tab.url).text


def test_a_list_leaves_a_card_as_saving_the_same_changes_would(clinic, bring):
    bring(WHOLE, "Жуков Олег Ильич;07.07.1990;43;;токарь;;шум, 4.3;89123456789")
    bring("Жуков Олег Ильич;07.07.1990;43;;;5")
    listed, saved = (Patient.objects.get(last_name=name) for name in ("Жуков", "Ёлкин"))
    bring("Жуков Олег Ильич;07.07.1990;43;;мастер;5;пыль;89001112233")
    fields = {field.key: field for field in clinic.organization.extra_fields.all()}
    saved.phone, saved.typed_values = "+7 900 111-22-33", {fields["profession"]: "мастер", fields["hazards"]: ("dust",)}
    save_card(saved, None, corrects=False)
    assert on_card(listed) | {"snils": SNILS} == on_card(saved)
    assert [note | {"at": ""} for note in listed.changes[1:]] == [note | {"at": ""} for note in saved.changes]


def test_the_preview_leads_to_a_new_field_for_an_unread_column(clinic, campaign):
    tab = preview(clinic, campaign, f"ФИО;Дата рождения;Адрес\n{PETER};ул. Мира")
    tab.follow("add a field").press("Save", name_ru="Адрес")
    tab.reload().press("Import")
    assert list(on_card(Patient.objects.get()).values()) == ["ул. Мира"]
