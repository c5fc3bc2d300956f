"""A manifest's header, its rows that are no recordings, and its cells that stand for the one above."""

import io
import zipfile
from datetime import date

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analysis.reader_types import ReadError
from screening.campaigns.manifest import FIELDS, is_manifest, locate
from tests.campaigns.manifest.manifests import as_csv, as_xlsx, notes, read

HEADER = ["№ п/п", "Дата рождения", "Ф.И.О.", "Дата обследования", "Имя файла", "Кабинет"]
ROWS = [
    ["1", "23.04.1975", "Иванов Иван", "15.03.2017", "1001", "4"],
    ["2", "05.11.1988", "Ким Алёна", "16.03.2017", "1002", ""],
]
EXPECTED = [
    ("1001", "Иванов Иван", date(1975, 4, 23), date(2017, 3, 15)),
    ("1002", "Ким Алёна", date(1988, 11, 5), date(2017, 3, 16)),
]


def brief(manifest):
    return [(each.file, each.person.label, each.person.birth_date, each.day) for each in manifest.entries]


def people(manifest):
    return [entry.person.label for entry in manifest.entries]


@pytest.mark.parametrize(
    "make",
    [as_xlsx, *(lambda *rows, each=each: as_csv(*rows, encoding=each) for each in ("utf-8-sig", "cp1251", "utf-16"))],
)
def test_titles_notes_and_totals_are_no_recordings_and_are_reported(make):
    above = [["Журнал записей ВСР"], ["Дата:", "01.06.2020"], [], HEADER, ["1", "2", "3", "4", "5", "6"]]
    below = [[], ["", "", "Итого", "", "2"], ["* повторить через год"], ["Врач", "", "Петров П.П.", "01.06.2020"]]
    manifest = read(make(*above, ROWS[0], HEADER, ROWS[1], *below))
    assert brief(manifest) == EXPECTED
    assert [(entry.number, notes(entry)) for entry in manifest.entries] == [(6, ""), (8, "")]
    assert [row.number for row in manifest.skipped] == [5, 7, 10, 11, 12]
    assert [remark.en for remark in manifest.remarks] == ["Column 6 is not read: “Кабинет”."]


@pytest.mark.parametrize("language", ["en", "ru"])
def test_each_field_is_known_by_its_own_label(language):
    names = [name for name in FIELDS if name != "full_name"]
    manifest = read(as_csv([FIELDS[name].in_language(language) for name in names], ["a.txt"]))
    assert manifest.columns == {name: column for column, name in enumerate(names, 1)}
    assert read(as_csv(["file", FIELDS["full_name"].in_language(language)], ["a.txt"])).columns["full_name"] == 2


def test_a_header_of_two_rows_tells_the_two_dates_apart():
    header = [["Файл", "ФИО", "Дата", ""], ["", "", "рождения", "записи"]]
    assert brief(read(as_csv(*header, ["1001", "Иванов Иван", "23.04.1975", "15.03.2017"]))) == EXPECTED[:1]


def test_a_bare_date_column_of_old_years_is_asked_about():
    text = "Файл;ФИО;Дата\n1.txt;Иванов Иван;23.04.1975\n2.txt;Ким Анна;05.11.1988"
    assert brief(read(text))[0][2:] == (None, None)
    assert [question.field for question in read(text).questions if question.answer is None] == ["date_column"]
    assert brief(read(text, date_column="birth_date"))[0][2:] == (date(1975, 4, 23), None)
    assert brief(read(text, date_column="date"))[0][2:] == (None, date(1975, 4, 23))


def test_another_date_is_not_taken_for_the_recordings():
    manifest = read("Файл;ФИО;Дата приёма на работу;Дата выписки\n1.txt;Иванов Иван;01.02.2010;03.04.2017")
    assert (manifest.entries[0].day, len(manifest.remarks)) == (None, 2)


