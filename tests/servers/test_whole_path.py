"""A new installation, from its first link to a verified signature, in Chromium against the real server and worker."""

from playwright.sync_api import expect

from tests.clinic.clinic import PASSPHRASE, PASSWORD, rr_file
from tests.servers.browsing import fill, follow, new_page, press


def test_from_an_uploaded_file_to_a_verified_conclusion(installation, browser, page, tmp_path):
    server = installation.serve()
    physician, operator, stranger = page, new_page(browser), new_page(browser)

    physician.goto(server.says(r"http://\S+/set-up/\S+")[0])
    fill(physician, organization_name="Test clinic", full_name="Test physician", username="chief")
    fill(physician, password1=PASSWORD, password2=PASSWORD)
    press(physician, "Create the clinic")
    physician.goto(f"{server.url}/staff/new/")
    fill(physician, full_name="Test operator", username="nurse")
    physician.get_by_label("Operator").check()
    physician.locator("main .primary").click()

    operator.goto(physician.locator("[data-select-on-focus]").input_value())
    fill(operator, new_password1=PASSWORD, new_password2=PASSWORD)
    press(operator, "Save")
    fill(operator, q="Ёлкин Пётр")
    press(operator, "Register a patient")
    born = operator.get_by_label("Date of birth")
    born.press_sequentially("02031986")
    expect(born).to_have_value("02.03.1986")
    press(operator, "Calendar")
    expect(operator.locator("[type=date]")).to_have_value("1986-03-02")
    operator.keyboard.press("Escape")
    choose = "day => { day.value = '1986-01-15'; day.dispatchEvent(new Event('change')) }"
    operator.locator("[type=date]").evaluate(choose)
    expect(born).to_have_value("15.01.1986")
    operator.get_by_label("Male", exact=True).check()
    press(operator, "Register")
    fill(operator, complaints="Tired")
    operator.set_input_files("[name=file]", {"name": "rest.txt", "mimeType": "text/plain", "buffer": rr_file("yellow")})
    expect(operator.locator("#file-box")).to_contain_text("5 min 00 s")
    press(operator, "Analyse")
    expect(operator.locator("#verdict .zone-name")).to_contain_text("Yellow")

    follow(physician, "To sign")
    follow(physician, "Ёлкин Пётр")
    fill(physician, text="Repeat in a month.")
    press(physician, "Go on to signing")
    follow(physician, "Create a signing key")
    fill(physician, password=PASSWORD, passphrase=PASSPHRASE, repeated=PASSPHRASE)
    press(physician, "Create a signing key")
    fill(physician, passphrase=PASSPHRASE)
    press(physician, "Sign")
    link = physician.get_by_role("link", name="Signed PDF").get_attribute("href")
    (tmp_path / "signed.pdf").write_bytes(physician.request.get(server.url + link).body())

    stranger.goto(f"{server.url}/verify/")
    fill(stranger, code=physician.locator("#conclusion code").inner_text())
    press(stranger, "Check the code")
    expect(stranger.locator(".answer h2")).to_have_text("Valid")
    verified = installation.run("verify", tmp_path / "signed.pdf")
    assert verified.returncode == 0, verified.stdout
    assert operator.errors == []
    assert "Traceback" not in server.output
