"""Reading a staff list's identifiers, contacts and extra fields: their titles and their cells."""

from datetime import date

import pytest

from patients.models import ExtraField
from tests.campaigns.lists import OTHER_SNILS, SNILS, SNILS_WITH_A_ZERO, persons, read, xlsx

PETER, OLEG = ["Ёлкин Пётр Ильич", "02.03.1984"], ["Жуков Олег Ильич", "07.07.1990"]
NAMED = ["ФИО", "Дата рождения"]


def own(key, kind="text", **settings):
    return ExtraField(key=key, kind=kind, place="card", **settings)


def cells_of(title, *cells, fields=(), **options):
    """The lines of people who have these cells in one optional column."""
    rows = [[PETER[0], f"{day}.03.1984", cell] for day, cell in enumerate(cells, 1)]
    return persons(read(xlsx([[*NAMED, title], *rows], **options), fields))


def column_for(title, fields=()):
    staff_list = read(f"ФИО\tДата рождения\t{title}\nЁлкин Пётр Ильич\t02.03.1984\t5", fields)
    name = next((name for name, at in staff_list.columns.items() if at == 3), None)
    assert [column.title for column in staff_list.unread] == ([] if name else [title])
    return name


TITLES = {
    "snils": ["СНИЛС", "№ СНИЛС", "Страховой номер индивидуального лицевого счёта (СНИЛС)", "5. СНИЛС*", "SNILS"],
    "policy": ["Полис", "№ полиса ОМС", "Серия и номер страхового полиса", "ЕНП", "Policy number", "Insurance policy"],
    "hospital_number": ["№ карты", "Номер амб. карты", "MRN", "Номер медкарты", "Hospital's number"],
    "phone": ["Телефон", "Конт. тел.", "№ телефона", "Телефон (моб.)", "Phone", "Телефон родителей", "Тел. матери"],
    "guardian_name": ["Ф.И.О. родителя", "ФИО (родителя)", "Законный представитель", "Parent's name", "Guardian"],
    "x_profession": [
        *("Профессия (должность)", "Должность/профессия", "Наименование профессии (должности)", "Job title"),
        *("Профес- сия", "4) Должность по штатному расписанию", "profession", "x_profession"),
    ],
    "x_years_of_service": [
        *("Стаж", "Стаж работы, лет", "Стаж работы в данной профессии (полных лет)", "Общий стаж", "Стаж (мес.)"),
        *("Length of service, years", "Стаж во вредных условиях"),
    ],
    "x_hazards": [
        "Вредные и (или) опасные производственные факторы (п. по приказу 29н)",
        "Наименование вредного производственного фактора, вида работ",
        *("Вредность", "Пункт по приказу 29н", "Hazards"),
    ],
    None: [
        *("Полис ДМС", "Стаж курения", "Код профессии", "Должность руководителя", "Адрес", "Класс условий труда"),
        *("СНИЛС родителя", "Должность матери", "Дата рождения родителя", "Стаж, дней", "Классный руководитель"),
    ],
}


@pytest.mark.parametrize(("title", "name"), [(title, name) for name, titles in TITLES.items() for title in titles])
def test_a_column_is_recognized_by_its_title_or_else_named_as_unread(title, name):
    assert column_for(title) == name


@pytest.mark.parametrize(
    ("title", "name"),
    [("Окружность талии (см)", "x_waist"), ("Талия", "x_waist"), ("waist", "x_waist"), ("Окружность талии, мм", None)],
)
def test_a_clinics_own_field_is_recognized_but_not_in_another_unit(title, name):
    waist = own("waist", "number", name_ru="Окружность талии", unit_ru="см", headings=["талия"])
    assert column_for(title, [waist]) == name


def test_a_fields_very_name_outranks_another_fields_heading():
    assert column_for("Должность", [own("post", name_ru="Должность")]) == "x_post"


def test_a_header_of_two_rows_that_divides_only_optional_columns():
    rows = [
        ["№", *NAMED, "Стаж работы", None, "Документы", None],
        [None, None, None, "в профессии", "на заводе", "СНИЛС", "Паспорт"],
        [1, *PETER, 5, 3, SNILS, "4500 123456"],
    ]
    staff_list = read(xlsx(rows, merged=["A1:A2", "B1:B2", "C1:C2", "D1:E1", "F1:G1"]))
    assert [line.details.as_cells() for line in staff_list.lines] == [{"snils": SNILS, "x_years_of_service": 5}]
    assert [column.title for column in staff_list.unread] == ["Стаж работы на заводе", "Документы Паспорт"]


def test_a_unit_under_its_title_is_no_department():
    (line,) = read("ФИО;Дата рождения;Стаж\n;;мес.\nЁлкин Пётр Ильич;02.03.1984;18").lines
    assert (line.person.department, line.details.as_cells()) == ("", {"x_years_of_service": 1.5})


