from playwright.sync_api import expect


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
    page.clock.install()
    demo.sign_in(page, "operator")
    page.wait_for_load_state()
    page.keyboard.press("Shift")
    with page.expect_response("**/account/idle/") as reported:
        page.clock.fast_forward(61_000)
    assert (reported.value.request.method, reported.value.status) == ("POST", 200)
    page.context.clear_cookies()
    page.clock.fast_forward(61_000)
    expect(page.locator("[name=password]")).to_be_visible()
