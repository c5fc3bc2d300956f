"""Defining fields and filling them in, in Chromium: what the scripts show, hide and add."""

import pytest
from playwright.sync_api import expect

from tests.servers.browsing import fill, follow, press

pytestmark = [pytest.mark.browser, pytest.mark.server]

SET_UP = """
from django.conf import settings
from tests.clinic.clinic import Clinic, Role
settings.PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
clinic = Clinic("Fields")
client = clinic.client(clinic.hire(Role.ADMINISTRATOR, Role.OPERATOR, name="Head nurse"))
cookie = client.cookies[settings.SESSION_COOKIE_NAME]
answer = cookie.key, cookie.value, clinic.register().id
"""


def test_a_field_is_defined_and_then_asked_for_its_purpose_only(page, served):
    name, session, patient = served.installation.query(SET_UP)
    page.context.add_cookies([{"name": name, "value": session, "url": served.url}])
    page.goto(f"{served.url}/administration/fields/")
    follow(page, "Add a field")
    unit, choices = page.get_by_label("Unit in English"), page.get_by_label("Choices, one a line")
    page.select_option("[name=kind]", "number")
    expect(unit).to_be_visible()
    expect(choices).to_be_hidden()
    page.select_option("[name=kind]", "choices")
    expect(unit).to_be_hidden()
    fill(page, name_en="Signs", choice_lines="Calm\nTremo")
    page.get_by_role("checkbox", name="Tremo").check()
    choices.fill("Calm\nTremor")
    page.get_by_label("Other answers can be typed too").check()
    page.select_option("[name=place]", "examination")
    page.get_by_label("Examination at rest").uncheck()
    press(page, "Save")
    follow(page, "Signs")
    expect(page.get_by_role("checkbox", name="Tremor")).to_be_checked()

    page.goto(f"{served.url}/patients/{patient}/")
    follow(page, "Upload a recording")
    further = page.locator("[data-further]")
    expect(further).to_be_hidden()
    page.select_option("[name=purpose]", "pre_shift")
    page.get_by_label("Tremor").check()
    further.focus()
    page.keyboard.type("Pallor")
    page.keyboard.press("Tab")
    page.keyboard.type("Sweat")
    sent = page.locator("main form[enctype]").evaluate("form => new FormData(form).getAll('x_signs')")
    assert sent == ["Tremor", "Pallor", "Sweat", ""]
