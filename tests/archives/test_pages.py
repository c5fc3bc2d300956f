"""An import through its pages: the preview, the answers, and what comes in."""

import io
from datetime import date, timedelta

import openpyxl
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from django.utils import timezone

from patients.models import Patient
from screening.archives import staging
from screening.archives.models import ArchiveContent, ArchiveImport, ArchiveRow
from screening.examinations.models import Examination
from screening.examinations.standing_rules import standing_of
from screening.jobs.sweep import run_queued_jobs
from screening.operations import disk
from screening.tags.models import ExaminationTag, PersonTag, Tag
from tests.archives.importing import (
    HEADER,
    IVANOV,
    PETROVA,
    counts,
    examination_of,
    imported,
    listed,
    press,
    records,
    send,
    shown,
    zipped,
)
from tests.clinic.clinic import rr_file
from tests.promises.tabs import Tab, page

THREE = (f"a.txt;{IVANOV};15.03.2017", f"b.txt;{IVANOV};20.04.2018", f"c.txt;{PETROVA};13.01.2016")


def field(tab, prefix):
    return tab.tree.xpath(f"//*[starts-with(@name, '{prefix}-')]/@name")


def test_the_preview_counts_everything_and_changes_nothing(clinic):
    clinic.examine(clinic.register("Петрова", "Анна", middle_name="Ильинична", birth_date=date(1975, 11, 2), sex="F"))
    files = listed(
        *THREE,
        f"undated.txt;{IVANOV};",
        f"gone.txt;{IVANOV};16.03.2017",
        f"bad.txt;{IVANOV};17.03.2017",
        f"again.txt;{PETROVA};18.03.2017",
        header=f"{HEADER};Группа",
    )
    del files["gone.txt"]
    archive, tab = send(clinic, files | {"bad.txt": b"no beats", "again.txt": rr_file(), "stray.txt": rr_file(seed=1)})
    assert counts(tab) == {"ready": 3, "waiting": 1, "repeated": 1, "problem": 1, "missing": 1, "found": 1, "new": 1}
    expected = {"undated": "undated.txt", "missing": "6 gone.txt", "problems": "7 bad.txt", "unlisted": "stray.txt"}
    for name, text in (expected | {"repeats": "again.txt", "people": "Иванов", "ready": "c.txt"}).items():
        assert text in shown(clinic, archive, name).text
    assert (Patient.objects.count(), Examination.objects.count(), Tag.objects.count()) == (1, 1, 0)


def test_a_row_becomes_an_analysed_examination_with_all_its_details(clinic):
    header = f"{HEADER};Положение;АД;Препараты;Группа;Визит;Заключение"
    imported(
        clinic, listed(f"a.txt;{IVANOV};15.03.2017;лёжа;130/85;бисопролол;контроль;до;<b>Норма</b>", header=header)
    )
    examination = Examination.objects.get()
    patient = examination.patient
    assert (patient.full_name, patient.birth_date, patient.sex) == ("Иванов Иван Петрович", date(1980, 5, 17), "M")
    assert (examination.recorded, examination.time_is_known, examination.posture) == (
        date(2017, 3, 15),
        False,
        "supine",
    )
    assert (examination.systolic_mmhg, examination.diastolic_mmhg, examination.medication) == (130, 85, "бисопролол")
    assert bytes(examination.recording.original.content) == rr_file(seed=100)
    assert (PersonTag.objects.get().tag.name, ExaminationTag.objects.get().tag.name) == ("контроль", "до")
    assert (
        "Conclusion from the archive Not signed <b>Норма</b>" in page(clinic.physician, "examination", examination).text
    )
    details = {
        name: getattr(examination, name) for name in ("posture", "systolic_mmhg", "diastolic_mmhg", "medication")
    }
    uploaded = clinic.examine(patient, rr_file(seed=100), recorded_at=examination.recorded_at, **details)
    assert examination.analysis.result == uploaded.analysis.result
    assert examination.standing == standing_of(examination)
    for name in set(Examination.STANDING_FIELDS) - {"standing_json", "awaits_physician"}:
        assert getattr(examination, name) == getattr(uploaded, name), name
    assert (ArchiveContent.objects.count(), ArchiveRow.objects.count()) == (0, 0)
    assert not ArchiveImport.objects.get().manifest


