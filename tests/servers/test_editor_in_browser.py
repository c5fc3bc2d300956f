import pytest
from playwright.sync_api import expect


@pytest.fixture
def open_editor(demo, page):
    def of(name):
        demo.sign_in(page, "operator")
        page.goto(f"{demo.url}/patients/?q={name}")
        page.get_by_role("link", name=name).click()
        page.locator("tbody a").first.click()
        page.get_by_role("link", name="Edit the record").click()
        expect(page.locator("#indices")).to_have_attribute("aria-busy", "false")
        # Written with the first drawing, which gives the charts the scale that a pointer needs.
        expect(page.locator("#selection")).to_contain_text("Interval")

    return of


def test_calling_a_premature_beat_normal_raises_rmssd_and_undo_brings_it_back(open_editor, page):
    open_editor("Бетина")
    rmssd = page.locator("[data-index=rmssd]")
    before = rmssd.inner_text()
    page.keyboard.press("k")
    expect(page.locator("#selection")).to_contain_text("ectopic")
    page.keyboard.press("Shift+ArrowRight")
    page.keyboard.press("n")
    expect(rmssd).not_to_have_text(before)
    edited = rmssd.inner_text()
    assert float(edited) > float(before)
    page.keyboard.press("Control+z")
    expect(rmssd).to_have_text(before)
    page.get_by_role("button", name="Redo").click()
    expect(rmssd).to_have_text(edited)
    page.get_by_role("button", name="Save as a new analysis").click()
    expect(page.locator("#verdict")).to_contain_text("The record was edited by")
    expect(rmssd.first).to_have_text(edited)


def test_dragging_the_fragment_of_a_day_long_record_marks_it_as_rest(open_editor, page):
    open_editor("Омегин")
    expect(page.locator("#indices")).to_contain_text("No PARS")
    box = page.locator("#overview").bounding_box()
    page.mouse.move(box["x"] + 200, box["y"] + 5)
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"] / 3, box["y"] + 5, steps=5)
    page.mouse.up()
    expect(page.locator("#indices .zone")).to_be_visible()


def test_a_beat_is_deleted_on_the_wave(open_editor, page):
    open_editor("Foxtrot")
    for _ in range(5):
        page.keyboard.press("ArrowRight")
    selection = page.locator("#selection")
    expect(selection).to_contain_text("Interval 6")
    page.keyboard.press("Delete")
    page.keyboard.press("Home")
    expect(page.locator("#indices")).to_have_attribute("aria-busy", "false")
    page.keyboard.press("k")
    expect(selection).to_contain_text("missed beat")
