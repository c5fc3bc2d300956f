"""Whole paths of the monitor in Chromium, against a real server, with stand-ins for the browser's device interfaces.

The page's handling of each fault is tested in tests/js.
"""

import re

import pytest
from playwright.sync_api import expect

from analysis.devices import PROTOCOLS
from analysis.devices.assembly import assemble
from tests.analysis.devices.streams import played, real_wave, rhythm, strap_reports
from tests.live.served import CONTEC, assert_same_as_the_command_line, heart_rate_in, runs_of, spans_heard, ticks_of
from tests.reference_data import needs_reference_data
from tests.servers.browsing import click_through, wait_in

pytestmark = [pytest.mark.browser, pytest.mark.server]


def assert_unbroken(capture, playback, seconds):
    (run,) = runs_of(capture)
    assert run in playback.data
    assert len(run) >= seconds * 60 * 9
    assert not assemble(capture).record.gaps.any()


@needs_reference_data
def test_a_real_wave_through_web_serial_in_a_hidden_tab_gives_the_result_of_the_command_line(visit, tmp_path, capsys):
    playback = real_wave("contec-v7", clock_error_pct=3)
    visit.attach(ticks_of(playback.chunks()), **CONTEC)
    visit.start("serial")
    visit.do("hide(true)")
    visit.play_to_the_end(310)
    result, capture = visit.outcome()
    assert_unbroken(capture, playback, 300)
    assert assert_same_as_the_command_line(result, capture, tmp_path, capsys) == pytest.approx(61.8, rel=0.0005)


def test_nothing_is_lost_when_the_tab_is_hidden_and_it_still_stops_by_itself(visit):
    playback = played("contec-v7", 120)
    visit.attach(ticks_of(playback.chunks()), **CONTEC)
    visit.prepare("serial")
    visit.page.evaluate("document.querySelector('[name=length_s]').selectedOptions[0].value = 70")
    visit.start()
    visit.do("hide(true)")
    visit.play_to_the_end(70)
    assert_unbroken(visit.outcome()[1], playback, 70)


def test_the_monitor_shows_the_recording_and_remembers_the_device(visit):
    page = visit.page
    visit.attach(ticks_of(played("nonin-7", 120, spo2=90, finger_out=((50, 8),)).chunks()), baud=9600)
    visit.prepare("serial")
    page.select_option("#model", "nonin-7")
    visit.start()
    page.fill("#window", "20")
    page.click("#mark")
    page.keyboard.type("cough")
    visit.do("play(53 - standIn.state.tick / 20)")
    visit.sees("finger-out")
    expect(page.locator("#state")).to_have_text("Finger out")
    visit.do("play(15)")
    expect(page.locator("#spo2")).to_have_text("90")
    expect(page.locator("#low-spo2")).to_be_visible()
    assert 55 < int(page.inner_text("#pulse")) < 75
    assert 15 < float(page.inner_text("[data-index=sdnn]")) < 70
    visit.stop()
    expect(page.locator("#live-notes li").last).to_contain_text("cough")
    click_through(page.locator("#live-notes .button"))
    expect(page.locator("#remembered")).to_contain_text("Nonin, data format 7")
    visit.start()
    assert visit.do("state.choosers") == 1


def test_nothing_is_lost_when_the_sign_in_lapses_and_the_server_is_killed(visit, playback):
    page, cookies = visit.page, visit.page.context.cookies()
    page.context.clear_cookies(name="ritmscreen_demo")
    visit.do("play(35)")
    expect(page.locator("#signed-out")).to_be_visible()
    visit.sees("good")
    page.context.add_cookies(cookies)
    visit.do("play(2)")
    visit.do("playUntil('#signed-out[hidden]')")
    expect(page.locator("#signed-out")).to_be_hidden()

    visit.served.server.kill()
    try:
        visit.do("play(60)")
        expect(page.locator("#offline")).to_be_visible()
        visit.sees("blind")
        page.click("#mark")
        page.click("#stop")
        visit.do("play(2)")
    finally:
        visit.served.start_again()
    visit.play_to_the_end()
    assert_unbroken(visit.outcome()[1], playback, 97)
    expect(page.locator("#live-notes ol li")).to_have_count(1)


def test_nothing_is_lost_when_the_cable_is_pulled(visit, playback):
    visit.do("play(20)")
    visit.do("parityError()")
    visit.do("play(10)")
    visit.do("unplug()")
    visit.sees("disconnected")
    expect(visit.page.locator("#pulse, #spo2, #clean")).to_have_text(["—"] * 3)
    visit.do("play(20)")
    visit.do("plug()")
    visit.do("play(20)")
    assert visit.do("written").count(CONTEC["wakesOn"]) > 1
    expect(visit.page.locator("#spo2")).to_have_text("97")
    result, capture = visit.stop()
    runs = runs_of(capture)
    assert [run in playback.data for run in runs] == [True] * 3
    played_s = (playback.data.index(runs[2]) + len(runs[2]) - playback.data.index(runs[0])) / 540
    assert result["record"]["duration_s"] == pytest.approx(played_s, abs=2.5)
    assert result["quality"]["alerts"] == []


