"""Which rows of a staff list are people, which name a department, and which are neither."""

import pytest

from screening.cli import main
from tests.campaigns.test_staff_lists import read, workbook

HEADER = "Таб. №;ФИО;Дата рождения;Пол"
PETER, ANNA = "1;Ёлкин Пётр Ильич;02.03.1984;м", "2;Жукова Анна Олеговна;25.12.1999;ж"


def departments(*rows, **answers):
    lines = read("\n".join(rows), **answers).lines
    assert not [line for line in lines if line.problems]
    return [(line.person.last_name, line.person.department) for line in lines if line.person]


@pytest.mark.parametrize("born", [30743, "30743", "30743,00", "02.03.1984"])
@pytest.mark.parametrize("job", ["Директор", "Начальник цеха", "Главный инженер", "Исполнитель", "Count clerk"])
def test_a_job_title_does_not_hide_a_person(job, born):
    content = workbook([["Должность", "ФИО", "Дата рождения"], [job, "Ёлкин Пётр Ильич", born]])
    assert [str(line.person.birth_date) for line in read(content).lines] == ["1984-03-02"]


@pytest.mark.parametrize(
    "name", ["Главный Иван Ильич", "Page John", "Складов Иван", "Лист Иван", "директор иван", "*Ли Ян*"]
)
def test_a_last_name_that_is_also_a_word_of_a_footer_is_a_person(name):
    assert len(departments(HEADER, PETER, f"3;{name};30743;м", names="last-first")) == 2


@pytest.mark.parametrize("born", ["", "31.02.1984", "1984"])
def test_a_director_with_a_faulty_date_is_a_problem_and_not_a_signature(born):
    text = f"Должность;ФИО;Дата рождения;Пол\nТокарь;Жуков Олег;30743;м\nДиректор;Ёлкин Пётр Ильич;{born};м"
    assert read(text).lines[1].problems


@pytest.mark.parametrize(
    "footer",
    [
        *(
            "Директор;Сидоров С. С.",
            "Главный бухгалтер;Сидорова А. А.;________",
            "Итого;;25",
            "Всего работников;;12000",
        ),
        *("Начальник цеха Сидоров С.С.", "Исп. Сидорова", "Дата;;01.06.2026", "Стр. 1 из 2", "Подпись ______"),
    ],
)
def test_a_footer_is_neither_a_person_nor_a_heading(footer):
    line = read(f"{HEADER}\n{PETER}\n{footer}").lines[1]
    assert (line.person, line.problems, line.heading) == (None, (), "")


@pytest.mark.parametrize("footer", ["Начальник цеха Сидоров С.С.", "Итого по цеху: 1", "Стр. 1 из 2", HEADER])
def test_the_end_of_a_page_does_not_end_a_department(footer):
    assert departments(HEADER, "Цех 1", PETER, footer, ANNA) == [("Ёлкин", "Цех 1"), ("Жукова", "Цех 1")]


@pytest.mark.parametrize("shape", ["{}", ";{}", ";{0};{0};{0}", ";{};;12 чел.", "{} (12 чел.)", "Подразделение:;{}"])
@pytest.mark.parametrize(
    "name",
    ["Главный корпус", "ГЛАВНЫЙ КОРПУС", "Руководитель проектов", "Дата-центр", "Quality Control", "Бригада Петрова"],
)
def test_a_heading_starts_a_department(name, shape):
    assert departments(HEADER, "Цех 1", PETER, shape.format(name), ANNA) == [("Ёлкин", "Цех 1"), ("Жукова", name)]


@pytest.mark.parametrize("name", ["Главный корпус", "Цех 1", "Отдел кадров"])
def test_a_heading_may_have_a_note_beside_it(name):
    rows = ("Должность;ФИО;Дата рождения;Примечание", f"{name};;;переезжает", "Токарь;Ёлкин Пётр Ильич;02.03.1984")
    assert departments(*rows) == [("Ёлкин", name)]


def test_a_vacancy_does_not_become_a_department():
    assert departments(HEADER, PETER, "Главный инженер", ANNA) == [("Ёлкин", ""), ("Жукова", "")]


def test_a_name_with_no_date_is_not_taken_for_a_heading():
    lines = read("\n".join([HEADER, "Цех 1", PETER, ";Палкин Иван", ANNA])).lines
    assert (bool(lines[2].problems), lines[3].person.department) == (True, "Цех 1")


def test_a_heading_in_the_column_of_departments_fills_the_empty_cells_below():
    assert departments(f"{HEADER};Цех", ";;;;Главный корпус", PETER, f"{ANNA};Склад") == [
        ("Ёлкин", "Главный корпус"),
        ("Жукова", "Склад"),
    ]


def test_each_department_may_have_a_table_of_its_own():
    assert departments("Список", "Цех 1", HEADER, PETER, "Склад", HEADER, ANNA) == [
        ("Ёлкин", "Цех 1"),
        ("Жукова", "Склад"),
    ]
    assert departments("Список", HEADER, PETER, HEADER, ANNA) == [("Ёлкин", ""), ("Жукова", "")]


def test_a_person_above_the_header_is_not_lost():
    assert len(departments(PETER, HEADER, ANNA)) == 2


def test_any_row_can_be_overruled():
    rows = ("Контора", HEADER, PETER, "Вахта с 1 мая", ANNA, "3;Жуков Олег;01.02.1990;м")
    assert departments(*rows, rows={1: "heading", 4: "skip", 6: "skip"}) == [
        ("Ёлкин", "Контора"),
        ("Жукова", "Контора"),
    ]
    assert departments(HEADER, "Итого;итого иван;30743;м", rows={2: "person"}, names="last-first") == [("Итого", "")]


def test_the_command_names_every_row_that_it_does_not_import(tmp_path, capsys):
    (tmp_path / "staff.csv").write_text("\n".join(["Список", HEADER, "Главный корпус", PETER, PETER, ANNA, "Итого;2"]))
    command = ["import-roster", str(tmp_path / "staff.csv"), "--dry-run"]
    assert main([*command, "--row", "6=skip"]) == 0
    assert capsys.readouterr().err.splitlines() == [
        "Row 1, no person: Список",
        "Row 3, a department's heading: Главный корпус",
        "Row 5, left out: The same person as in row 4.",
        "Row 6, left out: 2 · Жукова Анна Олеговна · 25.12.1999 · ж",
        "Row 7, no person: Итого · 2",
    ]
    assert (main([*command, "--row", "60=skip"]), main([*command, "--row", "6=boss"])) == (2, 2)
