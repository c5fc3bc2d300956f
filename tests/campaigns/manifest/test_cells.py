"""A manifest's cells as people and spreadsheets write them."""

from datetime import date, time, timedelta, timezone

import pytest

from patients.models import Patient
from screening.campaigns.manifest import rows, values
from screening.examinations.models import Examination
from tests.campaigns.manifest.manifests import as_csv, as_xlsx, column, notes, read

DAY = date(2017, 3, 15)


def each(text):
    return text.split("|")


@pytest.mark.parametrize(
    "cell",
    each(
        "15.03.2017|15.3.17|15/03/2017|03/15/2017|3/15/17|2017-03-15|2017/3/15|20170315|15032017|42809|42809,0"
        "|15 марта 2017 г.|15.03.2017г|15-Mar-17|March 15, 2017|Wednesday, March 15, 2017|15,03,2017|'15.03.2017"
        "|2017-03-15 00:00:00|15.03.2017 0:00|15th March 2017"
    ),
)
def test_a_day_is_read_and_gets_no_time(cell):
    (entry,) = column("Дата", cell)
    assert (entry.day, entry.time, notes(entry)) == (DAY, None, "")


@pytest.mark.parametrize(
    "cell",
    each(
        "15.03.2017 14:30|15.03.17 14.30|2017-03-15T14:30:00.250|3/15/2017 2:30 PM|15.03.2017, 14:30"
        "|15 марта 2017 г. в 14:30|42809.6041666667|2017-03-15_14-30"
    ),
)
def test_a_date_may_hold_its_time(cell):
    (entry,) = column("Дата и время", cell)
    assert (entry.day, entry.time) == (DAY, time(14, 30))


def test_a_time_keeps_its_zone():
    assert column("Date", "2017-03-15T14:30:00+03:00")[0].time == time(14, 30, tzinfo=timezone(timedelta(hours=3)))


def test_times_of_day():
    typed = ("9:30", "09.30", "9-30", "0930", "9:30 am", "9 ч 30 мин", "0,395833333")
    assert {entry.time for entry in column("Время", *typed)} == {time(9, 30)}
    kept = (time(9, 30), 9.3, timedelta(hours=9.5), 9.5 / 24)
    assert {entry.time for entry in column("Время", *kept, make=as_xlsx)} == {time(9, 30)}


def test_a_duration_or_a_word_is_no_time_of_day():
    for entry in column("Время", "5", "300", "5 мин", "утро", "25:00", make=as_xlsx) + column("Время", 5, make=as_xlsx):
        assert (entry.time, "is not a time of day" in notes(entry)) == (None, True)


def test_an_ambiguous_date_stays_missing_with_both_its_days():
    entry, same_either_way = column("Date", "01/02/2017", "05/05/2017")
    assert (entry.day, entry.possible_days, entry.problems) == (None, (date(2017, 1, 2), date(2017, 2, 1)), ())
    assert "may be 2017-01-02 or 2017-02-01" in notes(entry)
    assert same_either_way.day == date(2017, 5, 5)


@pytest.mark.parametrize(
    ("cells", "choices", "day"),
    [
        (["01/02/2017", "25/02/2017"], {}, date(2017, 2, 1)),
        (["01/02/2017", "02/25/2017"], {}, date(2017, 1, 2)),
        (["01/02/2017"], {"dates": "month-first"}, date(2017, 1, 2)),
        (["01/02/2017", "25/02/2017"], {"dates": "month-first"}, date(2017, 2, 1)),
        (["01.02.2017"], {}, date(2017, 2, 1)),
        (["01/02/2017", "25/02/2017", "02/25/2017"], {}, None),
        (["01/02/2017", "25.02.2017"], {}, None),
        (["01.02.2017", "02.25.2017"], {}, None),
        (["17-03-15"], {}, None),
        (["17-03-15"], {"dates": "year-first"}, DAY),
    ],
)
def test_only_the_column_or_the_user_settles_the_order_in_a_date(cells, choices, day):
    assert column("Date", *cells, **choices)[0].day == day


def test_dates_that_a_spreadsheet_may_have_swapped_wait_for_an_answer():
    cells = (date(2017, 1, 2), "25/02/2017")
    swapped, text = column("Date", *cells, make=as_xlsx)
    assert (swapped.possible_days, text.day) == ((date(2017, 1, 2), date(2017, 2, 1)), date(2017, 2, 25))
    assert column("Date", *cells, make=as_xlsx, swapped_dates="swapped")[0].day == date(2017, 2, 1)
    assert column("Date", *cells, date(2017, 1, 20), make=as_xlsx)[0].day == date(2017, 1, 2)


