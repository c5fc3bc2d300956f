import gc

import pytest

pytest_plugins = [
    "tests.reference_data",
    "tests.clinic.fixtures",
    "tests.servers.fixtures",
    "tests.operations.services",
    "tests.live.served",
    "tests.trips.fixtures",
]

LONG = ("server", "accuracy")
"""Tests with these markers start first, so that no process is left to finish one alone."""


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Mark tests by what their fixtures need, so that `-m` can choose them."""
    for item in items:
        if "db" in item.fixturenames:
            item.add_marker("django_db")
        if "browser" in item.fixturenames:
            item.add_marker("browser")
        if "demo" in item.fixturenames:
            # One process serves them all, so the demo is simulated once.
            item.add_marker(pytest.mark.xdist_group("demo"))
        elif "served" in item.fixturenames and "browser" not in item.fixturenames:
            item.add_marker(pytest.mark.xdist_group("served"))
    items.sort(key=lambda item: not any(map(item.get_closest_marker, LONG)))


def pytest_collection_finish():
    """Keep the collector from walking every imported module and collected test, again and again."""
    gc.freeze()
    gc.set_threshold(20_000)
