"""From a yellow, through the physician's class and saved phrases, to both languages and the person's sheet."""

import io

import pypdf
from playwright.sync_api import expect

from tests.clinic.clinic import PASSPHRASE, PASSWORD
from tests.servers.browsing import click_through, fill, follow, new_page, press, sign_in

SET_UP = """
from screening.conclusions.models import Phrase
from tests.clinic.clinic import Clinic, rr_file
clinic = Clinic("North")
Phrase.objects.create(organization=clinic.organization, text_ru="Жалоб нет.", text_en="No complaints.")
answer = clinic.examine(clinic.register(language="ru"), rr_file("yellow")).get_absolute_url(), clinic.key.id
"""


def first_page(page, label):
    """The text of the first page of the PDF that a link leads to, and the number of its pages."""
    address = page.get_by_role("link", name=label).first.evaluate("link => link.href")
    pages = pypdf.PdfReader(io.BytesIO(page.request.get(address).body())).pages
    return " ".join(pages[0].extract_text().split()), len(pages)


def test_from_a_yellow_to_the_physicians_own_conclusion_and_the_sheet(installation, browser, page):
    address, _key = installation.query(SET_UP)
    server = installation.serve()
    physician, nurse = page, new_page(browser)
    sign_in(nurse, server.url, "north operator", PASSWORD)
    nurse.goto(server.url + address)
    sheet, _pages = first_page(nurse, "Person's sheet")
    assert ("ЖЁЛТАЯ ЗОНА" in sheet.upper(), "ПРЕДВАРИТЕЛЬН" in sheet) == (True, True)

    sign_in(physician, server.url, "north physician", PASSWORD)
    follow(physician, "To sign")
    expect(physician.locator("tbody tr")).to_contain_text("Yellow zone")
    follow(physician, "Ёлкин Пётр")
    expect(physician.get_by_label("Why you set this class")).to_be_hidden()
    physician.get_by_label("Green zone", exact=True).and_(physician.locator("input")).check()
    fill(physician, class_reason="Запись после нагрузки")
    physician.get_by_role("button", name="Жалоб нет.").dblclick()

    follow(physician, "Saved phrases")
    fill(physician, text_ru="Повторить через год.", text_en="Repeat in a year.", shortcut="год")
    press(physician, "Save")
    expect(physician.get_by_text("The phrase is saved.")).to_be_visible()
    physician.goto(server.url + address)
    expect(physician.locator("[name=final_class]:checked")).to_have_value("green")
    text = physician.locator("#conclusion [name=text]")
    text.press("End")
    text.press_sequentially("год")
    text.press("Tab")
    expect(text).to_have_value("Жалоб нет. Повторить через год. ")

    press(physician, "Go on to signing")
    press(physician, "Add an English translation")
    expect(physician.locator(".typed[lang=en]")).to_have_text("No complaints. Repeat in a year.")
    follow(physician, "Change the translation")
    fill(physician, class_reason="Recorded after effort")
    press(physician, "Go on to signing")
    fill(physician, passphrase=PASSPHRASE)
    click_through(physician.get_by_role("button", name="Sign both"))
    expect(physician.get_by_text("Signed in both languages.")).to_be_visible()

    nurse.reload()
    code = nurse.locator("#conclusion code").first.inner_text()
    for label, printed in (
        ("Signed PDF, Русский", ("зелёная зона", "запись после нагрузки", "жёлтая зона", "повторить через год.")),
        ("Signed PDF, English", ("green zone", "recorded after effort", "yellow zone", "repeat in a year.")),
    ):
        conclusion, pages = first_page(nurse, label)
        own, reason, computed, words = (conclusion.lower().find(part) for part in printed)
        assert (0 < own < computed, min(reason, words) > 0, code in conclusion, pages) == (True, True, True, 2)
    sheet, pages = first_page(nurse, "Person's sheet")
    assert ("ЗЕЛЁНАЯ ЗОНА" in sheet.upper(), "ПРЕДВАРИТЕЛЬН" in sheet, code in sheet, pages) == (True, False, True, 1)
    assert (nurse.errors, "Traceback" in server.output) == ([], False)
