"""A depot's morning in Chromium, against the real server and worker, with a stand-in for the oximeter."""

import re

from playwright.sync_api import expect

from tests.analysis.devices.streams import played
from tests.clinic.clinic import PASSPHRASE, PASSWORD
from tests.live.served import CONTEC, StandIn, ticks_of
from tests.occupational.shifts import pdf_text
from tests.servers.browsing import click_through, fill, follow, new_page, press, sign_in, type_into

SET_UP = """
from tests.clinic.clinic import Clinic
clinic = Clinic("North")
for name, number in (("Earlybird", "0041"), ("Regular", "0042")):
    clinic.register(name, employer=clinic.employer, personnel_number=number)
answer = clinic.key.id
"""
COUNT_CLICKS = (
    """addEventListener("pointerdown", () => { sessionStorage.clicks = +(sessionStorage.clicks ?? 0) + 1; }, true)"""
)


def record_a_minute(page):
    page.click("#start-button")
    device = StandIn(page)
    device.play_until("good")
    device.play_to_the_end(60)
    page.wait_for_url("**/examinations/*/")


def clicks_for_a_known_driver(page, badge, keys=()):
    """From the scan to the desk again. `keys` are typed after the pressure."""
    type_into(page, "q", f"{badge}\n")
    page.check("[name=source][value=serial]")  # The station chooses these once, and remembers them.
    page.select_option("[name=posture]", "seated")
    page.evaluate("sessionStorage.clicks = 0")
    record_a_minute(page)
    type_into(page, "systolic_mmhg", "120")
    for key in ("Tab", "8", "0", "Enter", *keys):
        page.keyboard.press(key)
    expect(page.locator("[name=diastolic_mmhg]")).to_have_value("80")
    press(page, "Admitted to work")
    expect(page.get_by_role("status")).to_have_text("The decision is recorded.")
    return int(page.evaluate("sessionStorage.clicks"))


def test_a_depots_morning(installation, browser, page, tmp_path):
    installation.query(SET_UP)
    server = installation.serve()
    nurse, administrator, physician = page, new_page(browser), new_page(browser)
    StandIn(nurse).attach(ticks_of(played("contec-v7", 300).chunks()), **CONTEC)
    nurse.add_init_script(COUNT_CLICKS)
    decisions = []
    nurse.on("request", lambda request: request.url.endswith("/decision/") and decisions.append(request.post_data))
    for tab, role in ((nurse, "operator"), (administrator, "administrator"), (physician, "physician")):
        sign_in(tab, server.url, f"north {role}", PASSWORD)

    follow(nurse, "Shifts")
    at_the_plain_desk = clicks_for_a_known_driver(nurse, "0041")

    administrator.goto(f"{server.url}/administration/fields/")
    click_through(administrator.locator("#set-pre_trip").get_by_role("button", name="Switch on"))
    nurse.reload()
    expect(nurse.get_by_role("heading", level=1)).to_have_text("Pre-trip check")
    sober = ("Tab", *"36,6", "Enter", "Tab", "0", "Enter", "Tab", "ArrowUp", "Enter", "Tab", "Enter", "Escape")
    assert (at_the_plain_desk, clicks_for_a_known_driver(nurse, "0042", sober)) == (2, 2)
    assert len(decisions) == 2, "Enter must make no decision"
    slip = nurse.locator("tr", has_text="Regular").get_by_role("link", name="Slip for the waybill")
    assert "Regular Пётр" in pdf_text(nurse.request.get(server.url + slip.get_attribute("href")).body())

    type_into(nurse, "q", "Newcomer Oleg\n")
    nurse.wait_for_url(re.compile("q=Newcomer"))
    follow(nurse, "Register a patient")
    expect(nurse.locator("[name=employer] :checked")).to_have_text("North works")
    fill(nurse, birth_date="02.03.1986")
    nurse.get_by_label("Male", exact=True).check()
    press(nurse, "Register")
    follow(nurse, "Record from a device")
    record_a_minute(nurse)
    expect(nurse.locator("#shift .zone-name")).to_have_text("Pre-trip check")
    fill(nurse, systolic_mmhg="130", diastolic_mmhg="85", x_temperature="36,8", x_breath_alcohol="0,42")
    nurse.get_by_role("group", name="Signs of intoxication").get_by_label("Yes").check()
    press(nurse, "Admitted to work")
    expect(nurse.locator("#shift .error")).to_contain_text("despite: Breath alcohol: 0.42 mg/L")
    press(nurse, "Not admitted to work")
    expect(nurse.locator("tr", has_text="Newcomer")).not_to_contain_text("Slip")

    follow(nurse, "The whole month")
    expect(nurse.get_by_role("heading", level=1)).to_contain_text(re.compile(r"post-trip checks, 1 \w+ \d{4} – "))
    expect(nurse.locator(".journal tbody td:first-child")).to_have_text(["1", "2", "3"])
    refused = nurse.locator(".journal tr", has_text="Newcomer Oleg")
    expect(refused).to_contain_text("Not admitted to work")
    expect(refused).to_contain_text("Grounds: Breath alcohol: 0.42 mg/L; Signs of intoxication: Yes")
    expect(nurse.locator(".journal tr", has_text="Regular").locator("td").nth(7)).to_have_text("No")

    follow(physician, "Shifts")
    follow(physician, "Sign the day")
    while physician.get_by_text("still being analysed").count():
        physician.reload()
    fill(physician, passphrase=PASSPHRASE)
    press(physician, "Sign")
    link = physician.get_by_role("link", name="Signed PDF").get_attribute("href")
    (file := tmp_path / "day.pdf").write_bytes(physician.request.get(server.url + link).body())
    verified = installation.run("verify", file)
    assert (verified.returncode, "trusted, North physician" in verified.stdout) == (0, True), verified.stdout
    assert "Register:" not in verified.stdout

    follow(nurse, "Shifts")
    type_into(nurse, "q", "0042\n")
    follow(nurse, "Decide without a record")
    nurse.get_by_label("Drug test").select_option("refused")
    press(nurse, "Not admitted to work")
    expect(nurse.locator(".notice.strong:visible")).to_contain_text("Out of date")
    assert "Register:   OUT OF DATE" in installation.run("verify", file).stdout
    assert "Traceback" not in server.output
