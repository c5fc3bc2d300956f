"""The bridge on a pseudo-terminal, against a real server."""

import contextlib
import itertools
import os
import re
import select
import threading
import tty
from typing import ClassVar

import pytest
from django.test import Client
from django.urls import reverse
from playwright.sync_api import expect

from analysis.devices import read_capture
from analysis.simulation import simulate_wave
from screening.cli import main
from screening.live.bridge import loop, outbox
from screening.live.bridge.client import Server, ServerRefusedError
from screening.live.bridge.loop import BridgeLoop
from screening.live.bridge.outbox import UnsentFile
from screening.live.bridge.port import Port, connect, serial_probes
from screening.live.bridge.simulator_lock import is_simulated
from screening.live.closing import capture_of, close_abandoned
from tests.analysis.devices.streams import played, real_wave, rhythm
from tests.live.served import assert_same_as_the_command_line, bytes_of
from tests.live.station import Station, pass_time
from tests.live.test_pairing import paired
from tests.reference_data import needs_reference_data

pytestmark = pytest.mark.server


class Oximeter:
    """On a pseudo-terminal behind a fixed name. It owns the bridge's clock, and makes its next bytes at each read."""

    def __init__(self, playback, folder, monkeypatch):
        self.pieces = (piece for chunk in playback.chunks() for piece in chunk.pieces())
        self.name, self.now_s, self.commands, self.is_paused = folder / "ttyUSB0", 0, b"", lambda: False
        self.plug()
        read = Port.read

        def read_next(port):
            if not (port.protocol and self.is_paused()):
                self.tick()
            return read(port)

        monkeypatch.setattr(Port, "read", read_next)

    def plug(self):
        self.device, self.host = os.openpty()
        tty.setraw(self.host)
        os.set_blocking(self.device, False)
        self.name.symlink_to(os.ttyname(self.host))

    def unplug(self):
        self.name.unlink()
        os.close(self.device)
        os.close(self.host)

    def tick(self):
        self.now_s, data = next(self.pieces, (self.now_s, b""))
        if self.name.exists():
            os.write(self.device, data)
            if select.select([self.device], [], [], 0)[0]:
                self.commands += os.read(self.device, 1024)


@pytest.fixture
def bridged(visit, tmp_path, monkeypatch):
    """Pair a bridge through the page, run it on an oximeter, and start a recording."""
    monkeypatch.setattr(loop, "RETRY_S", 0.05)
    # The oximeter's clock stands still from when it is recognized until the recording starts.
    monkeypatch.setattr(outbox, "REPORT_EVERY_S", 0)
    with contextlib.ExitStack() as stack:

        def start(playback, before=lambda oximeter, bridge: None):
            oximeter = Oximeter(playback, tmp_path, monkeypatch)
            stack.callback(oximeter.unplug)
            server = Server(visit.served.url).pair(code_from(visit))
            bridge = BridgeLoop(server, str(oximeter.name), clock=lambda: oximeter.now_s, say=lambda line: None)
            oximeter.is_paused = lambda: bridge.sender.outbox is None
            before(oximeter, bridge)
            thread = threading.Thread(target=bridge.run)
            thread.start()
            stack.callback(thread.join)
            stack.callback(bridge.stopping.set)
            expect(visit.page.locator("#bridge")).to_contain_text(f"ready: {playback.protocol.label}")
            visit.page.click("#start-button")
            return oximeter

        yield start


def code_from(visit):
    visit.prepare("bridge")
    visit.page.click("text=Pair a bridge")
    return visit.page.inner_text("#bridge pre").split()[-1]


@needs_reference_data
@pytest.mark.browser
def test_a_real_wave_through_the_bridge_gives_the_result_of_the_command_line_despite_an_outage(
    visit, bridged, monkeypatch, tmp_path, capsys
):
    playback, post, failures = real_wave("nonin-2", clock_error_pct=3), Server.post, ["answer", "request", "request"]

    def unreliable(server, path, body, *ticket):
        if failures and body.get("first", 0) > 30:
            if failures.pop() == "answer":
                post(server, path, body, *ticket)
            raise TimeoutError
        return post(server, path, body, *ticket)

    monkeypatch.setattr(Server, "post", unreliable)
    bridged(playback)
    result, capture = visit.outcome()
    assert failures == []
    assert bytes_of(capture) in playback.data
    assert not capture.simulated
    assert assert_same_as_the_command_line(result, capture, tmp_path, capsys) == pytest.approx(77.25, rel=0.0005)


