"""Chromium, as the system has it."""

import os
import re
import shutil
from dataclasses import dataclass

from playwright.sync_api import expect

from tests.servers.installation import PATIENCE_S, Installation, Server, wait_for

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--no-proxy-server"]
DISABLED_FEATURES = (
    # The address bar's own pages cost a second of CPU in each new profile.
    "WebUIOmniboxPopup,WebUIOmniboxAimPopup,"
    # Chromium reads only the last such flag, so this repeats what Playwright disables on Linux.
    "AimEnabled,AvoidCorsURLLoaderRestartOnRedirect,AvoidUnnecessaryBeforeUnloadCheckSync,DestroyProfileOnBrowserClose,"
    "HttpsFirstBalancedModeAutoEnable,HttpsUpgrades,LensOverlay,MediaRouter,NetworkTimeServiceQuerying,"
    "OptimizationHints,PaintHolding,PreconnectToSearch,SuppressFullscreenFromUnfocusedView,ThirdPartyStoragePartitioning"
)


def launch(playwright):
    found = map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))
    path = os.environ.get("RITMSCREEN_CHROMIUM") or next(filter(None, found), None)
    assert path, "Install Chromium, or name it in RITMSCREEN_CHROMIUM."
    return playwright.chromium.launch(executable_path=path, args=[*QUIET, f"--disable-features={DISABLED_FEATURES}"])


def new_page(browser, language="en", width=1280, height=900):
    """A page in a profile of its own. `page.errors` collects what its scripts throw and its policy refuses."""
    context = browser.new_context(locale=language, viewport={"width": width, "height": height})
    context.set_default_timeout(1000 * PATIENCE_S)
    page = context.new_page()
    page.errors = []
    page.on("pageerror", lambda error: page.errors.append(str(error)))
    page.on("console", lambda line: "Content Security Policy" in line.text and page.errors.append(line.text))
    return page


def wait_in(page, condition, what):
    """Wait for what a route's handler sets. Playwright runs handlers only during its own calls."""
    return wait_for(lambda: page.wait_for_timeout(0) or condition(), what)


def fill(page, **fields):
    for name, value in fields.items():
        page.fill(f"[name={name}]", value)


def type_into(page, name, keys):
    """With no click, as a badge scanner does. A browser gives `autofocus` at its next drawing, even after `load`."""
    expect(page.locator(f"[name={name}]:focus")).to_have_count(1)
    page.keyboard.type(keys)


def click_through(locator):
    """A click alone returns as soon as the next page begins to arrive, before its scripts listen."""
    locator.click()
    locator.page.wait_for_load_state()


def press(page, name):
    click_through(page.get_by_role("button", name=name, exact=True))


def follow(page, name):
    click_through(page.get_by_role("link", name=name).first)


def sign_in(page, url, name, password):
    page.goto(f"{url}/sign-in/")
    page.fill("[name=username]", name)
    page.fill("[name=password]", password)
    with page.expect_navigation():
        page.keyboard.press("Enter")


@dataclass
class Demo:
    installation: Installation
    server: Server

    @property
    def url(self):
        return self.server.url

    @property
    def passphrase(self):
        return re.search(r"Signing passphrase: (\S+)", self.server.output)[1]

    def sign_in(self, page, role):
        sign_in(page, self.url, role, re.search(rf"^  {role} +(\S+)$", self.server.output, re.MULTILINE)[1])
