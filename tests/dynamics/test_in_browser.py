"""Functional tests in Chromium, on the demo's simulated oximeter. The test moves the page's clock."""

import re

import pypdf
import pytest
from playwright.sync_api import expect

from tests.live.served import StandIn
from tests.servers.browsing import click_through, fill, follow, press
from tests.servers.installation import wait_for

pytestmark = [pytest.mark.browser, pytest.mark.server]


def prepare(page, demo, surname):
    demo.sign_in(page, "physician")
    page.goto(f"{demo.url}/patients/new/")
    fill(page, last_name=surname, first_name="Ian", birth_date="1985-03-04")
    page.check("[name=sex][value=M]")
    click_through(page.locator("main button.primary"))
    StandIn(page).attach([])
    follow(page, "Record from a device")


def start(page, test):
    page.select_option("#test", test)
    page.click("#start-button")
    wait(page, 1)
    expect(page.locator("#monitor")).to_be_hidden()
    page.check(f"[name=cleared][value={test}]")
    page.click("#start-button")
    wait(page, 1)
    expect(page.locator("#guide-prompt")).to_contain_text("Stay still")


def wait(page, seconds):
    StandIn(page).do(f"skip({seconds})")


def begin_load(page):
    expect(page.locator("#guide-go")).to_be_hidden()
    wait(page, 315)
    with page.expect_response("**/simulated-device/?scene=*"):
        page.click("#guide-go")
    expect(page.locator("#guide-go")).to_be_enabled()


def test_an_orthostatic_test_runs_through_to_its_signed_conclusion(demo, page, tmp_path):
    prepare(page, demo, "Upright")
    start(page, "orthostatic")
    begin_load(page)
    wait(page, 1)
    wait(page, 4)
    expect(page.locator("#guide-prompt")).to_contain_text("Stand up now")
    expect(page.locator("#guide-timer")).to_have_text(re.compile(r"5:\d\d"))
    wait(page, 360)
    expect(page.locator("[aria-current=step]")).to_have_text("Recovery")
    minutes, seconds = map(int, page.inner_text("#guide-timer").split(":"))
    wait(page, 60 * minutes + seconds - 15)
    StandIn(page).play_to_the_end(25)

    expect(page.locator("#reaction")).to_contain_text("The first reaction to standing is normal.")
    expect(page.locator("#aborted")).to_have_count(0)
    # The simulated interval falls from 900 ms to 82% of it, by way of 70% and 92%.
    assert float(page.inner_text("[data-measure=hr_rise]")) == pytest.approx(60 / 0.738 - 68, abs=2)
    assert float(page.inner_text("[data-measure=ratio_30_15]")) == pytest.approx(0.92 / 0.7, abs=0.2)

    press(page, "Go on to signing")
    page.fill("[name=passphrase]", demo.passphrase)
    press(page, "Sign")
    signed = tmp_path / "signed.pdf"
    signed.write_bytes(
        page.request.get(demo.url + page.get_by_role("link", name="Signed PDF").get_attribute("href")).body()
    )
    (authority,) = demo.installation.folder.rglob("authority.pem")
    assert "Recomputed: yes" in demo.installation.run("verify", str(signed), "--trust", str(authority)).stdout
    assert "30:15" in pypdf.PdfReader(signed).pages[0].extract_text()


@pytest.mark.parametrize("comeback", ["reload", "after the closing"])
def test_a_test_stopped_offline_in_its_first_seconds_keeps_its_reason(demo, page, comeback):
    page.on("dialog", lambda dialog: dialog.accept())
    prepare(page, demo, f"Faint {comeback}")
    start(page, "orthostatic")
    wait(page, 10)
    page.route(re.compile(r"/live/[-\w]{36}/."), lambda route: route.abort())
    page.select_option("#abort-reason", "dizziness")
    page.click("#abort")
    wait(page, 1)
    expect(page.locator("#offline")).to_be_visible()
    expect(page.locator("#guide-prompt")).to_contain_text("The test is stopped")
    if comeback == "reload":
        page.reload()
        expect(page.locator("#guide-prompt")).to_contain_text("The test is stopped")
        wait(page, 1)
        page.unroute_all()
        StandIn(page).play_to_the_end()
    else:
        url, token = page.url, page.get_attribute("[name=csrfmiddlewaretoken]", "value")
        page.goto("about:blank")
        # What a watcher's Stop does depends on how long the sender has been silent. A last batch always ends it.
        ending = {"first": 0, "chunks": [], "last": True}
        assert page.request.post(f"{url}chunks/", data=ending, headers={"X-CSRFToken": token}).ok
        wait_for(lambda: page.request.get(f"{url}capture/").ok, "the closing")
        page.unroute_all()
        page.goto(url)
    expect(page.locator("#aborted")).to_contain_text("Dizziness")


def test_the_pacer_leads_and_one_button_stops_the_test(demo, page):
    prepare(page, demo, "Breather")
    start(page, "paced_breathing")
    begin_load(page)
    for words in ("Breathe in", "Breathe out"):
        wait(page, 5)
        expect(page.locator("#pacer")).to_have_text(words)
    page.select_option("#abort-reason", "dizziness")
    page.click("#abort")
    expect(page.locator("#aborted")).to_contain_text("Dizziness")

    follow(page, "Edit the stages")
    marked = page.input_value("[name=mark_breathing]")
    page.focus("[name=mark_breathing]")
    page.click("#stage-chart svg")
    assert re.fullmatch(r"2:[34]\d\.\d", page.input_value("[name=mark_breathing]"))
    assert marked.startswith("5:")

    follow(page, "Back to the examination")
    follow(page, "Smoothed intervalograms")
    page.fill("[name=slow_lag]", "20")
    expect(page.locator("#slow")).to_contain_text("lag of 20")