@pytest.mark.browser
def test_the_bridge_keeps_a_contec_alive_and_finds_it_again_after_the_cable_is_pulled(visit, bridged):
    def pull_the_cable(oximeter, bridge):
        tick, pulled = oximeter.tick, threading.Event()

        def ticking():
            tick()
            if oximeter.now_s > 40 and not pulled.is_set():
                pulled.set()
                oximeter.unplug()
                list(itertools.islice(oximeter.pieces, 200))
                oximeter.plug()

        oximeter.tick = ticking

    visit.page.add_init_script(
        "onload = () => document.querySelector('[name=length_s] option')?.setAttribute('value', 60)"
    )
    oximeter = bridged(played("contec-v7", 120), pull_the_cable)
    result, capture = visit.outcome()
    _, resumed = (number for number, chunk in enumerate(capture.chunks) if chunk.fresh)
    assert 10_000 < capture.chunks[resumed].reads[0][0] - capture.chunks[resumed - 1].reads[-1][0] < 16_000
    assert result["indices"]["hr"] == pytest.approx(66, rel=0.02)
    assert oximeter.commands.count(bytes.fromhex("7D 81 AF 80 80 80 80 80 80")) >= 12


@pytest.mark.browser
def test_the_commands_work_together_in_real_time_and_the_simulator_is_labelled(visit, installation):
    simulator = installation.start("simulate", "--play", "contec-legacy")
    code, port = code_from(visit), simulator.says(r"/dev/\S+")[0]
    bridge = installation.start("bridge", "--server", visit.served.url, "--code", code, "--port", port)
    expect(visit.page.locator("#bridge")).to_contain_text("ready: Contec CMS50, older protocol Simulated")
    visit.page.click("#start-button")
    visit.sees("good")
    expect(visit.page.locator("#spo2")).to_have_text("97")
    simulator.kill()
    assert not is_simulated(port)
    visit.sees("silent")
    bridge.kill()
    visit.sees("bridge-down")
    visit.page.click("#stop")
    # A machine that stalls may record enough for an examination. Both pages say the same of the record.
    expect(visit.page.locator("main")).to_contain_text("too short")
    expect(visit.page.locator("main .tag", has_text="Simulated")).to_be_visible()


class DirectServer(Server):
    """Calls the views in this process. `outage` holds something while the link is down."""

    outage: ClassVar[list[bool]] = []

    def post(self, path, body, ticket=None):
        if self.outage:
            raise TimeoutError
        headers = {"Authorization": f"Recording {ticket}" if ticket else f"Bridge {self.token}"}
        answer = Client().post(path, body, "application/json", headers=headers)
        if answer.status_code != 200:
            raise ServerRefusedError(answer.json()["error"])
        return answer.json()


@pytest.mark.parametrize("meanwhile", ["nothing", "abandoned", "signed out"])
def test_a_stopped_bridge_sends_at_its_next_start_what_it_could_not(clinic, patient, tmp_path, monkeypatch, meanwhile):
    def run_briefly(bridge):
        bridge.stopping.set()
        bridge.run()

    monkeypatch.setenv("RITMSCREEN_DATA_DIR", str(tmp_path))
    monkeypatch.setattr(DirectServer, "outage", [])
    server, said = DirectServer("http://clinic", paired(clinic.operator)["Authorization"].split()[1]), []
    station, playback = Station(clinic.operator, patient, source="bridge"), played("contec-v7")
    first = BridgeLoop(server, clock=lambda: 0, say=said.append)
    first.sender.use_device("contec-v7")
    first.sender.exchange()
    for time_s, data in (piece for chunk in playback.chunks() for piece in chunk.pieces()):
        first.sender.hear(time_s, data)
        if time_s < 10:
            first.sender.exchange()
    first.sender.use_device(None)
    server.outage.append(True)
    run_briefly(first)
    assert "start the bridge again" in said[-1]
    server.outage.clear()
    if meanwhile == "abandoned":
        pass_time(minutes=11)
        close_abandoned()
        assert station.live.closed
    elif meanwhile == "signed out":
        clinic.operator.post(reverse("sign-out"))
    run_briefly(BridgeLoop(server, say=said.append))
    assert bytes_of(capture_of(station.live)) == playback.data
    assert not list(tmp_path.iterdir())


