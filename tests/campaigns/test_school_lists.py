"""Reading a school's list: its classes, and its pupils apart from their parents."""

from datetime import date

import pytest

from tests.campaigns.lists import persons, read, xlsx

MASHA, PETYA = ["Орлова Мария Ильинична", "02.03.2018"], ["Ёлкин Пётр Ильич", "25.12.2017"]
NAMED = ["Ф.И.О. ученика", "Дата рождения"]
MOTHER = ["Орлова Анна Олеговна", "17.05.1990"]


def classes(content, **answers):
    lines = persons(read(content, **answers))
    assert not [line.remarks for line in lines if line.remarks]
    return [line.person.department for line in lines]


@pytest.mark.parametrize(
    "written", ["5А", '5 "А"', "5-а", "5 А класс", "5A", "5a", "5 «а» кл.", "5-й А", "класс 5А", "5 класс А", "5(А)"]
)
def test_one_class_in_any_spelling(written):
    assert classes(xlsx([["ФИО", "Дата рождения", "Класс"], [*MASHA, written]])) == ["5А"]


@pytest.mark.parametrize("title", ["Class", "Form", "Grade"])
def test_an_english_list_keeps_its_letters(title):
    text = f"Pupil,Date of birth,Sex,{title}\nMary Jones,2018-03-02,F,5 b\nJohn Smith,2018-03-02,M,Year 6"
    assert classes(text) == ["5B", "6"]


@pytest.mark.parametrize(
    ("titles", "letter"), [(["Класс", "Литера"], "а"), (["Параллель", "Класс"], "А"), (["Параллель", "Класс"], "5а")]
)
def test_a_number_and_a_letter_in_two_columns(titles, letter):
    rows = [[*NAMED, *titles], [*MASHA, 5, letter], [*PETYA, None, "Б"]]
    assert classes(xlsx(rows, merged=["C2:C3"])) == ["5А", "5Б"]


def test_a_grade_of_pay_beside_a_department_is_no_class():
    staff_list = read("Name,DOB,Sex,Grade,Department\nJohn Smith,1984-03-02,M,5,Forge")
    assert (staff_list.lines[0].person.department, staff_list.unread[0].title) == ("Forge", "Grade")


@pytest.mark.parametrize(
    "heading",
    [
        ["{} А класс"],
        ["{}-а"],
        ["Класс: {}А"],
        ["{} «А» класс (25 чел.)"],
        ["{}А класс", "Кл. рук.: Котова Ирина Ильинична"],
    ],
)
def test_headings_between_the_rows(heading):
    first, second = ([text.format(number) for text in heading] for number in (1, 2))
    rows = [NAMED, first, ["Классный руководитель: Котова И.И."], ["Девочки"], MASHA, second, PETYA, ["Итого", 2]]
    assert classes(xlsx(rows)) == ["1А", "2А"]


def test_the_title_names_the_class():
    assert classes(xlsx([["Список учащихся 1 «Б» класса школы № 7 на 01.09.2025"], NAMED, MASHA])) == ["1Б"]
    assert classes(xlsx([["Список учащихся 1-4 классов"], NAMED, MASHA])) == [""]


def test_a_pupil_with_no_date_of_birth_is_no_heading():
    lines = read("Класс;ФИО;Дата рождения\n1 А класс;Орлова Мария Ильинична;\n1Б;Ёлкин Пётр Ильич;25.12.2017").lines
    assert "date of birth is missing" in lines[0].problems[0].en


def test_a_sheet_for_each_class_each_with_its_own_columns():
    book = xlsx(
        {
            "1 а": [NAMED, MASHA],
            "Памятка": [["Прийти натощак"]],
            "2Б": [[*NAMED[::-1], "Адрес"], [*PETYA[::-1], "д. 1"]],
        }
    )
    staff_list = read(book)
    assert [(line.place, line.person.department) for line in persons(staff_list)] == [("1 а!2", "1А"), ("2Б!2", "2Б")]
    assert staff_list.unread_sheets == ("Памятка",)
    assert [column.remark.en for column in staff_list.unread] == ["Column 3 of the sheet “2Б” is not read: “Адрес”."]
    assert classes(book, sheet="2Б") == ["2Б"]


