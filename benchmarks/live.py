"""Live recording under load, on loopback: python -m benchmarks.live [--stations 30] [--seconds 60]

Starts its own server on a data folder that is thrown away. Exits with 1 if a target is missed.
"""

import argparse
import contextlib
import http.client
import json
import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from datetime import date

import numpy as np

from analysis.arrays import Floats
from analysis.devices import PROTOCOLS
from analysis.devices.capture import Chunk
from analysis.devices.playback import Faults, play_record
from analysis.simulation import simulate_rest
from screening.cli.django_setup import open_database
from screening.live.bridge.outbox import BATCH, CHUNK_S

P95_TARGET_MS = 250
READ_S = 1 / 60
RENEW_SIGN_IN_S = 30
DEVICES = ("contec-v7", "berry-bci", "nonin-7")


@dataclass
class Station:
    """Sends as the page does: with its ticket, over one kept connection, renewing its sign-in now and then."""

    connection: http.client.HTTPConnection
    session: str
    recordings: list[tuple[str, str]]
    """The id and the ticket of each, the current one first."""
    sent: int = 0

    def send(self, chunks: Sequence[Chunk]) -> None:
        body = json.dumps({"first": self.sent, "chunks": [chunk.to_plain() for chunk in chunks]}).encode()
        id, ticket = self.recordings[0]
        if self.sent % round(RENEW_SIGN_IN_S / CHUNK_S) == 0:
            cookie = {"Cookie": f"ritmscreen={self.session}"}
            self.connection.request("GET", f"/live/{id}/updates/?first={self.sent}", headers=cookie)
            json.load(self.connection.getresponse())
        self.connection.request("POST", f"/live/{id}/chunks/", body, {"Authorization": f"Recording {ticket}"})
        answer = json.load(self.connection.getresponse())
        self.sent += len(chunks)
        if answer["outcome"]:
            self.recordings, self.sent = self.recordings[1:], 0
        elif answer["next"] != self.sent:
            raise RuntimeError(f"The server did not take the chunks: {answer}")

    def round_trip_ms(self, chunk: Chunk) -> float:
        started = time.perf_counter()
        self.send([chunk])
        return 1000 * (time.perf_counter() - started)


def chunks_of(device: str, seconds: float) -> list[Chunk]:
    record = simulate_rest(hr=70, vlf=520, lf=560, hf=460, duration_s=seconds + 5)
    playback = play_record(PROTOCOLS[device], record, Faults(clock_error_pct=1))
    return list(playback.chunks(CHUNK_S, READ_S))[: round(seconds / CHUNK_S)]


def open_station(port: int, device: str, length_s: int, people: int = 1) -> Station:
    from django.test import Client

    from patients.models import Organization, Patient, Staff
    from screening.live.models import LiveRecording
    from screening.live.tickets import ticket_for

    organization = Organization.objects.get_or_create(name="Simulated clinic")[0]
    name = f"station{Staff.objects.count()}"
    operator = Staff.objects.create(organization=organization, username=name, roles=["operator"])
    patient = Patient.objects.create(organization=organization, last_name=name, birth_date=date(1980, 1, 1), sex="F")
    facts = {"patient": patient, "started_by": operator, "protocol": device, "length_s": length_s, "simulated": True}
    recordings = [LiveRecording.objects.create(**facts) for _ in range(people)]
    browser = Client()
    browser.force_login(operator)
    connection = http.client.HTTPConnection("127.0.0.1", port, timeout=60)
    return Station(
        connection, browser.cookies["ritmscreen"].value, [(str(live.id), ticket_for(live)) for live in recordings]
    )


def send_quickly(station: Station, chunks: Sequence[Chunk]) -> None:
    for first in range(0, len(chunks), BATCH):
        if station.recordings:
            station.send(chunks[first : first + BATCH])


