"""A folder with more files than one request takes, sent from Chromium over a connection that breaks once."""

from playwright.sync_api import expect

from tests.archives.importing import IVANOV, listed
from tests.archives.test_command import written
from tests.clinic.clinic import PASSWORD
from tests.servers.browsing import fill, press


def test_a_large_folder_comes_in_though_sending_breaks_off(installation, page, tmp_path):
    files = listed(*(f"{year}/rest.txt;{IVANOV};15.03.{year}" for year in (2016, 2017)))
    written(tmp_path / "old", files | {f"other/{number}.txt": b"no beats" for number in range(450)})
    server = installation.serve()
    page.goto(server.says(r"http://\S+/set-up/\S+")[0])
    fill(page, organization_name="Test clinic", full_name="Test physician", username="chief")
    fill(page, password1=PASSWORD, password2=PASSWORD)
    press(page, "Create the clinic")
    page.goto(f"{server.url}/archives/")
    page.set_input_files("#folder", tmp_path / "old")
    page.route("**/files/", lambda route: route.abort(), times=1)
    page.get_by_role("button", name="Preview").click()
    expect(page.locator("[data-problem]")).to_contain_text("Sending stopped part-way")
    page.get_by_role("button", name="Preview").click()
    expect(page.locator("[data-count=ready]")).to_have_text("2")
    expect(page.get_by_role("link", name="Unlisted files")).to_contain_text("450")
    press(page, "Import the ready records: 2")
    expect(page.locator("[data-count=imported]")).to_have_text("2")
    page.goto(f"{server.url}/archives/")
    expect(page.locator("tbody tr")).to_have_count(1)