def test_a_count_of_the_rows_is_nobodys_number():
    assert [each.person.number for each in read("ID;File;ФИО\n1;a.txt;Ким Анна\n2;b.txt;Ким Анна").entries] == ["", ""]
    assert people(read("№;Файл;Пол\n1001;a.txt;м\n1005;b.txt;ж")) == ["1001", "1005"]
    assert people(read("№;Файл;Пол\n1;a.txt;м\n2;b.txt;ж")) == ["", ""]


@pytest.mark.parametrize(
    ("codes", "taken"), [("S1 S1 S2 S2", True), ("I10 I10 I10 I10", False), ("R7 R8 R9 R10", False)]
)
def test_a_code_is_the_persons_only_if_it_goes_with_their_name(codes, taken):
    rows = zip("abcd", ["Ким Анна"] * 2 + ["Ли Олег"] * 2, codes.split(), strict=True)
    manifest = read(as_csv(["Файл", "ФИО", "Код"], *rows))
    assert ("number" in manifest.columns, not manifest.remarks) == (taken, taken)


def test_brackets_after_a_vague_title_say_what_it_is():
    titles = ["Файл", "Дата (рождения)", "Код (МКБ)", "Дата (дд.мм.гггг)", "Возраст начала болезни", "Возраст, мес."]
    manifest = read(as_csv(titles, ["a.txt", "01.02.2010", "I10", "15.03.2017", "5", "85"]))
    assert manifest.columns == {"file": 1, "birth_date": 2, "date": 4, "age": 6}
    assert manifest.entries[0].person.age == 7


def test_with_no_header_the_file_and_the_name_are_found_and_the_user_gives_the_rest():
    text = "1001.txt;Иванов Иван;15.03.2017\n1002.txt;Ким Анна;16.03.2017"
    assert brief(read(text))[0] == ("1001.txt", "Иванов Иван", None, None)
    assert read(text).remarks[0].en.startswith("Column 3 is not read")
    assert read(text, {"date": 3}).entries[0].day == date(2017, 3, 15)


def test_a_column_of_files_that_cannot_be_told_is_asked():
    text = "ФИО;Дата;Метка\nИванов Иван;15.03.2017;1001"
    assert read(text).blocking_question.field == "column"
    assert read(text, {"file": 3}).entries[0].file == "1001"


def test_visits_side_by_side_give_an_entry_each():
    rows = [
        ["ФИО", "До лечения", "", "После лечения", ""],
        ["", "файл", "дата", "файл", "дата"],
        ["Иванов Иван", "a.txt", "15.03.2017", "b.txt", "20.04.2017"],
        ["Ким Анна", "c.txt", "16.03.2017"],
    ]
    assert [(each.file, each.person.last_name, each.visit, each.day) for each in read(as_csv(*rows)).entries] == [
        ("a.txt", "Иванов", "до лечения", date(2017, 3, 15)),
        ("b.txt", "Иванов", "после лечения", date(2017, 4, 20)),
        ("c.txt", "Ким", "до лечения", date(2017, 3, 16)),
    ]
    assert [(each.file, each.visit) for each in read("id;before;after\nS1;a.txt;b.txt").entries] == [
        ("a.txt", "before"),
        ("b.txt", "after"),
    ]


def test_a_visit_without_its_own_date_does_not_get_the_other_visits():
    entries = read("ФИО;Файл до;Дата до;Файл после\nИванов Иван;a.txt;15.03.2017;b.txt").entries
    assert [entry.day for entry in entries] == [date(2017, 3, 15), None]
    entries = read("ФИО;Файл до;Положение до;Файл после\nИванов Иван;a.txt;сидя;b.txt").entries
    assert [entry.posture for entry in entries] == ["seated", ""]


MERGED = [["ФИО", "Дата", "Файл"], ["Иванов Иван", "15.03.2017", "a.txt"], ["", "", "b.txt"], ["", "", "c.txt"]]


