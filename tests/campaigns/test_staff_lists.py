import io
import json
from dataclasses import astuple
from datetime import date, datetime

import openpyxl
import pytest

from analysis import ReadError
from screening.campaigns.roster import Answers, read_staff_list
from screening.cli import main

TODAY = date(2026, 6, 1)
PEOPLE = [
    ("Ёлкин", "Пётр", "Ильич", date(1984, 3, 2), "M", "0042", "Цех 1"),
    ("Петрова-Водкина", "Анна", "Олеговна", date(1999, 12, 25), "F", "0107", "Склад"),
]
MESSY = """Список работников ООО «Завод» на 01.06.2026;;;;;

№ п/п;Таб. №;Ф.И.О.;Должность;Дата рождения;Пол;Подразделение
1;2;3;4;5;6;7
1;0042;ЁЛКИН  ПЁТР ИЛЬИЧ;токарь;2.3.84;м;Цех 1
;;;;;;
2;0107;Петрова-Водкина Анна Олеговна;кладовщик;25 декабря 1999 г.;жен.;Склад
Итого:;2 чел.;;;;;
Начальник отдела кадров;________;Сидоров С. С.;;;;
"""


def read(content, **answers):
    return read_staff_list(content.encode() if isinstance(content, str) else content, Answers(**answers), TODAY)


def people(content, **answers):
    staff_list = read(content, **answers)
    assert not staff_list.open_question
    assert not [line for line in staff_list.lines if line.problems]
    return [astuple(line.person) for line in staff_list.lines if line.person]


def workbook(*sheets, number_format=None):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for rows in sheets:
        sheet = book.create_sheet(f"List {len(book.worksheets) + 1}")
        for row in rows:
            sheet.append(row)
        for cell in sheet["A"] if number_format else ():
            cell.number_format = number_format
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1251", "cp866"])
@pytest.mark.parametrize("separator", [";", "\t", ","])
def test_a_messy_list_reads_alike_however_it_is_saved(encoding, separator):
    text = MESSY.replace(";", separator).replace("\n", "\r\n").replace("«", "").replace("»", "")
    assert people(text.encode(encoding)) == PEOPLE


def test_a_stray_byte_costs_only_its_own_row():
    lines = read(MESSY.encode().replace("Анна".encode(), "Ан".encode() + b"\xff")).lines
    assert [(astuple(line.person) if line.person else None) for line in lines if line.person or line.problems] == [
        PEOPLE[0],
        None,
    ]


def test_a_workbook_with_merged_titles_serials_and_formatted_numbers():
    rows = [
        ["Штатное расписание"],
        ["Табельный\nномер", "ФИО", None, None, "Дата рождения", "Пол", "Цех"],
        [None, "Фамилия", "Имя", "Отчество"],
        [42, "Ёлкин", "Пётр", "Ильич", 30743, "М", "Цех 1"],
        [107, "Петрова-Водкина", "Анна", "Олеговна", datetime(1999, 12, 25), "Ж", "Склад"],  # noqa: DTZ001
        ["Всего", 2],
    ]
    assert people(workbook([["Notes"]], rows, number_format="0000")) == PEOPLE


def test_departments_as_headings_and_the_sex_from_the_patronymic():
    text = "Сотрудник;Табельный номер;Дата рождения\nЦех 1\nЁлкин Пётр Ильич;'0042;02.03.1984\nСклад\n"
    assert people(text + 'Петрова-Водкина Анна Олеговна;="0107";25.12.1999') == PEOPLE


def test_without_a_known_header_a_date_is_not_taken_for_the_birth_unasked():
    text = "Ёлкин Пётр Ильич;02.03.1984;м\nСоколова Анна;25.12.1999;ж"
    assert read(text).open_question.field == "column"
    assert people(text, columns={"birth_date": 2})[0][:5] == PEOPLE[0][:5]


