"""A campaign in Chromium, from a messy staff list to the batch signature and the employer's report."""

import io

import pypdf
from playwright.sync_api import expect

from tests.campaigns.campaigning import staff_list
from tests.clinic.clinic import PASSPHRASE, PASSWORD, rr_file
from tests.servers.browsing import click_through, fill, follow, new_page, press, sign_in, type_into

SURNAMES = "Альфин Бетин Гаммов Дельтин Зетов Йотов Каппин Лямбдин Мюев Ксиев Роев Сигмин".split()  # noqa: SIM905
STAFF_LIST = "\r\n".join(
    [
        "Список работников;;;;",
        "Таб. №;Ф.И.О.;Дата рождения;Пол;Цех",
        *(f"{n:04d};{name.upper()} ИВАН;{n}/1/86;муж.;Цех 1" for n, name in enumerate(SURNAMES, 1)),
        "0013;Тауев Иван;00/00/86;м;Цех 1",
        "Итого;13;;;",
    ]
).encode("cp1251")


def file(name, content):
    return {"name": name, "mimeType": "text/plain", "buffer": content}


def wait_until_filed(page, count):
    """The page reloads itself when its last file is done, and would lose a click made before that."""
    expect(page.locator("#bulk-progress:not(:has(progress)) [data-count=filed]")).to_have_text(str(count))


def test_a_second_list_is_settled_in_the_preview_and_back_leads_to_the_roster(installation, page):
    installation.query("from tests.clinic.clinic import Clinic\nClinic('North')")
    sign_in(page, installation.serve().url, "north administrator", PASSWORD)
    follow(page, "Campaigns")
    follow(page, "New campaign")
    fill(page, name="Autumn", employer_name="North works")
    press(page, "Go on to the roster")

    def upload(*rows):
        with page.expect_navigation():
            page.set_input_files("[name=file]", file("staff.csv", staff_list(*rows)))

    upload("Ёлкин Пётр Ильич;02.03.1984;")
    press(page, "Import")
    upload("Сдать до мая", "Ёлкин Пётр Ильич;02.03.1985;")
    press(page, "Same person: update the card")
    expect(page.locator("main")).to_contain_text("2 Mar 1984 → 2 Mar 1985")
    click_through(page.get_by_role("row", name="Department's heading").get_by_role("link", name="Change"))
    press(page, "Leave it out")
    press(page, "Import")
    expect(page.locator("main")).to_contain_text("New: 0; updated: 1")
    page.go_back()
    expect(page.locator("main")).to_contain_text("On the roster: 1")
    page.locator("summary", has_text="Take off the roster").click()
    press(page, "Take off the roster")
    expect(page.locator("main")).to_contain_text("Taken off the roster: Ёлкин Пётр Ильич")


def test_a_campaign_from_the_staff_list_to_the_employers_report(installation, browser, page):
    installation.query(
        "from tests.clinic.clinic import Clinic\n"
        "Clinic('North').hire('operator', 'physician', 'administrator', name='Chief')"
    )
    server = installation.serve()
    sign_in(page, server.url, "chief", PASSWORD)
    follow(page, "Campaigns")
    follow(page, "New campaign")
    fill(page, name="Autumn", employer_name="North works")
    press(page, "Go on to the roster")
    with page.expect_navigation():
        page.set_input_files("[name=file]", file("staff.csv", STAFF_LIST))
    with page.expect_navigation():
        page.get_by_label("What does a date such as").select_option("day-first")
    expect(page.locator("main")).to_contain_text("“00/00/86” is not a date")
    press(page, "Import")
    expect(page.locator("main")).to_contain_text("New: 12")

    follow(page, "Bulk upload")
    files = [file(f"{n:04d}.txt", rr_file("green" if n < 4 else "yellow", seed=n)) for n in range(1, 11)]
    page.set_input_files("[name=files]", [*files, file("11.txt", rr_file("red")), file("0012.txt", b"no data")])
    wait_until_filed(page, 10)
    click_through(page.get_by_role("button", name="Роев Иван"))
    wait_until_filed(page, 11)

    follow(page, "Worklist")
    expect(page.locator("#worklist")).to_contain_text("Done: 11")
    worklist = page.url
    type_into(page, "q", "0012\n")
    page.wait_for_url("**/record/?next=*")
    expect(page.locator("main")).to_contain_text("Сигмин Иван")

    follow(page, "To sign")
    expect(page.locator("tbody tr").first).to_contain_text("Роев")
    follow(page, "Review the greens together")
    page.get_by_label("Tick everybody").check()
    press(page, "Go on to signing")
    follow(page, "Create a signing key")
    fill(page, password=PASSWORD, passphrase=PASSPHRASE, repeated=PASSPHRASE)
    press(page, "Create a signing key")
    fill(page, passphrase=PASSPHRASE)
    press(page, "Sign all: 3")
    printed = page.request.get(server.url + page.get_by_role("link", name="One file to print").get_attribute("href"))
    assert len(pypdf.PdfReader(io.BytesIO(printed.body())).pages) == 6

    page.goto(worklist)
    follow(page, "Totals")
    page.get_by_text("Release the totals to the employer").click()
    press(page, "Release for good")
    viewer = new_page(browser)
    sign_in(viewer, server.url, "north viewer", PASSWORD)
    follow(viewer, "Autumn")
    expect(viewer.get_by_role("row", name="Цех 1")).to_contain_text("11 / 12")
    report = viewer.request.get(server.url + viewer.get_by_role("link", name="Summary PDF").get_attribute("href"))
    text = pypdf.PdfReader(io.BytesIO(report.body())).pages[0].extract_text()
    assert "27%" in text
    assert not any(name in text + viewer.content() for name in SURNAMES)
