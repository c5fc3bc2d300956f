"""A real server for the live tests, and an operator's visit to it in Chromium."""

import base64
import json
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlsplit

import numpy as np
import pytest
from playwright.sync_api import expect

from analysis.devices.capture import Capture
from screening.cli import main
from tests.analysis.devices.streams import played
from tests.servers.installation import Installation

TICK_MS = 50
SET_UP = """
from django.conf import settings
from tests.clinic.clinic import Clinic, Role
settings.PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
clinic = Clinic("North")
patients = [clinic.register(middle_name=f"Ильич{'' if n == 0 else n}").id for n in range(40)]
answer = clinic.physician.cookies[settings.SESSION_COOKIE_NAME].value, patients
"""
CONTEC = {"baud": 115200, "wakesOn": "7d81a1808080808080", "staysOn": "7d81af808080808080"}


class Served:
    def __init__(self, installation):
        self.installation = installation
        self.session, self.patients = installation.query(SET_UP)
        self.server = installation.serve()
        self.url = self.server.url

    def start_again(self):
        self.server = self.installation.serve(port=urlsplit(self.url).port)


@pytest.fixture(scope="session")
def served(tmp_path_factory):
    with Installation(tmp_path_factory.mktemp("live"), RITMSCREEN_DEMO="1") as installation:
        yield Served(installation)


def ticks_of(chunks, skipped_bytes=0):
    """The reads of each tick, as stand_in.js takes them."""
    ticks = []
    for time_s, data in (piece for chunk in chunks for piece in chunk.pieces()):
        ticks += [[] for _ in range(round(1000 * time_s / TICK_MS) - len(ticks))]
        ticks[-1].append(base64.b64encode(data[skipped_bytes:]).decode())
    return ticks


@dataclass
class StandIn:
    """Controls stand_in.js: a device, and the monitor's clock, which moves only when it is played."""

    page: object

    def attach(self, ticks, **device):
        setup = {"pieces": ticks, "tickMs": TICK_MS, "ticksToReload": 10} | device
        source = (Path(__file__).parent / "stand_in.js").read_text()
        self.page.add_init_script(f"({source})({json.dumps(setup)})")

    def do(self, call):
        return self.page.evaluate(f"standIn.{call}")

    def play_until(self, state):
        self.do(f"playUntil('#banner[data-state={state}]')")

    def play_to_the_end(self, seconds=0):
        """Play these seconds, then tick by tick until the page leaves. Returns at once, since the page will be gone."""
        self.page.evaluate(f"void standIn.play({seconds}).then(standIn.playUntilLeaving)")


@dataclass
class Visit(StandIn):
    served: Served

    def __post_init__(self):
        self.page.context.add_cookies(
            [{"name": "ritmscreen_demo", "value": self.served.session, "url": self.served.url}]
        )
        self.page.on("dialog", lambda dialog: dialog.accept())

    def prepare(self, source):
        self.page.goto(f"{self.served.url}/patients/{self.served.patients.pop(0)}/record/")
        self.page.check(f"[name=source][value={source}]")

    def start(self, source=None):
        if source:
            self.prepare(source)
        self.page.click("#start-button")
        self.play_until("good")

    def sees(self, state):
        expect(self.page.locator("#banner")).to_have_attribute("data-state", state)

    def stop(self):
        self.page.click("#stop")
        return self.outcome()

    def outcome(self):
        """The examination's result, and its original."""
        self.page.wait_for_url("**/examinations/*/")
        expect(self.page.locator("#verdict")).to_be_visible()
        assert self.page.evaluate("Object.keys(localStorage).filter((key) => /chunk|marks/.test(key))") == []
        result, original = (self.page.request.get(f"{self.page.url}export/{kind}/") for kind in ("json", "original"))
        return result.json(), Capture.from_bytes(original.body())


@pytest.fixture
def visit(page, served):
    return Visit(page, served)


@pytest.fixture
def playback(visit):
    playback = played("contec-v7", 200)
    visit.attach(ticks_of(playback.chunks()), **CONTEC)
    visit.start("serial")
    return playback


def runs_of(capture):
    """The bytes between one break of the link and the next."""
    runs = []
    for chunk in capture.chunks:
        runs += [b""] * chunk.fresh
        runs[-1] += chunk.data
    return runs


def spans_heard(capture, chunks):
    """When, in seconds, the device sent each run."""
    times_s, pieces = zip(*(piece for chunk in chunks for piece in chunk.pieces()), strict=True)
    sent, time_of_byte = b"".join(pieces), np.repeat(times_s, list(map(len, pieces)))
    return [time_of_byte[[sent.index(run), sent.index(run) + len(run) - 1]] for run in runs_of(capture)]


def heart_rate_in(spans, record):
    within = [(record.times_s > from_s) & (record.times_s <= to_s) for from_s, to_s in spans]
    return 60_000 / record.intervals[np.any(within, axis=0)].mean()


def bytes_of(capture):
    return b"".join(chunk.data for chunk in capture.chunks)


def assert_same_as_the_command_line(result, capture, folder, capsys):
    """`analyze --device` on the bare bytes, at the rate that the examination names."""
    rate = result["record"]["notes"][-1].split(": ")[-1].split()[0]
    (folder / "raw.bin").write_bytes(bytes_of(capture))
    flags = ["--device", capture.protocol, "--rate", rate, "--age", "40", "--sex", "M", "--json"]
    capsys.readouterr()
    assert main(["analyze", str(folder / "raw.bin"), *flags]) == 0
    expected = json.loads(capsys.readouterr().out)
    assert result["pars"] is not None
    for section in ("indices", "marks", "fragment", "quality", "spectra", "pars", "reserve"):
        assert result[section] == expected[section], section
    return float(rate)