@pytest.mark.parametrize(
    "cell", each("|2017|март 2017|15.03|31.02.2017|15.03.2031|00.01.1900|01.01.1900|весна|########")
)
def test_no_day_is_made_of_what_is_not_one(cell):
    entry = column("Дата записи", cell, "15.03.2017")[0]
    assert (entry.day, entry.possible_days, entry.problems, len(entry.remarks)) == (None, (), (), 1)


def test_a_recording_is_never_dated_on_the_day_of_birth():
    (entry,) = read("Файл;Дата рождения;Дата записи\n1.txt;15.03.1980;15.03.1980").entries
    assert (entry.person.birth_date, entry.day) == (date(1980, 3, 15), None)


def test_dates_of_birth():
    short, year, unclear, wrong = column("Год рождения", "15.03.75", "1975", "01/02/1975", "15.13.1975")
    assert short.person.birth_date == date(1975, 3, 15)
    assert (year.person.birth_date, year.person.birth_year, year.problems) == (None, 1975, ())
    assert [(entry.person.birth_date, len(entry.problems)) for entry in (unclear, wrong)] == [(None, 1)] * 2


def test_the_age_is_that_of_the_day_and_a_contradiction_is_remarked():
    (entry,) = read("Файл;Д.р.;Возраст;Дата\n1.txt;16.03.1980;45 лет;15.03.2017").entries
    assert (entry.person.age_on(entry.day), entry.person.age_on(None)) == (36, 45)
    assert notes(entry) == "The age is given as 45, but the dates make it 36."


@pytest.mark.parametrize(
    ("cell", "name", "number"),
    [
        ("Иванов Иван Петрович", "Иванов Иван Петрович", ""),
        ("ИВАНОВ И.П.", "Иванов И. П.", ""),
        ("И.П. Иванов", "Иванов И. П.", ""),
        ("Иванов ИП", "Иванов И. П.", ""),
        ("ИвановИП", "Иванов И. П.", ""),
        ("Иванов_Иван", "Иванов Иван", ""),
        ("иванов.", "Иванов", ""),
        ("Ｉｖａｎｏｖ", "Ivanov", ""),
        ("3. Иванов Иван", "Иванов Иван", ""),
        ("Иванов Иван (0042)", "Иванов Иван", "0042"),
        ("1001 Иванов", "Иванов", "1001"),
        ("1001.0", "", "1001"),
        ("P-07", "", "P-07"),
        ("sub_01", "", "sub_01"),
        ("Пациент 7", "", "Пациент 7"),
    ],
)
def test_a_persons_cell_is_a_name_or_a_code(cell, name, number):
    (entry,) = column("Пациент", cell)
    assert (entry.person.full_name, entry.person.number, entry.problems) == (name, number, ())


@pytest.mark.parametrize("cell", ["Иванов 12 кабинет 4", "Иванов 15.03.1980", "Ив?нов Иван", "#Н/Д", "-"])
def test_a_persons_cell_that_is_neither_is_a_problem(cell):
    entry = column("Пациент", "Петров Иван", cell)[1]
    assert (entry.person.label, len(entry.problems)) == ("", 1)


def test_names_in_several_columns():
    assert read("Файл;Фамилия;Инициалы\n1.txt;Иванов;И.П.").entries[0].person.full_name == "Иванов И. П."
    assert read("Файл;Фамилия;Имя;Отчество\n1.txt;Иванова;Анна;Петровна").entries[0].person.sex == "F"
    person = read("file;first name;id\n1.txt;John;S1").entries[0].person
    assert (person.last_name, person.first_name, person.number) == ("", "John", "S1")


def test_an_unclear_order_in_names_is_asked():
    assert read("file;name\n1.txt;Taylor Morgan").blocking_question.field == "names"
    assert read("file;name\n1.txt;Taylor Morgan", names="first-last").entries[0].person.last_name == "Morgan"


def test_a_number_keeps_the_zeros_that_the_sheet_shows():
    def pad(sheet):
        sheet["B2"].number_format = "0000"

    assert read(as_xlsx(["Файл", "Таб. №"], ["1.txt", 42], change=pad)).entries[0].person.number == "0042"


def test_a_coded_sex_is_read_only_by_the_titles_legend():
    assert [entry.person.sex for entry in column("Пол (1-м, 2-ж)", "1", "2", "жен.")] == ["M", "F", "F"]
    assert "is not understood" in column("Пол", "1")[0].problems[0].en


