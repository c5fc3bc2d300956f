"""Text that a physician is typing outlasts every way of leaving the page, and reaches nobody else."""

import pytest
from playwright.sync_api import expect

from tests.servers.browsing import fill, follow, new_page, press

TEXT = "Half a thought, typed in a hurry"


def test_typed_text_outlasts_a_referral_a_language_switch_and_a_lapse_but_not_a_sign_out(demo, page):
    demo.sign_in(page, "physician")
    follow(page, "To sign")
    page.locator("tr", has_text="Not signed").filter(has_text="Yellow zone").first.locator("a").first.click()
    page.wait_for_url("**/examinations/*/")
    address, box = page.url, page.locator("#conclusion [name=text]")
    page.wait_for_load_state()
    fill(page, text=TEXT)

    follow(page, "Refer, or put on the follow-up list")
    follow(page, "Open the examination")
    expect(box).to_have_value(TEXT)
    for language in ("Русский", "English"):
        press(page, language)
        expect(box).to_have_value(TEXT)

    page.context.clear_cookies(name="ritmscreen_demo")
    press(page, "Go on to signing")
    expect(page.locator("[name=password]")).to_be_visible()
    demo.sign_in(page, "physician")
    page.goto(address)
    expect(box).to_have_value(TEXT)

    page.locator("header summary").click()
    press(page, "Sign out")
    assert TEXT not in page.evaluate("JSON.stringify(sessionStorage)")


@pytest.mark.parametrize("language", ["en", "ru"])
def test_the_queue_shows_every_light_on_a_phone_with_no_sideways_scrolling(demo, browser, language):
    page = new_page(browser, language, width=360, height=740)
    demo.sign_in(page, "physician")
    page.goto(f"{demo.url}/to-sign/")
    edges = page.eval_on_selector_all("tbody .zone", "lights => lights.map(one => one.getBoundingClientRect().right)")
    overflows = page.eval_on_selector_all("html, .flush", "all => all.map(one => one.scrollWidth - one.clientWidth)")
    page.context.close()
    assert 0 < min(edges) <= max(edges) <= 360
    assert overflows == [0, 0]