def as_ods():
    def cell(text, span=""):
        return f'<table:table-cell office:value-type="string" {span}><text:p>{text}</text:p></table:table-cell>'

    span = 'table:number-rows-spanned="2"'
    rows = (
        "".join(map(cell, MERGED[0])),
        cell(MERGED[1][0], span) + cell(MERGED[1][1], span) + cell("a.txt"),
        '<table:covered-table-cell table:number-columns-repeated="2"/>' + cell("b.txt"),
        '<table:table-cell table:number-columns-repeated="2"/>' + cell("c.txt"),
    )
    spaces = " ".join(f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table", "text"))
    table = "".join(f"<table:table-row>{row}</table:table-row>" for row in rows)
    body = f'<office:body><office:spreadsheet><table:table table:name="A">{table}</table:table></office:spreadsheet>'
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml", f"<office:document-content {spaces}>{body}</office:body></office:document-content>"
        )
    return file.getvalue()


@pytest.mark.parametrize(
    "make", [as_ods, lambda: as_xlsx(*MERGED, change=lambda sheet: [sheet.merge_cells(f"{n}2:{n}3") for n in "AB"])]
)
def test_a_merged_cell_covers_its_own_rows_and_no_more(make):
    day = date(2017, 3, 15)
    assert brief(read(make())) == [
        ("a.txt", "Иванов Иван", None, day),
        ("b.txt", "Иванов Иван", None, day),
        ("c.txt", "", None, None),
    ]


def test_a_merged_cell_in_html_does_not_shift_the_rows_below():
    html = "<p><table><tr><td>Код<td>Файл<td>Визит<tr><td rowspan=2>S1<td>a.txt<td>до<tr><td>b.txt<td>после</table>"
    assert [(each.file, each.visit) for each in read(html).entries] == [("a.txt", "до"), ("b.txt", "после")]


ONCE = """ФИО;Д.р.;Возраст;Группа;Дата;Файл
Иванов Иван;23.04.1975;41;А;15.03.2017;a.txt
;;;;15.03.2019;b.txt
Ким Анна;;;;16.03.2017;c.txt
;;;;;d.txt"""


def test_a_person_written_once_covers_their_rows_but_their_date_and_age_do_not():
    manifest = read(ONCE)
    assert people(manifest) == ["Иванов Иван", "Иванов Иван", "Ким Анна", "Ким Анна"]
    assert [each.person.birth_date for each in manifest.entries] == [date(1975, 4, 23)] * 2 + [None] * 2
    assert [each.group for each in manifest.entries] == ["А", "А", "", ""]
    assert (manifest.entries[1].person.age, manifest.entries[3].day) == (None, None)
    assert read(ONCE, blank_date="above").entries[3].day == date(2017, 3, 16)
    assert people(read(ONCE, blank_person="empty")) == ["Иванов Иван", "", "Ким Анна", ""]


@pytest.mark.parametrize(
    "text",
    [
        "ФИО;Файл\nИванов Иван;a.txt\n;b.txt\nКим Анна;c.txt\nЛи Олег;d.txt",
        "ФИО;Файл;Пол\nИванов Иван;a.txt;м\n;b.txt;м\nКим Анна;c.txt;ж\n;d.txt;ж",
        "ФИО;Файл\nИванов Иван;a.txt\n;b.txt\nКим Анна;c.txt\nКим Анна;d.txt\n;e.txt\n;f.txt",
    ],
)
def test_a_forgotten_name_is_not_taken_from_the_row_above_unasked(text):
    assert notes(read(text).entries[1]) == "The person is not named."
    assert people(read(text, blank_person="above"))[1] == "Иванов Иван"


def test_ditto_marks_and_a_group_written_once_over_its_people():
    text = "Группа;Код;Файл;Дата\nА;1;a.txt;15.03.2017\n;2;b.txt;-//-\nБ;3;c.txt;16.03.2017\n;4;d.txt;то же"
    assert [(each.group, each.day.day) for each in read(text).entries] == [("А", 15), ("А", 15), ("Б", 16), ("Б", 16)]


def test_a_namesake_does_not_get_the_date_of_birth_above():
    text = "ФИО;Таб. №;Д.р.;Файл\nИванов Иван;1;23.04.1975;a.txt\nИванов Иван;1;;b.txt\nИванов Иван;2;;c.txt"
    assert [bool(each.person.birth_date) for each in read(text).entries] == [True, True, False]


