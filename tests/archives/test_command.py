"""`ritmscreen import-archive`, in this process and as a real one that is killed."""

import json
import re
import signal
import sys
from datetime import date

import pytest

from analysis.simulation import simulate_rest
from patients.models import AuditEvent, Patient, Staff
from screening.archives.models import ArchiveBatch, ArchiveImport
from screening.cli import import_archive, main
from screening.examinations.models import Examination
from tests.archives.importing import IVANOV, PETROVA, listed, records, zipped
from tests.clinic.clinic import as_file, rr_file
from tests.history.everything import whole_database

FILES = listed(f"2017/a.txt;{IVANOV};15.03.2017", f"b.txt;{PETROVA};13.01.2016")
BOTH = [("a.txt", "Иванов", "2017-03-15"), ("b.txt", "Петрова", "2016-01-13")]


def written(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
    return folder / "опись.csv"


@pytest.fixture
def run(clinic, capsys, monkeypatch):
    monkeypatch.setattr(import_archive, "open_database", lambda: None)

    def command(*words):
        status = main(["import-archive", *map(str, words), "--organization", "north"])
        return status, *capsys.readouterr()

    return command


@pytest.mark.parametrize("source", ["manifest", "folder", "zip", "zip and manifest"])
def test_it_leaves_results_and_a_second_run_adds_nothing(run, tmp_path, source):
    manifest = written(tmp_path / "old", FILES)
    (tmp_path / "all.zip").write_bytes(zipped(FILES))
    (tmp_path / "bare.zip").write_bytes(zipped({name: FILES[name] for name in ("2017/a.txt", "b.txt")}))
    words = {"manifest": [manifest], "folder": [manifest.parent], "zip": [tmp_path / "all.zip"]}.get(source)
    words = words or [tmp_path / "bare.zip", "--manifest", manifest]
    status, out, _err = run(*words)
    assert (status, records(), ArchiveBatch.objects.count()) == (0, BOTH, 0)
    assert "People found: 0; new: 2" in out
    assert all(each.analysis.is_done and each.analysis.zone for each in Examination.objects.all())
    status, out, _err = run(*words)
    assert (status, records(), ArchiveImport.objects.count()) == (0, BOTH, 1)
    assert "repeats: 2" in out


def test_nobody_is_named_as_the_author_of_what_the_command_did(run, tmp_path):
    run(written(tmp_path, FILES))
    author = Staff.objects.get(id__in=Examination.objects.values("created_by"))
    assert (author.full_name, author.is_active, author.roles, author.has_usable_password()) == (
        "Command line",
        False,
        [],
        False,
    )
    assert set(AuditEvent.objects.values_list("actor", flat=True)) == {None}


def test_a_long_record_is_analysed_before_the_command_ends(run, tmp_path):
    long = as_file(simulate_rest(hr=66, vlf=520, lf=560, hf=460, duration_s=6 * 3600).intervals)
    run(written(tmp_path, FILES | {"b.txt": long}))
    assert Examination.objects.get(recording__file_name="b.txt").analysis.result["long_term"]


def test_a_dry_run_compares_with_the_clinic_and_changes_nothing(run, clinic, tmp_path):
    clinic.examine(clinic.register("Иванов", "Иван", birth_date=date(1980, 5, 17)), FILES["2017/a.txt"])
    before = whole_database()
    status, out, _err = run(written(tmp_path, FILES), "--dry-run", "--json")
    rows = [json.loads(line) for line in out.splitlines()]
    assert [(row["outcome"], row["last_name"], row["birth_date"], row["date"]) for row in rows] == [
        ("repeated", "Иванов", "1980-05-17", "2017-03-15"),
        ("ready", "Петрова", "1975-11-02", "2016-01-13"),
    ]
    assert (status, whole_database()) == (0, before)


def test_rows_that_wait_are_named_and_a_corrected_manifest_joins_the_same_import(run, tmp_path):
    manifest = written(tmp_path, FILES | {"опись.csv": FILES["опись.csv"].replace(b"13.01.2016", b""), "x.txt": b"1"})
    status, _out, err = run(manifest)
    assert (status, records()) == (1, BOTH[:1])
    assert err.endswith("Row 3, b.txt: The date of the recording is missing.\nx.txt: no row names this file.\n")
    assert run(written(tmp_path, FILES))[0] == 0
    assert (records(), ArchiveImport.objects.count()) == (BOTH, 1)


def test_flags_answer_for_a_pattern(run, clinic, tmp_path):
    patient = clinic.register("Иванов")
    written(tmp_path, {"Иванов_после.txt": rr_file()})
    assert run(tmp_path, "--pattern", "{name}_{visit}")[0] == 1
    assert run(tmp_path, "--pattern", "{name}_{visit}", "--accept-suggested", "--date", "2017-03-15")[0] == 0
    assert patient.examinations.get().recorded == date(2017, 3, 15)


def test_undo_only_reports_until_it_is_confirmed(run, tmp_path):
    id = re.search(r"--undo (\S+)", run(written(tmp_path, FILES))[1])[1]
    assert "Examinations to remove: 2" in run("--undo", id)[1]
    assert records() == BOTH
    assert run("--undo", id, "--yes")[0] == 0
    assert (records(), Patient.objects.count()) == ([], 0)
    assert (run(tmp_path / "опись.csv")[0], records()) == (0, BOTH)


@pytest.mark.parametrize(
    ("files", "source", "reason"),
    [
        ({}, "none.csv", "cannot be read"),
        ({"m.csv": b""}, "m.csv", "has no rows"),
        ({"m.csv": FILES["опись.csv"]}, "m.csv", "is not found"),
        ({"a.zip": zipped(FILES)[:-40]}, "a.zip", "damaged or incomplete"),
        ({"d/1001_до.txt": rr_file(), "d/1002_до.txt": rr_file()}, "d", '--pattern "{number}_{visit}"'),
    ],
    ids=range(5),
)
def test_a_refusal_is_one_line_and_leaves_nothing(run, tmp_path, files, source, reason):
    written(tmp_path, files)
    status, out, err = run(tmp_path / source)
    assert (status, out, err.count("\n"), ArchiveImport.objects.count()) == (2, "", 1, 0)
    assert reason in err


def test_a_dry_run_makes_no_database_and_no_data_folder(installation, tmp_path):
    finished = installation.run(
        "import-archive", written(tmp_path / "old", FILES), "--organization", "North", "--dry-run"
    )
    assert (finished.returncode, finished.stderr) == (0, "")
    assert "Records ready: 2" in finished.stdout
    assert not (tmp_path / "data").exists()


DIES_IN_THE_SECOND_BATCH = """
import os, signal, sys
from screening.cli import django_setup, main
django_setup.set_up_django()
from screening.archives import filing
save, saved = filing.save_examinations, []
def save_and_die(*arguments):
    save(*arguments)
    if saved:
        os.kill(os.getpid(), signal.SIGKILL)
    saved.append(True)
filing.save_examinations = save_and_die
main(sys.argv[1:])
"""
HELD = """
from screening.archives.models import ArchiveImport
from screening.examinations.models import Examination
rows = Examination.objects.filter(current__status="done").values_list("recording__file_name", "patient")
answer = [sorted(name for name, _ in rows), len({card for _, card in rows}), ArchiveImport.objects.count()]
"""


@pytest.mark.server
def test_killed_half_way_and_run_again_it_has_each_record_once(installation, tmp_path):
    names = [f"{number:03}.txt" for number in range(110)]
    files = listed(*(f"{name};{(IVANOV, PETROVA)[at % 2]};15.03.{2000 + at % 20}" for at, name in enumerate(names)))
    words = ["import-archive", str(written(tmp_path / "old", files)), "--organization", "North"]
    assert not installation.run("add-user", "chief", "--organization", "North", "--role", "physician").returncode
    assert installation.launch([sys.executable, "-c", DIES_IN_THE_SECOND_BATCH, *words]).popen.wait() == -signal.SIGKILL
    assert 0 < len(installation.query(HELD)[0]) < len(names)
    assert installation.run(*words).returncode == 0
    assert installation.query(HELD) == [names, 2, 1]
