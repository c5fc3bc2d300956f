"""Saving a chart as SVG or PNG, in Chromium. The files are opened by other programs than the one that drew them."""

import io
import re
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

from tests.analysis.devices.streams import played
from tests.live.served import CONTEC, ticks_of
from tests.servers.browsing import click_through, follow

ROOT = Path(__file__).parents[2]
ACCENT = (0x1F, 0x4F, 0x8F)
in_browser = [pytest.mark.browser, pytest.mark.server]


def open_examination(demo, page, name):
    page.goto(f"{demo.url}/patients/?q={name}")
    follow(page, name)
    click_through(page.locator("tbody a[href^='/examinations/']").first)


def opener(page, chart):
    return page.get_by_role("button", name=f"Save the chart: {chart}", exact=True).first


def save(page, chart, format):
    opener(page, chart).click()
    with page.expect_download() as started:
        page.get_by_role("button", name=format, exact=True).click()
    return started.value.suggested_filename, started.value.path().read_bytes()


def texts_in(svg):
    return [text.text for text in ElementTree.fromstring(svg).findall(".//{*}text")]


def ink_of(png, size):
    """Return how dark each cell of a coarse grid over the picture is."""
    return 255 - np.asarray(png.convert("L").resize(size, Image.Resampling.BOX), dtype=float)


def assert_each_chart_can_be_saved(page):
    charts = page.locator("main :is(svg:not([data-indicator]), canvas:not(#overview))")
    assert charts.count() > 0
    expect(page.locator("main :is(svg, canvas) + .save-chart")).to_have_count(charts.count())


