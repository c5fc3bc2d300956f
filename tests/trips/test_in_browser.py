"""A whole trip on two real servers: prepared, opened, worked on, merged, settled and wiped."""

import pytest
from playwright.sync_api import expect

from tests.clinic.clinic import PASSWORD, rr_file
from tests.servers.browsing import fill, follow, new_page, press, sign_in
from tests.servers.installation import Installation

CLINIC = """
from tests.campaigns.campaigning import enrol, new_campaign
from tests.clinic.clinic import Clinic
clinic = Clinic("North")
clinic.hire("operator", "physician", "administrator", name="Chief")
campaign = new_campaign(clinic)
answer = [campaign.id, enrol(clinic, campaign).patient_id]
"""


def download(page, button, folder):
    with page.expect_download() as started:
        page.get_by_role("button", name=button).click()
    path = folder / started.value.suggested_filename
    started.value.save_as(path)
    return path


def rename(page, url, card, last_name):
    page.goto(f"{url}/patients/{card}/edit/")
    fill(page, last_name=last_name)
    press(page, "Save")


def refusal_of_a_large_package(page, folder):
    """What the browser says of a file one byte past the limit. The file is sparse, and is never sent."""
    with (path := folder / "large.ritmtrip").open("wb") as file:
        file.truncate(200 * 2**20 + 1)
    page.set_input_files("[name=package]", path)
    return page.eval_on_selector("[name=package]", "input => input.validationMessage")


@pytest.mark.server
def test_a_laptop_goes_out_and_comes_back(installation, browser, page, tmp_path):
    campaign, card = installation.query(CLINIC)
    (tmp_path / "laptop").mkdir()
    with Installation(tmp_path / "laptop", RITMSCREEN_TIME_ZONE="Asia/Magadan") as computer:
        clinic, laptop, field = installation.serve(), computer.serve(), new_page(browser)
        sign_in(page, clinic.url, "chief", PASSWORD)
        page.goto(f"{clinic.url}/campaigns/{campaign}/roster/")
        follow(page, "Take on a field trip")
        fill(page, name="Mine")
        page.get_by_label("North operator").check()
        press(page, "Prepare the trip")
        outward = download(page, "Save the package", tmp_path)

        field.goto(laptop.says(r"http://\S+/set-up/\S+")[0])
        follow(field, "Open a field trip's package")
        assert "ritmscreen trip open" in refusal_of_a_large_package(field, tmp_path)
        field.set_input_files("[name=package]", outward)
        fill(field, code=page.inner_text("#code"))
        press(field, "Open the package")
        sign_in(field, laptop.url, "north operator", PASSWORD)
        rename(field, laptop.url, card, "Сидоров")
        field.goto(f"{laptop.url}/patients/{card}/upload/")
        field.set_input_files("[type=file]", {"name": "rest.txt", "mimeType": "text/plain", "buffer": rr_file()})
        press(field, "Analyse")
        expect(field.locator(".verdict")).to_be_visible()
        follow(field, "Return to the clinic")
        returned = download(field, "Save the return package", tmp_path)

        rename(page, clinic.url, card, "Петров")
        page.goto(f"{clinic.url}/trips/")
        assert "ritmscreen trip merge" in refusal_of_a_large_package(page, tmp_path)
        page.set_input_files("[name=package]", outward)
        expect(page.get_by_role("alert").last).to_contain_text("This is the package for a laptop")
        page.set_input_files("[name=package]", returned)
        expect(page.locator("#preview")).to_contain_text("New examinations1")
        press(page, "Merge into the clinic")
        receipt = page.inner_text("#receipt")
        follow(page, "Questions for a clinician to settle")
        press(page, "Take the laptop's")
        page.goto(f"{clinic.url}/examinations/")
        expect(page.get_by_role("link", name="Сидоров Пётр")).to_have_count(1)

        refused = computer.run("add-user", "extra", "--organization", "North", "--role", "operator")
        assert (refused.returncode, "This is a field laptop" in refused.stderr) == (2, True)
        follow(field, "Wipe the laptop")
        fill(field, receipt=receipt)
        press(field, "Wipe the laptop")
        expect(field.get_by_role("heading", name="Open a field trip's package")).to_be_visible()
        files = [path for path in (tmp_path / "laptop" / "data").iterdir() if path.is_file()]
        assert not any("Сидоров".encode() in path.read_bytes() for path in files)

        page.goto(f"{clinic.url}/campaigns/{campaign}/trip/")
        fill(page, name="Quarry")
        page.get_by_label("North physician").check()
        press(page, "Prepare the trip")
        field.set_input_files("[name=package]", download(page, "Save the package", tmp_path))
        fill(field, code=page.inner_text("#code"))
        press(field, "Open the package")
        sign_in(field, laptop.url, "north physician", PASSWORD)
        expect(field.get_by_text("Field laptop “Quarry”")).to_be_visible()
        field.goto(f"{laptop.url}/examinations/")
        expect(field.get_by_role("link", name="Сидоров Пётр")).to_have_count(1)
        assert "Traceback" not in clinic.output + laptop.output
