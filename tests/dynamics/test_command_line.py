import json

import numpy as np
import pytest

from analysis.dynamics.functional import PROTOCOLS
from analysis.dynamics.simulation import simulate_episodes, simulate_trial
from analysis.simulation import control_file
from screening.cli import main
from tests.clinic.clinic import rr_file


@pytest.fixture
def analyze(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "test.txt").write_bytes(control_file(simulate_trial(PROTOCOLS["orthostatic"])[0]))
    (tmp_path / "shift.txt").write_bytes(control_file(simulate_episodes(1500, [(600, 900)])))
    (tmp_path / "lying.txt").write_bytes(rr_file())
    (tmp_path / "standing.txt").write_bytes(rr_file("yellow"))

    def run(line):
        status = main(["analyze", *line.split()])
        return status, "".join(capsys.readouterr())

    return run


def test_a_marked_test_is_printed_in_either_language(analyze):
    status, text = analyze("test.txt --protocol orthostatic --mark stand=305")
    assert status == 0
    assert "30:15 ratio: 1.3" in text
    assert "2. Standing, 6:05–11:05" in text
    assert "Коэффициент 30:15: 1,3" in analyze("test.txt --protocol orthostatic --mark stand=305 --language ru")[1]


def test_stages_may_be_separate_files(analyze):
    _, text = analyze("lying.txt --protocol orthostatic --stage standing.txt --json")
    assert json.loads(text)["functional_test"]["hr_rise"] == pytest.approx(86 - 66, abs=0.5)


def test_stress_is_printed_only_for_a_record_that_has_it(analyze):
    assert "Stress episodes: 1" in analyze("shift.txt")[1]
    assert "tress episodes" not in analyze("lying.txt")[1]


def test_the_smoothed_components_are_written_again_and_again(analyze):
    assert [analyze("lying.txt --smoothed out.csv --slow-window 20")[0] for _ in range(2)] == [0, 0]
    _, nn, slow, _, fast = np.loadtxt("out.csv", delimiter=",", skiprows=1, encoding="utf-8-sig").T
    assert slow + fast == pytest.approx(nn, abs=0.002)
    assert slow[50] == pytest.approx(nn[40:60].mean(), abs=0.001)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("test.txt --protocol orthostatic", "Mark the start"),
        ("test.txt --protocol valsalva --mark stand=305", "strain, recovery"),
        ("test.txt --mark stand=305", "--protocol"),
        ("test.txt shift.txt --smoothed out.csv", "one FILE"),
        ("test.txt --smoothed shift.txt", "would be overwritten"),
        ("lying.txt --protocol orthostatic --stage absent.txt", "absent.txt"),
    ],
)
def test_what_cannot_be_done_is_refused_in_one_sentence(analyze, line, words):
    status, text = analyze(line)
    assert status == 2
    assert words in text
    assert text.count("\n") == 1