def test_headings_name_the_group_the_department_and_the_person_below_them():
    text = """Файл;ФИО;Дата
    Группа: контроль
    Цех 1
    ;Иванов Иван Петрович
    a.txt;;15.03.2017
    Основная группа
    b.txt;Ким Анна;16.03.2017"""
    assert [(each.group, each.person.department, each.person.last_name) for each in read(text).entries] == [
        ("контроль", "Цех 1", "Иванов"),
        ("Основная группа", "Цех 1", "Ким"),
    ]


def test_a_heading_that_is_not_understood_ends_the_person_above():
    text = "Файл;Дата\nИванов Иван Петрович\na.txt;15.03.2017\nЛи\nb.txt;16.03.2017\nc.txt;17.03.2017"
    assert people(read(text)) == ["Иванов Иван Петрович", "", ""]
    text = "ФИО;Файл;Дата\nИванов Иван;a.txt\n;b.txt\n;c.txt\nЛи\n;d.txt\n;e.txt"
    assert "Иванов Иван" not in people(read(text))[3:]


def test_a_heading_that_is_not_understood_ends_the_group_and_the_day_above():
    first, second = read("Файл;Код\nГруппа: контроль\n15.03.2017\na.txt;S1\nБольные, четверг\nb.txt;S2").entries
    assert [(each.group, each.day) for each in (first, second)] == [("контроль", date(2017, 3, 15)), ("", None)]


def test_a_row_with_no_file_or_with_too_many_cells_is_a_problem():
    missing, shifted = read("ФИО,Препараты,Группа,Файл\nКим Анна,,А,\nЛи Олег,аспирин, конкор,А,b.txt").entries
    assert notes(missing) == "The file is not named."
    assert "more cells than the header" in notes(shifted)


def test_of_two_sheets_with_files_neither_is_taken_unasked():
    def add(sheet):
        other = sheet.parent.create_sheet("2018")
        other.append(["Файл", "Код"])
        other.append(["b.txt", "S2"])

    data = as_xlsx(["Файл", "Код"], ["a.txt", "S1"], change=add)
    assert read(data).blocking_question.field == "sheet"
    assert people(read(data, sheet="2018")) == ["S2"]


@pytest.mark.parametrize(
    ("data", "cause"), [(b"", "no rows"), (b"file;name\n", "no rows"), (b"%PDF\0\1\2\3" * 9, "not a table")]
)
def test_what_is_no_manifest_is_refused_with_its_cause(data, cause):
    with pytest.raises(ReadError, match=cause):
        read(data)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("file,age\na.txt,40", True),
        ("800\n810", False),
        ("time,rr\n1,800", False),
        ("file,name\n", False),
        ("Файл;a.txt\nПациент;Ким\n800\n810", False),
    ],
)
def test_a_manifest_is_told_from_a_recording(text, expected):
    assert is_manifest(text.encode()) == expected


CELLS = st.one_of(
    st.sampled_from(
        [
            "",
            "a.txt",
            "..",
            "-//-",
            "01/02/03",
            "99999.9",
            "0.999999",
            "24:00+99",
            "Ким И.",
            "1",
            "1e99",
            "²",
            "Цех 1",
            ".",
            ",",
        ]
    ),
    st.text("019./-:, aЯ_()№", max_size=12),
)


@settings(max_examples=150, deadline=None)
@given(
    st.lists(st.sampled_from([label.ru for label in FIELDS.values()] + ["ФИО", "АД", "Код", "Дата", ""]), max_size=6),
    st.lists(st.lists(CELLS, max_size=7), min_size=1, max_size=4),
)
def test_no_table_crashes_the_reader(titles, rows):
    manifest = read(
        as_csv(["Файл", "Жалобы", *titles], ["b.txt", "x"], *([each[0], "x", *each[1:]] for each in rows if each)),
        names="last-first",
    )
    assert {entry.path for entry in locate(manifest.entries, ["a.txt", "b.txt"])} <= {"", "a.txt", "b.txt"}
