from analysis.indices import tachogram
from screening.cli import main


def test_every_control_record_measures_as_expected(capsys):
    assert main(["self-test"]) == 0
    lines = [line.split() for line in capsys.readouterr().out.splitlines()]
    assert ["Mo", "ms", "825.00", "825.00", "0.00", "0.10", "ok"] in lines


def test_a_spoiled_method_fails_it(capsys, monkeypatch):
    monkeypatch.setattr(tachogram, "LONGEST_CURVED_HOLE", 0)  # Straight lines in place of the spline.
    assert main(["self-test", "--language", "ru"]) == 1
    assert "ВНЕ ДОПУСКА" in capsys.readouterr().out