@pytest.mark.parametrize(("folder", "manifest"), [("", ""), ("old/", "old/"), ("old/", None), ("a/b/", "a/")])
def test_the_manifest_may_lie_inside_the_zip_or_beside_it(clinic, folder, manifest):
    files = listed(*THREE)
    table = files.pop("опись.csv")
    inside = {} if manifest is None else {f"{manifest}2017.csv": table}
    beside = {"manifest": SimpleUploadedFile("list.csv", table)} if manifest is None else {}
    imported(clinic, {folder + name: content for name, content in files.items()} | inside, **beside)
    assert records() == [
        ("a.txt", "Иванов", "2017-03-15"),
        ("b.txt", "Иванов", "2018-04-20"),
        ("c.txt", "Петрова", "2016-01-13"),
    ]


def test_a_folder_comes_in_parts_and_a_part_sent_twice_is_stored_once(clinic):
    files, url = listed(*THREE), reverse("archives")
    for part in (["a.txt", "b.txt"], ["b.txt", "c.txt"], ["опись.csv"]):
        paths = str([f"old/{name}" for name in part]).replace("'", '"')
        data = {"more": "1", "paths": paths, "files": [SimpleUploadedFile(name, files[name]) for name in part]}
        url = clinic.operator.post(url, data).json()["next"]
    location = clinic.operator.post(url)["Location"]
    run_queued_jobs()
    tab = Tab(clinic.operator, location)
    assert counts(tab) == {"ready": 3, "found": 0, "new": 2}
    assert ArchiveImport.objects.get().name == "old"


def test_names_alone_wait_for_people_and_dates_which_are_answered_for_all(clinic):
    names = [f"rr/s0{n}_{visit}.csv" for n in (0, 1) for visit in ("maths", "sitting")]
    _archive, tab = send(clinic, {name: rr_file(seed=at) for at, name in enumerate(names)})
    assert "{number}_{visit}" in tab.text
    assert counts(tab) == {"ready": 0, "waiting": 4, "found": 0, "new": 0}
    assert "needs a name or a code, the date of birth and the sex" in tab.press("Fill in for all", sex="F").text
    tab = press(tab.reload(), "Fill in for all", birth_date="01.02.1990", sex="F")
    tab = press(tab, "Give it to all", day="05.06.2018")
    assert counts(press(tab, "Import the ready records")) == {"imported": 4, "queued": 0}
    assert records() == [(name[3:], name[3:6], "2018-06-05") for name in names]
    assert sorted(ExaminationTag.objects.values_list("tag__name", flat=True)) == [
        "maths",
        "maths",
        "sitting",
        "sitting",
    ]


def test_a_date_in_the_name_is_used_and_no_time_is_invented(clinic):
    patient = clinic.register("Иванов", "Иван", birth_date=date(1980, 5, 17))
    _archive, tab = send(clinic, {"Иванов/2017-03-15.rr": rr_file(), "Иванов/2018-01-20.rr": rr_file(seed=1)})
    assert counts(tab)["ready"] == 0
    tab = press(tab, "Save the answers", **{field(tab, "card")[0]: str(patient.id)})
    press(tab, "Import the ready records")
    assert [each.recorded for each in patient.examinations.all()] == [date(2018, 1, 20), date(2017, 3, 15)]


@pytest.mark.parametrize("written", ["", "15.03.1979", "15.03.2099", "весной"])
def test_a_missing_or_impossible_date_waits_while_the_rest_comes_in(clinic, written):
    archive = imported(clinic, listed(THREE[0], f"b.txt;{IVANOV};{written}"))
    assert records() == [("a.txt", "Иванов", "2017-03-15")]
    tab = shown(clinic, archive, "undated")
    (name,) = field(tab, "day")
    for impossible in ("01.01.1980", f"{timezone.localdate() + timedelta(days=1):%d.%m.%Y}"):
        assert "cannot be in the future or before" in tab.press("Save the answers", **{name: impossible}).text
    press(press(tab, "Save the answers", **{name: "01.02.2019"}), "Import the ready records")
    assert records()[1] == ("b.txt", "Иванов", "2019-02-01")
    assert Patient.objects.count() == 1


def test_a_files_own_date_serves_a_row_with_none_but_not_one_with_an_impossible_one(clinic):
    files = listed(f"a.txt;{IVANOV};", f"b.txt;{IVANOV};15.03.2099")
    imported(clinic, files | {name: b"Date: 15.03.2017\n" + files[name] for name in ("a.txt", "b.txt")})
    assert records() == [("a.txt", "Иванов", "2017-03-15")]


def test_the_date_of_the_folder_that_holds_everything_is_only_offered(clinic):
    files = listed(f"a.txt;{IVANOV};", f"b.txt;{IVANOV};")
    _archive, tab = send(clinic, {f"copy 2020-12-30/{name}": content for name, content in files.items()})
    assert counts(tab)["ready"] == 0
    assert "30 December 2020" in tab.text