def test_a_damaged_file_of_unsent_data_is_named_and_does_not_stop_the_bridge(tmp_path, monkeypatch):
    monkeypatch.setenv("RITMSCREEN_DATA_DIR", str(tmp_path))
    path, said = UnsentFile("http://clinic").path, []
    path.write_text('{"id": 1')
    BridgeLoop(DirectServer("http://clinic"), say=said.append).sender.take_up_unsent()
    assert said[0].startswith(f"{path} cannot be read")


def test_a_bridge_that_is_held_up_while_it_listens_still_tells_twins_by_their_rate(tmp_path, monkeypatch):
    oximeter = Oximeter(played("contec-legacy"), tmp_path, monkeypatch)
    read = Port.read

    def held_up(port):
        outcome = read(port)
        if 0.5 < oximeter.now_s < 3:
            # In one write, since a pseudo-terminal passes each on in its own time.
            times_s, backlog = zip(*itertools.islice(oximeter.pieces, 60), strict=True)
            oximeter.now_s = times_s[-1]
            os.write(oximeter.device, b"".join(backlog))
        return outcome

    monkeypatch.setattr(Port, "read", held_up)
    port = connect(str(oximeter.name), serial_probes("berry-bci"), lambda: oximeter.now_s)
    port.close()
    oximeter.unplug()
    assert port.protocol.name == "contec-legacy"


@pytest.mark.parametrize("flags", [[], ["--baud", "600"]], ids=["known", "unknown"])
def test_a_raw_capture_is_saved_with_no_server(tmp_path, monkeypatch, capsys, flags):
    playback, saved = played("berry-bci", clock_error_pct=2), tmp_path / "raw.bin"
    oximeter = Oximeter(playback, tmp_path, monkeypatch)
    monkeypatch.setattr(Port.__init__, "__defaults__", (lambda: oximeter.now_s,))
    monkeypatch.setattr(connect, "__defaults__", (lambda: oximeter.now_s,))
    assert main(["bridge", "--port", str(oximeter.name), "--save", str(saved), "--seconds", "20", *flags]) == 0
    oximeter.unplug()
    assert saved.read_bytes() in playback.data
    assert saved.stat().st_size == pytest.approx(20 * 102 * 5, rel=0.02)
    rates = re.findall(r"--device berry-bci --rate (\S+)", capsys.readouterr().out)
    assert list(map(float, rates)) == ([] if flags else [pytest.approx(102, rel=0.002)])


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ([], "Pair this bridge first"),
        (["--server", "clinic", "--code", "X"], "must start with https://"),
        (["--server", "{url}", "--code", "AAAA-AAAA"], "The code is wrong"),
        (["--save", "{folder}/new.bin", "--port", "{folder}/none"], "cannot be made"),
        (["--save", "{folder}"], "exists"),
    ],
)
def test_the_bridge_refuses_with_the_cause(served, tmp_path, monkeypatch, capsys, flags, cause):
    monkeypatch.setenv("RITMSCREEN_DATA_DIR", str(tmp_path))
    assert main(["bridge", *(flag.format(url=served.url, folder=tmp_path) for flag in flags)]) == 2
    assert cause in capsys.readouterr().err


def test_the_simulator_plays_a_given_wave_with_dropouts_into_a_labelled_capture(tmp_path):
    wave, capture = tmp_path / "wave.txt", tmp_path / "capture.bin"
    wave.write_text("\n".join(f"{sample:.4f}" for sample in simulate_wave(rhythm(60), "ppg", rate=125)))
    faults = ["--dropout", "20:0.2", "--finger-out", "40:3", "--spo2", "93"]
    assert (
        main(["simulate", str(capture), "--play", "nonin-7", "--wave", str(wave), "--wave-rate", "125", *faults]) == 0
    )
    record = read_capture(capture.read_bytes(), "nonin-7")
    assert (record.simulated, record.spo2.mean_pct, (record.gaps > 0).sum()) == (True, 93, 2)
    assert record.duration_s == pytest.approx(rhythm(60).duration_s, abs=0.05)
    assert main(["simulate", str(wave), "--play", "nonin-7"]) == 2
