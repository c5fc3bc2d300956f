import csv
import json
import subprocess
import sys

import pypdf
import pytest

import analysis
from screening.cli import analyze_batch, main
from tests.analysis.series import resting_series

pytestmark = pytest.mark.usefixtures("folder")


def table(path, delimiter=","):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file, delimiter=delimiter))


def test_json_is_the_librarys_result_to_the_last_digit(run, save):
    status, out, err = run(save(), "--json", "--age", "45", "--sex", "f")
    assert (status, err) == (0, "")
    assert json.loads(out) == {"file": "rest.txt", **analysis.analyze(analysis.read("rest.txt"), 45, "F").to_dict()}


@pytest.mark.parametrize(("language", "words"), [("en", ("PARS", "35.4 ms")), ("ru", ("ПАРС", "35,4 мс"))])
def test_one_file_is_reported_in_words(run, save, language, words):
    _, out, _ = run(save(), "--language", language, "--on-request", "--method", "ar", "--age", "30", "--sex", "M")
    assert all(word in out for word in words)


def test_a_long_record_is_reported_with_its_whole(run, save):
    _, out, _ = run(save(duration_s=1900))
    assert all(words in out for words in ("No PARS", "SDANN", "18 hours"))
    assert json.loads(run("rest.txt", "--fragment", "600", "--json")[1])["pars"]


def test_an_alert_is_printed_even_in_the_one_line_form(run, save, folder):
    (folder / "pause.txt").write_text("\n".join(map(str, [*resting_series(150), 4000, *resting_series(150)])))
    _, out, _ = run(save(), "pause.txt")
    assert ["! A pause" in line for line in out.splitlines()] == [False, True]


@pytest.mark.parametrize("content", [b"", b"no numbers here\n", bytes(range(256)) * 9, b"800\n810\n790\n", None])
def test_a_refused_file_gives_one_line_and_status_2(run, folder, content):
    if content is not None:
        (folder / "bad.txt").write_bytes(content)
    status, out, err = run("bad.txt", "--json")
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert err.startswith("bad.txt: ")
    assert "report it" not in err


def test_a_bad_file_stops_no_other_and_has_its_row(run, save, folder):
    save("in/a.txt"), save("in/deeper/c.txt"), save("in/.hidden.txt"), save("in/b.txt", duration_s=5)
    status, out, _ = run("in", "in/a.txt", "--json", "--csv", "all.csv")
    assert status == 2
    assert [json.loads(line)["file"] for line in out.splitlines()] == ["in/a.txt", "in/deeper/c.txt"]
    good, bad, _ = table(folder / "all.csv")
    assert (float(good["lf"]), float(good["welch_hf"])) == pytest.approx((800, 450), rel=0.05)
    assert (bad["file"], bad["lf"]) == ("in/b.txt", "")
    assert "too short" in bad["error"]


def test_a_fault_of_the_program_in_one_file_stops_no_other(run, save, monkeypatch):
    real = analysis.read
    monkeypatch.setattr(analysis, "read", lambda path, *more: 1 / 0 if path.name == "a.txt" else real(path, *more))
    status, out, err = run(save("a.txt"), save("b.txt"))
    assert status == 2
    assert out.startswith("b.txt")
    assert "ZeroDivisionError" in err


def test_workers_give_the_same_lines_in_the_same_order(run, save, monkeypatch):
    for name in analyze_batch._THREAD_LIMITS:
        monkeypatch.setenv(name, "1")
    names = [save(f"{number}.txt", 280 + number) for number in range(22)]
    assert run(*names, "gone.txt", "--json", "--jobs", "2") == run(*names, "gone.txt", "--json", "--jobs", "1")


