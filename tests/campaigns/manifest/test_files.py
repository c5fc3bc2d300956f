"""Finding a row's file, and reading the rows from paths by a pattern."""

import unicodedata
from datetime import date, time

import pytest

from analysis.reader_types import ReadError
from screening.campaigns.manifest import Entry, ManifestAnswers, locate, read_paths, suggest_pattern
from tests.campaigns.manifest.manifests import TODAY, as_xlsx, notes, read

DECOMPOSED = unicodedata.normalize("NFD", "Зайцев/покой.txt")
PATHS = [
    *("1001.txt", "0042.rr", "7.10.txt", "15.03.2017.txt", "Иванов/rest.txt", "Петров/rest.txt", "Петров/only.TXT"),
    *("two.txt", "two.csv", "100.hea", "100.dat", "day.txt.gz", "05.txt", "5.txt", "Иванов И.И..txt", DECOMPOSED),
    *("__MACOSX/._1001.txt", "Case.txt", "case.txt"),
]


def found(*files, paths=PATHS):
    return locate([Entry(number, "", file) for number, file in enumerate(files, 1)], paths)


@pytest.mark.parametrize(
    ("file", "path"),
    [
        ("Иванов\\rest.txt", "Иванов/rest.txt"),
        ("./ИВАНОВ/Rest", "Иванов/rest.txt"),
        ('"D:\\Архив 2017\\Иванов\\rest.txt"', "Иванов/rest.txt"),
        ("\\\\server\\share\\Петров\\rest.txt", "Петров/rest.txt"),
        ("file:///C:/My%20data/1001.txt", "1001.txt"),
        ("Архив/1001.txt", "1001.txt"),
        ("Петров/../Иванов/rest.txt", "Иванов/rest.txt"),
        ("only.txt", "Петров/only.TXT"),
        ("Зайцев/покой", DECOMPOSED),
        ("1001", "1001.txt"),
        ("1001,0", "1001.txt"),
        ("42", "0042.rr"),
        ("05", "05.txt"),
        ("100", "100.hea"),
        ("day", "day.txt.gz"),
        ("Иванов И.И.", "Иванов И.И..txt"),
        ("case.txt", "case.txt"),
    ],
)
def test_a_file_is_found_as_people_write_it(file, path):
    assert [(entry.path, entry.problems) for entry in found(file)] == [(path, ())]


def test_a_file_is_found_after_a_spreadsheet_made_a_number_or_a_date_of_its_name():
    manifest = read(as_xlsx(["Файл", "Код"], [1001.0, "A"], [7.1, "B"], [date(2017, 3, 15), "C"]))
    assert [entry.path for entry in locate(manifest.entries, PATHS)] == ["1001.txt", "7.10.txt", "15.03.2017.txt"]


@pytest.mark.parametrize(
    ("file", "candidates"),
    [
        ("rest.txt", ("Иванов/rest.txt", "Петров/rest.txt")),
        ("two", ("two.csv", "two.txt")),
        ("5", ("05.txt", "5.txt")),
        ("CASE.txt", ("Case.txt", "case.txt")),
    ],
)
def test_two_candidates_are_a_question(file, candidates):
    (entry,) = found(file)
    assert (entry.path, entry.candidates, len(entry.problems)) == ("", candidates, 1)


@pytest.mark.parametrize("file", ["Сидоров/rest.txt", "D:\\Сидоров\\only.txt", "1001.csv", "/etc/passwd", "._1001.txt"])
def test_another_file_is_never_taken_for_a_missing_one(file):
    assert notes(found(file)[0]) == f"The file “{file}” is not found."


@pytest.mark.parametrize("file", ["../1001.txt", "Иванов\\..\\..\\1001.txt"])
def test_a_path_never_leaves_the_folder(file):
    (entry,) = found(file)
    assert (entry.path, "outside the manifest's folder" in notes(entry)) == ("", True)


def test_a_missing_folders_file_is_not_the_one_of_that_name_beside_the_manifest():
    kept, lost = found("D:/a/Иванов/rest.txt", "D:/a/Ким/1001.txt")
    assert (kept.path, lost.path, lost.candidates) == ("Иванов/rest.txt", "", ("1001.txt",))


@pytest.mark.parametrize("encoding", ["utf-8", "cp1251", "cp866"])
def test_a_name_that_the_system_could_not_decode_is_read(encoding):
    path = "Иванов/1001_после.txt".encode(encoding).decode("ascii", "surrogateescape")
    assert found("Иванов/1001_после", paths=[path])[0].path == path
    (entry,) = by_pattern("{name}/{number}_{visit}", path)
    assert (entry.path, entry.person.label, entry.visit) == (path, "Иванов", "после")


def test_a_column_of_folders_goes_before_the_files():
    assert locate(read("Папка;Файл\nПетров;rest").entries, PATHS)[0].path == "Петров/rest.txt"


def test_one_file_in_two_rows():
    same = locate(read("Файл;Код\n1001.txt;A\n1001;A").entries, PATHS)
    assert list(map(notes, same)) == ["", "The same as row 2."]
    different = locate(read("Файл;Код\n1001.txt;A\n1001;B").entries, PATHS)
    assert [notes(entry)[:25] for entry in different] == ["Row 3 names the same file", "Row 2 names the same file"]


def by_pattern(pattern, *paths, **choices):
    return read_paths(paths, pattern, ManifestAnswers(choices), TODAY).entries