def test_a_pupil_on_two_sheets_is_one_pupil():
    first, second = read(xlsx({"1А": [NAMED, MASHA], "1Б": [NAMED, MASHA]})).lines
    assert (first.person.department, second.remarks[0].en) == ("1А", "The same person as in row 1А!2.")


def test_other_sheets_are_read_together_only_when_the_user_says_so():
    named = ["ФИО", "Дата рождения"]
    book = xlsx({"Цех 1": [named, MOTHER], "Март": [named, [PETYA[0], "02.03.1984"]]})
    assert read(book).open_question.field == "sheet"
    assert classes(book, sheet="*") == ["Цех 1", ""]


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ([["Ф.И.О. родителя", "Дата рождения родителя", *NAMED]], [*MOTHER, *MASHA]),
        ([["ФИО (родителя)", "Дата рождения (родителя)", "ФИО (ребёнка)", "Дата рождения"]], [*MOTHER, *MASHA]),
        ([["Ф.И.О. родителя", "Дата рождения", *NAMED]], [*MOTHER, *MASHA]),
        ([[*NAMED, "Ф.И.О. родителя", "Дата рождения"]], [*MASHA, *MOTHER]),
        ([["Родитель", None, "Ученик", None], ["ФИО", "Дата рождения"] * 2], [*MOTHER, *MASHA]),
        ([[*NAMED, "Законный представитель", None], [None, None, "ФИО", "Дата рождения"]], [*MASHA, *MOTHER]),
    ],
)
def test_a_parent_is_never_taken_for_the_pupil(header, row):
    staff_list = read(xlsx([*header, row]))
    (line,) = persons(staff_list)
    assert (line.person.first_name, line.person.birth_date) == ("Мария", date(2018, 3, 2))
    assert line.details.as_cells() == {"guardian_name": "Орлова Анна Олеговна"}
    assert len(staff_list.unread) == 1


def test_the_mothers_column_gives_the_relation():
    (line,) = persons(read(xlsx([[*NAMED, "ФИО матери"], [*MASHA, MOTHER[0].upper()]])))
    assert line.details.as_cells() == {"guardian_name": MOTHER[0], "guardian_relation": "мать"}


def test_a_childs_age_is_unusual_only_outside_a_school():
    text = "ФИО;Дата рождения\nОрлова Мария Ильинична;02.03.2018"
    assert [len(read(text, is_school=is_school).lines[0].remarks) for is_school in (False, True)] == [1, 0]


@pytest.mark.parametrize(
    "titles", [["ФИО матери", "Телефон матери", "ФИО отца", "Телефон отца"], ["Мать", "Тел.", "Отец", "Тел."]]
)
@pytest.mark.parametrize(
    ("mother", "guardian", "phone"),
    [
        ([MOTHER[0], 89120000001], [MOTHER[0], "мать"], "+7 912 000-00-01, +7 912 000-00-02"),
        ([MOTHER[0], 89120000002], [MOTHER[0], "мать"], "+7 912 000-00-02"),
        ([None, None], ["Орлов Илья Ильич", "отец"], "+7 912 000-00-02"),
        (["умерла", "-"], ["Орлов Илья Ильич", "отец"], "+7 912 000-00-02"),
    ],
)
def test_the_second_parent_adds_a_telephone_and_stands_in_for_the_first(titles, mother, guardian, phone):
    staff_list = read(xlsx([[*NAMED, *titles], [*MASHA, *mother, "Орлов Илья Ильич", 89120000002]]))
    cells = persons(staff_list)[0].details.as_cells()
    assert cells == {"guardian_name": guardian[0], "guardian_relation": guardian[1], "phone": phone}
    assert not staff_list.unread


def test_a_second_telephone_that_is_no_parents_is_not_the_persons():
    staff_list = read(xlsx([[*NAMED, "Телефон", "Мастер", "Телефон"], [*MASHA, 89120000001, "Котов", 89120000002]]))
    assert persons(staff_list)[0].details.as_cells() == {"phone": "+7 912 000-00-01"}


def test_the_column_of_classes_may_be_abbreviated():
    assert persons(read(xlsx([[*NAMED, "Кл."], [*MASHA, "2а"]])))[0].person.department == "2А"
