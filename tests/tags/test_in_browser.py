"""From the filters to a tagged group, in a browser."""

from playwright.sync_api import expect

from tests.servers.browsing import follow, press


def test_a_filtered_page_is_ticked_and_joins_a_group(demo, page):
    demo.sign_in(page, "operator")
    follow(page, "Examinations")
    follow(page, "Filters")
    page.get_by_label("Red zone").check()
    press(page, "Show")
    follow(page, "Groups and visits")
    page.get_by_label("Tick the whole page").check()
    page.get_by_label("Name", exact=True).fill("Reds")
    press(page, "Add the tag")
    expect(page.locator("h1")).to_contain_text("Add these people to the group “Reds”?")
    press(page, "Add the tag")
    expect(page.get_by_role("status")).to_contain_text("The tag “Reds” is added")
    expect(page.locator("tbody .zone.red").first).to_be_visible()
    expect(page.locator("tbody tr", has_not_text="Reds")).to_have_count(0)