def test_postures():
    cells = ("Лёжа", "в положении сидя", "стоя.", "lying down", "Sitting", "лёжа/стоя")
    assert [each.posture for each in column("Положение", *cells)] == [
        "supine",
        "seated",
        "standing",
        "supine",
        "seated",
        "",
    ]


@pytest.mark.parametrize(
    "cell", ["120/80", "120 / 80", "120\\80", "120 на 80", "120-80", "120/80 мм рт. ст.", "'120/80"]
)
def test_a_pressure_in_one_column(cell):
    (entry,) = column("АД, мм рт.ст.", cell)
    assert (entry.systolic_mmhg, entry.diastolic_mmhg) == (120, 80)


@pytest.mark.parametrize("cell", [date(2017, 8, 12), 1.5, "12/8", "12.авг", "80/120", "120", "120-130/80"])
def test_a_pressure_that_was_spoiled_is_left_out_with_a_remark(cell):
    (entry,) = column("АД", cell, make=as_xlsx)
    assert (entry.systolic_mmhg, entry.diastolic_mmhg, entry.problems, len(entry.remarks)) == (None, None, (), 1)
    assert ("turned it into the date" in notes(entry)) == isinstance(cell, date)


@pytest.mark.parametrize(
    "header",
    [
        [["Файл", "САД", "ДАД"]],
        [["Файл", "АД", ""], ["", "сист.", "диаст."]],
        [["Файл", "АД", ""]],
        [["file", "Systolic BP (mmHg)", "Diastolic BP (mmHg)"]],
    ],
)
def test_a_pressure_in_two_columns(header):
    (entry,) = read(as_csv(*header, ["1.txt", "120", "80"])).entries
    assert (entry.systolic_mmhg, entry.diastolic_mmhg) == (120, 80)


def test_heights_and_weights_are_in_centimetres_and_kilograms():
    assert [entry.height_cm for entry in column("Рост", "176", "1,76", "176 см", "17")] == [176, 176, 176, None]
    assert column("Weight (lb)", "200")[0].weight_kg == 90.72
    assert column("Height, in", "70")[0].height_cm == 177.8
    assert "turned it into the date" in notes(column("Вес", date(1981, 5, 1), make=as_xlsx)[0])


def test_a_visit_that_a_program_wrote_as_a_float_is_the_same_visit():
    assert [entry.visit for entry in column("Visit", "1", "1.0", "1,0", "1.5")] == ["1", "1", "1", "1.5"]


def test_no_is_a_group_but_not_a_drug():
    assert [entry.group for entry in column("Группа", "да", "нет", "-", "#Н/Д")] == ["да", "нет", "", ""]
    assert [entry.medication for entry in column("Препараты", "нет", "не принимает", "None")] == [""] * 3


def test_the_limits_are_those_of_the_fields_that_take_the_values():
    units = {"systolic": "mmhg", "diastolic": "mmhg", "height": "cm", "weight": "kg"}
    for name, limits in values.LIMITS.items():
        assert (
            tuple(each.limit_value for each in Examination._meta.get_field(f"{name}_{units[name]}")._validators)
            == limits
        )
    for model, names in ((Patient, ["last_name", "first_name"]), (Examination, ["device", "medication", "complaints"])):
        assert [model._meta.get_field(name).max_length for name in names] == [rows.LONGEST[name] for name in names]
    assert "longer than 1000" in column("Препараты", "я" * 1001)[0].problems[0].en


@pytest.mark.parametrize(
    ("cell", "facts"),
    [
        ("Ким Олег Ильич, 17.05.1980", ("Ким Олег Ильич", "", date(1980, 5, 17), None, None)),
        ("Ким О.И. (д.р. 17.05.2005)", ("Ким О. И.", "", date(2005, 5, 17), None, None)),
        ("Ким О.И. 1975 г.р.", ("Ким О. И.", "", None, 1975, None)),
        ("Ким Олег, 45 лет", ("Ким Олег", "", None, None, 45)),
        ("Ким Олег 1975", ("Ким Олег", "1975", None, None, None)),
        ("Ким Олег 14.03.2017", ("", "", None, None, None)),
    ],
)
def test_a_birth_or_an_age_beside_the_name_is_no_number_and_no_patronymic(cell, facts):
    person = read(f"Файл;ФИО;Дата\na.txt;{cell};15.03.2017").entries[0].person
    assert (person.full_name, person.number, person.birth_date, person.birth_year, person.age) == facts


def test_two_dates_of_birth_in_one_row_are_a_problem():
    (entry,) = read("Файл;ФИО;Дата рождения\na.txt;Ким О.И. 1975 г.р.;17.05.1980").entries
    assert "the two differ" in entry.problems[0].en