def test_a_strap_records_over_web_bluetooth_and_is_reconnected(visit):
    link, reports = PROTOCOLS["ble-heart-rate"].bluetooth, strap_reports(rhythm(300))
    visit.attach(ticks_of(reports, skipped_bytes=1), service=link.service, notify=link.notify)
    visit.start("bluetooth")
    expect(visit.page.locator("#wave-card")).to_be_hidden()
    visit.do("play(25)")
    visit.do("unplug()")
    visit.sees("disconnected")
    visit.do("play(8)")
    visit.do("plug()")
    visit.play_until("good")
    visit.do("play(25)")
    result, capture = visit.stop()
    before, after = spans_heard(capture, reports)
    assert result["quality"]["interpolated_s"] > 7
    assert result["quality"]["interpolated_s"] == pytest.approx(after[0] - before[1], abs=3)
    assert result["indices"]["hr"] == pytest.approx(heart_rate_in([before, after], rhythm(300)), rel=0.01)


@pytest.mark.parametrize("slowdown", [1, 3], ids=["idle page", "busy page"])
def test_a_model_chosen_wrongly_starts_no_recording(visit, slowdown):
    visit.attach(ticks_of(played("contec-legacy").chunks()), baud=115200, slowdown=slowdown)
    visit.prepare("serial")
    visit.page.select_option("#model", "berry-bci")
    visit.page.click("#start-button")
    visit.do("playUntil('#problem:not([hidden])')")
    expect(visit.page.locator("#problem")).to_contain_text("This device is “Contec CMS50, older protocol”")


def test_the_page_says_what_the_browser_lacks(visit):
    page = visit.page
    page.add_init_script("delete Navigator.prototype.serial; delete Navigator.prototype.bluetooth")
    visit.prepare("serial")
    expect(page.locator("#obstacle")).to_contain_text("no Web Serial")
    page.check("[name=source][value=bluetooth]")
    expect(page.locator("#obstacle")).to_contain_text("no Web Bluetooth")
    page.add_init_script("Object.defineProperty(window, 'isSecureContext', { value: false })")
    visit.prepare("serial")
    expect(page.locator("#obstacle")).to_contain_text("only on HTTPS or on localhost")


def test_the_demos_device_records_without_https_and_is_labelled_and_so_is_its_record(visit):
    visit.page.add_init_script("delete Navigator.prototype.locks")
    visit.attach([])
    visit.start("simulated")
    expect(visit.page.locator("#simulated-tag")).to_be_visible()
    visit.do("play(15)")
    expect(visit.page.locator("#pulse")).to_have_text(re.compile(r"\d+"))
    visit.page.click("#stop")
    visit.page.wait_for_selector("text=No examination was made")
    expect(visit.page.locator("#simulated-tag")).to_be_visible()
    capture = visit.page.request.get(f"{visit.page.url}capture/").body()
    assert b'"simulated":true' in capture


def test_start_waits_for_the_pages_script(visit):
    page, held = visit.page, []
    page.route("**/live/start.js", lambda route: held.append(route))
    page.goto(f"{visit.served.url}/patients/{visit.served.patients.pop(0)}/record/", wait_until="commit")
    wait_in(page, lambda: held, "the script's request")
    expect(page.locator("#start-button")).to_be_disabled()
    held[0].continue_()
    expect(page.locator("#start-button")).to_be_enabled()
    expect(page.locator("#start-button")).to_be_focused()


def test_after_a_long_loss_the_monitor_asks_who_is_there_and_goes_on_when_told(visit):
    page = visit.page
    visit.attach(ticks_of(played("contec-v7", 240, finger_out=((40, 45),)).chunks()), **CONTEC)
    visit.start("serial")
    visit.do("play(95)")
    visit.sees("unconfirmed")
    expect(page.locator("#pulse")).to_have_text("—")
    expect(page.locator("#confirm-person")).to_contain_text("Ёлкин")
    page.click("#confirm-person")
    expect(page.locator("#confirm-person")).to_be_hidden()
    visit.do("play(20)")
    visit.sees("good")
    _, after = runs_of(visit.stop()[1])
    assert len(after) >= 15 * 60 * 9
    expect(page.locator("#live-notes")).to_contain_text("when the operator confirmed the person")