def test_one_day_goes_to_the_ticked_rows_only(clinic):
    archive, tab = send(clinic, listed(f"a.txt;{IVANOV};", f"b.txt;{IVANOV};"))
    tab = press(tab, "Give it to the ticked", day="15.03.2017", ticked=str(archive.rows.get(path="b.txt").id))
    press(tab, "Import the ready records")
    assert records() == [("b.txt", "Иванов", "2017-03-15")]


def test_an_age_gives_no_date_of_birth_but_checks_the_one_that_is_typed(clinic):
    _archive, tab = send(clinic, listed("a.txt;Иванов Иван;36;м;15.03.2017", header="Файл;ФИО;Возраст;Пол;Дата"))
    assert counts(tab)["ready"] == 0
    (name,) = field(tab, "born")
    assert "does not agree with the age" in tab.press("Save the answers", **{name: "17.05.1960"}).text
    press(press(tab, "Save the answers", **{name: "17.05.1980"}), "Import the ready records")
    assert Patient.objects.get().birth_date == date(1980, 5, 17)


def test_what_waits_is_completed_in_a_spreadsheet_and_sent_back(clinic):
    archive, tab = send(clinic, {"1001_после.txt": rr_file()}, pattern="{number}_{visit}")
    workbook = openpyxl.load_workbook(
        io.BytesIO(clinic.operator.get(reverse("archive-manifest", args=[archive.id])).content)
    )
    for column, value in zip("BCFGH", ("Иванов", "Иван", date(1980, 5, 17), "м", date(2017, 3, 15)), strict=True):
        workbook.active[f"{column}2"] = value
    workbook.save(saved := io.BytesIO())
    press(press(tab, "Send", manifest=saved.getvalue()), "Import the ready records")
    assert records() == [("1001_после.txt", "Иванов", "2017-03-15")]
    assert (Patient.objects.get().personnel_number, ExaminationTag.objects.get().tag.name) == ("1001", "после")


def test_a_corrected_manifest_keeps_the_answers_and_leaves_what_is_in_alone(clinic):
    files = listed(THREE[0], f"b.txt;{IVANOV};", f"typo.txt;{PETROVA};13.01.2016")
    files["c.txt"] = files.pop("typo.txt")
    archive = imported(clinic, files)
    tab = shown(clinic, archive, "undated")
    tab = press(tab, "Save the answers", **{field(tab, "day")[0]: "20.04.2018"})
    tab = press(tab, "Send", manifest=files["опись.csv"].replace(b"typo", b"c"))
    assert counts(tab) == {"imported": 1, "queued": 0, "ready": 2, "found": 1, "new": 1}


def test_a_found_person_can_be_given_another_card_or_a_new_one(clinic):
    clinic.register("Иванов", "Иван", middle_name="Петрович", birth_date=date(1980, 5, 17))
    other = clinic.register("Сидоров")
    archive, _tab = send(clinic, listed(THREE[0]))
    person = page(clinic.operator, "archive-person", archive.rows.get(), q="сидор")
    assert counts(person.press("Save", last_name="Иванцов"))["new"] == 1
    press(person.press("Сидоров"), "Import the ready records")
    assert Examination.objects.get().patient == other


def test_one_answer_serves_all_files_that_raise_the_readers_question(clinic):
    files = listed(*THREE[:2])
    for at, name in enumerate(("a.txt", "b.txt")):
        pairs = zip(rr_file(seed=at).split(), rr_file(seed=at + 5).split(), strict=False)
        files[name] = b"left;right\n" + b"\n".join(b";".join(pair) for pair in pairs)
    _archive, tab = send(clinic, files)
    assert counts(tab)["problem"] == 2
    last = tab.tree.xpath("//select[@name='answer']/option/@value")[-1]
    press(press(tab, "Answer for all files", answer=last), "Import the ready records")
    assert examination_of("a.txt").recording.record.intervals[0] == float(rr_file(seed=5).split()[0])


def test_an_open_question_about_dates_is_answered_on_the_page(clinic):
    _archive, tab = send(clinic, listed("a.txt;Иванов Иван;1980-05-17;м;03/04/2017"))
    assert counts(tab)["ready"] == 0
    press(press(tab, "Read again", answer_dates="month-first", posture="seated"), "Import the ready records")
    assert (records(), Examination.objects.get().posture) == ([("a.txt", "Иванов", "2017-03-04")], "seated")


def test_a_stale_page_imports_nothing_that_it_did_not_show(clinic):
    _archive, tab = send(clinic, listed(THREE[0]))
    clinic.register("Иванов", "Иван", middle_name="Петрович", birth_date=date(1980, 5, 17))
    assert "nothing more was imported" in press(tab, "Import the ready records").text
    assert not Examination.objects.exists()