class TestInBrowser:
    pytestmark = in_browser

    def test_a_chart_is_saved_with_its_title_legend_and_label_and_without_its_person(self, demo, page):
        demo.sign_in(page, "operator")
        open_examination(demo, page, "Бетина")
        page.evaluate("document.querySelector('.demo-strip').remove()")
        name, svg = save(page, "Rhythmogram", "SVG")
        assert name == "rhythmogram.svg"
        words = texts_in(svg)
        assert words[:2] == ["Rhythmogram", "Simulated data"]
        assert words[-1] == "Intervals that were left out are drawn in black."
        assert "RR, ms" in words
        assert not re.search("Бетина|class=|href=|var\\(", svg.decode())
        assert "drawn in black" not in " ".join(texts_in(save(page, "Spectrum", "SVG")[1]))

        name, data = save(page, "Rhythmogram", "PNG")
        png = Image.open(io.BytesIO(data))
        assert name == "rhythmogram.png"
        assert png.info["dpi"] == pytest.approx((600, 600), abs=0.1)
        assert png.width == pytest.approx(int(ElementTree.fromstring(svg).get("width")) * 600 / 96, abs=1)
        colours = {colour: count for count, colour in png.convert("RGBA").getcolors(100_000)}
        assert colours[255, 255, 255, 255] > 0.8 * png.width * png.height
        assert colours[*ACCENT, 255] > 10_000

    def test_the_keyboard_saves_a_chart_and_the_control_is_not_printed(self, demo, page):
        demo.sign_in(page, "operator")
        open_examination(demo, page, "Бетина")
        control = opener(page, "Histogram")
        control.press("Enter")
        control.press("Escape")
        expect(page.get_by_role("button", name="SVG")).to_have_count(0)
        control.press("Enter")
        page.keyboard.press("Tab")
        with page.expect_download() as started:
            page.keyboard.press("Enter")
        assert started.value.suggested_filename == "histogram.svg"
        expect(control).to_be_focused()
        page.emulate_media(media="print")
        expect(page.locator(".save-chart:visible")).to_have_count(0)

    def test_a_finger_saves_a_chart(self, demo, browser):
        page = browser.new_context(has_touch=True, is_mobile=True, locale="en").new_page()
        demo.sign_in(page, "operator")
        open_examination(demo, page, "Бетина")
        assert opener(page, "Spectrum").evaluate("button => button.offsetHeight") >= 39
        opener(page, "Spectrum").tap()
        with page.expect_download() as started:
            page.get_by_role("button", name="PNG").tap()
        assert started.value.suggested_filename == "spectrum.png"

    def test_the_editors_canvas_is_saved_as_the_same_picture_in_lines(self, demo, page):
        demo.sign_in(page, "operator")
        open_examination(demo, page, "Foxtrot")
        follow(page, "Edit the record")
        expect(page.locator("#selection")).to_contain_text("Interval")
        assert_each_chart_can_be_saved(page)
        _, svg = save(page, "Rhythmogram", "SVG")
        assert b"<image" not in svg
        assert "Analysed fragment" in texts_in(svg)
        assert "Time, s" in texts_in(save(page, "The wave around the selected beat", "SVG")[1])

        saved = Image.open(io.BytesIO(save(page, "Rhythmogram", "PNG")[1]))
        shown = Image.open(io.BytesIO(page.locator("#rhythmogram").screenshot()))
        left, top = map(int, re.search(rb'<g transform="translate\((\d+) (\d+)', svg).groups())
        box = [round(edge * 600 / 96) for edge in (left, top, left + shown.width, top + shown.height)]
        grids = [ink_of(picture, (90, 32)).ravel() for picture in (saved.crop(box), shown)]
        assert np.corrcoef(*grids)[0, 1] > 0.98

    def test_the_monitors_charts_are_saved_while_it_records(self, visit):
        visit.attach(ticks_of(played("contec-v7", 60).chunks()), **CONTEC)
        visit.start("serial")
        visit.do("play(30)")
        expect(visit.page.locator("#beat-count")).to_have_text(re.compile(r"\d\d"))
        assert_each_chart_can_be_saved(visit.page)
        # The device passes for a real one, so only the demo's banner calls the data simulated.
        visit.page.evaluate("document.querySelector('.demo-strip').remove()")
        for chart, axis in (("Pulse wave", "Time, s"), ("Rhythmogram", "Time, min:s"), ("Histogram", "Interval, ms")):
            _, svg = save(visit.page, chart, "SVG")
            assert axis in texts_in(svg)
            assert b"#1f4f8f" in svg
            assert b"NaN" not in svg
            assert "Simulated data" not in texts_in(svg)

    def test_every_chart_of_a_record_and_a_history_has_the_control(self, demo, page):
        demo.sign_in(page, "physician")
        for name in ("Омегин", "Foxtrot", "Коппин"):
            open_examination(demo, page, name)
            assert_each_chart_can_be_saved(page)
        examination = page.url
        follow(page, "Коппин")
        assert_each_chart_can_be_saved(page)
        follow(page, "Side by side")
        assert_each_chart_can_be_saved(page)

        page.goto(examination)
        follow(page, "Mark the stages of a functional test")
        page.click("#stage-chart svg")
        marks = ElementTree.fromstring(save(page, page.get_attribute("#stage-chart svg", "aria-label"), "SVG")[1])
        assert marks.findall(".//{*}path")[-1].get("stroke") == "rgb(27, 36, 51)", "the stylesheet's colour is lost"

        page.goto(examination)
        follow(page, "Smoothed intervalograms")
        page.evaluate("document.querySelector('#components svg').id = 'replaced'")
        page.locator("[type=range]").first.press("ArrowRight")
        expect(page.locator("#replaced")).to_have_count(0)
        assert_each_chart_can_be_saved(page)


def test_charts_are_drawn_only_in_the_two_ways_that_can_be_saved():
    def having(pattern, *globs):
        paths = (path for glob in globs for path in ROOT.glob(glob))
        return {path.name for path in paths if re.search(pattern, path.read_text(encoding="utf-8"))}

    assert having(r"<svg\b", "templates/**/*.html") == set()
    assert having(r"""element\(\s*"svg"|<svg xmlns""", "screening/**/*.py") == {"svg.py"}
    assert having("is_indicator=True", "screening/**/*.py") == {"indicators.py"}
    assert having(r"getContext\(", "screening/static/**/*.js") == {"canvas_log.js", "png.js", "standalone.js"}
