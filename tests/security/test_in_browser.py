import re
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import urlencode
from urllib.request import ProxyHandler, Request, build_opener

from playwright.sync_api import expect

from tests.servers.browsing import fill, press, wait_in
from tests.servers.installation import PATIENCE_S


def test_the_api_reference_makes_a_call_under_the_policy_with_nothing_from_elsewhere(demo, page):
    requested = []
    page.on("request", lambda request: requested.append(request.url))
    page.goto(f"{demo.url}/api/v1/docs")
    page.get_by_text("List Employers").click()
    page.get_by_role("button", name="Try it out").click()
    page.get_by_role("button", name="Execute").click()
    expect(page.locator(".live-responses-table")).to_contain_text("Send a valid token")
    assert all(url.startswith((demo.url, "data:")) for url in requested)


def test_typing_is_reported_and_a_page_leaves_the_screen_once_its_sign_in_is_over(demo, page):
    page.clock.pause_at(0)
    demo.sign_in(page, "operator")
    page.keyboard.press("Shift")
    with page.expect_response("**/account/idle/") as reported:
        page.clock.fast_forward(61_000)
    assert (reported.value.request.method, reported.value.status) == ("POST", 200)
    reported.value.finished()
    page.context.clear_cookies()
    page.clock.fast_forward(61_000)
    expect(page.locator("[name=password]")).to_be_visible()


def fill_token_form(demo, page, name):
    demo.sign_in(page, "viewer")
    page.goto(f"{demo.url}/account/tokens/")
    fill(page, name=name, password=re.search(r"^  viewer +(\S+)$", demo.server.output, re.MULTILINE)[1])


def test_a_double_click_makes_one_token_which_a_reload_and_the_other_language_keep(demo, page):
    fill_token_form(demo, page, "Clicked twice")
    box, held = page.get_by_role("button", name="Create the token").bounding_box(), []
    # The server handles the first click, and its answer is still on the way when the second comes.
    page.route("**/account/tokens/", lambda route: held.append(route.fetch()) if not held else route.continue_())
    page.mouse.click(box["x"] + 9, box["y"] + 9)
    wait_in(page, lambda: held, "the first answer")
    page.mouse.click(box["x"] + 9, box["y"] + 9)
    expect(page.get_by_text("was not applied a second time")).to_be_visible()
    secret = page.input_value("#secret")
    assert secret in held[0].text()
    page.reload()
    press(page, "Русский")
    expect(page.locator("html[lang=ru] #secret")).to_have_value(secret)
    expect(page.get_by_role("cell", name="Clicked twice")).to_have_count(1)


def test_reloading_the_answer_to_a_form_sends_nothing(demo, page):
    fill_token_form(demo, page, "Reloaded")
    press(page, "Create the token")
    page.wait_for_url("**?shown=*")
    secret = page.input_value("#secret")
    assert page.reload().request.redirected_from is None
    expect(page.locator("#secret")).to_have_value(secret)


def test_one_form_sent_on_four_connections_at_once_acts_once(demo, page):
    fill_token_form(demo, page, "Sent at once")
    form = urlencode(page.evaluate("Object.fromEntries(new FormData(document.querySelector('main form.card')))"))
    cookies = "; ".join(f"{cookie['name']}={cookie['value']}" for cookie in page.context.cookies())

    def send(url):
        request = Request(url, form.encode(), {"Cookie": cookies})
        with build_opener(ProxyHandler({})).open(request, timeout=PATIENCE_S) as answer:
            return re.search(r'value="(ritm_[^"]+)"', answer.read().decode())[1]

    with ThreadPoolExecutor(4) as pool:
        assert len(set(pool.map(send, [page.url] * 4))) == 1