def test_titles_with_explanations_and_a_heading_right_under_them():
    header = "№;Табельный номер работника;Фамилия;Имя, отчество;Дата рождения (дд.мм.гггг)"
    assert people(f"{header}\nЦех 1\n1;0042;Ёлкин;Пётр Ильич;02.03.1984") == PEOPLE[:1]


def test_merged_cells_and_ditto_marks_are_filled_down():
    book = openpyxl.Workbook()
    book.active.append(["ФИО", "Дата рождения", "Подразделение (цех, отдел)"])
    for day, shop in enumerate(["Цех 1", None, "-//-", None], 1):
        book.active.append(["Ёлкин Пётр Ильич", f"{day}.03.1984", shop])
    book.active.merge_cells("C2:C3")
    book.save(buffer := io.BytesIO())
    assert [person[6] for person in people(buffer.getvalue())] == ["Цех 1", "Цех 1", "Цех 1", ""]


def test_one_dotted_date_the_wrong_way_round_does_not_turn_the_others():
    assert read("ФИО;Дата рождения\nЁлкин Пётр Ильич;02.03.1984\nЖуков Олег Ильич;03.25.1984").open_question


def test_a_name_in_the_other_order_is_told_by_its_patronymic():
    assert people("ФИО;Дата рождения\nПётр Ильич Ёлкин;02.03.1984", names="last-first")[0][:3] == PEOPLE[0][:3]


@pytest.mark.parametrize(
    "written",
    [
        *("02.03.1984", "2.3.84", "02.03.1984 г.р.", "02.03.1984 0:00:00", "1984-03-02", "1984-03-02T00:00:00"),
        *("1984/03/02", "19840302", "30743", "30743.0", "2 марта 1984 года", "2 мар. 84", "02-Mar-84"),
        *("March 2, 1984", "2nd of March 1984", "«02» марта 1984 г."),
    ],
)
def test_a_date_in_any_spelling(written):
    assert people(f"ФИО;Дата рождения\nЁлкин Пётр Ильич;{written}")[0][3] == date(1984, 3, 2)


@pytest.mark.parametrize(("other", "meant"), [("25/12/1999", date(1984, 4, 3)), ("12/25/1999", date(1984, 3, 4))])
def test_the_whole_column_decides_day_and_month(other, meant):
    assert people(f"Name,DOB,Sex\nJohn Smith,03/04/1984,male\nMary Jones,{other},F")[0][3] == meant


@pytest.mark.parametrize("others", [["05/06/1999"], ["25/12/1999", "12/25/1999"]])
def test_it_asks_when_the_column_cannot_tell(others):
    text = "Name,DOB,Sex\nJohn Smith,03/04/1984,M\n" + "\n".join(f"Mary Jones,{day},F" for day in others)
    assert (read(text).open_question.field, read(text).lines) == ("dates", ())
    assert read(text, dates="month-first").lines[0].person.birth_date == date(1984, 3, 4)


@pytest.mark.parametrize(
    ("written", "parts"),
    [
        ("Smith, John Paul", ("Smith", "John", "Paul")),
        ("John Paul Smith", ("Smith", "John", "Paul")),
        ("Smith John", ("Smith", "John", "")),
        ("Anna van der Berg", ("van der Berg", "Anna", "")),
        ("Пётр Ильич Ёлкин", ("Ёлкин", "Пётр", "Ильич")),
        ("Алиев Рашид Мамед оглы", ("Алиев", "Рашид", "Мамед оглы")),
        ("Ёлкин П.И.", ("Ёлкин", "П.", "И.")),
        ("Cмирнoва (Белова) Анна", ("Смирнова", "Анна", "")),
        ("1. Котов Иван Ильич", ("Котов", "Иван", "Ильич")),
        ("Петрова - Водкина Анна Ивановна", ("Петрова-Водкина", "Анна", "Ивановна")),
        ("Иванов Иван Иванович, слесарь", ("Иванов", "Иван", "Иванович")),
        ("Ivanov Ivan Ivanovich", ("Ivanov", "Ivan", "Ivanovich")),
    ],
)
def test_a_name_in_one_column(written, parts):
    assert people(f"Full name;Birth date;Gender\n{written};1984-03-02;M")[0][:3] == parts


