"""The guardian's fields in a real browser."""

import pytest
from playwright.sync_api import expect

from tests.handouts.records import born
from tests.servers.browsing import fill

pytestmark = [pytest.mark.browser, pytest.mark.server]


def test_the_card_asks_for_a_guardian_as_a_minors_date_is_typed_and_never_hides_one(page, demo):
    demo.sign_in(page, "operator")
    page.goto(f"{demo.url}/patients/new/")
    guardian, adult, minor = page.get_by_label("Guardian's full name"), f"{born(18):%d.%m.%Y}", f"{born(17):%d%m%Y}"
    expect(guardian).to_be_hidden()
    page.locator("[name=birth_date]").press_sequentially(minor)
    expect(guardian).to_be_visible()
    fill(page, birth_date=adult)
    expect(guardian).to_be_hidden()
    fill(page, birth_date=born(17).isoformat(), guardian_name="Anna")
    fill(page, birth_date=adult)
    expect(guardian).to_be_visible()