def record_in_time(station: Station, chunks: Sequence[Chunk], due: Floats) -> list[float]:
    """Each chunk's time from when it was due to its answer. Chunks that have piled up go together, as the page's do."""
    waits_ms: list[float] = []
    while (first := len(waits_ms)) < len(due):
        time.sleep(max(0, due[first] - time.perf_counter()))
        stop = min(max(first + 1, int(np.searchsorted(due, time.perf_counter()))), first + BATCH)
        station.send(chunks[station.sent : station.sent + stop - first])
        waits_ms += (1000 * (time.perf_counter() - due[first:stop])).tolist()
    return waits_ms


def under_load(port: int, count: int, seconds: float) -> list[float]:
    """The stations are spread over their five minutes, so some finish, are analysed, and go on to the next person."""
    streams = [chunks_of(device, 320) for device in DEVICES]
    stations = [open_station(port, DEVICES[n % len(DEVICES)], 300, 2 + int(seconds // 300)) for n in range(count)]
    chunks = [streams[n % len(DEVICES)] for n in range(count)]
    # A server's first examination also loads the analysis, which is no part of the steady state.
    send_quickly(open_station(port, DEVICES[0], 60), streams[0])
    for n, station in enumerate(stations):
        send_quickly(station, chunks[n][: round(300 / CHUNK_S * (n + 1) / count)])
    starts = time.perf_counter() + 1 + np.random.default_rng(0).uniform(0, 1, (count, 1))
    due = starts + np.arange(0, seconds, CHUNK_S)
    with ThreadPoolExecutor(count) as pool:
        return [wait for waits in pool.map(record_in_time, stations, chunks, due) for wait in waits]


def cost_of_two_minutes(port: int, pairs: int) -> Floats:
    """Round trips in the first minute and in the 60th, as two columns. They take turns, to meet the same machine."""
    minute, chunks, trips = round(60 / CHUNK_S), chunks_of(DEVICES[0], 3600), []
    for _ in range(pairs):
        new, old = (open_station(port, DEVICES[0], 3700) for _ in range(2))
        send_quickly(old, chunks[: 59 * minute])
        for number in range(minute):
            turn = (-1) ** number
            trips.append([station.round_trip_ms(chunks[station.sent]) for station in (new, old)[::turn]][::turn])
    return np.array(trips)


def count_verdicts() -> int:
    """Every recording that has ended must come to a finished analysis."""
    from screening.live.models import LiveRecording

    ended = LiveRecording.objects.exclude(ending="")
    for _ in range(60):
        if not ended.exclude(examination__analyses__status="done").exists():
            return ended.count()
        time.sleep(1)
    raise RuntimeError("A recording that has ended was not analysed.")


@contextlib.contextmanager
def own_server() -> Iterator[int]:
    with tempfile.TemporaryDirectory() as folder:
        os.environ.update(RITMSCREEN_DATA_DIR=folder, DATABASE_URL="", BROKER_URL="", RITMSCREEN_PUBLIC_URL="")
        open_database()
        command = [sys.executable, "-m", "screening", "serve", "--port", "0"]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
            try:
                assert server.stdout
                yield int(re.findall(r"127\.0\.0\.1:(\d+)", server.stdout.readline())[0])
            finally:
                server.terminate()


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--stations", type=int, default=30)
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--pairs", type=int, default=3, help="of a new and an hour-old recording")
    arguments = parser.parse_args()
    with own_server() as port:
        waits_ms = under_load(port, arguments.stations, arguments.seconds)
        median, p95, worst = np.percentile(waits_ms, (50, 95, 100))
        print(
            f"{arguments.stations} stations, {len(waits_ms)} chunks: median {median:.0f} ms, "
            f"95th percentile {p95:.0f} ms (target {P95_TARGET_MS}), worst {worst:.0f} ms",
            flush=True,
        )
        print(f"{count_verdicts()} recordings ended and were analysed", flush=True)
        trips_ms = cost_of_two_minutes(port, arguments.pairs)
    first, sixtieth = trips_ms.mean(axis=0)
    error = np.diff(trips_ms).std() / np.sqrt(len(trips_ms))
    print(f"A chunk alone: {first:.2f} ms in the first minute, {sixtieth:.2f} in the 60th (standard error {error:.2f})")
    return int(p95 >= P95_TARGET_MS or sixtieth - first > 2 * error)


if __name__ == "__main__":
    sys.exit(main())
