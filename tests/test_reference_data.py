"""What becomes of a test on public recordings when they are missing, seen in a pytest run of its own."""

import os
import shutil
import subprocess
import sys

import pytest

from tests.reference_data import DATA_SETS
from tests.servers.installation import PATIENCE_S, ROOT

TESTS = """
import pytest
from tests.reference_data import needs_reference_data

def test_simulated(): pass

@needs_reference_data
def test_recorded(): pass

@needs_reference_data
@pytest.mark.parametrize("case", [])
def test_with_cases_from_the_data(case): pass
"""


@pytest.fixture
def run(tmp_path):
    (tmp_path / "test_sample.py").write_text(TESTS)

    def run(required):
        environment = os.environ | {
            "PYTHONPATH": str(ROOT),
            "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1",
            "RITMSCREEN_REFERENCE_DATA": str(tmp_path / "data"),
            "RITMSCREEN_REQUIRE_REFERENCE_DATA": required,
        }
        command = [sys.executable, "-m", "pytest", "-p", "tests.reference_data", "--strict-markers", "-rs"]
        finished = subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, text=True, timeout=PATIENCE_S
        )
        return finished.returncode, finished.stdout

    return run


@pytest.fixture
def data(tmp_path):
    for pattern in DATA_SETS:
        path = tmp_path / "data" / pattern.replace("*", "one")
        path.parent.mkdir(parents=True, exist_ok=True)
        path.touch()
    return tmp_path / "data"


def test_without_the_folder_they_are_skipped(run):
    status, output = run(required="")
    assert status == 0
    assert "1 passed, 2 skipped" in output
    assert "Set RITMSCREEN_REFERENCE_DATA" in output


def test_without_the_folder_they_fail_where_it_is_required(run, tmp_path):
    status, output = run(required="1")
    assert status == 1
    assert "1 passed, 2 errors" in output
    assert f"{tmp_path / 'data'} is missing" in output


def test_with_every_data_set_they_run(run, data):
    status, output = run(required="1")
    assert status == 0
    assert "2 passed" in output


@pytest.mark.parametrize("required", ["", "1"])
def test_a_missing_or_empty_data_set_fails_them_and_is_named(run, data, required):
    shutil.rmtree(data / "fibrillation")
    (data / "heart_failure/rr/one.csv").unlink()
    status, output = run(required)
    assert status == 1
    assert "1 passed, 2 errors" in output
    assert "lack fibrillation/rr/*.csv, heart_failure/rr/*.csv." in output


def test_ci_requires_the_data_before_it_runs_any_test():
    lines = (ROOT / ".ci" / "run").read_text().splitlines()
    assert lines.index("export RITMSCREEN_REQUIRE_REFERENCE_DATA=1") < lines.index("./check")
