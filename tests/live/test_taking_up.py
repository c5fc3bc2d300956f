"""A recording passes from one page to another: after a reload, from a closed tab, or to a second tab.

These are the whole paths, with Chromium's own storage and locks. The races between pages are tested in tests/js.
"""

import re

import pytest
from playwright.sync_api import expect

from analysis.devices import PROTOCOLS
from tests.analysis.devices.streams import played, rhythm
from tests.live.served import CONTEC, Visit, heart_rate_in, runs_of, spans_heard, ticks_of
from tests.servers.installation import wait_for

pytestmark = [pytest.mark.browser, pytest.mark.server]

BYTES_PER_S = 540


def has_unsent(page):
    return page.evaluate("Object.keys(localStorage).some((key) => /chunk/.test(key))")


def cut_off(page):
    page.route("**/chunks/", lambda route: route.abort())


def assert_only_the_reload_is_missing(capture, playback, seconds_before):
    before, after = runs_of(capture)
    assert len(before) >= seconds_before * BYTES_PER_S
    assert len(after) >= 10 * BYTES_PER_S
    # The device sends while the page is loading.
    assert playback.data.index(after) > playback.data.index(before) + len(before)
    times = [time for chunk in capture.chunks for time, _ in chunk.reads]
    assert times == sorted(times)


def locks(page):
    return page.evaluate("navigator.locks.query()")


def test_nothing_is_lost_when_the_tab_is_reloaded_with_chunks_unsent(visit, playback):
    page = visit.page
    visit.do("play(15)")
    cut_off(page)
    visit.do("play(20)")
    page.reload()
    page.unroute("**/chunks/")
    visit.play_until("good")
    visit.do("play(10)")
    expect(page.locator("#beat-count")).to_have_text(re.compile(r"4[3-9]|[5-9]\d"))
    assert_only_the_reload_is_missing(visit.stop()[1], playback, 35)


def test_what_a_page_left_unsent_goes_out_from_the_next_persons_page_once_it_is_closed(visit, playback):
    abandoned = visit.page.url
    cut_off(visit.page)
    visit.do("play(35)")
    following = Visit(visit.page.context.new_page(), visit.served)
    following.prepare("serial")
    page = following.page
    wait_for(lambda: locks(page)["pending"], "the new page to ask for the lock")
    assert has_unsent(page)
    visit.page.close()
    wait_for(lambda: not has_unsent(page), "the rescue")
    assert len(page.request.get(f"{abandoned}updates/").json()["history"]["beats"]) > 33


def test_a_bluetooth_oximeter_is_started_and_chosen_again_after_a_reload(visit):
    playback, link = played("berry", 120), PROTOCOLS["berry"].bluetooth
    visit.attach(ticks_of(playback.chunks()), service=link.service, notify=link.notify, wakesOn="f1")
    visit.prepare("bluetooth")
    visit.page.select_option("#model", "berry")
    visit.start()
    assert visit.do("written") == ["e1", "f1"]
    visit.do("play(20)")
    visit.page.reload()
    visit.play_until("disconnected")
    visit.page.click("#reconnect")
    visit.play_until("good")
    visit.do("play(20)")
    result, capture = visit.stop()
    before, after = spans_heard(capture, playback.chunks())
    assert result["indices"]["hr"] == pytest.approx(heart_rate_in([before, after], rhythm(120)), rel=0.01)


def test_a_second_tab_takes_over_only_when_the_first_is_closed_and_it_is_asked_to(visit, playback):
    visit.do("play(30)")
    visit.do("unplug()")
    second = Visit(visit.page.context.new_page(), visit.served)
    second.attach(ticks_of(playback.chunks()), **CONTEC, secondTab=True)
    second.page.goto(visit.page.url)
    expect(second.page.locator("#monitor")).to_be_visible()
    second.sees("connecting")
    second.play_until("silent")
    second.page.click("#reconnect")
    expect(second.page.locator("#problem")).to_contain_text("Another tab")
    visit.page.close()
    wait_for(lambda: not locks(second.page)["held"], "the first tab's end")
    second.do("play(2)")
    assert second.do("written") == []
    second.page.click("#reconnect")
    second.play_until("good")
    second.do("play(10)")
    before, after = runs_of(second.stop()[1])
    assert len(before) >= 30 * BYTES_PER_S
    assert len(after) >= 10 * BYTES_PER_S
