"""The example client against the real server and worker, while a nurse and a physician work in Chromium."""

import sys

from playwright.sync_api import expect

from tests.clinic.clinic import PASSPHRASE, PASSWORD, rr_file
from tests.servers.browsing import fill, follow, new_page, press
from tests.servers.installation import ROOT

# Without the site's packages, it could import neither the project nor a library.
CLIENT = [sys.executable, "-I", "-S", "-X", "utf8", str(ROOT / "docs/examples/hospital_client.py")]
ORDER = ["order", "2027/0415", "Ёлкин", "Пётр", "1986-01-15", "M", "--number", "A-17", "--reason", "Palpitations"]


def add_user(installation, name, role, *flags):
    added = installation.run("add-user", name, "--organization", "City clinic", "--role", role, *flags)
    return added.stdout.split()[-1]


def join(page, server, link):
    page.goto(f"{server.url}/{link.split('/', 3)[3] if '://' in link else link.lstrip('/')}")
    fill(page, new_password1=PASSWORD, new_password2=PASSWORD)
    press(page, "Save")


def test_the_client_registers_orders_follows_the_feed_and_fetches_the_pdf(installation, browser, page, tmp_path):
    token = add_user(installation, "hospital", "physician", "--token")
    server, folder = installation.serve(), tmp_path / "conclusions"
    installation.environment |= {"RITMSCREEN_TOKEN": token, "no_proxy": "*"}

    def finished(*arguments):
        process = installation.launch([*CLIENT, server.url, *map(str, arguments)])
        assert process.popen.wait() == 0, process.output
        return process.output

    placed = finished(*ORDER)
    assert placed.startswith("order A-17 is open")
    assert finished(*ORDER) == placed
    follower = installation.launch([*CLIENT, server.url, "follow", str(folder)])

    nurse, physician = page, new_page(browser)
    join(nurse, server, add_user(installation, "nurse", "operator"))
    follow(nurse, "Orders")
    follow(nurse, "File")
    nurse.set_input_files("[name=file]", {"name": "rest.txt", "mimeType": "text/plain", "buffer": rr_file("yellow")})
    expect(nurse.locator("#file-box")).to_contain_text("5 min 00 s")
    press(nurse, "Analyse")
    expect(nurse.locator("#verdict .zone-name")).to_contain_text("Yellow")
    assert finished(*ORDER) == placed.replace("open", "fulfilled")

    join(physician, server, add_user(installation, "doctor", "physician"))
    follow(physician, "To sign")
    follow(physician, "Ёлкин Пётр")
    expect(physician.locator("main")).to_contain_text("Reason for the order: Palpitations")
    examination = physician.url.partition("#")[0]
    press(physician, "Go on to signing")
    follow(physician, "Create a signing key")
    fill(physician, password=PASSWORD, passphrase=PASSPHRASE, repeated=PASSPHRASE)
    press(physician, "Create a signing key")
    fill(physician, passphrase=PASSPHRASE)
    press(physician, "Sign")

    pdf = folder / f"{follower.says(r'signed (.+) A-17')[1]}.pdf"
    verified = installation.run("verify", pdf)
    assert verified.returncode == 0, verified.stdout
    follower.kill()

    # A cursor that the clinic does not know, as after a restore.
    (folder / "cursor").write_text(f"9-{'0' * 16}")
    assert finished("follow", folder, "--once") == f"signed {pdf.stem} A-17\n"
    assert {file.name for file in folder.iterdir()} == {"cursor", pdf.name}

    physician.goto(f"{examination}annul/")
    fill(physician, reason="The sensor slipped")
    press(physician, "Annul")
    expect(physician.locator("#annulled")).to_be_visible()
    assert finished("follow", folder, "--once") == f"withdrawn {pdf.stem} A-17\n"
    assert not pdf.exists()
    assert finished(*ORDER) == placed
    assert physician.errors == []
    assert "Traceback" not in server.output