@pytest.mark.parametrize(
    ("title", "cell", "meant"),
    [
        *(("СНИЛС", cell, SNILS) for cell in (11223344595, "112 233 445-95", "11223344595,0", "1.1223344595E+10")),
        *(("СНИЛС", cell, SNILS_WITH_A_ZERO) for cell in (8765430300, "8765430300", "'08765430300")),
        ("Полис", "7754 3208 4100 0123", "7754 3208 4100 0123"),
        ("Полис", 154320841000123, "0154320841000123"),
        ("Полис", "АБ 123456", "АБ 123456"),
        ("№ карты", 4217, "4217"),
        *(("Телефон", cell, "+7 912 345-67-89") for cell in (79123456789, 89123456789, 9123456789, "8(912)3456789")),
        ("Телефон", "89123456789\n89001112233", "+7 912 345-67-89, +7 900 111-22-33"),
        *(("Телефон", cell, "+7 912 345-67-89") for cell in ("89,123,456,789", "89\u00a0123\u00a0456\u00a0789")),
        ("Телефон", "2-15-40", "2-15-40"),
        *(("Стаж", cell, 5) for cell in (5, "5 лет", "5л.", "5,0", "5 years", "60 мес")),
        *(("Стаж", cell, 3.5) for cell in ("3 г. 6 мес.", "3 года 6 месяцев", "3г6м", "3,5 года", "3 года и 6 мес")),
        ("Стаж", "полгода", 0.5),
        ("Стаж", 0, 0),
        ("Стаж, мес.", 30, 2.5),
        *(
            ("Вредности", cell, "4.4; 5.1")
            for cell in ("4.4, 5.1", "4.4;5.1;", "4.4\n5.1", "п. 4.4., п.5.1.", "4.4,5.1")
        ),
        ("Вредности", "п. 4.4 5.1", "4.4; 5.1"),
        *(
            ("Вредности", cell, "noise; vibration")
            for cell in ("шум, вибрация", "- Шум;\n- вибрация.", "шум,вибрация,ШУМ")
        ),
        ("Вредности", "Аэрозоли, содержащие кремний, шум", "Аэрозоли, содержащие кремний; noise"),
        ("Вредности", "Вибрация (общая, локальная); 1,2-дихлорэтан", "Вибрация (общая, локальная); 1,2-дихлорэтан"),
        ("Вредности", 25, "25"),
        ("Вредности", 1.36, "1.36"),
        ("Профессия", "Слесарь, 5 разряд", "Слесарь, 5 разряд"),
    ],
)
def test_a_cell_as_people_save_it(title, cell, meant):
    (line,) = cells_of(title, cell)
    assert (list(line.details.as_cells().values()), line.remarks) == ([meant], ())


@pytest.mark.parametrize(
    ("title", "cell", "meant"),
    [
        *(("Стаж", cell, 0) for cell in ("менее года", "до 1 года", "<1")),
        *(("Вредности", cell, "4.4") for cell in (date(2026, 4, 4), "04.апр", "4-Apr", "04.04.2026", "4,4", 4.4)),
        ("Вредности", date(2001, 3, 4), "4.3.1"),
        *(("Вредности", cell, "1.36") for cell in (date(1936, 1, 1), "янв.36")),
    ],
)
def test_a_guess_is_shown(title, cell, meant):
    (line,) = cells_of(title, cell)
    assert list(line.details.as_cells().values()) == [meant]
    assert (f"is read as {meant}." in line.remarks[0].en, line.refused_cells) == (True, 0)


@pytest.mark.parametrize(
    ("title", "cell", "reason"),
    [
        ("СНИЛС", "112-233-445 96", "checksum"),
        ("СНИЛС", "1,12E+10", "rounded"),
        ("СНИЛС", 12345, "11 digits"),
        *(("Полис", cell, "rounded") for cell in (7754320841000120, 9754320841000122, "7,75E+15", "7754320841000120")),
        ("Полис", "7.75432084100012E+15", "rounded"),
        ("Полис", "7 754 320 841 000 120", "rounded"),
        ("Полис", "-//-", "Two people"),
        ("№ карты", date(2026, 5, 12), "into a date"),
        ("Телефон", "7,91E+10", "rounded"),
        ("Телефон", -1406, "no telephone"),
        ("Телефон", "спросить мастера", "Enter a telephone"),
        ("Стаж", date(2026, 5, 1), "into a date"),
        ("Стаж", "с 2010 г.", "Enter a number"),
        ("Стаж", 2010, "from 0 to 80"),
        ("Вредности", date(2025, 1, 1), "into a date"),
        ("Родитель", "Я" * 201, "longer than 200"),
    ],
)
def test_a_bad_cell_is_refused_with_its_reason_and_spares_the_person(title, cell, reason):
    (line,) = cells_of(title, cell)
    assert (line.person.last_name, bool(line.details), line.refused_cells) == ("Ёлкин", False, 1)
    assert reason in line.remarks[0].en
    assert not line.remarks[0].ru.rpartition("загружается. ")[2].isascii()