def test_a_wfdb_record_is_one_file_known_by_its_header(clinic):
    archive, _tab = send(clinic, {"0042.hea": b"h", "0042.dat": b"d"}, pattern="{number}")
    assert list(archive.files.values_list("path", "file_name")) == [("0042.hea", "0042.zip")]


@pytest.mark.parametrize(
    ("content", "reason"),
    [(zipped({}), "holds no files"), (zipped({"a.txt": rr_file()})[:-30], "damaged or incomplete")],
    ids=["empty", "cut"],
)
def test_a_bad_zip_is_refused_and_leaves_nothing(clinic, content, reason):
    data = {"files": SimpleUploadedFile("old.zip", content)}
    assert reason in Tab(clinic.operator, response=clinic.operator.post(reverse("archives"), data, follow=True)).text
    assert not ArchiveImport.objects.exists()


def test_a_zip_that_unpacks_beyond_the_disk_or_the_limits_is_refused(clinic, monkeypatch):
    files = {"a.txt": b"0" * 2**21, "b.txt": b"1"}
    monkeypatch.setattr(staging, "MAX_FILES", 1)
    assert "takes up to" in send(clinic, files)[1].text
    monkeypatch.undo()
    monkeypatch.setattr(disk, "free_bytes", lambda: disk.RESERVE_BYTES + 2**20)
    assert "no room for 3 MB" in send(clinic, files)[1].text
    with pytest.raises(staging.ReadError, match="unpacks to more than"):
        staging.members_of_zip(io.BytesIO(zipped(files)), max_bytes=2**20)
    assert not ArchiveImport.objects.exists()


def test_a_bad_pattern_is_explained_and_the_files_stay(clinic):
    _archive, tab = send(clinic, {"1001.txt": rr_file()}, pattern="{colour}")
    assert "unknown part, {colour}" in tab.text
    assert counts(press(tab, "Read again", pattern="{number}"))["waiting"] == 1


def downloaded(clinic, archive):
    return clinic.operator.get(reverse("archive-manifest", args=[archive.id])).content


def test_the_downloaded_manifest_gives_no_unlisted_file_to_the_person_above(clinic):
    strays = {name: b"Date: 15.03.2017\n" + rr_file(seed=at) for at, name in enumerate(("x.txt", "y.txt"))}
    archive, tab = send(clinic, listed(THREE[0]) | strays)
    assert counts(press(tab, "Send", manifest=downloaded(clinic, archive)))["ready"] == 1


def test_the_downloaded_manifest_keeps_open_what_was_not_understood(clinic):
    clinic.register("Иванов", "Иван", middle_name="Петрович", birth_date=date(1980, 5, 17))
    rows = (
        "a.txt;Иванов Иван Петрович;31.02.1952;м;15.03.2017",
        f"b.txt;{PETROVA};весной",
        f"c.txt;{PETROVA};01/02/2017",
    )
    files = listed(*rows)
    archive, tab = send(clinic, files | {name: b"Date: 15.03.2020\n" + files[name] for name in ("b.txt", "c.txt")})
    workbook = openpyxl.load_workbook(io.BytesIO(sheet := downloaded(clinic, archive)))
    tab = press(tab, "Send", manifest=sheet)
    assert counts(tab) == {"ready": 0, "waiting": 2, "problem": 1, "found": 0, "new": 1}
    assert "31.02.1952" in workbook.active["I2"].value
    workbook.active["F2"], workbook.active["I2"] = date(1952, 2, 13), None
    workbook.save(saved := io.BytesIO())
    assert counts(press(tab, "Send", manifest=saved.getvalue())) == {"ready": 1, "waiting": 2, "found": 0, "new": 2}


@pytest.mark.parametrize("person", ["Сидоров Олег Ильич", "1001"])
def test_a_date_of_birth_in_one_row_of_the_downloaded_manifest_serves_the_persons_others(clinic, person):
    rows = (f"a.txt;{person};15.03.2017", "b.txt;Ким Юрий;16.03.2017", f"c.txt;{person};17.03.2017")
    archive, tab = send(clinic, listed(*rows, header="file;person;date"))
    workbook = openpyxl.load_workbook(io.BytesIO(downloaded(clinic, archive)))
    workbook.active["F2"], workbook.active["G2"] = date(1980, 5, 17), "м"
    workbook.save(saved := io.BytesIO())
    assert counts(press(tab, "Send", manifest=saved.getvalue())) == {"ready": 2, "waiting": 1, "found": 0, "new": 1}