def test_a_terminal_gets_a_progress_bar(run, save, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert "2/2" in run(save("a.txt"), save("b.txt"))[2]


def test_a_file_named_like_a_formula_stays_text(run, save, folder):
    run(save("=1+1.txt"), "--csv", "all.csv", "--language", "ru")
    (row,) = table(folder / "all.csv", ";")
    assert row["file"] == "'=1+1.txt"
    assert row["sdnn"].startswith("35,")


def test_an_earlier_table_in_the_folder_is_replaced_and_not_analysed(run, save, folder):
    save()
    assert [run(".", "--csv", "all.csv")[0] for _ in range(2)] == [0, 0]
    assert len(table(folder / "all.csv")) == 1


@pytest.mark.parametrize(
    "words", [("--csv", "a.csv", "b.csv"), ("a.csv", "--csv", "a.csv"), ("b.csv", "--pdf", "a.csv")]
)
def test_a_recording_is_never_overwritten(run, save, folder, words):
    save("a.csv"), save("b.csv")
    assert run(*words)[0] == 2
    assert (folder / "a.csv").read_text() == (folder / "b.csv").read_text()


def test_the_options_reach_the_analysis(run, save):
    flags = "--method lomb --step 500 --bands 0,0.12,0.3,0.45 --ar-order aic --on-request --no-clean --json"
    found = json.loads(run(save(), *flags.split(), "--started", "2026-03-01T08:30")[1])
    assert found["spectra"]["welch"]["parameters"]["step_ms"] == 500
    assert found["spectra"]["ar"]["parameters"]["order_by_aic"]
    assert found["spectra"]["lomb"]["vlf"] == pytest.approx(800, rel=0.05)
    assert found["on_request"]["hf_amplitude"] == pytest.approx(30, rel=0.05)
    assert found["record"]["recorded_at"] == "2026-03-01T08:30:00"


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--age 300", "from 0 to 125"),
        ("--age 4.5", "whole number"),
        ("--bands 0,0.2,0.1,0.4", "rise"),
        ("--bands low", "four frequencies"),
        ("--ar-order 3", "8 to 20"),
        ("--jobs 0", "1 or more"),
        ("--fragment 900", "before the fragment's start"),
        ("--started 2026-03-01", "date and time"),
        ("--device unknown", "contec-legacy"),
        ("--device berry --rate fast", "--rate"),
        ("--csv missing/all.csv", "cannot be written"),
        ("--pdf a.pdf --no-clean", "uncleaned"),
    ],
)
def test_a_wrong_flag_is_explained(run, save, flags, words):
    status, out, err = run(save(), *flags.split())
    assert (status, out) == (2, "")
    assert words in err


def test_an_empty_folder_is_refused(run):
    assert run(".") == (2, "", ".: The folder holds no files.\n")


def test_a_raw_capture_is_decoded_at_the_given_rate(run):
    main(["simulate", "capture.bin", "--play", "contec-legacy", "--hr", "70", "--minutes", "1"])
    for flags, expected in [((), 70), (("--rate", "66"), 77)]:
        out = run("capture.bin", "--device", "contec-legacy", "--json", *flags)[1]
        assert json.loads(out.splitlines()[-1])["indices"]["hr"] == pytest.approx(expected, rel=0.01)


def test_each_file_gets_its_own_draft(run, save, folder):
    assert run(save("a/rest.txt"), save("b/rest.txt", 200), "--pdf", "drafts", "--jobs", "1")[0] == 0
    texts = [pypdf.PdfReader(folder / "drafts" / name).pages[0].extract_text() for name in ("rest.pdf", "rest-2.pdf")]
    assert ["too short" in text for text in texts] == [False, True]


def test_without_pango_a_draft_is_refused_with_what_to_install(run, save, folder, monkeypatch):
    (folder / "weasyprint.py").write_text("raise OSError('cannot load library')")
    monkeypatch.syspath_prepend(folder)
    monkeypatch.delitem(sys.modules, "weasyprint", raising=False)
    status, _, err = run(save(), "--pdf", "draft.pdf")
    assert (status, "install libpango" in err) == (2, True)


def test_one_file_loads_neither_django_nor_weasyprint(save):
    code = (
        "import sys; from screening.cli import main; status = main(sys.argv[1:]);"
        "sys.exit(status or ' '.join({'django', 'weasyprint', 'celery', 'openpyxl'} & set(sys.modules)) or 0)"
    )
    done = subprocess.run([sys.executable, "-c", code, "analyze", save(), "--csv", "a.csv"], capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")