@pytest.mark.parametrize(
    "written", ["12 000", "12\u00a0000", "12,000", "12.000", "12000.0", "1.2000E+04", "１２０００"]
)
def test_a_personnel_number_as_spreadsheets_format_it(written):
    assert people(f"ФИО;Дата рождения;Таб. №\nЁлкин Пётр Ильич;02.03.1984;{written}")[0][5] == "12000"


def test_it_asks_when_names_show_no_order():
    assert read("Full name;Born;Sex\nLi Wei;1984-03-02;M").open_question.field == "names"


def test_it_asks_which_of_two_sheets():
    sheets = [[["ФИО", "Дата рождения"], [name, "02.03.1984"]] for name in ("Ёлкин Пётр Ильич", "Палкин Иван Ильич")]
    assert read(workbook(*sheets)).open_question.field == "sheet"
    assert people(workbook(*sheets), sheet="List 2")[0][0] == "Палкин"


def test_unknown_titles_can_be_mapped():
    text = "a;b;c;d\nЁлкин;Пётр;02.03.1984;м\nЖукова;Анна;25.12.1999;ж"
    assert read(text).open_question.field == "column"
    assert read(text, columns={"last_name": 1, "first_name": 2, "birth_date": 3}).lines[1].person.last_name == "Ёлкин"


@pytest.mark.parametrize(
    ("row", "said"),
    [
        ("Палкин Иван;31.02.1980;м;2", "is not a date"),
        ("Палкин Иван;1980;м;2", "Only the year"),
        ("Палкин Иван;01.01.2090;м;2", "in the future"),
        ("Палкин Иван", "date of birth is missing"),
        ("Палкин Иван;01.01.1980;;2", "sex is missing"),
        ("Палкин Иван;01.01.1980;x;2", "not understood"),
        ("ÐŸÐ°Ð»ÐºÐ¸Ð½ Иван;01.01.1980;м;2", "holds the sign"),
        ("Палкин;01.01.1980;м;2", "first name are needed"),
        (";01.01.1980;м;2", "first name are needed"),
        ("Палкин Иван;01.01.1980;м;001", "Row 2 gives the same"),
        ("Палкин Иван;01.01.1980;м;1.23457E+11", "Format the column as text"),
        (f"{'Я' * 101} Иван;01.01.1980;м;2", "longer than 100"),
    ],
)
def test_a_problem_is_named_by_its_row_and_spares_the_others(row, said):
    good, bad = read(f"ФИО;Дата рождения;Пол;Таб. номер\nЁлкин Пётр;02.03.1984;м;1\n{row}").lines
    assert (good.person.last_name, bad.person, bad.number) == ("Ёлкин", None, 3)
    assert said in bad.problems[0].en


@pytest.mark.parametrize("content", [b"", b"\n;;\n", "ФИО;Дата рождения".encode(), bytes(range(256))])
def test_a_file_with_no_people_is_refused(content):
    with pytest.raises(ReadError):
        read(content)


def test_a_dry_run_prints_a_person_a_line(tmp_path, capsys):
    (tmp_path / "staff.csv").write_text(MESSY, encoding="cp1251")
    assert main(["import-roster", str(tmp_path / "staff.csv"), "--dry-run", "--json"]) == 0
    assert json.loads(capsys.readouterr().out.splitlines()[0]) == {
        "last_name": "Ёлкин",
        "first_name": "Пётр",
        "middle_name": "Ильич",
        "birth_date": "1984-03-02",
        "sex": "M",
        "personnel_number": "0042",
        "department": "Цех 1",
    }


def test_the_command_names_the_flag_that_answers_its_question(tmp_path, capsys):
    (tmp_path / "staff.csv").write_text("Name,DOB,Sex\nJohn Smith,03/04/1984,M")
    assert main(["import-roster", str(tmp_path / "staff.csv"), "--dry-run"]) == 2
    assert "--dates day-first or month-first" in capsys.readouterr().err
