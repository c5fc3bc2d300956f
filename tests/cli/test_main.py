import subprocess
import sys
import tomllib

import pytest

from screening.cli import main, simulate
from tests.servers.installation import ROOT


def test_the_release_is_named(capsys):
    with pytest.raises(SystemExit, match="0"):
        main(["--version"])
    release = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
    assert capsys.readouterr().out == f"RitmScreen {release}\n"


def test_ctrl_c_ends_a_command_without_a_traceback(monkeypatch):
    def interrupted(arguments):
        raise KeyboardInterrupt

    monkeypatch.setattr(simulate, "run", interrupted)
    assert main(["simulate"]) == 130


def test_a_reader_that_has_left_ends_a_command_without_a_traceback():
    command = [sys.executable, "-m", "screening", "simulate", "--hours", "1"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, cwd=ROOT) as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 141)
