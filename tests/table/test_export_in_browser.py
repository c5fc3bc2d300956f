"""From the demo's list to a saved table, and from its pseudonym back to the card, in Chromium."""

import csv

from playwright.sync_api import expect

from tests.servers.browsing import click_through, type_into


def test_a_physician_downloads_a_table_and_its_codebook_and_finds_a_person_again(demo, page):
    demo.sign_in(page, "physician")
    page.goto(f"{demo.url}/examinations/?q=Тетин")
    click_through(page.get_by_role("link", name="Export", exact=True))
    page.get_by_label("CSV for R or Python").check()
    files = []
    for button in ("Download the table", "Download the codebook", "Download the table"):
        with page.expect_download() as download:
            page.get_by_role("button", name=button).click()
        files.append(download.value.path().read_text(encoding="utf-8"))
    rows, codebook = (list(csv.DictReader(text.splitlines())) for text in files[:2])
    assert list(rows[0]) == [row["Heading"] for row in codebook if row["Variable"]]
    assert ({row["Simulated"] for row in rows}, "Тетин" in files[0], files[2]) == ({"Yes"}, False, files[0])

    click_through(page.get_by_role("link", name="Find a person by pseudonym"))
    type_into(page, "pseudonym", rows[0]["Pseudonym"] + "\n")
    expect(page.locator("h1")).to_contain_text("Тетин")
