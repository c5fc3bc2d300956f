import pytest

import analysis
from screening.cli import main


@pytest.mark.parametrize("signal", ["intervals", "ecg", "ppg"])
def test_the_written_record_measures_what_the_command_says_to_expect(tmp_path, capsys, signal):
    path = tmp_path / "control.csv"
    assert main(["simulate", str(path), "--signal", signal, "--hr", "66", "--lf", "1000", "--hf", "250"]) == 0
    assert "LF 1000.0" in capsys.readouterr().out
    result = analysis.analyze(analysis.read(path))
    assert result.record.simulated
    assert [result.indices[key] for key in ("hr", "lf", "hf")] == pytest.approx([66, 1000, 250], rel=0.03)


def test_without_a_file_the_record_goes_to_standard_output(capsys):
    main(["simulate", "--rhythm", "day", "--hours", "0,5", "--started", "2026-03-01T22:00"])
    lines = capsys.readouterr().out.splitlines()
    assert lines[:2] == ["# simulated", "# recorded_at 2026-03-01T22:00:00"]
    assert sum(map(float, lines[3:])) == pytest.approx(1_800_000, abs=1500)


def test_a_simulated_record_replaces_another_but_not_a_real_one(tmp_path):
    path = tmp_path / "record.txt"
    assert [main(["simulate", str(path)]) for _ in range(2)] == [0, 0]
    path.write_text("800\n810\n")
    assert main(["simulate", str(path)]) == 2
    assert path.read_text() == "800\n810\n"


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--hf 1e7", "below 200 ms"),
        ("--premature 900", "room for"),
        ("--rhythm fibrillation --premature 2", "Leave out"),
    ],
)
def test_an_impossible_record_is_refused_in_a_sentence(capsys, flags, words):
    assert main(["simulate", *flags.split()]) == 2
    assert words in capsys.readouterr().err
