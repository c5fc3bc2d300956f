"""Fixtures for the tests of `ritmscreen analyze`."""

import pytest

from screening.cli import main
from tests.analysis.series import resting_series


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def save(folder):
    def write(name="rest.txt", duration_s=300):
        path = folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text("\n".join(f"{interval:.3f}" for interval in resting_series(duration_s)))
        return name

    return write


@pytest.fixture
def run(capsys, folder):
    def analyze(*words):
        try:
            status = main(["analyze", *words])
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return analyze
