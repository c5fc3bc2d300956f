"""The nurse and the person on a tablet fill in one questionnaire, in Chromium, while the monitor records."""

from types import SimpleNamespace

import pytest
from playwright.sync_api import expect

from tests.analysis.devices.streams import played
from tests.live.served import CONTEC, Visit, ticks_of
from tests.servers.browsing import click_through, new_page

pytestmark = [pytest.mark.browser, pytest.mark.server]

SET_UP = """
from django.conf import settings
from screening.fields.ready_sets import QUESTIONNAIRE, switch
from tests.clinic.clinic import Clinic, Role
settings.PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
clinic = Clinic("Questionnaire")
switch(clinic.organization, QUESTIONNAIRE, on=True)
sessions = [clinic.client(Role.PHYSICIAN).cookies[settings.SESSION_COOKIE_NAME].value for _device in range(2)]
answer = sessions, clinic.register(language="ru").id
"""


def test_the_answers_of_the_nurse_and_of_the_tablet_reach_the_examination(browser, page, served):
    sessions, patient = served.installation.query(SET_UP)
    tablet = new_page(browser, width=800, height=1100)
    visit, _paired = (
        Visit(device, SimpleNamespace(url=served.url, session=session, patients=[patient]))
        for device, session in zip((page, tablet), sessions, strict=True)
    )
    tablet.goto(f"{served.url}/account/tablet/")
    click_through(tablet.get_by_role("button", name="Make this device my tablet"))
    expect(tablet.locator("h1")).to_have_text("The questions will appear here.")

    visit.attach(ticks_of(played("contec-v7", 200).chunks()), **CONTEC)
    visit.start("serial")
    page.select_option("[name=x_since_meal]", "recent")
    expect(page.locator("#questionnaire-state")).to_contain_text("Saved.")
    page.get_by_role("button", name="Ask on the tablet").click()

    expect(tablet.locator("h1")).to_have_text("Пётр Ё.")
    expect(tablet.locator("[name=x_since_meal]")).to_have_count(0)
    tablet.check("[name=x_smoking][value=no]")
    tablet.fill("[name=x_sleep]", "6,5")
    tablet.get_by_role("button", name="Отправить ответы").click()
    expect(tablet.locator("h1")).to_have_text("Thank you. Please give the tablet back.")
    visit.do("play(70)")  # The page polls by the stand-in's clock.
    expect(page.locator("[name=x_sleep]")).to_have_value("6.5")

    visit.stop()
    for words in ("less than 1.5 hours ago", "6.5 h", "Smoking or vaping"):
        expect(page.locator("main")).to_contain_text(words)
    assert tablet.errors == []


def test_a_lapsed_sign_in_or_a_lost_request_loses_neither_the_recording_nor_an_answer(page, served):
    sessions, patient = served.installation.query(SET_UP.replace("Questionnaire", "Lapses"))
    visit = Visit(page, SimpleNamespace(url=served.url, session=sessions[0], patients=[patient]))
    visit.attach(ticks_of(played("contec-v7", 200).chunks()), **CONTEC)
    visit.start("serial")
    assert page.locator("#banner").bounding_box()["y"] < page.locator("#questionnaire").bounding_box()["y"]
    page.evaluate("window.isTheSamePage = true")
    unsent = page.locator("#questionnaire-unsent")

    page.context.clear_cookies(name="ritmscreen_demo")
    page.select_option("[name=x_since_meal]", "recent")
    expect(unsent.get_by_role("link", name="Sign in again")).to_be_visible()
    signed_in_again = {"ritmscreen_demo": sessions[1], "csrftoken": "another0" * 4}
    page.context.add_cookies([{"name": name, "value": one, "url": served.url} for name, one in signed_in_again.items()])
    visit.do("play(70)")
    expect(page.locator("#questionnaire-state")).to_contain_text("Saved.")
    expect(unsent).to_be_hidden()

    page.route("**/questionnaire/", lambda route: route.abort())
    page.select_option("[name=x_smoking]", "recent")
    expect(unsent).to_be_visible()
    expect(page.locator("#questionnaire-state")).not_to_contain_text("Saved.")
    page.fill("[name=x_sleep]", "6,5")
    page.locator("#stop").dispatch_event("click")
    visit.do("play(5)")
    assert page.evaluate("window.isTheSamePage")
    page.unroute("**/questionnaire/")
    visit.play_to_the_end()
    visit.outcome()
    for words in ("less than 1.5 hours ago", "within the last hour", "6.5 h"):
        expect(page.locator("main")).to_contain_text(words)
