"""A recording passes from one page to another: after a reload, from a closed tab, or to a second tab."""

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


def send_all(visit):
    """The device pauses, or a server that takes longer than a chunk lasts would always be one behind."""
    visit.do("pause()")
    wait_for(lambda: not has_unsent(visit.page), "the chunks")


def cut_off(page):
    page.route("**/chunks/", lambda route: route.abort())


def assert_only_the_reload_is_missing(capture, playback, seconds_before):
    before, after = runs_of(capture)
    assert len(before) >= seconds_before * BYTES_PER_S
    assert len(after) >= 10 * BYTES_PER_S
    # The device sends while the page is loading, for as long as this machine takes.
    assert playback.data.index(after) > playback.data.index(before) + len(before)
    times = [time for chunk in capture.chunks for time, _ in chunk.reads]
    assert times == sorted(times)


def linger(visit):
    """Hold the recording's lock from the moment that its page goes, as a page that is slow to die does."""
    other = visit.page.context.new_page()
    other.goto(f"{visit.served.url}/healthz")
    name = f"ritmscreen.{visit.page.url.split('/')[-2]}"
    other.evaluate("(name) => void navigator.locks.request(name, () => new Promise(() => {}))", name)
    wait_for(lambda: locks(other)["pending"], "the place in the queue")
    return other


def locks(page):
    return page.evaluate("navigator.locks.query()")


def test_nothing_is_lost_when_the_tab_is_reloaded_with_chunks_unsent(visit, playback):
    page = visit.page
    visit.do("play(15)")
    cut_off(page)
    visit.do("play(20)")
    page.reload()
    page.unroute("**/chunks/")
    visit.sees("good")
    visit.do("play(10)")
    expect(page.locator("#beat-count")).to_have_text(re.compile(r"4[3-9]|[5-9]\d"))
    assert_only_the_reload_is_missing(visit.stop()[1], playback, 35)


def test_what_a_closed_page_left_unsent_goes_out_from_the_next_persons_page(visit, playback):
    page, abandoned = visit.page, visit.page.url
    cut_off(page)
    visit.do("play(35)")
    page.goto("about:blank")
    page.unroute("**/chunks/")
    visit.prepare("serial")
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
    visit.page.click("#reconnect")
    visit.sees("good")
    visit.do("play(20)")
    result, capture = visit.stop()
    before, after = spans_heard(capture, playback.chunks())
    assert result["indices"]["hr"] == pytest.approx(heart_rate_in([before, after], rhythm(120)), rel=0.01)


@pytest.mark.parametrize("unsent_s", [0, 5])
def test_a_reload_goes_on_from_what_was_sent_while_the_new_page_was_on_its_way(visit, playback, unsent_s):
    page = visit.page
    outdated = page.request.get(page.url)
    visit.do("play(30)")
    send_all(visit)
    if unsent_s:
        cut_off(page)
        visit.do(f"play({unsent_s})")
    page.route(page.url, lambda route: route.fulfill(response=outdated), times=1)
    page.reload()
    page.unroute("**/chunks/")
    visit.sees("good")
    visit.do("play(10)")
    assert_only_the_reload_is_missing(visit.stop()[1], playback, 30 + unsent_s)


def test_a_reloaded_page_waits_for_the_old_one_to_let_go(visit, playback):
    visit.do("play(30)")
    old = linger(visit)
    visit.page.reload()
    expect(visit.page.locator("#monitor")).to_be_visible()
    old.close()
    visit.sees("good")
    visit.do("play(10)")
    assert_only_the_reload_is_missing(visit.stop()[1], playback, 30)


def test_unsent_chunks_go_out_once_their_old_page_has_let_go(visit, playback):
    page = visit.page
    cut_off(page)
    visit.do("play(5)")
    old = linger(visit)
    visit.prepare("serial")
    page.unroute("**/chunks/")
    expect(page.locator("#start-button")).to_be_enabled()
    assert has_unsent(page)
    old.close()
    wait_for(lambda: not has_unsent(page), "the rescue")


def test_stop_pressed_before_the_server_answers_a_reloaded_page_loses_no_chunk(visit, playback):
    page = visit.page
    cut_off(page)
    visit.do("play(40)")
    page.route("**/updates/*", lambda route: route.abort())
    page.reload()
    expect(page.locator("#offline")).to_be_visible()
    page.click("#stop")
    page.unroute_all()
    assert len(runs_of(visit.outcome()[1])[0]) >= 40 * BYTES_PER_S


def test_a_second_tab_takes_over_only_when_the_first_is_closed_and_it_is_asked_to(visit, playback):
    visit.do("play(30)")
    send_all(visit)
    visit.do("unplug()")
    second = Visit(visit.page.context.new_page(), visit.served)
    second.attach(ticks_of(playback.chunks()), **CONTEC)
    second.page.goto(visit.page.url)
    second.page.click("#reconnect")
    expect(second.page.locator("#problem")).to_contain_text("Another tab")
    visit.page.close()
    wait_for(lambda: not locks(second.page)["held"], "the first tab's end")
    assert second.do("written") == []
    second.page.click("#reconnect")
    second.sees("good")
    second.do("play(10)")
    before, after = runs_of(second.stop()[1])
    assert len(before) >= 30 * BYTES_PER_S
    assert len(after) >= 10 * BYTES_PER_S


def test_the_demos_device_records_on_a_page_without_https(visit):
    visit.page.add_init_script("delete Navigator.prototype.locks")
    visit.attach([])
    visit.start("simulated")
    expect(visit.page.locator("#pulse")).to_have_text(re.compile(r"\d+"))