@pytest.mark.parametrize(
    ("pattern", "path", "expected"),
    [
        ("{номер}_{визит}", "архив/1001_после.txt", {"label": "1001", "visit": "после"}),
        ("{number}_{visit}.txt", "S01 after_load.TXT", {"label": "S01", "visit": "after_load"}),
        ("{ФИО}\\{дата}", "2017/Иванов И.И./2017-03-15.rr", {"label": "Иванов И. И.", "day": date(2017, 3, 15)}),
        ("{person}/{date}", "Иванов/15.03.2017", {"label": "Иванов", "day": date(2017, 3, 15)}),
        ("{фио}_{дата}_{время}", "Ким_Анна_15 марта 2017_09-30.txt", {"label": "Ким Анна", "time": time(9, 30)}),
        ("{группа}/{код}_*_{положение}", "контроль/P-7_rr_2_лёжа.csv", {"group": "контроль", "posture": "supine"}),
        ("{фамилия}_{пол}{возраст}", unicodedata.normalize("NFD", "Зайцева_ж45.txt"), {"label": "Зайцева", "age": 45}),
        ("{name} {dob}/{date}", "Ким Анна 01.02.1980/20170315.rr", {"birth_date": date(1980, 2, 1)}),
    ],
)
def test_a_pattern_reads_a_path(pattern, path, expected):
    (entry,) = by_pattern(pattern, path)
    assert (entry.path, notes(entry)) == (path, "")
    assert {name: getattr(entry if hasattr(entry, name) else entry.person, name) for name in expected} == expected


def test_a_path_that_fits_in_no_way_or_in_two_is_a_problem():
    assert notes(by_pattern("{номер}_{визит}", "readme.txt", "Thumbs.db")[0]) == "The path does not fit the pattern."
    assert "two ways" in notes(by_pattern("{фио}_{визит}", "Иванов_Иван_после.txt")[0])


def test_an_ambiguous_date_in_a_path_stays_missing():
    assert by_pattern("{name}/{date}", "Ким/01-02-2017.rr")[0].possible_days == (date(2017, 1, 2), date(2017, 2, 1))
    assert by_pattern("{name}/{date}", "Ким/01-02-2017.rr", dates="day-first")[0].day == date(2017, 2, 1)


@pytest.mark.parametrize(
    ("pattern", "cause"),
    [
        ("1001_после", "in braces"),
        ("{номер", "in braces"),
        ("{цвет}", "unknown part"),
        ("{дата}{date}", "twice"),
        ("{фио}*a*a*a*a*a", "too many"),
    ],
)
def test_a_bad_pattern_is_refused_with_its_cause(pattern, cause):
    with pytest.raises(ReadError, match=cause):
        by_pattern(pattern, "a.txt")


@pytest.mark.parametrize(
    ("paths", "pattern"),
    [
        ("1001_до.txt|1001_после.txt|1002_до.txt|readme.md", "{number}_{visit}"),
        ("Архив/Иванов/2017-03-15.rr|Архив/Петров П.П./2017-03-16.rr", "{name}/{date}"),
        ("2016/Иванов Иван/1.txt|2017/Ким Анна/2.txt", "{name}/*"),
        ("контроль/S01_лёжа.txt|основная/S02_стоя.txt", "{group}/{number}_{posture}"),
        ("Иванов_Иван_15.03.2017_09-30.txt|Ким_Анна_16.03.2017_10-00.txt", "{name}_{date}_{time}"),
        ("rr_1001_20170315.txt|rr_1002_20170316.txt", "rr_{number}_{date}"),
        ("Ким 1980-02-01/2017-03-15.rr|Ли 1975-04-23/2017-03-16.rr", "{name} {birth date}/{date}"),
        ("s01_sitting.txt|s01_maths.txt|s02_sitting.txt|s02_maths.txt", "{number}_{visit}"),
        (
            "subject_00/sitting.txt|subject_00/maths.txt|subject_01/sitting.txt|subject_01/maths.txt",
            "subject_{number}/{visit}",
        ),
        ("Subject00_1.edf|Subject00_2.edf|Subject01_1.edf|Subject01_2.edf", "Subject{number}_{visit}"),
        ("Иванов до.txt|Иванов после.txt|Ким до.txt", "{name} {visit}"),
        ("Ким_101.txt|Ким_102.txt|Ли_103.txt|Ли_104.txt", "{name}_*"),
        ("Ким_101.txt|Ли_103.txt", "{name}_{number}"),
        ("Иванов.txt|Петров.txt", "{name}"),
        ("2017-03-15.txt|2017-03-16.txt", ""),
        ("a.txt|b.txt", ""),
    ],
)
def test_the_pattern_is_suggested_from_the_paths(paths, pattern):
    assert suggest_pattern(paths.split("|")) == pattern


def test_a_suggestion_is_in_the_users_language():
    assert suggest_pattern(["1001_после.txt"], "ru") == "{номер}_{визит}"
    assert suggest_pattern([]) == ""


def test_a_days_second_file_fits_the_suggested_pattern():
    paths = ["Ким/2017-03-15.rr", "Ким/2017-03-15 (1).rr", "Ли/2017-03-16.rr", "Ли/2017-03-16_2.rr", "Ли/2018-01-20.rr"]
    entries = read_paths(paths, suggest_pattern(paths), ManifestAnswers(), TODAY).entries
    assert [(each.person.label, each.day.day) for each in entries] == [
        *[("Ким", 15)] * 2,
        *[("Ли", 16)] * 2,
        ("Ли", 20),
    ]


@pytest.mark.parametrize("file", ["100.dat", "100.atr", "100.hea"])
def test_any_file_of_a_wfdb_record_names_it(file):
    assert found(file)[0].path == "100.hea"
