"""Fixtures for the tests that start the product."""

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.servers.browsing import Demo, launch, new_page
from tests.servers.installation import PATIENCE_S, Installation


@pytest.fixture
def installation(tmp_path):
    with Installation(tmp_path) as installation:
        yield installation


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    """One running demo clinic for the whole run. Tests leave its people as they were."""
    with Installation(tmp_path_factory.mktemp("demo")) as installation:
        yield Demo(installation, installation.serve("--demo"))


@pytest.fixture
def browser():
    # Not for the session: while Playwright's event loop runs, Django refuses to query the database.
    expect.set_options(timeout=1000 * PATIENCE_S)
    with sync_playwright() as playwright:
        yield launch(playwright)


@pytest.fixture
def page(browser):
    page = new_page(browser)
    yield page
    assert page.errors == []