@pytest.mark.parametrize("title", ["СНИЛС", "Полис", "Телефон", "Стаж", "Вредности", "Профессия", "Родитель"])
def test_a_dash_or_the_like_is_a_blank(title):
    lines = cells_of(title, "-", "—", "---", "нет", "отсутствует", "#Н/Д", None)
    assert [(bool(line.details), line.remarks) for line in lines] == [(False, ())] * 7


def test_a_policy_that_ends_in_zero_is_whole_beside_one_that_does_not():
    policies = ["7754320841000120", "7754320841000121"]
    assert [line.details.as_cells()["policy"] for line in cells_of("Полис", *policies)] == policies


def test_zeros_that_a_cell_only_shows_are_kept():
    (line,) = cells_of("№ карты", 42, formats={"C2": "000000"})
    assert line.details.as_cells() == {"hospital_number": "000042"}


def test_no_is_an_answer_where_the_field_asks_a_question():
    smokes = own("smokes", "yes_no", name_ru="Курит")
    lines = cells_of("Курит", "нет", "Да", "-", False, fields=[smokes])
    assert [line.details.as_cells().get("x_smokes") for line in lines] == [False, True, None, False]


def test_a_date_is_read_by_its_column_and_never_guessed():
    hired = [own("hired", "date", name_ru="Дата приёма")]
    lines = cells_of("Дата приёма", date(2019, 2, 1), "1 февраля 2019 г.", "01/02/19", "25/02/2030", fields=hired)
    assert [line.details.as_cells()["x_hired"] for line in lines] == [*["2019-02-01"] * 3, "2030-02-25"]
    assert "cannot be told from the month" in cells_of("Дата приёма", "01/02/2019", fields=hired)[0].remarks[0].en


def test_merged_cells_and_ditto_marks_are_filled_down():
    lines = cells_of("Профессия", "токарь", None, "-//-", None, "сварщик", "то же", merged=["C2:C3"])
    professions = [line.details.as_cells().get("x_profession") for line in lines]
    assert professions == ["токарь", "токарь", "токарь", None, "сварщик", "сварщик"]


@pytest.mark.parametrize(("second", "merged"), [([None, None], ["A2:A3", "B2:B3"]), ([None, None], []), (PETER, [])])
def test_a_row_for_each_hazard_is_one_person(second, merged):
    rows = [[*NAMED, "Вредности"], [*PETER, "шум"], [*second, "4.3"], [*OLEG, "пыль"]]
    lines = persons(read(xlsx(rows, merged)))
    assert [(line.person.department, *line.details.as_cells().values()) for line in lines] == [
        ("", "noise; 4.3"),
        ("", "dust"),
    ]


def test_a_second_post_of_one_person_is_named_and_not_imported():
    rows = [[*NAMED, "Таб. №", "СНИЛС", "Должность"], [*PETER, 1, SNILS, "токарь"], [*PETER, 2, SNILS, "сторож"]]
    first, second = read(xlsx(rows)).lines
    assert (first.details.as_cells()["x_profession"], second.repeats, second.refused_cells) == ("токарь", 2, 1)
    assert "differ from that row's are not imported" in second.remarks[-1].en


def test_namesakes_with_different_snils_are_two_people():
    assert len(persons(read(xlsx([[*NAMED, "СНИЛС"], [*PETER, SNILS], [*PETER, OTHER_SNILS]])))) == 2


def test_one_snils_for_two_people_is_imported_for_neither():
    lines = persons(read(xlsx([[*NAMED, "СНИЛС"], [*PETER, SNILS], [*OLEG, SNILS]])))
    assert [(bool(line.details), line.remarks[0].en[:5]) for line in lines] == [(False, "Row 3"), (False, "Row 2")]


def test_any_column_can_be_assigned_or_unassigned():
    text = "ФИО;Дата рождения;Паспорт;Телефон;Кем работает\nЁлкин Пётр Ильич;02.03.1984;4500 123456;89123456789;токарь"
    staff_list = read(text, columns={"other_identifier": 3, "phone": 0, "x_profession": 5})
    assert staff_list.lines[0].details.as_json() == {
        "identifiers": [{"system": "Паспорт", "value": "4500 123456"}],
        "fields": {"profession": "токарь"},
    }
    assert [column.title for column in staff_list.unread] == ["Телефон"]


@pytest.mark.parametrize("comma", [",", ", "])
def test_semicolons_between_hazards_do_not_part_a_table_of_commas(comma):
    rows = [f"{name},{born},шум; 4.3,5.5" for name, born in (PETER, OLEG)]
    lines = persons(read("\n".join(["ФИО,Дата рождения,Вредности,Стаж", *rows]).replace(",", comma)))
    assert [line.details.as_cells() for line in lines] == [{"x_years_of_service": 5.5, "x_hazards": "noise; 4.3"}] * 2
