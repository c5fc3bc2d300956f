"""`ritmscreen analyze` with a manifest. Each file's expected result is that of the same file with flags."""

import json

import pytest

from screening.cli import result_table
from tests.cli.test_analyze import table

MANIFEST = """Исследование 2017
Файл;ФИО;Дата рождения;Пол;Дата;Время;Положение;Препараты;Группа;Визит;Кабинет
D:\\Архив\\Иванов\\REST;Иванов Иван Петрович;16.03.1950;м;15.03.2017;9:30;сидя;бисопролол;основная;до;4
1002;Ким Анна;01.02.1992;ж;20.03.2017;;;;контроль;после;4
"""


@pytest.fixture
def study(folder, save):
    save("study/Иванов/rest.txt")
    save("study/1002.txt")
    (folder / "study/list.csv").write_text(MANIFEST, encoding="cp1251")
    return folder / "study"


@pytest.mark.parametrize("words", [["study/list.csv"], ["--manifest", "study/list.csv"]])
def test_each_file_has_its_own_age_and_sex_and_its_person_in_the_table(run, study, folder, words):
    status, _, err = run(*words, "--csv", "out.csv")
    assert status == 0
    assert "Column 11 is not read: “Кабинет”" in err
    old, young = table(folder / "out.csv")
    assert list(old)[: len(result_table.COLUMNS)] == list(result_table.COLUMNS)
    assert [old["file"], young["file"]] == ["study/Иванов/rest.txt", "study/1002.txt"]
    details = ("person", "group", "visit", "date", "age", "sex", "posture", "medication")
    assert [[row[key] for key in details] for row in (old, young)] == [
        ["Иванов Иван Петрович", "основная", "до", "2017-03-15", "66", "M", "seated", "бисопролол"],
        ["Ким Анна", "контроль", "после", "2017-03-20", "25", "F", "", ""],
    ]
    assert old["strain"] != young["strain"]
    run("study/1002.txt", "--age", "25", "--sex", "F", "--csv", "alone.csv")
    (alone,) = table(folder / "alone.csv")
    assert alone.items() <= young.items()
    assert "person" not in alone


def test_the_result_is_that_of_the_same_flags(run, study):
    listed = json.loads(run("study/Иванов", "--manifest", "study/list.csv", "--json")[1])
    flags = "--age 66 --sex M --posture seated --medication бисопролол --started 2017-03-15T09:30"
    assert listed.pop("manifest")["visit"] == "до"
    assert listed == json.loads(run("study/Иванов", *flags.split(), "--json")[1])


def test_a_row_in_doubt_is_refused_and_the_others_go_on(run, study, folder, save):
    save("secret.txt")
    (study / "link.txt").symlink_to(folder / "secret.txt")
    rows = "file,age,sex\n1002.txt,40,F\nlost.txt,40,F\n../secret.txt,40,F\nlink.txt,40,F\nrest.txt,40,2\n"
    (study / "list.csv").write_text(rows)
    status, _, err = run("study/list.csv", "--csv", "out.csv")
    assert status == 2
    assert "Row 3: The file “lost.txt” is not found." in err
    assert [bool(row["hr"]) for row in table(folder / "out.csv")] == [True, False, False, False, False]


def test_a_named_file_that_the_manifest_lacks_is_refused(run, study, save):
    status, out, err = run("study", save("other.txt"), "--manifest", "study/list.csv")
    assert (status, len(out.splitlines())) == (2, 2)
    assert "other.txt: The manifest has no row for this file." in err


def test_with_no_date_the_age_comes_from_the_files_own_or_stays_unknown(run, study, folder, save):
    (study / "dated.txt").write_text("# Start: 2017-03-15 09:30:00\n" + (study / "1002.txt").read_text())
    (study / "list.csv").write_text("file,born\ndated.txt,1980-01-01\n1002.txt,1980-01-01\nrest.txt,\n")
    run("study/list.csv", "--csv", "out.csv", "--age", "50", "--sex", "M")
    rows = table(folder / "out.csv")
    assert [(row["age"], row["sex"]) for row in rows] == [("37", "M"), ("", "M"), ("50", "M")]
    assert "The age is unknown" in rows[1]["remarks"]


def test_an_open_question_names_the_flag_that_answers_it(run, study, folder):
    (study / "list.csv").write_text("file,age,date\n1002.txt,40,01/02/2017\n")
    assert "Pass --dates day-first or --dates month-first." in run("study/list.csv", "--csv", "out.csv")[2]
    assert table(folder / "out.csv")[0]["date"] == ""
    run("study/list.csv", "--csv", "out.csv", "--dates", "month-first")
    assert table(folder / "out.csv")[0]["date"] == "2017-01-02"


@pytest.mark.parametrize("output", ["study/list.csv", "study/1002.txt"])
def test_no_output_overwrites_the_manifest_or_its_recordings(run, study, folder, output):
    before = (folder / output).read_bytes()
    assert run("study/list.csv", "--csv", output)[0] == 2
    assert (folder / output).read_bytes() == before


def test_a_recording_whose_table_names_its_file_and_person_is_no_manifest(run, study, folder):
    intervals = (study / "1002.txt").read_text().split()
    (folder / "export.csv").write_text("file,subject,rr\n" + "".join(f"a.txt,S1,{ms}\n" for ms in intervals))
    assert json.loads(run("export.csv", "--json")[1])["record"]["count"] == len(intervals)


def test_without_a_file_or_a_manifest_it_says_what_is_needed(run):
    assert run("--csv", "out.csv") == (2, "", "Name a recording, a folder or a manifest.\n")
