"""A pytest plugin for the tests on public recordings, which are not part of the project.

Without the folder they are skipped, or fail if RITMSCREEN_REQUIRE_REFERENCE_DATA is set, as it is in CI.
A folder that lacks a data set always fails them, because a figure over no recordings proves nothing.
"""

import os

import pytest

from benchmarks.reference import REFERENCE_DATA

DATA_SETS = (
    "arrhythmia/rr/*.csv",
    "arrhythmia/wfdb/*.hea",
    "captures/*.bin",
    "cases/cases.json",
    "cases/real/*",
    *(
        f"cohorts/{name}/index.csv"
        for name in ("all_ages", "incart", "ludb", "many_days", "old_and_young", "qt", "seated", "wrist_pulse")
    ),
    "day_long/rr/*.csv",
    "ecg_ppg/*.csv.gz",
    "fibrillation/rr/*.csv",
    "formats/expected.json",
    "healthy/rr/*.csv",
    "heart_failure/rr/*.csv",
    "mental_load/rr/*.csv",
    "posture/events/*.csv",
    "posture/rr/*.csv",
    "reference/kubios_*.txt",
)
needs_reference_data = pytest.mark.reference_data


def pytest_configure(config):
    config.addinivalue_line("markers", "reference_data: reads the public recordings in RITMSCREEN_REFERENCE_DATA")


@pytest.hookimpl(tryfirst=True)  # Or a test that takes its cases from a missing data set is skipped for having none.
def pytest_runtest_setup(item):
    if not item.get_closest_marker("reference_data"):
        return
    advice = "Set RITMSCREEN_REFERENCE_DATA to the folder of the public recordings."
    if not REFERENCE_DATA.is_dir():
        if os.environ.get("RITMSCREEN_REQUIRE_REFERENCE_DATA"):
            pytest.fail(f"This run requires reference data, and {REFERENCE_DATA} is missing. {advice}", pytrace=False)
        pytest.skip(f"No reference data. {advice}")
    if missing := [pattern for pattern in DATA_SETS if not any(REFERENCE_DATA.glob(pattern))]:
        pytest.fail(f"The reference data in {REFERENCE_DATA} lack {', '.join(missing)}. {advice}", pytrace=False)
